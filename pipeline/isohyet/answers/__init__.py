"""What is true of a point or an area, as figures and as sentences."""
