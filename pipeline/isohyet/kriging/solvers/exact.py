"""The tuned solver: factor once, then work through the targets in blocks that fit the cache."""

from functools import cached_property, reduce
from itertools import groupby, pairwise
from operator import iadd
from typing import Protocol

import numpy as np
from scipy import linalg

from isohyet.errors import InputError
from isohyet.kriging.points import Points
from isohyet.kriging.solvers.covariance_blocks import Pairs
from isohyet.kriging.variogram.model import Model

# Under 1 MB an array, which stays in the cache.
BLOCK_ELEMENTS = 100_000
PANEL_STATIONS, BATCH_TARGETS = 64, 150
LEAST_PRECISION = np.finfo(float).tiny ** 0.25


class Solver(Protocol):
    """What an engine offers. It is built from a model, the stations, and their values (stations x layers)."""

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""


def inverse_factor(matrix: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Return the inverse of the lower Cholesky factor, from a matrix's lower half. `out` must be zero above that.

    Halving the matrix turns most of the work into products, which run near the peak rate and release the GIL.
    """
    out = np.zeros_like(matrix) if out is None else out
    if len(matrix) <= 128:
        cholesky, invert = linalg.get_lapack_funcs(("potrf", "trtri"), dtype=matrix.dtype)
        factor, failed = cholesky(matrix, lower=1)
        if failed:
            raise InputError("The kriging system is singular. Give the model a nugget, or leave it to be fitted.")
        out[...] = invert(factor, lower=1, overwrite_c=1)[0]
        return out
    half = len(matrix) // 2
    first = inverse_factor(matrix[:half, :half], out[:half, :half])
    below = matrix[half:, :half] @ first.T
    second = inverse_factor(matrix[half:, half:] - below @ below.T, out[half:, half:])
    np.matmul(second, below @ -first, out=out[half:, :half])
    return out


def _with_noise(covariance: np.ndarray, model: Model, stations: Points) -> np.ndarray:
    """Return the covariance of the stations' values, with the nugget and each one's own noise."""
    noisy = covariance.copy()
    noisy[np.diag_indices(len(stations))] += max(model.nugget, 1e-12 * covariance.diagonal().max()) + stations.noise
    return noisy


class Tuned:
    """Kriging with external drifts, by one Cholesky factor for all layers.

    With C = L L' the stations' covariance, F their drifts, and k and f the same for a target, the estimate is
    k'a + f'b and the variance is c0 - |L^-1 k|^2 + |R^-1 (f - F'C^-1 k)|^2, where R R' = F'C^-1 F + the prior.
    The nugget is taken as gauge noise: the surface does not jump to a gauge's value at its very position.
    """

    # That of the covariances with the targets.
    precision: type = np.float64

    def __init__(
        self, model: Model, stations: Points, values: np.ndarray, covariance: np.ndarray | None = None
    ) -> None:
        """The model's `covariance` between the stations may be given, if it is at hand."""
        self.model, self.stations, self.values = model, stations, values
        self.covariance = model.covariance(stations, stations) if covariance is None else covariance
        self.whiten = inverse_factor(_with_noise(self.covariance, model, stations))
        drift, white = self.whiten @ stations.drift, self.whiten @ values
        self.drift_whiten = inverse_factor(drift.T @ drift + np.diag(model.drift_precision(drift.shape[1])))
        basis = drift @ self.drift_whiten.T
        self.coefficients = self.drift_whiten.T @ (basis.T @ white)
        self.weights = self.whiten.T @ (white - drift @ self.coefficients)
        self.drift_weights = self.whiten.T @ basis

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each station's estimate and variance from all the others, in closed form (Dubrule, 1983)."""
        precision = np.einsum("ij,ij->j", self.whiten, self.whiten) - (self.drift_weights**2).sum(axis=1)
        variance = 1 / np.maximum(precision, LEAST_PRECISION)
        return self.values - self.weights * variance[:, None], variance

    @cached_property
    def _panels(self) -> list[np.ndarray]:
        """Bands of rows of L^-1, the last with the drifts' rows below it.

        Panels skip the zero half of the triangular factor; numpy's products release the GIL, scipy's do not.
        """
        count, sd = len(self.stations), np.sqrt(self.model.signal(self.stations).max())
        size = np.abs(self.whiten) * sd
        # The variance, which is most of the work, takes single precision where its error stays near 1e-5 of the sill.
        precision = np.float32 if size.sum(axis=1).max() < 400 and 1e-6 < sd < 1e6 else np.float64
        factor = np.vstack([np.where(size < 1e-12, 0, self.whiten), self.drift_weights.T])
        panels = max(1, count // PANEL_STATIONS)
        tops = [count * number // panels for number in range(panels)]
        return [factor[top:end, :end].astype(precision) for top, end in pairwise([*tops, len(factor)])]

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""
        count, width = len(self.stations), max(128, BLOCK_ELEMENTS // len(self.stations) // 16 * 16)
        parts = [Pairs(self.model, part, self.stations, targets) for part in self.model.structures]
        estimate, variance = targets.drift @ self.coefficients, self.model.variance(targets)
        drift = self.drift_whiten @ targets.drift.T
        for block in (slice(start, start + width) for start in range(0, len(targets), width)):
            covariance = reduce(iadd, (part.covariance(slice(None), block, self.precision) for part in parts))
            estimate[block] += covariance.T @ self.weights.astype(self.precision, copy=False)
            narrow = covariance.astype(self._panels[0].dtype, copy=False)
            white = np.concatenate([panel @ narrow[: panel.shape[1]] for panel in self._panels])
            unexplained = drift[:, block] - white[count:]
            variance[block] += np.einsum("ij,ij->j", unexplained, unexplained)
            variance[block] -= np.einsum("ij,ij->j", white[:count], white[:count])
        return estimate, np.maximum(variance, 0)

    def variance_of_means(self, targets: Points, weights: np.ndarray, areas: list[slice]) -> np.ndarray:
        """Return the variance of the true surface's weighted mean in each run of targets: block kriging, no nugget."""
        outer = [Pairs(self.model, part, self.stations, targets) for part in self.model.structures]
        inner = [Pairs(self.model, part, targets, targets) for part in self.model.structures]

        def covariance(parts: list[Pairs], stations: slice, rows: slice) -> np.ndarray:
            return reduce(iadd, (part.covariance(stations, rows, self.precision) for part in parts))

        # Small areas are taken several at a time, with a column of weights for each.
        priors, crosses, areas = [], [], [slice(*rows.indices(len(targets))) for rows in areas]
        for _, run in groupby(areas, lambda rows: rows.start // BATCH_TARGETS):
            batch = list(run)
            sizes = [rows.stop - rows.start for rows in batch]
            rows = slice(batch[0].start, batch[-1].stop)
            columns = np.eye(len(batch)).repeat(sizes, axis=0) * weights[rows, None]
            priors += [(columns * (covariance(inner, rows, rows) @ columns)).sum(axis=0)]
            crosses += [covariance(outer, slice(None), rows) @ columns]
        prior, with_stations = np.hstack(priors), np.hstack(crosses)
        drift = np.add.reduceat(weights[:, None] * targets.drift, [rows.start for rows in areas]).T
        unexplained = self.drift_whiten @ drift - self.drift_weights.T @ with_stations
        return np.maximum(prior - ((self.whiten @ with_stations) ** 2).sum(axis=0) + (unexplained**2).sum(axis=0), 0)
