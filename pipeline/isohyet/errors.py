"""The error that bad input raises, and the record of a fault that does not stop a run."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the fix."""


class Finding(NamedTuple):
    """Something noticed in the data, and what was done about it: a row of tables/quality.csv."""

    station: str
    check: str
    detail: str
    action: str


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the choices nearest to a word, or some of them where none is near.

    >>> suggest("resolutoin", ["region", "resolution"])
    "Did you mean 'resolution'?"
    """
    spelt = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word.casefold(), spelt, n=3, cutoff=0.7):
        return f"Did you mean {' or '.join(repr(spelt[name]) for name in near)}?"
    names = list(spelt.values())
    return f"The choices are: {', '.join(names[:40])}{', ...' if len(names) > 40 else ''}."


def require_known(names: Iterable[str], known: Iterable[str], complaint: str) -> None:
    """Refuse the first name that is not known, with the nearest that are. `complaint` has a {} for the name."""
    choices = dict.fromkeys(known)
    for name in names:
        if name not in choices:
            raise InputError(f"{complaint.format(name)} {suggest(name, choices)}")
