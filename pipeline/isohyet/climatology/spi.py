"""The Standardized Precipitation Index (McKee, Doesken and Kleist, 1993). Years run along axis 1."""

import numpy as np
from scipy.special import digamma, gammainc, ndtri, polygamma, stdtr

# Fewer different totals above zero than this cannot show a distribution.
FEWEST_WET = 3
# The index is held within this, where a normal tail is one in a billion.
FARTHEST = 6.0
# The index as it is defined needs a normal of this many years.
FULL_NORMAL_YEARS = 30


def running_totals(monthly: np.ndarray, months: int) -> np.ndarray:
    """Return the total of the months up to each one (stations x years x 12). One missing month makes NaN."""
    flat = monthly.reshape(len(monthly), monthly.shape[1] * 12)
    earlier = np.pad(flat, ((0, 0), (months - 1, 0)), constant_values=np.nan)
    return np.sum([earlier[:, start : start + flat.shape[1]] for start in range(months)], axis=0).reshape(monthly.shape)


def _shape_by_likelihood(wet: np.ndarray, mean: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Start from Thom's approximation, and solve ln(shape) - digamma(shape) = ln(mean) - mean(ln) by Newton's rule."""
    gap = np.maximum(np.log(mean) - np.nansum(np.log(wet), axis=1, keepdims=True) / count, 1e-9)
    shape = (1 + np.sqrt(1 + 4 * gap / 3)) / (4 * gap)
    for _ in range(4):
        slope = 1 - shape * polygamma(1, shape)
        shape = shape * np.exp((gap - np.log(shape) + digamma(shape)) / np.minimum(slope, -1e-12))
    return shape


def _shape_by_l_moments(wet: np.ndarray, mean: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Use Hosking's rational approximations to the shape from the L-CV."""
    rank = np.arange(wet.shape[1]).reshape(1, -1, *[1] * (wet.ndim - 2))
    weighted = np.nansum(np.sort(wet, axis=1) * rank, axis=1, keepdims=True) / (count * (count - 1))
    l_cv = np.clip(2 * weighted / mean - 1, 1e-6, 1 - 1e-6)
    low, high = np.pi * l_cv**2, 1 - l_cv
    return np.where(
        l_cv < 0.5,
        (1 - 0.3080 * low) / (low - 0.05812 * low**2 + 0.01765 * low**3),
        (0.7213 * high - 0.5947 * high**2) / (1 - 2.1817 * high + 1.2113 * high**2),
    )


def index(totals: np.ndarray, normals: np.ndarray, fit: str, fewest_years: int) -> np.ndarray:
    """Return the index of some totals, under a gamma distribution fitted to those of the normal years.

    A share q of the normals may be dry. The gamma then takes the rest, and a dry total stands at q / 2, the middle of
    the dry ones (Stagge and others, 2015). If none was dry, it stands below the driest of them.
    """
    known = np.isfinite(normals).sum(axis=1, keepdims=True)
    wet = np.where(normals > 0, normals, np.nan)
    different = (np.diff(np.sort(wet, axis=1), axis=1) > 0).sum(axis=1, keepdims=True) + 1
    count = np.where((known >= fewest_years) & (different >= FEWEST_WET), (wet > 0).sum(axis=1, keepdims=True), np.nan)
    mean = np.nansum(wet, axis=1, keepdims=True) / count
    shape = {"likelihood": _shape_by_likelihood, "l_moments": _shape_by_l_moments}[fit](wet, mean, count)
    dry = 1 - count / np.maximum(known, 1)
    below = dry + (1 - dry) * gammainc(shape, totals * shape / mean)
    # The chance of the least of the normals, so that no rain at all never ranks above it.
    driest = gammainc(shape, np.fmin.reduce(wet, axis=1, keepdims=True) * shape / mean)
    if_dry = np.where(dry == 0, np.minimum(driest, 1 / (known + 1)), dry) / 2
    return np.clip(ndtri(np.where(totals == 0, if_dry, below)), -FARTHEST, FARTHEST)


def beyond_short_normal(indices: np.ndarray, normals: np.ndarray, is_beyond: np.ndarray) -> np.ndarray:
    """Draw in the indices of the years that lie beyond a short normal, which seem extreme far too often.

    A new value's distance from the mean of n, over their SD, follows Student's distribution and not the normal one.
    """
    years = np.maximum(np.isfinite(normals).sum(axis=1, keepdims=True), 2)
    drawn_in = ndtri(stdtr(years - 1, indices * np.sqrt((years - 1) / (years + 1))))
    return np.where(is_beyond & (years < FULL_NORMAL_YEARS), drawn_in, indices)
