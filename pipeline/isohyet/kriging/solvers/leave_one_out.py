"""Each station's estimate from the others, again and again as the stations' noise is changed."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from isohyet.kriging.points import Points
from isohyet.kriging.solvers.exact import System, gauge_covariance
from isohyet.kriging.variogram.model import Model

MOST_KEPT_BYTES = 100e6


class Neighbourhood(NamedTuple):
    """Stations that are solved together, the places among them of those that it speaks for, and its weight at each."""

    stations: np.ndarray
    served: np.ndarray
    weight: np.ndarray

    @classmethod
    def of_all(cls, count: int) -> "Neighbourhood":
        """Return the one neighbourhood of a network that is solved whole."""
        return cls(np.arange(count), np.arange(count), np.ones(count))


class LeftOut:
    """Leave-one-out estimates, blended over neighbourhoods. It keeps their covariances, as far as memory allows."""

    def __init__(
        self, model: Model, stations: Points, values: np.ndarray, neighbourhoods: Iterable[Neighbourhood]
    ) -> None:
        self.model, self.stations, self.values, self.neighbourhoods = model, stations, values, list(neighbourhoods)
        self._kept: dict[int, np.ndarray] = {}
        self._kept_bytes = 0

    def _covariance(self, number: int) -> np.ndarray:
        if number in self._kept:
            return self._kept[number].copy()
        covariance = gauge_covariance(self.model, self.stations[self.neighbourhoods[number].stations])
        if self._kept_bytes + covariance.nbytes <= MOST_KEPT_BYTES:
            self._kept[number] = covariance.copy()
            self._kept_bytes += covariance.nbytes
        return covariance

    def estimates(self, added_noise: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (stations x layers) and their variances, with any variance added to each station."""
        estimate, variance = np.zeros(self.values.shape), np.zeros(len(self.stations))
        drift = self.stations.drift
        prior = self.model.drift_precision(drift.shape[1])
        for number, (near, served, weight) in enumerate(self.neighbourhoods):
            covariance = self._covariance(number)
            if added_noise is not None:
                covariance.flat[:: len(near) + 1] += added_noise[near]
            part, spread = System(covariance, drift[near], prior, self.values[near]).leave_one_out()
            estimate[near[served]] += weight[:, None] * part[served]
            variance[near[served]] += weight * spread[served]
        return estimate, variance
