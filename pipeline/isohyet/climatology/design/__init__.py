"""The mathematics of design rainfall: each year's maxima, their frequency, and a storm."""
