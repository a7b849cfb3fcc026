"""Making an atlas. `stages.py` reads as the whole job."""
