"""Boundaries, the grid and terrain."""
