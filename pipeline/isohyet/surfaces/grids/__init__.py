"""Surfaces on a grid, and the layers that are read from them."""
