"""Rain as station x time in mm, and the checks that judge it."""
