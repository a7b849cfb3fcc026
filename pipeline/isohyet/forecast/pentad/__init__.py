"""Shukla's forecast of five days' rain: its readers, mathematics and reports."""
