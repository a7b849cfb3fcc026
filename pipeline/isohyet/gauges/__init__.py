"""Readers and quality checks. Records come out in one form: station x time, in mm."""
