"""Finding the place that someone means."""

import math
import re
from collections.abc import Sequence
from difflib import get_close_matches

from isohyet.errors import InputError

# Names that are still in common use, and what the boundaries call those districts.
OTHER_NAMES = {
    "bangalore": "bengaluru",
    "bombay": "mumbai",
    "calcutta": "kolkata",
    "madras": "chennai",
    "poona": "pune",
    "allahabad": "prayagraj",
    "gurgaon": "gurugram",
    "mysore": "mysuru",
    "trivandrum": "thiruvananthapuram",
    "calicut": "kozhikode",
    "howrah": "haora",
    "hooghly": "hugli",
}
MOST_CHOICES = 6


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


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold().replace("&", "and"))


def districts_called(name: str, districts: dict[str, str]) -> list[str]:
    """Return the places that a name may mean. `districts` has each "district, state" with its district's name."""
    wanted = _letters(name)
    return [place for place, district in districts.items() if wanted in (_letters(place), _letters(district))]


def find_district(name: str, districts: dict[str, str]) -> str:
    """Return the one place that a name means."""
    matches = districts_called(name, districts)
    if len(matches) == 1:
        return matches[0]
    problem = f"Several districts are called {name!r}" if matches else f"There is no district {name!r} in this atlas"
    choices = " or ".join(f'"{place}"' for place in matches or similar_districts(name, districts))
    raise InputError(f"{problem}. " + (f"Did you mean {choices}?" if choices else "tables/districts.csv lists them."))


def similar_districts(name: str, districts: dict[str, str]) -> list[str]:
    """Return the places whose district holds the name, then those whose district is spelt nearly like it."""
    typed = _letters(name.split(",")[0])
    wanted = OTHER_NAMES.get(typed, typed)
    spelt = {place: _letters(district) for place, district in districts.items()}
    holding = [place for place in spelt if len(wanted) > 2 and wanted in spelt[place]]
    nearest = get_close_matches(wanted, set(spelt.values()), n=4, cutoff=0.65)
    alike = [place for near in nearest for place in spelt if spelt[place] == near]
    return list(dict.fromkeys(holding + alike))[:MOST_CHOICES]
