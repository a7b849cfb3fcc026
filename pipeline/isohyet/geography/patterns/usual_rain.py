"""The usual rain of a month, a season or the year, to which a storm or a series is taken to be in proportion."""

import calendar
from dataclasses import dataclass

import numpy as np

from isohyet.geography.patterns.background import YEAR
from isohyet.geography.rasters import Stack
from isohyet.kriging.points import Places

WET_SEASON, THE_YEAR = "the wet season", "the year"
NAMES = (*calendar.month_name[1:], THE_YEAR, WET_SEASON)
# This share of the gauges' mean month is added to every month, since a dry one has no pattern to trust.
FLOOR_SHARE = 0.1
# A map of mean rain is itself out by about this share. Where it differs by less than that between the gauges, they
# cannot test it, so only its larger differences are kept.
OWN_ERROR = 0.15


def usual_name(months: tuple[int, ...]) -> str:
    """Name the covariate that has the usual rain of one month, or of the year's mean month."""
    return THE_YEAR if months == YEAR else NAMES[months[0] - 1]


@dataclass(frozen=True)
class Usual:
    """A map of mean rain, as one network of gauges sees it.

    `weights` make each of NAMES from its bands, and `logs` are the logarithms of those at each gauge.
    """

    means: Stack
    weights: np.ndarray
    floor: float
    logs: np.ndarray

    @classmethod
    def of(cls, means: Stack, gauges: Places) -> "Usual":
        """The wet season weights the months by the gauges' rain. A map of the year alone serves for any month."""
        at_gauges = np.array(list(means.sample(gauges.lon, gauges.lat).values()))
        count, by_band = len(at_gauges), at_gauges.mean(axis=1)
        weights = np.vstack([np.eye(count)[np.arange(12) % count], np.full(count, 1 / count), by_band / by_band.sum()])
        floor = FLOOR_SHARE * float(by_band.mean())
        return cls(means, weights, floor, np.log(weights @ at_gauges + floor))

    def sample(self, lon: np.ndarray, lat: np.ndarray) -> dict[str, np.ndarray]:
        """Return each of NAMES at some places."""
        mm = self.weights @ np.array(list(self.means.sample(lon, lat).values())) + self.floor
        level = self.logs.mean(axis=1, keepdims=True)
        untested = np.maximum(OWN_ERROR**2 - self.logs.var(axis=1, keepdims=True), 1e-12)
        apart = np.log(mm) - level
        return dict(zip(NAMES, np.exp(level + apart**3 / (apart**2 + untested)), strict=True))
