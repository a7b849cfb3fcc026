"""Keeping the user's folder off Python's path, so that a file there such as random.py is never run."""

import os


def without_current_folder(path: list[str]) -> list[str]:
    """Return a search path without the current folder, unless isohyet itself is imported from there."""
    here = os.path.realpath("")
    if here == os.path.realpath(f"{__file__}/../.."):
        return path
    return [entry for entry in path if os.path.realpath(entry) != here]
