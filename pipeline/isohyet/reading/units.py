"""Units of rainfall. A unit is an amount, and may be a rate as well."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from isohyet.errors import offering

UNITS_TO_OFFER = offering("unit", "mm", "cm", "inches", "tenths_mm")
SECONDS_IN = {"s": 1, "min": 60, "hr": 3600, "day": 86_400}
_MM = r"mms?|m m|mil+imet(?:er|re)s?|मिमी|मि मी"
_INCH = r"inch(?:es)?|इंच"
# Each amount's millimetres and its spellings, once punctuation has become spaces. Earlier ones are tried first.
_AMOUNTS = {
    "tenths_mm": (0.1, rf"(?:tenths?(?: of)?(?: an?)?|0 1|1 10(?:th)?) ?(?:{_MM})|(?:{_MM}) (?:x ?)?10(?! ?(?:d|m|h))"),
    "hundredths_in": (0.254, rf"(?:hundredths?(?: of)?(?: an?)?|0 01|1 100) ?(?:{_INCH}|in)|cents"),
    "mm": (1.0, rf"{_MM}|(?:kg|l) ?(?:per )?m ?2"),
    "cm": (10.0, r"cms?|centimet(?:er|re)s?|सेमी"),
    "in": (25.4, rf"{_INCH}|ins?(?= ?(?:per )?(?:day|d|hr|h|month)?$)"),
    "m": (1000.0, r"(?:m|met(?:er|re)s?)(?= ?(?:per )?(?:day|d|hr|h|s|of water.*)?(?: 1)?$)"),
}
_TIMES = {
    "s": "s|sec|second",
    "min": "minute",
    "hr": "h|hr|hour",
    "day": "d|day",
    "month": "mon|month",
    "year": "yr|year|annum",
}
_RATE = r"(?: (?:per |a )?(?P<per>" + "|".join(_TIMES.values()) + r")(?: ?1)?)?"
_PATTERNS = {name: re.compile(rf"(?<![^ ])(?:{spelt}){_RATE}(?![^ ])") for name, (_, spelt) in _AMOUNTS.items()}
_DATE_FORMAT = re.compile(r"(?:dd|yy)\W?mm|mm\W?(?:dd|yy|ss)|hh\W?mm")
_THRESHOLD = re.compile(r"(?:[<>≥≤]=?|than|least|below|above|under|over)\s*[\d.]+\s*[a-z]+")


class Unit(NamedTuple):
    """An amount's name and its millimetres. `per` is "s", "min", "hr", "day", "month" or "year" for a rate."""

    amount: str
    mm: float
    per: str | None = None

    def __str__(self) -> str:
        return f"{self.amount}/{self.per}" if self.per else self.amount

    @property
    def in_words(self) -> str:
        """The unit as a sentence has it."""
        words = {"in": "inches", "m": "metres", "tenths_mm": "tenths of a mm", "hundredths_in": "hundredths of an inch"}
        return str(self._replace(amount=words.get(self.amount, self.amount)))


def _spaced(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{3})(?=MM\b|Inch)", " ", unicodedata.normalize("NFKC", text)).casefold()
    text = re.sub(r"(?<![a-z])mm(?=(?:per)?(?:day|d|hr|h|hour)(?![a-z]))(per)?", "mm ", text)
    text = _THRESHOLD.sub(" ", _DATE_FORMAT.sub(" ", text))
    return " ".join("".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in text).split())


def _search(spaced: str, names: list[str]) -> tuple[Unit, re.Match[str]] | None:
    for name in names:
        if found := _PATTERNS[name].search(spaced):
            per = next((per for per, spelt in _TIMES.items() if found["per"] in spelt.split("|")), None)
            return Unit(name, _AMOUNTS[name][0], per), found
    return None


def _in_heading(heading: str) -> tuple[Unit, re.Match[str]] | None:
    """Metres count only where little else can be meant: alone, in brackets, or after a word for rain."""
    spaced = _spaced(heading)
    metres = re.search(r"[(\[]\s*m|^m\b|^met(er|re)|(rain|precip|prcp|tp)[a-z]*[ _](in )?m", heading.casefold())
    return _search(spaced, [name for name in _AMOUNTS if metres or name != "m"])


@lru_cache(maxsize=65536)
def unit_in(heading: str) -> Unit | None:
    """Return the unit that a heading, a cell or an attribute states.

    >>> [str(unit_in(text)) for text in ("Rain (cms)", "precip mm/day", "kg m**-2 s**-1", "RF in 0.1 mm", "Site M")]
    ['cm', 'mm/day', 'mm/s', 'tenths_mm', 'None']
    """
    found = _in_heading(heading)
    return found[0] if found else None


@lru_cache(maxsize=65536)
def without_unit(heading: str) -> str:
    """Return a heading's words, in lower case, less its unit."""
    found = _in_heading(heading)
    if not found:
        return heading
    before, after = found[1].string[: found[1].start()], found[1].string[found[1].end() :]
    return f"{before.strip().removesuffix(' in')} {after}".strip().removeprefix("in ") if before != "in " else after


def unit_beside_name(heading: str) -> Unit | None:
    """Return the unit of a heading that names a gauge, where it stands apart from the name.

    >>> [str(unit_beside_name(text)) for text in ("Pune (cm)", "Pune cm", "MM Hills", "Kottayam CMS", "PUNE CMS")]
    ['cm', 'cm', 'None', 'None', 'cm']
    """
    if bracketed := next(filter(None, map(unit_in, re.findall(r"[(\[][^()\[\]]*[)\]]", heading))), None):
        return bracketed
    found = _in_heading(heading)
    are_initials = re.search(r" CMS?$", heading) and not heading.isupper()
    return found[0] if found and found[1].end() == len(found[1].string) and not are_initials else None


def unit_in_title(title: str) -> Unit | None:
    """Return the unit that a line of prose states. "In" is a word there, and "560 m" or "127 mm" measures a thing."""
    if found := re.search(r"\bunits?\s*[:=]?\s*(.+?)(?:  |[,;]|$)|[(\[](in|m)[)\]]", title, re.IGNORECASE):
        measured = found[2] and not re.search("rain|precip", title, re.IGNORECASE)
        if not measured and (unit := unit_in(found[1] or found[2])):
            return unit
    spaced = re.sub(r"\b(?:0 (?!0?1\b)\d+|(?!0 |10? |01 |100 )\d{1,3}(?: \d)?) (?:mm|cm|inch)\w*", " ", _spaced(title))
    found_unit = _search(re.sub(r"\bins?\b", "", spaced), [name for name in _AMOUNTS if name != "m"])
    return found_unit[0] if found_unit else None
