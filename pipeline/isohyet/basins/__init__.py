"""Rain step by step, at points, over polygons and on a grid. `job.py` reads as a whole run."""
