"""NOAA's archives: GHCN-Daily, GSOD, and the monthly and yearly summaries."""
