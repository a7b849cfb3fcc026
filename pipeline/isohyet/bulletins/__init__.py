"""`isohyet bulletin`: the season so far, by district. `job.py` is the whole run."""
