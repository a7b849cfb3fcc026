"""A basin's rain: `storms.py` for one storm, and `series.py` step by step, with gaps filled."""
