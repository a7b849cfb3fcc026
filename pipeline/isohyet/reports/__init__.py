"""`isohyet report`: one sheet on a place or a gauge. `subject.py` gathers the figures; each sheet is a file."""
