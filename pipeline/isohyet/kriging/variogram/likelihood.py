"""The restricted (REML) likelihood of a model, with its gradient and its curvature.

The curvature is the average information of Gilmour, Thompson and Cullis (1995), which costs little beyond the gradient.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import get_blas_funcs, get_lapack_funcs

from isohyet.errors import InputError
from isohyet.kriging.points import Points
from isohyet.kriging.solvers.exact import inverse_factor
from isohyet.kriging.variogram.model import FARTHEST, Model, Structure, correlate, slope

# The curvature only steers the search, so a few layers may stand for them all.
MOST_STEERING_LAYERS = 4
# From this many stations, the large arrays are in single precision, which halves the time. It serves until the
# stations before some station give its value this many times more exactly than its variance.
SINGLE_FROM, MOST_FOR_SINGLE = 120, 300


class Misfit(NamedTuple):
    """Minus the log likelihood (the mean over layers, less a constant), with its derivatives by named parameters.

    They are by the logarithm of each variance, range and weight, and by each roughness gain. A structure's names end
    in its number: "sill 0", or "weight 2 1" for its third weight. "stretch" lengthens the ranges along the model's
    bearing, as the logarithm of its ratio does, and "shear" does so at 45 degrees anticlockwise from that.
    """

    value: float
    names: list[str]
    gradient: np.ndarray
    curvature: np.ndarray


class _Part(NamedTuple):
    """A structure's coordinates, and for each pair its covariance and that one's slope by the lag, over the lag."""

    position: np.ndarray
    covariance: np.ndarray
    slope: np.ndarray


class Likelihood:
    """The likelihood of values (stations x layers). It keeps its large arrays, as fresh ones are slow."""

    def __init__(self, stations: Points, values: np.ndarray) -> None:
        self.stations, self.values = stations, values
        is_single = len(values) >= SINGLE_FROM and 1e-6 < values.var() < 1e8
        self.precision: type = np.float32 if is_single else np.float64
        self._arrays: dict[tuple[str, type], np.ndarray] = {}

    def _array(self, name: str, precision: type | None = None) -> np.ndarray:
        key = name, precision or self.precision
        if key not in self._arrays:
            self._arrays[key] = np.zeros((len(self.values),) * 2, key[1])
        return self._arrays[key]

    def _times(self, large: np.ndarray, thin: np.ndarray) -> np.ndarray:
        return (large @ thin.astype(self.precision, copy=False)).astype(float, copy=False)

    def _part(self, model: Model, number: int) -> _Part:
        structure = model.structures[number]
        position = model.embed(structure, self.stations)
        position = position - position.mean(axis=0)
        squares, ones = (position**2).sum(axis=1), np.ones(len(position))
        left, right = np.column_stack([-2 * position, squares, ones]), np.vstack([position.T, ones, squares])
        lag = self._array(f"lag {number}")
        np.matmul(left, right, out=self._array("squared lag", np.float64)).clip(0, FARTHEST**2, out=lag)
        np.fill_diagonal(lag, 0)
        np.sqrt(lag, out=lag)
        covariance = self._array(f"covariance {number}")
        amplitude: np.ndarray = structure.amplitude(self.stations).astype(self.precision)
        correlate(structure.kind, lag, out=covariance)
        if structure.roughness_gain:
            covariance *= amplitude[:, None]
        covariance *= amplitude if structure.roughness_gain else structure.sill
        pull = slope(structure.kind, lag, covariance)
        np.fill_diagonal(pull, 0)
        return _Part(position, covariance, pull)

    def __call__(self, model: Model) -> Misfit:
        """Return how badly a model fits."""
        if self.precision is np.float32:
            with suppress(InputError):
                parts, whiten = self._factored(model)
                if (whiten.diagonal() ** 2 * model.variance(self.stations)).max() < MOST_FOR_SINGLE:
                    return self._misfit(model, parts, whiten)
            self.precision = np.float64
        return self._misfit(model, *self._factored(model))

    def _factored(self, model: Model) -> tuple[list[_Part], np.ndarray]:
        """Return each structure's part, and the inverse of the covariance's Cholesky factor."""
        parts = [self._part(model, number) for number in range(len(model.structures))]
        total = self._array("total")
        np.copyto(total, parts[0].covariance)
        for part in parts[1:]:
            total += part.covariance
        np.fill_diagonal(total, model.variance(self.stations))
        return parts, inverse_factor(total, self._array("whiten"))

    def _misfit(self, model: Model, parts: list[_Part], whiten: np.ndarray) -> Misfit:
        stations, layers = self.stations, self.values.shape[1]
        prior, shrunk = model.drift_precision(stations.drift.shape[1]), slice(model.free_drifts, None)
        drift, white = self._times(whiten, stations.drift), self._times(whiten, self.values)
        drift_whiten = inverse_factor(drift.T @ drift + np.diag(prior))
        basis = drift @ drift_whiten.T
        residuals = white - basis @ (basis.T @ white)
        diagonals = np.concatenate([whiten.diagonal(), drift_whiten.diagonal()])
        determinant = -2 * np.log(diagonals).sum() - np.log(prior[shrunk]).sum()
        value = float(determinant + np.vdot(white, residuals) / layers) / 2

        # With dC the covariance's derivative by a parameter, the misfit's is sum(sensitivity * dC) / 2, and the
        # curvature comes from each parameter's dC times the dual weights.
        weights = self._times(whiten.T, residuals)
        sensitivity = _inverse_less(whiten, np.hstack([self._times(whiten.T, basis), weights / np.sqrt(layers)]))
        weights = weights[:, :: -(-layers // MOST_STEERING_LAYERS)]
        coefficients = drift_whiten.T @ (basis.T @ white)
        used = (drift_whiten**2).sum(axis=0) + (coefficients**2).mean(axis=1)
        drifts = stations.drift[:, shrunk]
        gradient = {"nugget": model.nugget * sensitivity.trace() / 2, "drift": (1 - (prior * used)[shrunk]).sum() / 2}
        moves = {"nugget": model.nugget * weights, "drift": model.drift_variance * drifts @ (drifts.T @ weights)}
        for number, (structure, part) in enumerate(zip(model.structures, parts, strict=True)):
            by_size = self._by_size(number, part, sensitivity, weights)
            for name, derivative, move in (*by_size, *self._by_shape(number, structure, part, sensitivity, weights)):
                gradient[name], moves[name] = gradient.get(name, 0) + derivative, moves.get(name, 0) + move
        moved = self._times(whiten, np.hstack(list(moves.values())))
        sides = (side.T.reshape(len(moves), -1) for side in (moved, moved - basis @ (basis.T @ moved)))
        curvature = np.inner(*sides) / (2 * weights.shape[1])
        return Misfit(value, list(gradient), np.array(list(gradient.values())), curvature)

    def _by_size(
        self, number: int, part: _Part, sensitivity: np.ndarray, weights: np.ndarray
    ) -> Iterator[tuple[str, float, np.ndarray]]:
        """Yield the name, the derivative and dC times the weights, for a structure's sill and its gain."""
        roughness, ones = self.stations.roughness, np.ones(len(sensitivity), sensitivity.dtype)
        weighted = np.multiply(sensitivity, part.covariance, out=self._array("total"))
        by_station = weighted @ ones + ones @ weighted - weighted.diagonal()
        plain, rough = np.hsplit(self._times(part.covariance, np.hstack([weights, roughness[:, None] * weights])), 2)
        yield f"sill {number}", by_station.sum() / 2, plain
        yield f"gain {number}", by_station @ roughness, roughness[:, None] * plain + rough

    def _by_shape(
        self, number: int, structure: Structure, part: _Part, sensitivity: np.ndarray, weights: np.ndarray
    ) -> Iterator[tuple[str, float, np.ndarray]]:
        """The same for what changes its lags. Each such parameter adds 2 d'Md to the square of a pair's lag d."""
        position, (count, axes) = part.position, part.position.shape
        names, metrics = _metrics(number, len(structure.terrain_weights))
        weighted = np.multiply(sensitivity, part.slope, out=self._array("total"))
        sums = self._times(weighted, np.column_stack([position, np.ones(count)]))
        crossed = position.T @ sums[:, :-1]
        moments = position.T * (sums[:, -1] + self._times(weighted.T, np.ones(count))) @ position - crossed - crossed.T
        # d'Md = a'Ma + b'Mb - 2 a'Mb, so one product with the slopes serves for them all.
        turned = position @ metrics
        own = (turned * position).sum(axis=2).T
        factors = np.column_stack([np.ones(count), position, own])
        pulled = self._times(part.slope, (factors[:, :, None] * weights[:, None]).reshape(count, -1))
        pulled = pulled.reshape(*factors.shape, -1)
        moves = (
            own[:, :, None] * pulled[:, :1]
            + pulled[:, 1 + axes :]
            - 2 * turned.swapaxes(0, 1) @ pulled[:, 1 : 1 + axes]
        )
        return zip(names, np.tensordot(metrics, moments), moves.swapaxes(0, 1), strict=True)


@cache
def _metrics(number: int, terrain_axes: int) -> tuple[list[str], np.ndarray]:
    """Return the parameters that change a structure's lags, and the matrix M of each."""
    names = [f"range {number}", "stretch", "shear", *(f"weight {axis} {number}" for axis in range(terrain_axes))]
    metrics = np.zeros((len(names), 3 + terrain_axes, 3 + terrain_axes))
    metrics[0, :3, :3] = -np.eye(3)
    metrics[1, :2, :2] = [[-0.5, 0], [0, 0.5]]
    metrics[2, :2, :2] = [[0, 0.5], [0.5, 0]]
    for axis in range(3, 3 + terrain_axes):
        metrics[axis, axis, axis] = 1
    return names, metrics


def _inverse_less(whiten: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return the lower triangle of W'W - columns columns', for a lower triangular W."""
    # LAPACK counts down the columns, so its upper triangles are numpy's lower.
    inverse = get_lapack_funcs("lauum", dtype=whiten.dtype)(whiten.T)[0]
    return get_blas_funcs("syrk", dtype=whiten.dtype)(-1.0, columns.T, beta=1.0, c=inverse, trans=1, overwrite_c=1).T
