"""Regional frequency analysis by L-moments (Hosking and Wallis, 1997)."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import betaln, ndtri

from isohyet.climatology.extremes import gev_from_l_moments, gev_level

SIMULATIONS = 500
# Discordancy needs this many stations. Its critical value is by their number, and is 3 from 15 up.
FEWEST_FOR_DISCORDANCY = 5
CRITICAL_DISCORDANCY = (1.333, 1.648, 1.917, 2.140, 2.329, 2.491, 2.632, 2.757, 2.869, 2.971, 3.0)
HETEROGENEOUS_FROM = 2


def l_moments(values: np.ndarray) -> np.ndarray:
    """Return the mean, L-CV, L-skewness and L-kurtosis along the last axis, without its NaNs."""
    ascending, count = np.nan_to_num(np.sort(values)), np.isfinite(values).sum(axis=-1, keepdims=True)
    count = np.where(count >= 4, count, np.nan)
    rank, weight, moments = np.arange(values.shape[-1]), 1 / count, []
    for order in range(4):
        moments.append((weight * ascending).sum(axis=-1))
        weight = weight * (rank - order) / np.maximum(count - 1 - order, 1)
    b0, b1, b2, b3 = moments
    scale = np.where(2 * b1 - b0 > 1e-9 * b0, 2 * b1 - b0, np.nan)
    return np.stack([b0, scale / b0, (6 * b2 - 6 * b1 + b0) / scale, (20 * b3 - 30 * b2 + 12 * b1 - b0) / scale], -1)


def growth(l_cv: np.ndarray, l_skewness: np.ndarray, period: float, distribution: str) -> np.ndarray:
    """Return the level of a return period, over the mean."""
    if distribution == "gev":
        return gev_level(*gev_from_l_moments(np.ones_like(l_cv), l_cv, l_skewness), np.array(period))
    if distribution == "gumbel":
        return 1 - l_cv / np.log(2) * (np.euler_gamma + np.log(-np.log1p(-1 / period)))
    sd_of_logs = np.sqrt(2) * ndtri((1 + l_cv) / 2)
    return np.exp(-sd_of_logs * ndtri(1 / period) - sd_of_logs**2 / 2)


def discordancy(ratios: np.ndarray) -> np.ndarray:
    """Return how far each station's three ratios (stations x 3) lie from those of its region."""
    departures = ratios - ratios.mean(axis=0)
    spread = np.linalg.pinv(departures.T @ departures)
    return len(ratios) / 3 * np.einsum("ij,jk,ik->i", departures, spread, departures)


def critical_discordancy(stations: int) -> float:
    """Return the value above which a station is discordant."""
    return CRITICAL_DISCORDANCY[min(stations - FEWEST_FOR_DISCORDANCY, len(CRITICAL_DISCORDANCY) - 1)]


class Kappa(NamedTuple):
    """The four-parameter kappa distribution, with a mean of 1."""

    location: float
    scale: float
    k: float
    h: float

    @classmethod
    def fit(cls, l_cv: float, l_skewness: float, l_kurtosis: float) -> "Kappa":
        """Match the ratios. A kurtosis above the generalised logistic's (h = -1) gets that distribution."""

        def l_moments_of(k: float, h: float) -> tuple[float, float, float, float]:
            """Return g1, g1 - g2 and the two ratios, from Hosking and Wallis's g of orders 1 to 4."""
            order, k, h = np.arange(1, 5), k or 1e-6, h or 1e-6
            logs = betaln(1 + k, order / h) if h > 0 else betaln(1 + k, -k - order / h)
            g1, g2, g3, g4 = order * np.exp(logs) / abs(h) ** (1 + k)
            return g1, g1 - g2, (-g1 + 3 * g2 - 2 * g3) / (g1 - g2), (g1 - 6 * g2 + 10 * g3 - 5 * g4) / (g1 - g2)

        k, h = -l_skewness or 1e-6, -1.0
        if l_kurtosis < (1 + 5 * l_skewness**2) / 6:
            wanted = np.array([l_skewness, l_kurtosis])
            bounds = [-0.9, -1], [0.99, 3]
            k, h = least_squares(lambda shape: l_moments_of(*shape)[2:] - wanted, [0.05, -0.2], bounds=bounds).x
        g1, spread, *_ = l_moments_of(k, h)
        scale = l_cv * k / spread
        return cls(1 - scale / k * (1 - g1), scale, k, h)

    def quantile(self, probability: np.ndarray) -> np.ndarray:
        """Return the value below which each probability lies."""
        return self.location + self.scale / self.k * (1 - ((1 - probability**self.h) / self.h) ** self.k)


@lru_cache(maxsize=4096)
def _random_ascending(years: int, station: int) -> np.ndarray:
    """Return SIMULATIONS samples of probabilities. The seed is fixed, so that runs agree."""
    return np.sort(np.random.default_rng([years, station]).random((SIMULATIONS, years)), axis=1)


def heterogeneity(ratios: np.ndarray, years: np.ndarray) -> float:
    """Return H: by how many SDs the stations' L-CVs differ more than those of a region that is truly alike."""

    def dispersion(l_cv: np.ndarray) -> np.ndarray:
        regional = np.average(l_cv, axis=-1, weights=years, keepdims=True)
        return np.sqrt(np.average((l_cv - regional) ** 2, axis=-1, weights=years))

    law, simulated = Kappa.fit(*np.average(ratios, axis=0, weights=years)), []
    for station, count in enumerate(years.astype(int).tolist()):
        samples = law.quantile(_random_ascending(count, station))
        simulated.append(samples @ np.linspace(-1, 1, count) / samples.sum(axis=1))
    by_chance = dispersion(np.column_stack(simulated))
    return float((dispersion(ratios[:, 0]) - by_chance.mean()) / by_chance.std(ddof=1))
