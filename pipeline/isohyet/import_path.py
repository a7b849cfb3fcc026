"""What a process of isohyet's own may import. A Python user's process is left as it is."""

import os
import sys

# xarray imports each of these that is installed, just to see whether an array is of their kind. None of ours is.
OTHER_ARRAYS = ("dask", "pint", "sparse", "cupy")


def skip_other_arrays() -> None:
    """Make those libraries seem absent, which saves a tenth of a short command's time."""
    for name in OTHER_ARRAYS:
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]


def without_current_folder(path: list[str]) -> list[str]:
    """Return a search path without the current folder, so that a file there such as random.py is never run.

    It stays if isohyet itself is imported from there.
    """
    here = os.path.realpath("")
    if here == os.path.realpath(f"{__file__}/../.."):
        return path
    return [entry for entry in path if os.path.realpath(entry) != here]


def allow(name: str) -> None:
    """Let one of the OTHER_ARRAYS be imported after all."""
    if sys.modules.get(name) is None:
        sys.modules.pop(name, None)
