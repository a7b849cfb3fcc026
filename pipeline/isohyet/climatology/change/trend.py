"""Trends and changes in yearly figures (stations x years, NaN where missing), and their significance."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri, stdtr

from isohyet.climatology import periods


class Trend(NamedTuple):
    """Sen's slope a year, and Mann and Kendall's score with its variance for independent years.

    `inflation` is the factor on that variance for serial correlation.
    """

    slope: np.ndarray
    score: np.ndarray
    variance: np.ndarray
    inflation: np.ndarray

    def p_value(self, *, corrected: bool = True) -> np.ndarray:
        """Return the two-sided p-value, with the correction for continuity."""
        variance = np.maximum(self.variance * (self.inflation if corrected else 1), 1e-9)
        return 2 * ndtr(-np.maximum(np.abs(self.score) - 1, 0) / np.sqrt(variance))


def _median(values: np.ndarray) -> np.ndarray:
    """Return each row's median without its NaNs, many times quicker than np.nanmedian."""
    count = np.isfinite(values).sum(axis=1, keepdims=True)
    middle = np.hstack([np.maximum(count - 1, 0) // 2, count // 2])
    return np.take_along_axis(np.sort(values, axis=1), middle, axis=1).mean(axis=1)


def sen_and_kendall(values: np.ndarray) -> Trend:
    """Return the trend of consecutive years, of which there must be two or more."""
    earlier, later = np.triu_indices(values.shape[1], k=1)
    rises = values[:, later] - values[:, earlier]
    slope = _median(rises / (later - earlier))
    count = np.isfinite(values).sum(axis=1)
    # Each of t equal values takes (t - 1)(2t + 5) from the variance.
    equal = np.maximum((values[:, :, None] == values[:, None, :]).sum(axis=2), 1)
    variance = (count * (count - 1) * (2 * count + 5) - ((equal - 1) * (2 * equal + 5)).sum(axis=1)) / 18
    detrended = values - slope[:, None] * np.arange(values.shape[1])
    return Trend(slope, np.nansum(np.sign(rises), axis=1), variance, _inflation(detrended))


def _inflation(detrended: np.ndarray) -> np.ndarray:
    """Return (1 + r) / (1 - r), where the ranks' correlation r from one year to the next is clearly above zero.

    That is the factor of a first-order process (Yue and Wang, 2004). Taking out a mean and a slope biases r down,
    by about (2 + 4r) / n, which is put back. The variance is never lowered.
    """
    known = np.isfinite(detrended)
    count = np.maximum(known.sum(axis=1), 5)
    ranks = np.where(known, np.argsort(np.argsort(detrended, axis=1), axis=1) - (count[:, None] - 1) / 2, 0)
    pairs = np.maximum((known[:, 1:] & known[:, :-1]).sum(axis=1), 1)
    raw = (ranks[:, 1:] * ranks[:, :-1]).sum(axis=1) / pairs / np.maximum((ranks**2).sum(axis=1) / count, 1e-9)
    correlation = np.minimum((count * raw + 2) / (count - 4), 0.9)
    return np.where(correlation > ndtri(0.8) / np.sqrt(pairs), (1 + correlation) / (1 - correlation), 1)


def least_squares_slope(values: np.ndarray, years: np.ndarray) -> np.ndarray:
    """Return the slope a year."""
    when = np.where(np.isfinite(values), years, np.nan)
    when -= periods.moments(when).mean[:, None]
    return np.nansum(when * values, axis=1) / np.maximum(np.nansum(when**2, axis=1), 1e-9)


def welch_p(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Return the two-sided p-value of a change in the mean, by Welch's t-test."""
    first, second = periods.moments(before), periods.moments(after)
    one, other = (np.maximum(each.sd**2 / each.years, 1e-18) for each in (first, second))
    freedom = (one + other) ** 2 / (one**2 / (first.years - 1) + other**2 / (second.years - 1))
    return 2 * stdtr(freedom, -np.abs(second.mean - first.mean) / np.sqrt(one + other))


def adjusted_p(p_values: np.ndarray) -> np.ndarray:
    """Return the least false discovery rate at which each test passes (Benjamini and Hochberg). NaN is no test.

    >>> adjusted_p(np.array([0.01, np.nan, 0.04, 0.03]))
    array([0.03,  nan, 0.04, 0.04])
    """
    count = int(np.isfinite(p_values).sum())
    order = np.argsort(p_values)[:count]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum.accumulate((p_values[order] * count / np.arange(1, count + 1))[::-1])[::-1]
    return adjusted
