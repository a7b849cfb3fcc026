"""Kriging: arrays in, arrays out. `field.Field` is the way in."""
