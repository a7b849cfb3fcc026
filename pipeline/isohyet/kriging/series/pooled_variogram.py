"""One covariance model for all the steps of a record, fitted to their pooled variogram."""

import numpy as np
from scipy.optimize import least_squares
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from isohyet.kriging.points import Places, thinned
from isohyet.kriging.variogram.model import Model, Structure

MOST_GAUGES, BINS = 600, 16
# The broad structure's range over the fine one's.
BROAD = 6
# Where the fit starts, and stays if the gauges say little: two sills, the nugget, and the fine range in gauge spacings.
PRIOR = (0.6, 0.4, 0.05, 3)
LEAST_NUGGET = 0.002


def _model(logs: np.ndarray) -> Model:
    fine, broad, nugget, range_km = np.exp(logs).tolist()
    structures = Structure("exponential", fine, range_km), Structure("exponential", broad, BROAD * range_km)
    return Model(structures, max(nugget, LEAST_NUGGET * (fine + broad)))


def _semivariance(model: Model, km: np.ndarray) -> np.ndarray:
    return model.nugget - np.sum([part.sill * np.expm1(-km / part.range_km) for part in model.structures], axis=0)


def _some_gauges(gauges: Places) -> np.ndarray:
    """Return a spread of the gauges, each with its nearest neighbour so that short distances are seen."""
    if len(gauges) <= MOST_GAUGES:
        return np.arange(len(gauges))
    spread = gauges[thinned(len(gauges), at_most=MOST_GAUGES // 2)]
    return np.unique(KDTree(gauges.xyz).query(spread.xyz, 2)[1])


def pooled_model(gauges: Places, values: np.ndarray) -> Model:
    """Fit two exponential structures and a nugget to values (steps x gauges, NaN where missing).

    A pair's semivariance is taken over the network's variance at the steps that it shares, so the sills are near 1.
    """
    chosen = _some_gauges(gauges)
    spacing_km = np.median(KDTree(gauges.xyz).query(gauges.xyz, [2])[0]) if len(gauges) > 1 else 10
    prior, values = np.log(np.multiply(PRIOR, [1, 1, 1, spacing_km])), values[:, chosen]
    values = values[np.isfinite(values).sum(axis=1) >= 3]
    values = values[np.fmax.reduce(values, axis=1) > np.fmin.reduce(values, axis=1)]
    if not len(values):
        return _model(prior)
    reporting, known = np.isfinite(values).astype(float), np.nan_to_num(values)
    squares, pairs = (known**2).T @ reporting, np.triu_indices(len(chosen), 1)
    halved_squares = ((squares + squares.T) / 2 - known.T @ known)[pairs]
    variances = ((reporting * np.nanvar(values, axis=1, ddof=1)[:, None]).T @ reporting)[pairs]
    shared, km = (reporting.T @ reporting)[pairs], pdist(gauges[chosen].xyz)
    # The bins hold more pairs the farther they are.
    shares = np.geomspace(min(0.5, 5 / len(km)), 1, BINS)
    bins = np.searchsorted(np.quantile(km[shared > 0], shares), km)
    by_pair = shared > 0, shared, shared * km, halved_squares, variances
    totals = np.array([np.bincount(bins, each) for each in by_pair])
    count, shared, km, halved_squares, variances = totals[:, totals[0] > 0]
    observed = np.log(np.maximum(halved_squares / variances, 1e-4))
    prior_weight = 0.1 + 10 / np.sqrt(reporting.sum())

    def misfit(logs: np.ndarray) -> np.ndarray:
        misses = count**0.25 * (np.log(_semivariance(_model(logs), km / shared)) - observed)
        return np.concatenate([misses, prior_weight * (logs - prior)])

    return _model(least_squares(misfit, prior, bounds=(prior - 7, prior + 5)).x)
