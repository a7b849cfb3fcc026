"""What a process of isohyet's own may import. A Python user's process is left as it is."""

import os
import sys
from importlib.machinery import ModuleSpec

# Some versions of xarray import these just to see whether an array is of their kind. None of ours is.
OTHER_ARRAYS = ("dask.array", "pint")


class _Skipper:
    """Makes their import fail, which xarray allows for. A None in sys.modules would pass for a loaded library."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in OTHER_ARRAYS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        raise ModuleNotFoundError(f"isohyet does not load {spec.name}", name=spec.name)

    exec_module = create_module


def skip_other_arrays() -> None:
    """Do without those libraries, which saves a tenth of a short command's time."""
    sys.meta_path.insert(0, _Skipper())


def without_current_folder(path: list[str]) -> list[str]:
    """Return a search path without the current folder, so that a file there such as random.py is never run.

    It stays if isohyet itself is imported from there.
    """
    here = os.path.realpath("")
    if here == os.path.realpath(f"{__file__}/../.."):
        return path
    return [entry for entry in path if os.path.realpath(entry) != here]
