"""Banerji's rainfall from soundings: its readers, mathematics and reports."""
