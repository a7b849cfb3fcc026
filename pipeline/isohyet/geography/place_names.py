"""The names that people use for places. It loads no heavy library, so that a query is quick."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import NamedTuple

from isohyet.errors import InputError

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
def towns() -> list[Town]:
    """Return India's towns, the largest first."""
    return [
        Town(name, district, state, float(lat), float(lon), int(people), tuple(filter(None, others.split("|"))))
        for name, district, state, lat, lon, people, others in _rows("towns.csv")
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


def letters(name: str) -> str:
    """Return a name without its case, spaces, punctuation and Latin accents. page/web/search.js does the same.

    >>> letters("Jammu & Kāshmir")
    'jammuandkashmir'
    """
    plain = unicodedata.normalize("NFKD", name.lower().replace("&", "and"))
    return re.sub("[\\s!-/:-@[-`{-~\u0300-\u036f]+", "", plain)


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
    wanted = letters(name)
    return [
        place
        for place, district in districts.items()
        if any(wanted in (letters(own), letters(own + place.removeprefix(district))) for own in names_of(district))
    ]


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
    """From places with one of their names each, return those spelt nearly like a name, then those that hold it."""
    wanted, spelt = letters(name.split(",")[0]), [(place, letters(own)) for place, own in known]
    nearest = get_close_matches(wanted, {own for _, own in spelt}, n=3, cutoff=0.75)
    alike = [place for near in nearest for place, own in spelt if own == near]
    holding = [place for place, own in spelt if len(wanted) > 2 and wanted in own]
    return list(dict.fromkeys(alike + holding))[:MOST_CHOICES]
