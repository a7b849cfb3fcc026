"""Kriging: arrays in, arrays out. A map starts at `field.Field`, and a series at `series.missing_gauges.Gappy`."""
