"""Kriging many steps of time, whose gauges come and go."""
