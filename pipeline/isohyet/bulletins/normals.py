"""The normal rain of a bulletin's very dates: from a table, from the records themselves, or from the bundled atlas."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

from isohyet.basins.gauge_history import Gauges, History
from isohyet.bulletins.normals_table import read_area_normals
from isohyet.climatology.periods import month_edges, ratio
from isohyet.errors import InputError
from isohyet.geography.patterns import background, terrain
from isohyet.geography.place_names import districts_called
from isohyet.geography.spellings import letters, sound
from isohyet.kriging.points import Places
from isohyet.kriging.series.inverse_distance import by_distance
from isohyet.reading.context import Context
from isohyet.reading.positions import position_columns, read_places
from isohyet.reading.station_tables import MONTH_COLUMNS, read_normals
from isohyet.settings import Settings
from isohyet.surfaces.mean_field import USUAL

# Records give their own normal from so many years, or from the fewest if that is asked for.
ENOUGH_YEARS, FEWEST_YEARS, NEIGHBOURS = 20, 5, 8
BUNDLED = "IMD's normals of 1991-2020, as mapped in isohyet's atlas"


@dataclass(frozen=True)
class Normals:
    """`at` gives each step's normal at places of the mean field (steps x places), or `named` that of some areas."""

    source: str
    at: Callable[[Places], np.ndarray] | None
    named: dict[str, np.ndarray] = field(default_factory=dict)
    is_own: bool = False

    def rows_for(self, areas: list[str]) -> dict[str, str]:
        """Return the table's name for each area that it has: under any of its names, or else spelt very like one."""
        found: dict[str, str] = {}
        for is_same in (_is_called, _is_like):
            for area in (area for area in areas if area not in found):
                rows = [row for row in self.named if row not in found.values() and is_same(row, area)]
                found |= {area: rows[0]} if len(rows) == 1 else {}
        return found


def _is_called(row: str, area: str) -> bool:
    return letters(row) == letters(area) or bool(districts_called(row, {area: area.partition(",")[0]}))


def _is_like(row: str, area: str) -> bool:
    """A name may be another spelling, or the start of a double-barrelled one. North is never taken for South."""
    name = area.partition(",")[0]
    own, other = (sound(each).replace("e", "i") for each in (row, name))  # Sonepat is Sonipat
    return own == other or ("-" in name and len(own) > 3 and other.startswith(own))


def from_months(months: np.ndarray, time: np.ndarray) -> np.ndarray:
    """Share out monthly normals (12 x places) among some days or months, smoothly, and keeping each month's total."""
    years = np.arange(time[0].astype("M8[Y]") - 1, time[-1].astype("M8[Y]") + 2)
    edges = month_edges(years[0].astype(int) + 1970, len(years))
    gathered = np.vstack([np.zeros(months.shape[1]), np.tile(months, (len(years), 1)).cumsum(axis=0)])
    days = (np.append(time, time[-1] + 1).astype("M8[D]") - years[0].astype("M8[D]")).astype(int)
    return np.diff(PchipInterpolator(edges, gathered)(days), axis=0)


def same_dates(records: History, time: np.ndarray) -> np.ndarray:
    """Return the rain on the same dates of every year (years x steps x gauges). The 28th stands for 29 February."""
    months = time.astype("M8[M]")
    span = (records.time[[0, -1]].astype("M8[Y]") - time[[-1, 0]].astype("M8[Y]")).astype(int)
    moved = months + 12 * np.arange(span[0], span[1] + 1)[:, None]
    moved = np.minimum(
        moved.astype(time.dtype) + (time - months.astype(time.dtype)), (moved + 1).astype(time.dtype) - 1
    )
    rows = (moved - records.time[0]).astype(int)
    is_held = (rows >= 0) & (rows < len(records.time))
    return np.where(is_held[..., None], records.rain[np.where(is_held, rows, 0)], np.nan)


def _along_the_field(known: Places, normals: np.ndarray, history: History) -> Callable[[Places], np.ndarray]:
    """Between the places that have normals, those follow the mean field, as the rain itself does."""
    shares = normals / known.covariates[USUAL].T[history.months]
    return lambda places: by_distance(known, shares, places, NEIGHBOURS) * places.covariates[USUAL].T[history.months]


def _of_records(gauges: Gauges, history: History, fewest: int) -> Normals | None:
    rain = same_dates(gauges.history, history.time)
    counts = np.isfinite(rain).sum(axis=0)
    is_long = np.median(counts, axis=0) >= fewest
    if is_long.sum() < np.isfinite(history.rain).any(axis=0).sum() / 2:
        return None
    means = np.where(counts >= fewest / 2, ratio(np.nansum(rain, axis=0), counts), np.nan)[:, is_long]
    years = np.unique(gauges.history.time[np.isfinite(gauges.history.rain).any(axis=1)].astype("M8[Y]"))
    source = f"the mean of these records, {years[0]}-{years[-1]}"
    return Normals(source, _along_the_field(history.places[is_long], means, history), is_own=True)


def _of_table(gauges: Gauges, history: History, context: Context) -> Normals:
    path = context.options.normals or ""
    table, source = (
        read_places(path, replace(context, options=context.options.model_copy(update={"columns": {}}))),
        Path(str(path)).name,
    )
    if not position_columns(table):
        given = read_area_normals(table)
        by_step = {
            name: from_months(mm[:, None], history.time)[:, 0] if len(mm) == 12 else mm for name, mm in given.items()
        }
        return Normals(source, None, by_step)
    stations = read_normals(table).reindex(columns=["lat", "lon", *MONTH_COLUMNS]).dropna()
    if stations.empty:
        raise table.error(
            "it has no station with all twelve months, from which the normal of any dates is worked out. Add them."
        )
    normals = from_months(stations[list(MONTH_COLUMNS)].to_numpy().T, history.time)
    return Normals(source, _along_the_field(gauges.mean_field.at(Places.of(stations)), normals, history))


def _bundled(history: History) -> Normals:
    if not terrain.bundled_covers(history.places.lon, history.places.lat):
        raise InputError(
            f"These gauges lie beyond the bundled normals. Give {ENOUGH_YEARS} years of records, or data.normals."
        )
    months = background.bundled_background(background.MEAN_FIELD)
    return Normals(
        BUNDLED,
        lambda places: from_months(np.array(list(months.sample(places.lon, places.lat).values())), history.time),
    )


def normals_for(gauges: Gauges, history: History, settings: Settings, context: Context) -> Normals:
    """Take a table that the user gives, or else their records if those are long enough, or else the bundled normals."""
    asked = settings.bulletin.normal
    if asked == "auto" and settings.data.normals not in (None, "bundled"):
        return _of_table(gauges, history, context)
    own = (
        None
        if asked == "bundled"
        else _of_records(gauges, history, FEWEST_YEARS if asked == "records" else ENOUGH_YEARS)
    )
    if own is None and asked == "records":
        raise InputError(
            f'bulletin.normal = "records" needs {FEWEST_YEARS} years of these dates at half of the gauges. Unset it.'
        )
    return own or _bundled(history)


def level_against(normals: Normals, gauges: Gauges, history: History) -> tuple[float, int]:
    """Return the median gauge's rain on these dates of other years over its normal, and how many years those are.

    A ratio of sums would speak for the few wettest gauges, and most districts' classes do not rest on those.
    """
    rain = same_dates(gauges.history, history.time)
    is_this_year = np.array([np.array_equal(own, history.rain, equal_nan=True) for own in rain])
    rain = rain[~is_this_year & (np.isfinite(rain).mean(axis=(1, 2)) > 0.3)]
    if normals.at is None or not len(rain):
        return 1, 0
    levels = ratio(np.nansum(rain, axis=(0, 1)), (np.isfinite(rain) * normals.at(history.places)).sum(axis=(0, 1)))
    return (float(np.nanmedian(levels)), len(rain)) if np.isfinite(levels).any() else (1, 0)
