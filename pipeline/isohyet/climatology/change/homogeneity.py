"""Tests for a step in a series of years: Pettitt's (1979), and Alexandersson's (1986) standard normal test, SNHT.

Both p-values come from seeded samples of as many years, since Pettitt's own formula rejects too seldom.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

SAMPLES = 4000
Statistic = Callable[[np.ndarray], np.ndarray]


class Step(NamedTuple):
    """A test's statistic, how many values come before the likeliest step, and the p-value."""

    statistic: float
    before: int
    p_value: float


def pettitt(values: np.ndarray) -> np.ndarray:
    """Return |U| for a step after each value but the last, along the last axis."""
    from scipy.stats import rankdata

    count = values.shape[-1]
    return np.abs(2 * rankdata(values, axis=-1).cumsum(axis=-1) - np.arange(1, count + 1) * (count + 1))[..., :-1]


def snht(values: np.ndarray) -> np.ndarray:
    """Return T for a step after each value but the last, along the last axis."""
    count, sd = values.shape[-1], np.maximum(values.std(axis=-1, ddof=1, keepdims=True), 1e-12)
    sums, before = ((values - values.mean(axis=-1, keepdims=True)) / sd).cumsum(axis=-1)[..., :-1], np.arange(1, count)
    return sums**2 / before + sums**2 / (count - before)


@cache
def _by_chance(statistic: Statistic, count: int) -> np.ndarray:
    return statistic(np.random.default_rng(count).standard_normal((SAMPLES, count))).max(axis=1)


def step_in(values: np.ndarray, statistic: Statistic) -> Step:
    """Test a series that has no NaN."""
    each = statistic(values)
    as_large = np.count_nonzero(_by_chance(statistic, len(values)) >= each.max() - 1e-9)
    return Step(float(each.max()), int(each.argmax()) + 1, (as_large + 1) / (SAMPLES + 1))


def against(own: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """Return the logarithm of a gauge's years over its neighbours' (gauges x years), or NaN where under two have one.

    Each neighbour is brought to this gauge's level, and their median is taken, so that a moved one counts little.
    """
    apart = np.ma.masked_invalid(np.log(own + 1) - np.log(neighbours + 1))
    apart -= apart.mean(axis=1, keepdims=True)
    return np.where(apart.count(axis=0) >= 2, np.ma.median(apart, axis=0).filled(np.nan), np.nan)
