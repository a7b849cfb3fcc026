"""The names that people use for places. It loads no heavy library, so that a query is quick."""

import csv
import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from isohyet.errors import InputError
from isohyet.geography.spellings import CLOSE, letters, likeness, sound, without_kind

DATA = Path(__file__).parent / "data"
MOST_CHOICES = 6


class Town(NamedTuple):
    """A town, with its former names and other spellings."""

    name: str
    district: str
    state: str
    lat: float
    lon: float
    population: int
    other_names: tuple[str, ...]


def _rows(file_name: str) -> list[list[str]]:
    with (DATA / file_name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


@cache
def _town_lines() -> list[str]:
    texts = ((DATA / name).read_text(encoding="utf-8") for name in ("towns.csv", "more_towns.csv"))
    return [line for text in texts for line in text.splitlines()[1:]]


def _town(line: str) -> Town:
    name, district, state, lat, lon, people, others = line.split(",")
    return Town(name, district, state, float(lat), float(lon), int(people), tuple(filter(None, others.split("|"))))


@cache
def towns() -> list[Town]:
    """Return India's towns, the largest first but for some small ones."""
    return list(map(_town, _town_lines()))


def towns_like(spellings: Iterable[str]) -> list[Town]:
    """Return, far sooner, some towns among which are all that have one of some names, as `letters` spells them."""
    squeezed = "\n".join(_town_lines()).encode().translate(None, b" .-'()/").lower().split(b"\n")
    rows = {row for name in map(str.encode, spellings) for row, line in enumerate(squeezed) if name in line}
    return [_town(_town_lines()[row]) for row in sorted(rows)]


@cache
def _lines_by_district() -> dict[tuple[str, ...], list[str]]:
    found: dict[tuple[str, ...], list[str]] = {}
    for line in _town_lines():
        found.setdefault(tuple(line.split(",", 3)[1:3]), []).append(line)
    return found


@cache
def towns_of(state: str = "", district: str = "") -> list[Town]:
    """Return a district's towns; or else the chief town of each district, of a state or of India."""
    by_district = _lines_by_district()
    chief = (lines[0] for (_, own), lines in by_district.items() if state in ("", own))
    return list(map(_town, by_district.get((district, state)) or chief))


class NamedRegion(NamedTuple):
    """One of IMD's sub-divisions, or a well-known region: some districts of some states, or all but those."""

    names: tuple[str, ...]
    states: list[str]
    districts: list[str]
    is_the_rest: bool

    def holds(self, state: str, district: str) -> bool:
        """Say whether a district is part of it."""
        return state in self.states and (district in self.districts) != self.is_the_rest


@cache
def regions() -> list[NamedRegion]:
    """Return the regions that have names."""
    return [
        NamedRegion(
            (name, *filter(None, others.split("|"))), states.split("|"), own.lstrip("-").split("|"), own[:1] in "-"
        )
        for name, others, states, own in _rows("regions.csv")
    ]


@cache
def _other_names() -> dict[str, list[str]]:
    return {name: others.split("|") for name, others in _rows("other_names.csv")}


def names_of(area: str) -> list[str]:
    """Return a district's or a state's name, and then its others.

    >>> names_of("Kachchh")
    ['Kachchh', 'Kutch', 'Cutch']
    """
    return [area, *_other_names().get(area, [])]


def parse_point(at: str | Sequence[float]) -> tuple[float, float]:
    """Return the latitude and longitude in a pair, or in text.

    >>> parse_point("18.52, 73.86")
    (18.52, 73.86)
    """
    try:
        lat, lon = map(float, re.split(r"[,\s]+", at.strip()) if isinstance(at, str) else at)
    except (TypeError, ValueError):
        lat = lon = math.nan
    if not math.isfinite(lat + lon):
        raise InputError(f"--at {at}: write the latitude and longitude in degrees, as in 18.52,73.86.")
    return lat, lon


def districts_called(name: str, districts: dict[str, str]) -> list[str]:
    """Return the places that a name may mean. `districts` has each "district, state" with its district's name."""

    def called(spell: Callable[[str], str], text: str) -> list[str]:
        wanted = spell(text)
        return [
            place
            for place, district in districts.items()
            if any(wanted in (spell(own), spell(own + place.removeprefix(district))) for own in names_of(district))
        ]

    bare = without_kind(name)[0]
    return called(letters, name) or called(letters, bare) or ([] if bare.isascii() else called(sound, bare))


def find_district(name: str, districts: dict[str, str]) -> list[str]:
    """Return the place that a name means, and then any others that have it. A present name outranks a former one."""
    matches = districts_called(name, districts)
    meant = [place for place in matches if letters(districts[place]) == letters(name)] or matches
    if len(meant) == 1:
        return list(dict.fromkeys(meant + matches))
    problem = f"Several districts are called {name!r}" if matches else f"There is no district {name!r} in this atlas"
    choices = " or ".join(f'"{place}"' for place in matches or similar_districts(name, districts))
    hint = f"Did you mean {choices}?" if choices else "--place also finds towns and states."
    raise InputError(f"{problem}. {hint}")


def similar_districts(name: str, districts: dict[str, str]) -> list[str]:
    """Return the places whose district has a name like this one."""
    return similar(name, ((place, own) for place, district in districts.items() for own in names_of(district)))


def similar(name: str, known: Iterable[tuple[str, str]]) -> list[str]:
    """From places with one of their names each, return those spelt very like a name, then those that it begins."""
    wanted, spelt = letters(without_kind(name.split(",")[0])[0]), [(place, letters(own)) for place, own in known]
    alike = [(likeness(wanted, own), place) for place, own in spelt if own[:1] == wanted[:1]]
    close = [place for share, place in sorted(alike, key=lambda pair: -pair[0]) if share >= CLOSE]
    begun = [place for place, own in spelt if len(wanted) > 3 and own.startswith(wanted)]
    return list(dict.fromkeys(close + begun))[:MOST_CHOICES]
