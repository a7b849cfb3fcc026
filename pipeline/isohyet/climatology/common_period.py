"""Bringing the means of short records to the period that the network covers, by their neighbours' wet and dry years."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.climatology import periods

# A year belongs to the period if this many stations have it, and this share of those in the best-covered year.
FEWEST_STATIONS, FEWEST_SHARE = 3, 0.1
# A record with this share of the period's years stands as it is, as WMO allows for a normal.
FULL_SHARE = 0.8
NEIGHBOURS = 12
CORRELATED_STATIONS, FEWEST_SHARED_YEARS = 400, 5


class Correlation(NamedTuple):
    """How alike two gauges' years are: `near` at no distance, falling by a factor of e in `range_km`."""

    near: float = 0.8
    range_km: float = 300.0

    def at(self, km: np.ndarray) -> np.ndarray:
        """Return the correlation at some distances."""
        return self.near * np.exp(-km / self.range_km)


class Adjusted(NamedTuple):
    """Each station's mean for the period, and the variance of its relative error for want of the period's years.

    `period` marks the years, and `moved` the stations whose neighbours had years to add.
    """

    mean: np.ndarray
    relative_variance: np.ndarray
    period: np.ndarray
    moved: np.ndarray


def fit_correlation(totals: np.ndarray, km: np.ndarray) -> Correlation:
    """Fit the correlation of yearly totals (stations x years) by distance. Too few years or pairs give the default."""
    rows = np.argsort(np.isnan(totals).sum(axis=1), kind="stable")[:CORRELATED_STATIONS]
    moments = periods.moments(totals[rows])
    standard = periods.ratio(totals[rows] - moments.mean[:, None], moments.sd[:, None])
    has, standard = np.isfinite(standard).astype(float), np.nan_to_num(standard)
    shared = np.triu(has @ has.T, k=1)
    pairs = shared >= FEWEST_SHARED_YEARS
    if pairs.sum() < 10:
        return Correlation()
    squares = standard**2 @ has.T
    observed = (standard @ standard.T / np.maximum(np.sqrt(squares * squares.T), 1e-9))[pairs]
    distance = cdist(km[rows], km[rows])[pairs]
    # Near pairs are few, but theirs are the correlations that get used.
    weights = shared[pairs] / (distance + np.percentile(distance, 2) + 1) ** 2
    fits = []
    for range_km in np.geomspace(20, 3000, 30):
        shape = np.exp(-distance / range_km)
        near = np.clip(weights @ (shape * observed) / max(weights @ shape**2, 1e-30), 0, 0.98)
        fits.append((weights @ (near * shape - observed) ** 2, Correlation(float(near), float(range_km))))
    return min(fits)[1]


def adjust(totals: np.ndarray, km: np.ndarray) -> Adjusted:
    """Adjust the means of yearly totals (stations x years, NaN where missing) at positions in km.

    Longer records go first. A short record's wet and dry years are estimated, by simple kriging, from the nearest
    records that are full or twice as long, and its mean is divided by how wet its own years were.
    """
    reporting = np.isfinite(totals).sum(axis=0)
    period = reporting >= min(max(FEWEST_STATIONS, FEWEST_SHARE * reporting.max()), reporting.max())
    own, within = periods.moments(totals), periods.moments(totals[:, period])
    length = int(period.sum())
    is_full = within.years >= FULL_SHARE * length
    mean = np.where(is_full, within.mean, own.mean)
    correlation = fit_correlation(totals, km)
    cv_squared = _cv_squared(own)
    unexplained, moved = np.ones(len(totals)), np.zeros(len(totals), dtype=bool)
    # Each year over the station's mean, less one. A gap is zero until it is estimated.
    departures = np.zeros_like(totals)
    for row in np.argsort(-within.years, kind="stable"):
        has = np.isfinite(totals[row])
        if mean[row] <= 0:
            continue
        if has.all():
            departures[row] = totals[row] / mean[row] - 1
            continue
        longer = (is_full | (within.years >= max(2 * within.years[row], 1))) & (within.years > within.years[row])
        donors = np.flatnonzero(longer & (mean > 0) & np.isfinite(totals[:, has]).any(axis=1))
        if len(donors):
            donors, weights, explained = _neighbours(km, row, donors, correlation)
            departures[row] = np.maximum(weights @ departures[donors], -0.9)
        if len(donors) and not is_full[row]:
            wetness = (1 + departures[row, has].mean()) / (1 + departures[row, period].mean())
            mean[row] /= wetness
            unexplained[row], moved[row] = 1 - explained, True
        departures[row, has] = totals[row, has] / mean[row] - 1
    # The variance of the mean of the station's own years less the mean of the period's.
    lacking = 1 / own.years + 1 / length - 2 * within.years / (own.years * length)
    lacking = np.where(is_full, 1 / np.maximum(within.years, 1) - 1 / length, lacking)
    return Adjusted(mean, cv_squared * unexplained * np.maximum(lacking, 0), period, moved)


def _neighbours(
    km: np.ndarray, row: int, candidates: np.ndarray, correlation: Correlation
) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the nearest candidates, their simple kriging weights, and the share of the variance that they explain."""
    distance = np.linalg.norm(km[candidates] - km[row], axis=1)
    nearest = np.argsort(distance, kind="stable")[:NEIGHBOURS]
    among = correlation.at(cdist(km[candidates[nearest]], km[candidates[nearest]]))
    np.fill_diagonal(among, 1)
    with_station = correlation.at(distance[nearest])
    weights = np.linalg.solve(among, with_station)
    return candidates[nearest], weights, float(weights @ with_station)


def _cv_squared(own: periods.Moments, prior_years: int = 10) -> np.ndarray:
    """Return each station's (SD / mean) squared, drawn towards the network's as far as its years are few."""
    squared = periods.ratio(own.sd, own.mean) ** 2
    freedom = np.where(np.isfinite(squared), own.years - 1, 0)
    usual = np.nanmedian(squared) if freedom.any() else 0.0
    return (freedom * np.nan_to_num(squared) + prior_years * usual) / (freedom + prior_years)
