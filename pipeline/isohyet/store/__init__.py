"""The output folder: its manifest, the keys of what it holds, and their reuse."""
