"""The PyKrige engine: the same model and answers as the tuned solver, with PyKrige solving the system."""

import numpy as np
from pykrige.ok import OrdinaryKriging

from isohyet.kriging.model import Model
from isohyet.kriging.points import Points

BLOCK_ELEMENTS = 2_000_000
# A free drift enters as one whose coefficient has this many sills of variance.
FREE_DRIFT_SILLS = 1e6


class PyKrige:
    """Ordinary kriging by PyKrige, in blocks of targets.

    PyKrige gives a custom variogram nothing but distances, which cannot express terrain. So its callback returns
    the model's semivariances for the points at hand, drifts included: first among the stations, then from the
    targets to the stations. That also avoids UniversalKriging, whose constructor takes O(N^4) time.
    """

    def __init__(self, model: Model, stations: Points, values: np.ndarray) -> None:
        self.model, self.stations, self.values = model, stations, values
        widest = FREE_DRIFT_SILLS * model.variance(stations).mean()
        self.drift_variance = 1 / np.maximum(model.drift_precision(stations.drift.shape[1]), 1 / widest)
        self.drift_variance[0] = 0
        self.among_stations = self._semivariance(stations)

    def _semivariance(self, points: Points) -> np.ndarray:
        model, stations = self.model, self.stations
        covariance = model.covariance(points, stations) + (points.drift * self.drift_variance) @ stations.drift.T
        here, there = (model.variance(side) + side.drift**2 @ self.drift_variance for side in (points, stations))
        return (here[:, None] + there) / 2 - covariance

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""
        estimate, variance = np.empty((len(targets), self.values.shape[1])), np.empty(len(targets))
        pending: list[np.ndarray] = []

        def variogram(_parameters: list[float], distances: np.ndarray) -> np.ndarray:
            return pending.pop(0).reshape(distances.shape)

        x, y = self.stations.km[:, :2].T
        engines = [
            OrdinaryKriging(x, y, values, "custom", [1.0], variogram, exact_values=False) for values in self.values.T
        ]
        width = max(1, BLOCK_ELEMENTS // len(x))
        for start in range(0, len(targets), width):
            block = slice(start, start + width)
            to_stations = self._semivariance(targets[block])
            for layer, engine in enumerate(engines):
                pending[:] = [self.among_stations, to_stations]
                estimate[block, layer], variance[block] = engine.execute("points", *targets.km[block, :2].T)
        return estimate, np.maximum(variance, 0)
