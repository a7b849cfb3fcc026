"""The season as a farmer meets it: its start and end, its weeks, and sowing."""
