"""Laying readings out as a series. A time given twice counts once, or is missing if the values differ."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import InputError, describe, offering
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Origin, Series, Station, empty
from isohyet.reading.series.time_step import Spacing, distinct_times, spacing_of
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables.dates import DAY_MINUTES, within_years, years_of

FEWEST_CLASHES = 10
NAMED_SPACINGS = {"ten_days": Spacing("part", 3)}


class TwoValuesError(InputError):
    """One station has two values for many of its times."""


class Observations(NamedTuple):
    """Readings, each with its time and its number among the `stations`. `step` is given if the layout shows it."""

    origin: Origin
    stations: list[Station]
    station: np.ndarray
    time: np.ndarray
    values: np.ndarray
    step: str | None = None


def _several_a_day(station: np.ndarray, time: np.ndarray) -> bool:
    """Say whether stations mostly have several readings a day, and do not merely read their gauges at other hours."""
    distinct = distinct_times(time)
    if time.dtype != np.dtype("M8[m]") or len(distinct) <= 1.2 * len(distinct_times(distinct.astype("M8[D]"))):
        return False
    readings = pd.DataFrame({"station": station, "time": time.view(np.int64)}).drop_duplicates()
    return len(readings) > 1.2 * len(readings.assign(time=readings["time"] // DAY_MINUTES).drop_duplicates())


def _timing(time: np.ndarray, step: str | None, context: Context) -> tuple[Spacing | None, tuple[int, int], slice]:
    """Return the spacing of distinct, rising times, their first and last year, and the range that data.years wants."""
    chosen = context.options.step or step
    spacing = spacing_of(time) if chosen is None else NAMED_SPACINGS.get(chosen, Spacing(chosen))
    first, last = years_of(time[[0, -1]]).tolist()
    # Hours are cut later, once they are days.
    return spacing, (first, last), within_years(time, None if chosen == "hour" else context.options.years)


def _coarsened(
    time: np.ndarray, station: np.ndarray, step: str | None, context: Context
) -> tuple[np.ndarray, str | None]:
    """Drop the time of day, unless there are several readings a day."""
    if time.dtype != np.dtype("M8[m]"):
        return time, step
    if context.options.step == "hour" or _several_a_day(station, time):
        if context.options.step not in (None, "hour"):
            problem = "a record has several readings a day"
            raise InputError(f'data.step is "{context.options.step}", but {problem}. Unset it.')
        return time, "hour"
    return (time, step) if len(distinct_times(time)) == 1 else (time.astype("M8[D]"), step)


def series_of(
    origin: Origin,
    stations: list[Station],
    time: np.ndarray,
    values: np.ndarray,
    context: Context,
    step: str | None = None,
) -> Series:
    """Make a series from values that are already stations x times, with the times in any order."""
    if not len(time):
        raise InputError(f"{origin.source}: it holds no rainfall. Give a file that does.")
    coarse, step = _coarsened(time, np.zeros(len(time), int), step, context)
    if len(distinct_times(coarse)) < len(coarse):
        station = np.repeat(np.arange(len(stations)), len(time))
        readings = Observations(origin, stations, station, np.tile(time, len(stations)), values.ravel(), step)
        return gather(readings, context)
    if (np.diff(coarse).astype(int) < 0).any():
        order = np.argsort(coarse)
        coarse, values = coarse[order], values[:, order]
    spacing, span, wanted = _timing(coarse, step, context)
    return Series(origin, stations, coarse[wanted], np.ascontiguousarray(values[:, wanted], np.float32), spacing, span)


def gather(observations: Observations, context: Context) -> Series:
    """Make a series from single readings."""
    origin, stations, station, time, values, step = observations
    if not len(time):
        raise InputError(f"{origin.source}: it holds no rainfall. Give a file that does.")
    time, step = _coarsened(np.ascontiguousarray(time), station, step, context)
    distinct = distinct_times(time)
    spacing, span, wanted = _timing(distinct, step, context)
    distinct = distinct[wanted]
    dense = empty(origin.source, len(stations), len(distinct), len(values))
    cell = pd.Index(distinct.view(np.int64)).get_indexer(time.view(np.int64))
    entered = (cell >= 0) & ~np.isnan(values)
    cell += station * np.int64(len(distinct))
    if not entered.all():
        cell, values = cell[entered], values[entered]
    measured = np.isfinite(values)
    if not measured.all():
        dense.flat[cell[~measured]] = values[~measured]
        cell, values = cell[measured], values[measured]
    dense.flat[cell] = values
    if np.count_nonzero(np.isfinite(dense)) < len(cell):
        differing = np.unique(cell[dense.flat[cell] != values.astype(np.float32)])
        same = np.setdiff1d(cell[pd.Index(cell).duplicated()], differing)
        for row in np.unique(np.concatenate([same, differing]) // len(distinct)).tolist():
            edges = [row * len(distinct), (row + 1) * len(distinct)]
            agreed, clashing = (cells[slice(*np.searchsorted(cells, edges))] - edges[0] for cells in (same, differing))
            settle_repeats(origin.source, stations[row].name, distinct, dense[row], agreed, clashing, context)
    return Series(origin, stations, distinct, dense, spacing, span)


def settle_repeats(
    source: str, name: str, time: np.ndarray, row: np.ndarray, same: np.ndarray, differing: np.ndarray, context: Context
) -> None:
    """Note the times that a station has twice, and mark those that disagree. Many mean two gauges taken for one."""
    wet_and_same = np.count_nonzero(row[same] > 0)
    fewest = np.clip(np.isfinite(row).sum() / 2, 3, FEWEST_CLASHES)
    many = len(differing) >= max(fewest, 0.05 * np.count_nonzero(row > 0))
    if many and len(differing) > wet_and_same:
        raise TwoValuesError(
            f"{source}: {name} has two different values for {describe(time[differing])}, so two gauges, quantities "
            "or times are taken for one. Give the gauges different names, or head the column of times Hour.",
            offers=offering("columns.rain", name),  # if the name is an unknown word for rain
        )
    row[differing] = UNKNOWN
    if len(same):
        context.note(name, "duplicate", f"the same value for {describe(time[same])}", "one kept")
    if len(differing):
        context.note(name, "duplicate", f"different values for {describe(time[differing])}", "taken as missing")
