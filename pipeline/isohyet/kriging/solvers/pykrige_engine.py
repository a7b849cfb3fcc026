"""The PyKrige engine: the same model and answers as the tuned solver, with PyKrige solving the system."""

import numpy as np
from pykrige.ok import OrdinaryKriging

from isohyet.kriging.points import Points
from isohyet.kriging.variogram.model import Model

BLOCK_ELEMENTS = 2_000_000


class PyKrige:
    """Ordinary kriging by PyKrige, in blocks of targets.

    PyKrige gives a custom variogram nothing but distances, which cannot express terrain. So its callback returns
    the model's semivariances, shrunk drifts included, for the points at hand: first among the stations, then from
    the targets to the stations. Free drifts are fitted by generalised least squares and kriged like layers. That
    equals universal kriging, and avoids UniversalKriging, whose constructor takes O(N^4) time.
    """

    def __init__(self, model: Model, stations: Points, values: np.ndarray) -> None:
        self.model, self.stations = model, stations
        self.sill = model.variance(stations).mean()
        self.among_stations = self._semivariance(stations)
        drift = stations.drift[:, : model.free_drifts]
        spread = np.linalg.solve(self._covariance(stations) + np.diag(model.nugget + stations.noise), drift)
        posterior = np.linalg.inv(drift.T @ spread + np.diag(model.drift_precision(model.free_drifts)))
        self.slopes, self.slope_covariance = (posterior @ spread.T @ values)[1:], posterior[1:, 1:]
        self.columns = np.hstack([values, drift[:, 1:]])

    def _covariance(self, points: Points) -> np.ndarray:
        here, there = (side.drift[:, self.model.free_drifts :] for side in (points, self.stations))
        return self.model.covariance(points, self.stations) + self.model.drift_variance * here @ there.T

    def _semivariance(self, points: Points) -> np.ndarray:
        """Return the semivariance from points to the stations, in sills, which keeps PyKrige's matrix well scaled."""
        here, there = (
            self.model.variance(side)
            + self.model.drift_variance * (side.drift[:, self.model.free_drifts :] ** 2).sum(1)
            for side in (points, self.stations)
        )
        return ((here[:, None] + there) / 2 - self._covariance(points)) / self.sill

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""
        kriged, variance = np.empty((len(targets), self.columns.shape[1])), np.empty(len(targets))
        pending: list[np.ndarray] = []

        def variogram(_parameters: list[float], distances: np.ndarray) -> np.ndarray:
            return pending.pop(0).reshape(distances.shape)

        x, y = self.stations.km[:, :2].T
        engine = OrdinaryKriging(x, y, self.columns[:, 0], "custom", [1.0], variogram, exact_values=False)
        width = max(1, BLOCK_ELEMENTS // len(x))
        for start in range(0, len(targets), width):
            block = slice(start, start + width)
            to_stations = self._semivariance(targets[block])
            for number, column in enumerate(self.columns.T):
                engine.Z = column
                pending[:] = [self.among_stations, to_stations]
                kriged[block, number], variance[block] = engine.execute("points", *targets.km[block, :2].T)
        estimate, drift = np.hsplit(kriged, [self.slopes.shape[1]])
        unexplained = targets.drift[:, 1 : self.model.free_drifts] - drift
        variance = self.sill * variance + ((unexplained @ self.slope_covariance) * unexplained).sum(axis=1)
        return estimate + unexplained @ self.slopes, np.maximum(variance, 0)
