"""The errors that bad input and failed writes raise, and the findings that do not stop a run."""

import json
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NamedTuple

log = logging.getLogger("isohyet")
ARGUMENTS = {"for": "kind", "set": "overrides", "pair": "pairs", "from": "start", "to": "end"}
FLAG = re.compile(
    r"(?<!\w)'[^'\n]*'|`[^`]*`|\bisohyet run .*|(?<![^\s(])--(?P<flag>[a-z]{2,})"
    r"(?: [A-Z,]{3,}\b| (?P<value>day|month|year|total|\d{4}-\d{4})\b)?"
)


class Offer(NamedTuple):
    """Some settings that may get past an error, and what they gave when they were tried."""

    settings: dict[str, Any]
    gives: str = ""

    @property
    def flags(self) -> list[str]:
        """The settings as words of a command line."""
        spelt = {key: json.dumps(value, ensure_ascii=False) for key, value in self.settings.items()}
        bare = {key: text[1:-1] for key, text in spelt.items() if re.fullmatch(r'"[^\W\d][\w /()-]*"', text)}
        return [word for key, text in (spelt | bare).items() for word in ("--set", f"{key}={text}")]


def offering(key: str, *values: Any) -> list[Offer]:
    """Return an offer for each of some values of a key under `data`."""
    return [Offer({f"data.{key}": value}) for value in values]


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the fix.

    It is written for the command line, as `args[0]`. As text, it names Python's arguments in place of flags.
    `offers` has what would do in place of that fix: each has `settings` for `overrides`, and says what it `gives`.
    """

    def __init__(self, *args: object, offers: Iterable[Offer] = ()) -> None:
        super().__init__(*args)
        self.offers = list(offers)

    def __str__(self) -> str:
        advice = self.advice(lambda offer: f"overrides={json.dumps(offer.settings, ensure_ascii=False)}")
        return in_python_words(super().__str__()) + advice

    def advice(self, spell: Callable[[Offer], str]) -> str:
        """Return the lines that follow the message."""
        lines = ["", f"Or leave it as it is, and use {'this' if len(self.offers) == 1 else 'the right one of these'}:"]
        for offer in self.offers:
            lines += [f"  {spell(offer)}", *[f"    That reads as {offer.gives}."] * bool(offer.gives)]
        return "\n".join(lines) if self.offers else ""


def in_python_words(message: str) -> str:
    """Put arguments in the place of flags, but leave a quoted name or a whole command line as it is.

    >>> in_python_words("Give --at POINTS or --over, or a longer --step.")
    'Give `at` or `over`, or a longer `step`.'
    >>> print(in_python_words("--set: Use --step day, as in --train 1951-1960, not '--x'."))
    overrides: Use step="day", as in train="1951-1960", not '--x'.
    """

    def reworded(found: re.Match[str]) -> str:
        if not found["flag"]:
            return found[0]
        name = ARGUMENTS.get(found["flag"], found["flag"])
        if found["value"]:
            return f'{name}="{found["value"]}"'
        return name if found.string[found.end() :].startswith(":") else f"`{name}`"

    return FLAG.sub(reworded, message)


class DownloadError(OSError):
    """Files that could not be fetched. The message names them and their addresses."""


class FolderInUseError(OSError):
    """Finished work that could not be put in its folder. The message says where it is, and what to close."""


@contextmanager
def failing_as_os_error() -> Iterator[None]:
    """Report a write that fails within GDAL or the NetCDF library as the OSError that it is."""
    try:
        yield
    except RuntimeError as error:
        raise OSError(f"a file could not be written ({str(error)[-120:]})") from error


class Finding(NamedTuple):
    """Something noticed in the data, and what was done about it: a row of tables/quality.csv."""

    station: str
    check: str
    detail: str
    action: str


def counted(number: int, noun: str) -> str:
    """Return a number with its noun.

    >>> counted(1, "year"), counted(1200, "day")
    ('1 year', '1,200 days')
    """
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def describe(dates: Any, values: Any = None) -> str:
    """List a few dates, with their values, and count the rest.

    >>> describe([1951, 1952, 1953, 1954], [1, 2, 3, 4])
    '1951 (1), 1952 (2), 1953 (3) and 1 more'
    """
    shown = [str(when) for when in dates[:3]]
    if values is not None:
        shown = [f"{when} ({value:g})" for when, value in zip(shown, values, strict=False)]
    return ", ".join(shown) + (f" and {len(dates) - 3:,} more" if len(dates) > 3 else "")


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


def report(findings: Iterable[Finding], most: int = 3) -> None:
    """Warn of the first few findings of each kind, and count the rest."""
    kinds: dict[str, list[Finding]] = {}
    for finding in dict.fromkeys(findings):
        kinds.setdefault(finding.check, []).append(finding)
    for check, found in kinds.items():
        for station, _, detail, action in found[:most]:
            whose = f"{station}: " if station else ""
            log.warning("%s%s: %s (%s)", whose, check, detail, action, extra={"check": check})
        if len(found) > most:
            log.warning("%s: %d more like these", check, len(found) - most, extra={"check": check})
