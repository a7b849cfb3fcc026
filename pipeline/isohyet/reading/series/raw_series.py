"""The form in which every reader hands over its rainfall."""

from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from isohyet.errors import InputError
from isohyet.reading.series.time_step import Spacing
from isohyet.reading.units import Unit

MOST_STATIONS = 50_000
MOST_VALUES = 600_000_000
# Past this size, an array must hold a reading for every so many of its places.
SPARSE_FROM, MOST_PLACES_A_READING = 50_000_000, 200
NO_SCOPE: Any = MappingProxyType({})


class Station(NamedTuple):
    """A station as one file gives it.

    `scope` has its district, state and the like, by role. `common` is a name that it takes if several files share it,
    as Pune_1991 and Pune_1992 do. `aliases` are further names under which the sites may list it.
    """

    name: str
    lat: float = np.nan
    lon: float = np.nan
    long_name: str | None = None
    scope: dict[str, str] = NO_SCOPE
    folders: tuple[str, ...] = ()
    common: str = ""
    aliases: tuple[str, ...] = ()


class Origin(NamedTuple):
    """Where a series is from and how it was read. `unit` is None where the file does not state one.

    `lists_dry_days` says that a gap is no sign of dry days left out. `surely_rain` says that the file calls it rain.
    `ends_at_midnight` says that a reading at midnight is surely the last of its day, as one stamped 24:00 is.
    `pooled_with` names any other sources whose times were put together with this one's.
    """

    source: str
    layout: str
    unit: Unit | None
    skipped: tuple[str, ...] = ()
    lists_dry_days: bool = False
    surely_rain: bool = True
    ends_at_midnight: bool = False
    gridded: bool = False
    pooled_with: tuple[str, ...] = ()


@dataclass
class Series:
    """Values as stations x `time`, which rises. They are NaN where there is no entry, and may hold marks.

    `spacing` is None if one time alone does not show it. `span` has the file's first and last year.
    `numbers` are its stations' places among those of all the files, once their names are settled.
    """

    origin: Origin
    stations: list[Station]
    time: np.ndarray
    values: np.ndarray
    spacing: Spacing | None
    span: tuple[int, int]
    numbers: np.ndarray = field(default_factory=lambda: np.empty(0, int))


def empty(source: str, stations: int, steps: int, readings: int) -> np.ndarray:
    """Return an array with no entries, or refuse one past the limits."""
    size = f"{source}: {stations:,} stations x {steps:,} dates"
    fix = "Look for a mistyped year, or use fewer stations or years (data.years)."
    if stations > MOST_STATIONS or stations * steps > MOST_VALUES:
        raise InputError(f"{size} is past the limit of {MOST_STATIONS:,} stations and {MOST_VALUES:,} values. {fix}")
    if stations * steps > max(SPARSE_FROM, MOST_PLACES_A_READING * readings):
        raise InputError(f"{size} is past the limit for only {readings:,} readings. {fix}")
    return np.full((stations, steps), np.nan, dtype=np.float32)
