"""A GEV fitted by L-moments, whose tail is drawn towards a prior and the neighbours'; and its 90% limits.

A tail is the shape with the sign that makes a heavy one positive: the opposite of Hosking's k.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gamma

from isohyet.climatology.extremes import gev_from_l_moments, gev_level
from isohyet.climatology.regional_frequency import l_moments

# A tail fitted to n years has about this variance over n.
YEAR_VARIANCE = 0.65
# How true tails differ between neighbours, and how alike their errors are, as they share storms.
BETWEEN_SD, CORRELATION = 0.05, 0.2
SAMPLES, LIKE_WITHIN = 8000, 0.04


class Belief(NamedTuple):
    """The mean and variance of what is known of a tail."""

    tail: np.ndarray | float
    variance: np.ndarray | float

    def with_(self, tail: np.ndarray | float, variance: np.ndarray | float) -> "Belief":
        """Take in an independent estimate."""
        weight = self.variance / (self.variance + variance)
        return Belief(self.tail + weight * (tail - self.tail), (1 - weight) * self.variance)


# The mean over 15,137 gauges of the world (Papalexiou and Koutsoyiannis, 2013), with a wide spread.
PRIOR = Belief(0.114, 0.2**2)


def own_tail(l_skewness: np.ndarray) -> np.ndarray:
    """Return the tail that a gauge's own years give."""
    return -gev_from_l_moments(np.ones(1), np.ones(1), l_skewness)[2]


def from_neighbours(tails: np.ndarray, years: np.ndarray) -> Belief:
    """Return what some other gauges add to the prior."""
    if not len(tails):
        return PRIOR
    independent_years = years.sum() / (1 + CORRELATION * (len(years) - 1))
    return PRIOR.with_(tails @ years / years.sum(), YEAR_VARIANCE / independent_years + BETWEEN_SD**2)


def drawn_tail(l_skewness: np.ndarray, years: np.ndarray, before: Belief) -> np.ndarray:
    """Return the tail that is used: a gauge's own, drawn towards what was known."""
    return np.asarray(before.with_(own_tail(l_skewness), YEAR_VARIANCE / years).tail)


def depth(mean: np.ndarray, l_cv: np.ndarray, tail: np.ndarray, period: np.ndarray | float) -> np.ndarray:
    """Return the level of the GEV with that mean, L-CV and tail."""
    shape = np.where(np.abs(tail) < 1e-6, 1e-6, -tail)
    scale = mean * l_cv * shape / ((1 - 2**-shape) * gamma(1 + shape))
    return gev_level(mean - scale * (1 - gamma(1 + shape)) / shape, scale, shape, np.asarray(period))


class _Samples(NamedTuple):
    """Seeded records' true and fitted tails; and for each period their true levels in L-scales, sorted by `order`."""

    tail: np.ndarray
    fitted: np.ndarray
    factors: np.ndarray
    order: np.ndarray


@lru_cache(maxsize=128)
def _samples(years: int, periods: tuple[float, ...]) -> _Samples:
    random, tail = np.random.default_rng(years), np.linspace(-0.3, 0.55, SAMPLES)
    unit = np.zeros(1), np.ones(1)
    mean, l_cv, skew, _ = l_moments(10 + gev_level(*unit, -tail[:, None], 1 / random.random((SAMPLES, years)))).T
    factors = (10 + gev_level(*unit, -tail, np.array(periods)[:, None]) - mean) / (mean * l_cv)
    return _Samples(tail, own_tail(skew), np.sort(factors), np.argsort(factors))


def depths_with_limits(maxima: np.ndarray, periods: tuple[float, ...], before: Belief) -> np.ndarray:
    """Return the depths and their two limits (3 x periods) from yearly maxima that differ.

    The limits are from seeded records that look like this one, each weighted by the belief in its true tail.
    """
    mean, l_cv, skew, _ = l_moments(maxima)
    best = depth(mean, l_cv, drawn_tail(skew, np.array(len(maxima)), before), np.array(periods))
    known = _samples(len(maxima), periods)
    unlike = ((known.fitted - own_tail(skew)) / LIKE_WITHIN) ** 2 + (known.tail - before.tail) ** 2 / before.variance
    gathered = np.exp((unlike.min() - unlike) / 2)[known.order].cumsum(axis=1)
    rows = np.arange(len(periods))
    low, high = (
        mean * (1 + l_cv * known.factors[rows, (gathered < share * gathered[:, -1:]).sum(axis=1)])
        for share in (0.05, 0.95)
    )
    return np.array([best, np.clip(low, 0, best), np.maximum(high, best)])
