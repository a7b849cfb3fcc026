"""Checks of each gauge against its neighbours: a rainy season of zeros, a year in another unit, and a day's shift."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import KDTree

from isohyet.errors import Finding, describe
from isohyet.kriging.points import cartesian
from isohyet.records.shifted_days import check_shifts
from isohyet.settings.schema import Quality

if TYPE_CHECKING:
    import xarray as xr

NEIGHBOURS, FEWEST_NEIGHBOURS, NEIGHBOUR_KM = 6, 3, 150
# Months of zeros are false if the least that could be expected of them is this much, in all and in each.
FALSE_ZEROS_MM, FALSE_MONTH_MM = 200, 20
# With no neighbours, the gauge's other years show what could be expected, if there are so many.
FEWEST_OTHER_YEARS = 7
# A year or a whole record is in another unit if it is out by this factor, when so much was expected of it.
UNIT_RATIO, LEAST_TO_JUDGE_MM = 6.5, 300
# A month is judged if it has this share of its days.
LEAST_REPORTED = 0.8


def check_against_neighbours(records: "xr.DataArray", rules: Quality) -> list[Finding]:
    """Check days or months of gauges, and mend them in place."""
    if records.attrs["step"] == "year" or not len(records):
        return []
    neighbours = _neighbours(records["lon"].to_numpy(), records["lat"].to_numpy())
    findings = list(_check_months(records, neighbours))
    return findings + list(check_shifts(records, neighbours, rules)) if records.attrs["step"] == "day" else findings


def _neighbours(lon: np.ndarray, lat: np.ndarray) -> dict[int, np.ndarray]:
    """Return the nearest others of each gauge that has enough."""
    placed = np.flatnonzero(np.isfinite(lon + lat))
    if len(placed) <= FEWEST_NEIGHBOURS:
        return {}
    xyz = cartesian(lon[placed], lat[placed])
    nearest = KDTree(xyz).query(xyz, NEIGHBOURS + 1, distance_upper_bound=NEIGHBOUR_KM)[1]
    others = (placed[near[(near < len(placed)) & (near != own)]] for own, near in enumerate(nearest))
    return {int(row): near for row, near in zip(placed, others, strict=True) if len(near) >= FEWEST_NEIGHBOURS}


def _check_months(records: "xr.DataArray", neighbours: dict[int, np.ndarray]) -> Iterator[Finding]:
    """Make missing the months that cannot be right."""
    rain, time = records.to_numpy(), records["time"].to_numpy()
    months, starts, lengths = np.unique(time.astype("M8[M]"), return_index=True, return_counts=True)
    totals = np.array([_monthly(row, starts, lengths) for row in rain])
    for row, (name, own) in enumerate(zip(records["station"].to_numpy(), totals, strict=True)):
        expected = _expected_by(totals[neighbours[row]], own) if row in neighbours else None
        odd_years = {} if expected is None else _years_in_another_unit(own, expected)
        runs = _false_zeros(own, _least_by_other_years(own) if expected is None else _least_of(expected))
        for first, last in (*runs, *((12 * year, 12 * year + 11) for year in odd_years)):
            rain[row, starts[first] : starts[last] + lengths[last]] = np.nan
        if runs:
            spelt = [" to ".join(dict.fromkeys(months[list(run)].astype(str))) for run in runs]
            witness = "other years" if expected is None else "neighbours"
            detail = f"{describe(spelt)}: no rain at all, though each of its {witness} had much"
            yield Finding(name, "season of zeros", detail, "taken as missing")
        if odd_years:
            years, ratios = months[::12][list(odd_years)].astype("M8[Y]"), np.round(list(odd_years.values()), 2)
            detail = (
                f"its rain over what its neighbours and its other years lead one to expect: {describe(years, ratios)}"
            )
            yield Finding(name, "wrong unit or place", detail, "taken as missing; check the unit of those years")


def _monthly(row: np.ndarray, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    known = np.isfinite(row)
    totals = np.add.reduceat(np.where(known, row, 0), starts)
    return np.where(np.add.reduceat(known, starts, dtype=int) >= LEAST_REPORTED * lengths, totals, np.nan)


def _medians(rows: np.ndarray, fewest: int) -> np.ndarray:
    """Return the median of each column that has enough values. NumPy's own would warn of the others."""
    count, rising = np.isfinite(rows).sum(axis=0), np.sort(rows, axis=0)
    middle = np.take_along_axis(rising, np.maximum([(count - 1) // 2, count // 2], 0), axis=0).mean(axis=0)
    return np.where(count >= fewest, middle, np.nan)


def _by_year(months: np.ndarray, where: np.ndarray) -> np.ndarray:
    return np.where(where, months, 0).reshape(len(where), -1, 12).sum(axis=2)


def _expected_by(theirs: np.ndarray, own: np.ndarray) -> np.ndarray:
    """Return the gauge's months as each neighbour has them (neighbours x months), by the two's usual ratio.

    A neighbour that is wetter, or is itself in another unit, then misleads no one.
    """
    both = (own > 0) & (theirs > 0)
    own_years, their_years = _by_year(own, both), _by_year(theirs, both)
    return theirs * _medians((own_years / np.where(their_years > 0, their_years, np.nan)).T, 1)[:, None]


def _years_in_another_unit(own: np.ndarray, expected: np.ndarray) -> dict[int, float]:
    """Return, by their number, the years whose rain is far from what most neighbours give, with the ratio.

    It takes three years to tell which is the odd one.
    """
    both = (own > 0) & np.isfinite(expected)
    read, wanted = _by_year(own, both), _by_year(expected, both)
    ratios = _medians(read / np.where(wanted >= LEAST_TO_JUDGE_MM, wanted, np.nan), FEWEST_NEIGHBOURS)
    is_odd = (np.abs(np.log(ratios)) > np.log(UNIT_RATIO)) & (np.isfinite(ratios).sum() >= 3)
    return {int(year): float(ratios[year]) for year in np.flatnonzero(is_odd)}


def _least_of(expected: np.ndarray) -> np.ndarray:
    """Return the least that the neighbours give for each month, passing over one that may be at fault itself."""
    count, (lowest, second) = np.isfinite(expected).sum(axis=0), np.sort(expected, axis=0)[:2]
    return np.where(count >= FEWEST_NEIGHBOURS, np.where(lowest < second / UNIT_RATIO, second, lowest), np.nan)


def _least_by_other_years(own: np.ndarray) -> np.ndarray:
    """Return half the least of each calendar month's totals above zero, where nearly all years have such."""
    by_year = own.reshape(-1, 12)
    wet, known = (by_year > 0).sum(axis=0), np.isfinite(by_year).sum(axis=0)
    least = np.fmin.reduce(np.where(by_year > 0, by_year, np.nan), axis=0)
    return np.tile(np.where((wet >= FEWEST_OTHER_YEARS) & (wet >= 0.8 * known), least / 2, np.nan), len(by_year))


def _false_zeros(own: np.ndarray, least: np.ndarray) -> list[tuple[int, int]]:
    """Return the first and last month of each run without a drop in which much must have fallen. A gap ends no run."""
    zeros = np.flatnonzero((own == 0) & (least >= FALSE_MONTH_MM))
    runs = np.split(zeros, np.flatnonzero(np.diff(np.cumsum(own > 0)[zeros])) + 1)
    return [(run[0], run[-1]) for run in runs if least[run].sum() >= FALSE_ZEROS_MM]
