"""The second stage: what is to be mapped, and where."""
