"""The public functions, a file each. They hold no formula and no sentence of an answer."""
