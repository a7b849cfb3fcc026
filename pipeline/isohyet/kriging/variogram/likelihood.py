"""The restricted (REML) likelihood of a model, with its gradient.

The covariance is symmetric, so whatever belongs to a pair of stations is worked out once, in a list of the pairs.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from isohyet.kriging.points import Points
from isohyet.kriging.solvers.exact import inverse_factor
from isohyet.kriging.variogram.model import FARTHEST, Model, Structure, correlate, slope

# The products of a pair's differences that a squared distance needs: east^2, north^2, up^2 and east x north.
FIRST_AXES, SECOND_AXES = [0, 1, 2, 0], [0, 1, 2, 1]
SPATIAL = len(FIRST_AXES)


class _Part(NamedTuple):
    """One structure's lag and covariance at each pair, and its variance at each station."""

    lag: np.ndarray
    covariance: np.ndarray
    variance: np.ndarray


class Likelihood:
    """The likelihood of values (stations x layers). It keeps its large arrays, as fresh ones are slow."""

    def __init__(self, stations: Points, values: np.ndarray) -> None:
        self.stations, self.values, count = stations, values, len(values)
        first, second = np.tril_indices(count, -1)
        self.cells = first * count + second
        km, terrain = (
            np.array([axis[first] - axis[second] for axis in each.T]) for each in (stations.km, stations.terrain)
        )
        self.products = np.vstack([km[FIRST_AXES] * km[SECOND_AXES], *terrain**2])
        self.roughness = stations.roughness[first] + stations.roughness[second]
        self.covariance, self.whiten = np.zeros((2, count, count))
        self._arrays: dict[str, np.ndarray] = {}

    def _array(self, name: str) -> np.ndarray:
        if name not in self._arrays:
            self._arrays[name] = np.empty(len(self.cells))
        return self._arrays[name]

    def _part(self, model: Model, number: int) -> _Part:
        structure, spare = model.structures[number], self._array("spare")
        axes = model.axes(structure)
        spatial = (axes @ axes.T)[FIRST_AXES, SECOND_AXES] * [1, 1, 1, 2]
        weights = np.concatenate([spatial, np.square(structure.terrain_weights)])
        lag = np.matmul(weights, self.products[: len(weights)], out=self._array(f"lag {number}"))
        np.sqrt(np.clip(lag, 0, FARTHEST**2, out=lag), out=lag)
        covariance = self._array(f"covariance {number}")
        np.copyto(covariance, lag)
        correlate(structure.kind, covariance, spare)
        covariance *= structure.sill
        if structure.roughness_gain:
            covariance *= np.exp(np.multiply(self.roughness, structure.roughness_gain, out=spare), out=spare)
        return _Part(lag, covariance, structure.amplitude(self.stations) ** 2)

    def __call__(self, model: Model, *, with_gradient: bool = True) -> tuple[float, dict[str, float]]:
        """Return minus the log likelihood (the mean over layers, less a constant) and its gradient.

        The gradient is by the logarithm of each variance, range, weight and ratio, by each roughness gain, and by
        the angle in radians. A structure's keys end in its number: "sill 0", or "weight 2 1" for its third weight.
        """
        stations, layers = self.stations, self.values.shape[1]
        parts = [self._part(model, number) for number in range(len(model.structures))]
        self.covariance.ravel()[self.cells] = sum((part.covariance for part in parts[1:]), parts[0].covariance)
        np.fill_diagonal(self.covariance, model.variance(stations))
        whiten = inverse_factor(self.covariance, self.whiten)

        prior, shrunk = model.drift_precision(stations.drift.shape[1]), slice(model.free_drifts, None)
        drift, white = whiten @ stations.drift, whiten @ self.values
        drift_whiten = inverse_factor(drift.T @ drift + np.diag(prior))
        basis = drift @ drift_whiten.T
        residuals = white - basis @ (basis.T @ white)
        diagonals = np.concatenate([whiten.diagonal(), drift_whiten.diagonal()])
        determinant = -2 * np.log(diagonals).sum() - np.log(prior[shrunk]).sum()
        value = float(determinant + np.vdot(white, residuals) / layers) / 2
        if not with_gradient:
            return value, {}

        # The derivative by any parameter is sum(sensitivity * dC) / 2.
        sensitivity = _inverse_less(whiten, whiten.T @ np.hstack([basis, residuals / np.sqrt(layers)]))
        own, by_pair = sensitivity.diagonal(), sensitivity.ravel().take(self.cells, mode="clip")
        coefficients = drift_whiten.T @ (basis.T @ white)
        used = (drift_whiten**2).sum(axis=0) + (coefficients**2).mean(axis=1)
        gradient = {
            "nugget": model.nugget * own.sum() / 2,
            "drift": (1 - prior[shrunk] * used[shrunk]).sum() / 2,
            "ratio": 0.0,
            "angle": 0.0,
        }
        for number, (structure, part) in enumerate(zip(model.structures, parts, strict=True)):
            gradient[f"sill {number}"] = by_pair @ part.covariance + own @ part.variance / 2
            weighted = np.multiply(by_pair, part.covariance, out=self._array("spare"))
            gradient[f"gain {number}"] = weighted @ self.roughness + (own * part.variance) @ stations.roughness
            moments, by_weight = self._moments(model, structure, part, by_pair)
            gradient[f"range {number}"] = -np.trace(moments)
            gradient |= {f"weight {axis} {number}": moment for axis, moment in enumerate(by_weight)}
            gradient["ratio"] += (moments[1, 1] - moments[0, 0]) / 2
            gradient["angle"] += moments[0, 1] * (1 / model.anisotropy_ratio - model.anisotropy_ratio)
        return value, gradient

    def _moments(
        self, model: Model, structure: Structure, part: _Part, sensitivity: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the derivatives by how much of the structure's axis b is added to its axis a, and by its weights."""
        pull = slope(structure.kind, part.lag, part.covariance)
        pull *= sensitivity
        sums = self.products[: SPATIAL + len(structure.terrain_weights)] @ pull
        in_km, axes = np.zeros((3, 3)), model.axes(structure)
        in_km[FIRST_AXES, SECOND_AXES] = in_km[SECOND_AXES, FIRST_AXES] = sums[:SPATIAL]
        return axes.T @ in_km @ axes, sums[SPATIAL:] * np.square(structure.terrain_weights)


def _inverse_less(whiten: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the lower triangle of W'W - columns columns', for a lower triangular W."""
    # LAPACK counts down the columns, so its upper triangles are numpy's lower.
    inverse = lapack.dlauum(whiten.T)[0]
    return blas.dsyrk(-1.0, columns.T, beta=1.0, c=inverse, trans=1, overwrite_c=1).T
