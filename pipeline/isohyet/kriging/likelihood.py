"""The restricted (REML) likelihood of a model, with its gradient."""

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.kriging.model import FARTHEST, Model, correlate, slope
from isohyet.kriging.points import Points
from isohyet.kriging.solver import inverse_factor


class Likelihood:
    """The likelihood of values (stations x layers). It keeps its n x n arrays, as fresh ones are slow."""

    def __init__(self, stations: Points, values: np.ndarray) -> None:
        self.stations, self.values = stations, values
        self._arrays: dict[str, np.ndarray] = {}

    def _array(self, name: str) -> np.ndarray:
        if name not in self._arrays:
            self._arrays[name] = np.zeros((len(self.values), len(self.values)))
        return self._arrays[name]

    def __call__(self, model: Model) -> tuple[float, dict[str, float]]:
        """Return minus the log likelihood (the mean over layers, less a constant) and its gradient.

        The gradient is by the logarithm of each variance, range, weight and ratio, by each roughness gain, and by
        the angle in radians. A structure's keys end in its number: "sill 0", or "weight 2 1" for its third weight.
        """
        stations, values, layers = self.stations, self.values, self.values.shape[1]
        covariance, spare = self._array("covariance"), self._array("spare")
        covariance.fill(0)
        np.fill_diagonal(covariance, model.nugget + stations.noise)
        parts = []
        for number, structure in enumerate(model.structures):
            position, amplitude = model.embed(structure, stations), structure.amplitude(stations)
            position -= position.mean(axis=0)
            lag, correlation = self._array(f"lag {number}"), self._array(f"correlation {number}")
            np.minimum(cdist(position, position, out=lag), FARTHEST, out=lag)
            np.copyto(correlation, lag)
            correlate(structure.kind, correlation, spare)
            np.multiply(correlation, amplitude, out=spare)
            covariance += np.multiply(spare, amplitude[:, None], out=spare)
            parts.append((position, amplitude, correlation, slope(structure.kind, lag, correlation)))

        whiten = inverse_factor(covariance, self._array("whiten"))
        inverse = np.matmul(whiten.T, whiten, out=covariance)
        prior = model.drift_precision(stations.drift.shape[1])
        spread = inverse @ stations.drift
        information = stations.drift.T @ spread + np.diag(prior)
        posterior = np.linalg.inv(information)
        coefficients = posterior @ (spread.T @ values)
        weights = inverse @ values - spread @ coefficients
        shrunk = slice(model.free_drifts, None)
        determinant = (
            np.linalg.slogdet(information)[1] - 2 * np.log(whiten.diagonal()).sum() - np.log(prior[shrunk]).sum()
        )
        value = (determinant + np.vdot(values, weights) / layers) / 2

        # The derivative by any parameter is sum(sensitivity * dC) / 2.
        np.matmul(np.hstack([spread @ posterior, weights / layers]), np.hstack([spread, weights]).T, out=spare)
        sensitivity = np.subtract(inverse, spare, out=inverse)
        used = posterior.diagonal() + (coefficients**2).mean(axis=1)
        gradient = {
            "nugget": model.nugget * np.trace(sensitivity) / 2,
            "drift": (1 - prior[shrunk] * used[shrunk]).sum() / 2,
            "ratio": 0.0,
            "angle": 0.0,
        }
        for number, (position, amplitude, correlation, correlation_slope) in enumerate(parts):
            by_amplitude = amplitude * (np.multiply(sensitivity, correlation, out=spare) @ amplitude)
            pull = np.multiply(sensitivity, correlation_slope, out=spare)
            scaled = position * amplitude[:, None]
            # moments[a, b] is the derivative by the amount of coordinate b that is added to coordinate a.
            moments = (scaled * (pull @ amplitude)[:, None]).T @ position - scaled.T @ pull @ scaled
            gradient[f"sill {number}"] = by_amplitude.sum() / 2
            gradient[f"gain {number}"] = by_amplitude @ stations.roughness
            gradient[f"range {number}"] = -np.trace(moments[:3, :3])
            gradient |= {f"weight {axis} {number}": moment for axis, moment in enumerate(moments.diagonal()[3:])}
            gradient["ratio"] += (moments[1, 1] - moments[0, 0]) / 2
            gradient["angle"] += moments[0, 1] * (1 / model.anisotropy_ratio - model.anisotropy_ratio)
        return float(value), gradient
