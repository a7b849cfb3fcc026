"""Solving the kriging equations for a given model."""
