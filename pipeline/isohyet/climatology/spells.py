"""Counting wet and dry spells."""

from typing import NamedTuple

import numpy as np

from isohyet.climatology.day_counts import reaching
from isohyet.climatology.spells_with_gaps import DRY, EDGE, GAP, WET, expected_runs, transition_chances

BLOCK_DAYS = 400_000


class Spells(NamedTuple):
    """Counts over all the seasons that were kept. Column r - 1 of `wet` and `dry` holds the spells of r days."""

    wet: np.ndarray
    dry: np.ndarray
    seasons: np.ndarray
    wet_days: np.ndarray
    observed_days: np.ndarray


def count_spells(daily: np.ndarray, seasons: list[slice], *, threshold_mm: float, max_missing_percent: float) -> Spells:
    """Count the spells in daily rainfall (stations x days).

    A day is wet at or above the threshold (>=). Spells are cut at a season's ends. A season that lacks more than
    the given share of its days is left out. A spell that touches a missing day is shared among its possible lengths.

    >>> rain = np.array([[3, 2.5, 0, 9, 2.4, 0, 4]])
    >>> count_spells(rain, [slice(0, 7)], threshold_mm=2.5, max_missing_percent=50).wet
    array([[2., 1., 0., 0., 0., 0., 0.]])
    """
    longest = max((season.stop - season.start for season in seasons), default=1)
    counts = np.zeros((len(daily), 2, longest))
    kept, wet_days, observed_days = np.zeros((3, len(daily)), dtype=np.int64)
    lengths = np.array([season.stop - season.start for season in seasons], dtype=int)
    height = max(1, BLOCK_DAYS // (longest * max(len(seasons), 1)))
    for top in range(0, len(daily) if seasons else 0, height):
        rows = slice(top, top + height)
        state = np.full((len(daily[rows]), len(seasons), longest + 2), EDGE, dtype=np.uint8)
        days, is_missing = reaching(daily[rows], threshold_mm).view(np.uint8), np.isnan(daily[rows])
        if has_gaps := is_missing.any():
            days += GAP * is_missing.view(np.uint8)
        for number, season in enumerate(seasons):
            state[:, number, 1 : lengths[number] + 1] = days[:, season]
        missing = (state == GAP).sum(axis=2, dtype=np.int16) if has_gaps else np.zeros(state.shape[:2], int)
        complete = 100.0 * missing <= max_missing_percent * lengths
        state[~complete] = EDGE
        kept[rows], observed_days[rows] = complete.sum(axis=1), (complete * (lengths - missing)).sum(axis=1)
        wet_days[rows] = [np.count_nonzero(station == WET) for station in state]
        if (gappy := complete & (missing > 0)).any():
            station, _ = np.nonzero(gappy)
            np.add.at(counts, top + station, expected_runs(state[gappy], transition_chances(state)[station]))
            state[gappy] = EDGE
        counts[rows] += [_runs(station.ravel(), longest) for station in state]
    return Spells(counts[:, WET], counts[:, DRY], kept, wet_days, observed_days)


def _runs(state: np.ndarray, longest: int) -> np.ndarray:
    """Count the runs in days that have no gap, and begin and end with EDGE, as (dry, wet) x length."""
    ends = np.flatnonzero(state[1:] != state[:-1])
    # Runs of EDGE fall in a later row, which is dropped.
    cells = np.diff(ends) + state.take(ends[1:]) * np.intp(longest)
    return np.bincount(cells, minlength=2 * longest + 1)[1 : 2 * longest + 1].reshape(2, longest)


def binned(counts: np.ndarray, classes: int = 10) -> np.ndarray:
    """Return the counts of 1 to `classes` days, then of all longer spells."""
    counts = np.pad(counts, ((0, 0), (0, max(0, classes - counts.shape[1]))))
    return np.column_stack([counts[:, :classes], counts[:, classes:].sum(axis=1)])
