"""Rain-gauge records in, a checked rainfall atlas of India out.

The names in ``__all__`` are the public API, one function a command. Everything else is internal.
"""

from importlib import import_module

TYPE_CHECKING = False  # importing typing would take longer than all the rest

if TYPE_CHECKING:
    from typing import Any

    from isohyet.commands.check import check
    from isohyet.commands.init import init
    from isohyet.commands.krige import krige
    from isohyet.commands.pentad import pentad
    from isohyet.commands.qpf import qpf
    from isohyet.commands.query import query
    from isohyet.commands.run import run
    from isohyet.commands.series import series
    from isohyet.commands.stats import stats
    from isohyet.errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError", "check", "init", "krige", "pentad", "qpf", "query", "run", "series", "stats"]


def __getattr__(name: str) -> "Any":
    """Import a command on first use, so that `import isohyet` and `--help` stay quick."""
    if name == "InputError":
        return import_module("isohyet.errors").InputError
    if name in __all__:
        return getattr(import_module(f"isohyet.commands.{name}"), name)
    raise AttributeError(f"module 'isohyet' has no attribute {name!r}")
