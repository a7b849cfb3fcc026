"""Checks of each gauge against its neighbours: readings that are a day out, and a rainy season of zeros."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from isohyet.errors import Finding, describe
from isohyet.kriging.points import cartesian
from isohyet.settings.schema import Quality

if TYPE_CHECKING:
    import xarray as xr

NEIGHBOURS, FEWEST_NEIGHBOURS, NEIGHBOUR_KM = 6, 3, 150
# By how much a day's shift must raise the correlation for a gauge to be named, and to be moved; and to what at least.
NAMED_GAIN, MOVED_GAIN, LEAST_CORRELATION = 0.15, 0.25, 0.55
FEWEST_WET_DAYS = 40
# Months of zeros are false if the least that could be expected of them is this much, in all and in each.
FALSE_ZEROS_MM, FALSE_MONTH_MM = 200, 20
# With no neighbours, the gauge's other years show what could be expected, if there are so many.
FEWEST_OTHER_YEARS = 7
# A month is judged if it has this share of its days.
LEAST_REPORTED = 0.8


def check_against_neighbours(records: "xr.DataArray", rules: Quality) -> list[Finding]:
    """Check days or months of gauges, and mend them in place."""
    if records.attrs["step"] == "year" or not len(records):
        return []
    neighbours = _neighbours(records["lon"].to_numpy(), records["lat"].to_numpy())
    findings = list(_false_zeros(records, neighbours))
    return findings + list(_shifts(records, neighbours, rules)) if records.attrs["step"] == "day" else findings


def _neighbours(lon: np.ndarray, lat: np.ndarray) -> dict[int, np.ndarray]:
    """Return the nearest others of each gauge that has enough."""
    placed = np.flatnonzero(np.isfinite(lon + lat))
    if len(placed) <= FEWEST_NEIGHBOURS:
        return {}
    xyz = cartesian(lon[placed], lat[placed])
    nearest = KDTree(xyz).query(xyz, NEIGHBOURS + 1, distance_upper_bound=NEIGHBOUR_KM)[1]
    others = (placed[near[(near < len(placed)) & (near != own)]] for own, near in enumerate(nearest))
    return {int(row): near for row, near in zip(placed, others, strict=True) if len(near) >= FEWEST_NEIGHBOURS}


def _shifts(records: "xr.DataArray", neighbours: dict[int, np.ndarray], rules: Quality) -> Iterator[Finding]:
    """Name the gauges that agree far better with their neighbours a day earlier or later, and move the clear ones."""
    rain, moves = records.to_numpy(), {}
    for row, near in neighbours.items():
        own, theirs = np.sqrt(rain[row]), np.sqrt(rain[near])
        reporting = np.isfinite(theirs)
        theirs = np.where(reporting, theirs, 0).sum(axis=0) / np.where(
            reporting.any(axis=0), reporting.sum(axis=0), np.nan
        )
        as_read = _correlation(own, theirs)
        best, days = max((_correlation(own[1:], theirs[:-1]), -1), (_correlation(own[:-1], theirs[1:]), 1))
        if best - as_read >= NAMED_GAIN:
            is_clear = best - as_read >= MOVED_GAIN and best >= LEAST_CORRELATION
            detail = (
                f"its readings seem to be dated one day {'late' if days < 0 else 'early'}: their correlation with its "
                f"neighbours' is {as_read:.2f} as they stand, and {best:.2f} when moved {'back' if days < 0 else 'on'}"
            )
            action = "kept; correct its dates, or leave it out with data.exclude"
            if is_clear and rules.shifted == "move":
                moves[row], action = days, 'moved by a day; quality.shifted = "keep" leaves its dates alone'
            yield Finding(records["station"].to_numpy()[row], "a day out", detail, action)
    for row, days in moves.items():
        rain[row] = np.roll(rain[row], days)
        rain[row, 0 if days > 0 else -1] = np.nan
        for name in {records["station"].to_numpy()[row]} & records.attrs["shared"].keys():
            totals = records.attrs["shared"][name]
            totals[:] = [(max(first + days, 0), length, mm) for first, length, mm in totals]


def _correlation(own: np.ndarray, theirs: np.ndarray) -> float:
    """Return zero where there is too little rain to tell."""
    known = np.isfinite(own + theirs)
    own, theirs = own[known], theirs[known]
    if min(np.count_nonzero(own), np.count_nonzero(theirs)) < FEWEST_WET_DAYS:
        return 0
    own, theirs = own - own.mean(), theirs - theirs.mean()
    return float(own @ theirs / max(np.sqrt((own @ own) * (theirs @ theirs)), 1e-9))


def _false_zeros(records: "xr.DataArray", neighbours: dict[int, np.ndarray]) -> Iterator[Finding]:
    """Make missing each run of months without a drop, when much rain must have fallen."""
    rain = records.to_numpy()
    months, starts, lengths = np.unique(
        records["time"].to_numpy().astype("M8[M]"), return_index=True, return_counts=True
    )
    totals = np.array([_monthly(row, starts, lengths) for row in rain])
    for row, own in enumerate(totals):
        least = _least_by_neighbours(own, totals[neighbours[row]]) if row in neighbours else _least_by_other_years(own)
        false = []
        # A month that is missing does not end a run.
        for run in (
            np.split(np.arange(len(own)), np.flatnonzero(own > 0))
            if np.nansum(least[own == 0]) >= FALSE_ZEROS_MM
            else ()
        ):
            zeros = run[(own[run] == 0) & (least[run] >= FALSE_MONTH_MM)]
            if least[zeros].sum() >= FALSE_ZEROS_MM:
                false.append(f"{months[zeros[0]]} to {months[zeros[-1]]}" if len(zeros) > 1 else str(months[zeros[0]]))
                for month in range(zeros[0], zeros[-1] + 1):
                    rain[row, starts[month] : starts[month] + lengths[month]] = np.nan
        if false:
            witness = "each of its neighbours" if row in neighbours else "each of its other years"
            detail = f"{describe(false)}: no rain at all, though {witness} had much"
            yield Finding(records["station"].to_numpy()[row], "season of zeros", detail, "taken as missing")


def _monthly(row: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    known = np.isfinite(row)
    totals = np.add.reduceat(np.where(known, row, 0), starts)
    return np.where(np.add.reduceat(known, starts, dtype=int) >= LEAST_REPORTED * lengths, totals, np.nan)


def _least_by_neighbours(own: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Return each month's least total nearby, passing over one zero as a neighbour may have the same fault.

    It is scaled down for a gauge that is usually drier than they are.
    """
    is_enough = np.isfinite(theirs).sum(axis=0) >= FEWEST_NEIGHBOURS
    lowest, second = np.sort(theirs, axis=0)[:2]
    least = np.where(is_enough, np.where(lowest == 0, second, lowest), np.nan)
    both = (own > 0) & (least > 0)
    return least * min(own[both].sum() / least[both].sum(), 1) if both.any() else least * np.nan


def _least_by_other_years(own: np.ndarray) -> np.ndarray:
    """Return half the least of each calendar month's totals above zero, where nearly all years have such."""
    by_year = own.reshape(-1, 12)
    wet, known = (by_year > 0).sum(axis=0), np.isfinite(by_year).sum(axis=0)
    least = np.fmin.reduce(np.where(by_year > 0, by_year, np.nan), axis=0)
    return np.tile(np.where((wet >= FEWEST_OTHER_YEARS) & (wet >= 0.8 * known), least / 2, np.nan), len(by_year))
