"""Maximum daily rainfall by return period (Sulochanan and Koteeswaran; Hosking for the GEV)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gamma, ndtr, ndtri

DISTRIBUTION_NAMES = {"gumbel": "Gumbel", "lognormal": "Lognormal", "gev": "GEV"}
DISTRIBUTIONS = tuple(DISTRIBUTION_NAMES)
SHAPE_BOUND = 0.5
SAMPLES = 400
_SHAPES = np.linspace(SHAPE_BOUND, -SHAPE_BOUND, 2000)
_L_SKEWNESS = 2 * (1 - 3.0**-_SHAPES) / (1 - 2.0**-_SHAPES) - 3


def gumbel_factor(period: np.ndarray) -> np.ndarray:
    """Return K = -(sqrt(6) / pi) (0.5772 + ln ln(T / (T - 1))), for the level mean + K SD.

    >>> round(84.487 + 57.345 * float(gumbel_factor(np.array(100))), 2)
    264.36
    """
    return -np.sqrt(6) / np.pi * (np.euler_gamma + np.log(-np.log1p(-1 / period)))


def lognormal_factor(period: np.ndarray, cv: np.ndarray | float) -> np.ndarray:
    """Return Chow's K = (exp(s z - s^2 / 2) - 1) / Cv, with s^2 = ln(1 + Cv^2)."""
    s = np.sqrt(np.log1p(np.square(cv)))
    return np.expm1(-s * ndtri(1 / period) - s**2 / 2) / cv


def weibull_periods(count: int) -> np.ndarray:
    """Return the return periods (n + 1) / rank of a sample in ascending order."""
    return (count + 1) / np.arange(count, 0, -1)


def gev_from_l_moments(
    mean: np.ndarray, spread: np.ndarray, l_skewness: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the GEV's location, scale and shape. `spread` is the second L-moment."""
    shape = np.interp(l_skewness, _L_SKEWNESS, _SHAPES)
    shape = np.where(np.abs(shape) < 1e-6, 1e-6, shape)
    scale = spread * shape / ((1 - 2**-shape) * gamma(1 + shape))
    return mean - scale * (1 - gamma(1 + shape)) / shape, scale, shape


def gev_level(location: np.ndarray, scale: np.ndarray, shape: np.ndarray, period: np.ndarray) -> np.ndarray:
    """Return the level that is reached once in each period."""
    return location - scale / shape * np.expm1(shape * np.log(-np.log1p(-1 / period)))


class Distribution:
    """A distribution fitted to ascending maxima (years on the last axis): by moments, or by L-moments for the GEV."""

    def __init__(self, name: str, maxima: np.ndarray) -> None:
        self.name = name
        self.mean, self.sd = maxima.mean(axis=-1, keepdims=True), maxima.std(axis=-1, ddof=1, keepdims=True)
        if name == "gev":
            count = maxima.shape[-1]
            rank = np.arange(count)[:, None]
            first = maxima @ (rank / (count - 1)) / count
            second = maxima @ (rank * (rank - 1) / (count - 1) / (count - 2)) / count
            spread = 2 * first - self.mean
            l_skewness = (6 * second - 6 * first + self.mean) / spread
            self.location, self.scale, self.shape = gev_from_l_moments(self.mean, spread, l_skewness)

    def level(self, period: np.ndarray) -> np.ndarray:
        """Return the level that is reached once in each period. It may be negative at the very shortest."""
        if self.name == "gev":
            return gev_level(self.location, self.scale, self.shape, period)
        factor = gumbel_factor(period) if self.name == "gumbel" else lognormal_factor(period, self.sd / self.mean)
        return self.mean + factor * self.sd

    def error_scale(self, period: np.ndarray) -> np.ndarray:
        """Return SD (1 + K^2), to which a level's error is near proportional: a heavier tail is less sure."""
        return self.sd + (self.level(period) - self.mean) ** 2 / self.sd

    def cumulative(self, value: np.ndarray) -> np.ndarray:
        """Return the probability of a maximum at or below each value."""
        if self.name == "gev":
            reduced = np.log(np.maximum(1 - self.shape * (value - self.location) / self.scale, 1e-30)) / self.shape
            return np.exp(-np.exp(np.minimum(reduced, 50)))
        if self.name == "gumbel":
            return np.exp(-np.exp(-np.pi / np.sqrt(6) * (value - self.mean) / self.sd - np.euler_gamma))
        s = np.sqrt(np.log1p((self.sd / self.mean) ** 2))
        return ndtr(np.log(np.maximum(value, 1e-30) / self.mean) / s + s / 2)

    def distance(self, maxima: np.ndarray) -> np.ndarray:
        """Return the Kolmogorov-Smirnov distance from ascending maxima."""
        count = maxima.shape[-1]
        return np.abs(self.cumulative(maxima) - (np.arange(count) + 0.5) / count).max(axis=-1) + 0.5 / count


def levels(maxima: np.ndarray, period: float, distribution: str) -> np.ndarray:
    """Return each station's level from its maxima (stations x years, NaN where missing). Equal maxima give NaN."""
    ascending, counts = np.sort(maxima, axis=1), np.isfinite(maxima).sum(axis=1)
    varied = (counts > 2) & (np.fmax.reduce(maxima, axis=1) > ascending[:, 0])
    found = np.full(len(maxima), np.nan)
    for count in np.unique(counts[varied]):
        rows = varied & (counts == count)
        found[rows] = Distribution(distribution, ascending[rows, :count]).level(np.array([period]))[:, 0]
    return np.maximum(found, 0)


class Frequency(NamedTuple):
    """Return levels with 90% confidence limits, and the goodness of the fit."""

    level: np.ndarray
    low: np.ndarray
    high: np.ndarray
    ks_distance: float
    ks_p: float


@lru_cache(maxsize=256)
def _random_periods(count: int) -> np.ndarray:
    """Return the return periods of SAMPLES ascending samples. The seed is fixed, so that runs agree."""
    return 1 / (1 - np.sort(np.random.default_rng(count).random((SAMPLES, count)), axis=1))


def frequency_analysis(maxima: np.ndarray, periods: np.ndarray, distribution: str) -> Frequency:
    """Fit one station's annual maxima, which must differ.

    The limits are a studentised parametric bootstrap. The p-value comes from the same samples, each refitted,
    since tables of the Kolmogorov-Smirnov test do not hold for fitted parameters.
    """
    maxima = np.sort(maxima)
    fit = Distribution(distribution, maxima)
    samples = fit.level(_random_periods(len(maxima)))
    refits = Distribution(distribution, samples)
    level = fit.level(periods)
    pivots = (level - refits.level(periods)) / refits.error_scale(periods)
    low, high = level + fit.error_scale(periods) * np.quantile(pivots, [0.05, 0.95], axis=0)
    distance = float(fit.distance(maxima))
    p_value = (1 + np.count_nonzero(refits.distance(samples) >= distance)) / (1 + SAMPLES)
    return Frequency(np.maximum(level, 0), np.maximum(low, 0), np.maximum(high, 0), distance, p_value)
