"""Srinivasan's logarithmic series for spells: a season holds alpha x^r / r spells of r days.

Counts are arrays of stations x lengths, with column r - 1 for r days.
"""

from collections.abc import Callable

import numpy as np

from isohyet.climatology.periods import ratio

# The values of x in Srinivasan's Table 2.
SRINIVASANS_X = np.array([0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
FEWEST_EXPECTED = 5


def _solve(rising: Callable[[np.ndarray], np.ndarray], target: np.ndarray) -> np.ndarray:
    """Find by bisection, for all stations at once, the x in 0 to 1 at which a rising function meets its target."""
    x = np.full(target.shape, 0.5)
    for halving in range(2, 44):
        x += np.where(rising(x) < target, 1, -1) * 0.5**halving
    return np.where(np.isnan(target), np.nan, np.where(x < 1e-9, 0, x))


def yule(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return alpha = T1^2 / (T2 - T1) and x = 1 - T1/T2, with Tk the sum of r^k s_r. The paper uses these.

    >>> np.round(yule(np.array([[16.2, 5.2, 3.3, 1.1, 0.4, 0.2]])), 2).ravel().tolist()
    [33.88, 0.57]
    """
    days = np.arange(1, counts.shape[1] + 1)
    first, second = counts @ days, counts @ days**2
    return ratio(first**2, second - first), 1 - ratio(first, second)


def williams(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return alpha and x by maximum likelihood: the mean length equals -x / ((1 - x) ln(1 - x))."""
    spells = counts.sum(axis=1)
    length = ratio(counts @ np.arange(1, counts.shape[1] + 1), spells)
    x = _solve(lambda x: -x / ((1 - x) * np.log1p(-x)), length)
    return ratio(spells, -np.log1p(-x)), x


def censored(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return alpha and x by maximum likelihood, where the last column holds all spells of its length or more."""
    last = counts.shape[1]
    spells, days = counts.sum(axis=1), counts[:, :-1] @ np.arange(1, last)

    def excess_days(x: np.ndarray) -> np.ndarray:
        """The rainy days that x implies, less those that it puts in the open class."""
        return (-spells * x / np.log1p(-x) - counts[:, -1] / _scaled_tail(x, last)) / (1 - x)

    x = _solve(excess_days, np.where(days > 0, days, np.nan))
    return ratio(spells, -np.log1p(-x)), x


def _scaled_tail(x: np.ndarray, day: int) -> np.ndarray:
    """Return the sum of x^k / (day + k) over k >= 0, which is tail(day) / x^day.

    Subtracting partial sums from -ln(1 - x) loses every digit where x^day is small, so there the series is summed.
    """
    x = np.asarray(x, dtype=float)
    small = x < 1e-3 ** (1 / day)
    result = np.empty_like(x)
    if small.any():
        terms = int(np.log(1e-16) / np.log(max(x[small].max(), 1e-16))) + 1
        result[small] = np.polyval(1 / np.arange(day + terms, day - 1, -1), x[small])
    large = np.minimum(x[~small], 1 - 1e-15)
    result[~small] = (-np.log1p(-large) - large * np.polyval(1 / np.arange(day - 1, 0, -1), large)) / large**day
    return result


def rain_probability(x: np.ndarray, day: int) -> np.ndarray:
    """Return the chance of rain on a day, after day - 1 rainy days: tail(day) / tail(day - 1).

    tail(r) is the sum of x^k / k for k >= r. The chance rises with the day towards x.

    >>> round(float(rain_probability(np.array(0.75), 6)), 3)
    0.649
    """
    later = x * _scaled_tail(x, day)
    return later / (1 / (day - 1) + later)


def x_from_chances(days: list[int], chances: np.ndarray) -> np.ndarray:
    """Return the x whose chances of rain on some days add up to those given (stations x days, NaN if unknown).

    >>> x_from_chances([2, 6], np.array([[np.nan, 0.649]])).round(2).tolist()
    [0.75]
    """
    known = ~np.isnan(chances)

    def total(x: np.ndarray) -> np.ndarray:
        return (np.column_stack([rain_probability(x, day) for day in days]) * known).sum(axis=1)

    return np.minimum(_solve(total, np.where(known.any(axis=1), np.nansum(chances, axis=1), np.nan)), 0.999)


def expected_counts(alpha: np.ndarray, x: np.ndarray, classes: int = 10) -> np.ndarray:
    """Return the fitted counts of 1 to `classes` days, then of all longer spells."""
    days = np.arange(1, classes + 1)
    longer = x ** (classes + 1) * _scaled_tail(x, classes + 1)
    return alpha[:, None] * np.column_stack([x[:, None] ** days / days, longer])


def cochran_counts(rainy_share: np.ndarray, season_days: int, classes: int = 10) -> np.ndarray:
    """Return the counts a season that chance alone gives, p^r q (2 + q (m - r - 1)), then of all longer spells."""
    p, days = rainy_share[:, None], np.arange(1, max(season_days, classes) + 1)
    counts = np.where(days < season_days, p**days * (1 - p) * (2 + (1 - p) * (season_days - days - 1)), 0)
    counts[:, season_days - 1] = rainy_share**season_days
    return np.column_stack([counts[:, :classes], counts[:, classes:].sum(axis=1)])


def goodness_of_fit(observed: np.ndarray, expected: np.ndarray, *, fitted: int) -> tuple[np.ndarray, np.ndarray]:
    """Return Pearson's chi-squared and its p-value, for whole counts (not counts a season).

    Classes are pooled from the long end until each expects five spells. `fitted` is the number of parameters
    taken from the data. Where no degree of freedom is left, the p-value is NaN.
    """
    from scipy.special import chdtrc  # late, so that `isohyet query` need not wait for scipy

    statistic, classes, seen, due = np.zeros((4, len(observed)))
    for column in reversed(range(observed.shape[1])):
        seen, due = seen + observed[:, column], due + expected[:, column]
        closed = (due >= FEWEST_EXPECTED) | (column == 0)
        statistic += np.where(closed, ratio((seen - due) ** 2, due), 0)
        classes += closed
        seen, due = np.where(closed, 0, seen), np.where(closed, 0, due)
    return statistic, chdtrc(np.where(classes > fitted, classes - fitted, np.nan), statistic)


def series_test(observed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return chi-squared and its p-value for the logarithmic series, from whole counts with an open last class.

    The series is fitted to those classes by maximum likelihood, whichever estimator is mapped. With Yule's moments
    the statistic is not chi-squared, and a true series is rejected two or three times too often.
    """
    expected = expected_counts(*censored(observed), classes=observed.shape[1] - 1)
    return goodness_of_fit(observed, expected, fitted=2)


def spells_reaching(counts: np.ndarray, day: int) -> np.ndarray:
    """Return the spells that last to a day. The last column holds all spells of its length or more.

    >>> spells_reaching(np.array([[6, 3, 1]]), 2).tolist()
    [4]
    """
    return counts[:, day - 1 :].sum(axis=1)
