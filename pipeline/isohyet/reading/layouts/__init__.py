"""Working out a table of no named format. `general_reader.py` runs the steps."""
