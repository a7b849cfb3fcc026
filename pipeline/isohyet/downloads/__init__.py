"""`isohyet get`, the only room that uses the network. `job.py` is the whole run, and each provider has a file."""
