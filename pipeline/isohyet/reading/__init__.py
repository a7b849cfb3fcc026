"""From files to records and station tables. `records.py` reads as the whole job. It does not judge the rain."""
