"""Rain-gauge records in, a checked rainfall atlas of India out.

The names in ``__all__`` are the public API, one function a command, and `fit` for a notebook.
Everything else is internal.
"""

from importlib import import_module

TYPE_CHECKING = False  # importing typing would take longer than all the rest

if TYPE_CHECKING:
    from typing import Any

    from isohyet.atlas.fitted_surface import Surface
    from isohyet.commands.bulletin import bulletin
    from isohyet.commands.check import check
    from isohyet.commands.fit import fit
    from isohyet.commands.get import get
    from isohyet.commands.init import init
    from isohyet.commands.krige import krige
    from isohyet.commands.pentad import pentad
    from isohyet.commands.qpf import qpf
    from isohyet.commands.query import query
    from isohyet.commands.report import report
    from isohyet.commands.run import run
    from isohyet.commands.series import series
    from isohyet.commands.stats import stats
    from isohyet.errors import InputError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Surface",
    "bulletin",
    "check",
    "fit",
    "get",
    "init",
    "krige",
    "pentad",
    "qpf",
    "query",
    "report",
    "run",
    "series",
    "stats",
]


def __getattr__(name: str) -> "Any":
    """Import a command on first use, so that `import isohyet` and `--help` stay quick."""
    if name not in __all__:
        raise AttributeError(f"module 'isohyet' has no attribute {name!r}")
    module = {"InputError": "errors", "Surface": "atlas.fitted_surface"}.get(name, f"commands.{name}")
    return getattr(import_module(f"isohyet.{module}"), name)


def __dir__() -> list[str]:
    """List the public API, for `help` and for completion."""
    return [*__all__, "__version__"]
