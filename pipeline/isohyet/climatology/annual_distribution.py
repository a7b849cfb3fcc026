"""The probability of annual rainfall, and the limits of the precipitation zones (Singh).

A probability is always that of reaching or exceeding an amount, from 0 to 1.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincc, gammainccinv, ndtr, ndtri

ZONE_EDGES = np.arange(0.05, 1, 0.1)


@dataclass(frozen=True)
class SdLine:
    """Normal annual rainfall whose SD is intercept + slope x mean. The defaults are Singh's, for India.

    >>> round(float(SdLine().mean_for(500, 0.05)))
    264
    """

    intercept_mm: float = 100.0
    slope: float = 0.165
    correlation: float = 0.851

    @classmethod
    def fit(cls, mean: np.ndarray, sd: np.ndarray) -> "SdLine":
        """Fit the line by least squares. One that would reach a negative SD is fitted through the origin, or flat."""
        slope, intercept = np.polyfit(mean, sd, 1)
        if intercept < 0:
            slope, intercept = mean @ sd / (mean @ mean), 0
        elif slope < 0:
            slope, intercept = 0, sd.mean()
        return cls(float(intercept), float(slope), float(np.corrcoef(mean, sd)[0, 1]))

    def sd(self, mean: np.ndarray | float) -> np.ndarray:
        """Return the SD at a mean."""
        return np.maximum(self.intercept_mm + self.slope * mean, 1e-9)

    def exceedance(self, mean: np.ndarray, amount_mm: float) -> np.ndarray:
        """Return the probability of an amount."""
        return ndtr((mean - amount_mm) / self.sd(mean))

    def amount(self, mean: np.ndarray, probability: float) -> np.ndarray:
        """Return the amount with a probability: mean + z SD, and never below zero."""
        return np.maximum(mean - ndtri(probability) * self.sd(mean), 0)

    def skewed_amount(self, mean: np.ndarray, probability: float) -> np.ndarray:
        """The same for a gamma distribution with that SD, whose cube root is near normal (Wilson and Hilferty)."""
        cv = self.sd(mean) / np.maximum(mean, 1e-9)
        return mean * np.maximum(1 - cv**2 / 9 - ndtri(probability) * cv / 3, 0) ** 3

    def mean_for(self, amount_mm: float, probability: float) -> np.ndarray:
        """Return the mean at which an amount has a probability: (A - a z) / (1 + b z), infinite if none reaches it."""
        z = -ndtri(probability)
        growth = 1 + self.slope * z
        return np.asarray((amount_mm - self.intercept_mm * z) / growth if growth > 0 else np.inf)

    def printed_mean_for(self, amount_mm: float, probability: float) -> np.ndarray:
        """Return the limit as Singh's Table 1 has it, with the SD taken at the amount in all columns but 500 mm."""
        if amount_mm == 500:
            return self.mean_for(amount_mm, probability)
        return amount_mm + ndtri(probability) * self.sd(amount_mm)


@dataclass(frozen=True)
class OwnFit:
    """Normal, gamma or lognormal rainfall with each place's own coefficient of variation, fitted by moments."""

    distribution: str
    cv: np.ndarray

    def _factor(self, probability: float) -> np.ndarray:
        cv = np.maximum(self.cv, 1e-3)
        if self.distribution == "gamma":
            return gammainccinv(cv**-2, probability) * cv**2
        if self.distribution == "lognormal":
            s = np.sqrt(np.log1p(cv**2))
            return np.exp(-ndtri(probability) * s - s**2 / 2)
        return np.maximum(1 - ndtri(probability) * cv, 0)

    def exceedance(self, mean: np.ndarray, amount_mm: float) -> np.ndarray:
        """Return the probability of an amount."""
        cv, ratio = np.maximum(self.cv, 1e-3), amount_mm / np.maximum(mean, 1e-9)
        if self.distribution == "gamma":
            return gammaincc(cv**-2, ratio / cv**2)
        if self.distribution == "lognormal":
            s = np.sqrt(np.log1p(cv**2))
            return ndtr(-np.log(ratio) / s - s / 2)
        return ndtr((1 - ratio) / cv)

    def amount(self, mean: np.ndarray, probability: float) -> np.ndarray:
        """Return the amount with a probability."""
        return mean * self._factor(probability)

    def mean_for(self, amount_mm: float, probability: float) -> np.ndarray:
        """Return the mean at which an amount has a probability."""
        return amount_mm / np.maximum(self._factor(probability), 1e-9)


def widened(amount: np.ndarray, median: np.ndarray, probability: float, root_sd: np.ndarray) -> np.ndarray:
    """Move an amount away from the median year, for a mean whose cube root is only known to within `root_sd`.

    >>> widened(np.array(343.0), np.array(1000.0), ndtr(1), root_sd=np.array(4.0)).round()
    np.float64(125.0)
    """
    z, middle = ndtri(probability), np.cbrt(median)
    return np.maximum(middle - np.sign(z) * np.hypot(middle - np.cbrt(amount), z * root_sd), 0) ** 3


def normality(totals: np.ndarray) -> np.ndarray:
    """Return the Shapiro-Wilk p-value of each station's totals (stations x years). It needs 8 years that differ."""
    from scipy.stats import shapiro

    series = (row[~np.isnan(row)] for row in totals)
    return np.array([shapiro(row).pvalue if len(row) >= 8 and np.ptp(row) > 1e-6 else np.nan for row in series])
