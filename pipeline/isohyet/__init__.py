"""Rain-gauge records in, a checked rainfall atlas of India out.

The names in ``__all__`` are the public API, one function a command. Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from isohyet.errors import InputError

if TYPE_CHECKING:
    from isohyet.atlas.check import check
    from isohyet.atlas.init import init
    from isohyet.atlas.krige import krige
    from isohyet.atlas.pentad import pentad
    from isohyet.atlas.qpf import qpf
    from isohyet.atlas.query import query
    from isohyet.atlas.run import run
    from isohyet.atlas.stats import stats

__version__ = "0.1.0"
__all__ = ["InputError", "check", "init", "krige", "pentad", "qpf", "query", "run", "stats"]


def __getattr__(name: str) -> Any:
    """Import a command on first use, so that `import isohyet` and `--help` stay quick."""
    if name in __all__:
        return getattr(import_module(f"isohyet.atlas.{name}"), name)
    raise AttributeError(f"module 'isohyet' has no attribute {name!r}")
