"""The tuned solver: factor once, then work through the targets in blocks that fit the cache."""

from itertools import pairwise
from typing import Protocol

import numpy as np
from scipy import linalg

from isohyet.errors import InputError
from isohyet.kriging.model import FARTHEST, Model, correlate
from isohyet.kriging.points import Points

# About 3 MB an array. Blocks that fit a smaller cache lose more in handing the GIL between threads than they gain.
BLOCK_ELEMENTS = 400_000
PANEL_STATIONS = 96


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
        factor, failed = linalg.lapack.dpotrf(matrix, lower=1)
        if failed:
            raise InputError("The kriging system is singular. Give the model a nugget, or leave it to be fitted.")
        out[...] = linalg.lapack.dtrtri(factor, lower=1, overwrite_c=1)[0]
        return out
    half = len(matrix) // 2
    first = inverse_factor(matrix[:half, :half], out[:half, :half])
    below = matrix[half:, :half] @ first.T
    second = inverse_factor(matrix[half:, half:] - below @ below.T, out[half:, half:])
    np.matmul(second, below @ -first, out=out[half:, :half])
    return out


class Tuned:
    """Kriging with external drifts from one Cholesky factor, shared by all layers.

    With C = L L' the stations' covariance, F their drifts, and k and f the same for a target, the estimate is
    k'a + f'b and the variance is c0 - |L^-1 k|^2 + |R^-1 (f - F'C^-1 k)|^2, where R R' = F'C^-1 F + the prior.
    The nugget is taken as gauge noise: the surface does not jump to a gauge's value at its very position.
    """

    def __init__(self, model: Model, stations: Points, values: np.ndarray) -> None:
        self.model, self.stations, self.values = model, stations, values
        covariance = model.covariance(stations, stations)
        sill = covariance.diagonal().max()
        covariance[np.diag_indices(len(stations))] += max(model.nugget, 1e-12 * sill) + stations.noise
        self.whiten = inverse_factor(covariance)
        drift, white = self.whiten @ stations.drift, self.whiten @ values
        self.drift_whiten = inverse_factor(drift.T @ drift + np.diag(model.drift_precision(drift.shape[1])))
        basis = drift @ self.drift_whiten.T
        self.coefficients = self.drift_whiten.T @ (basis.T @ white)
        self.weights = self.whiten.T @ (white - drift @ self.coefficients)
        self.drift_weights = self.whiten.T @ basis
        self.embedded = [(model.embed(part, stations), part.amplitude(stations)) for part in model.structures]

        # The variance, which is most of the work, takes single precision where its error stays near 1e-5 of the sill.
        amplification = np.abs(self.whiten).sum(axis=1).max() * np.sqrt(sill)
        self.precision: type[np.floating] = np.float32 if amplification < 400 and 1e-12 < sill < 1e12 else np.float64
        factor = np.where(np.abs(self.whiten) * np.sqrt(sill) < 1e-12, 0, self.whiten)
        # Panels skip the zero half of the triangular factor; numpy's products release the GIL, scipy's do not.
        edges = np.linspace(0, len(stations), max(1, round(len(stations) / PANEL_STATIONS)) + 1).astype(int)
        panels = [factor[start:stop, :stop] for start, stop in pairwise(edges)]
        panels[-1] = np.vstack([panels[-1], self.drift_weights.T])
        self.panels = [np.ascontiguousarray(panel, dtype=self.precision) for panel in panels]

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""
        count = len(self.weights)
        width = max(1, min(len(targets), max(128, BLOCK_ELEMENTS // count // 16 * 16)))
        estimate, variance = targets.drift @ self.coefficients, self.model.variance(targets)
        drift = self.drift_whiten @ targets.drift.T
        terms = self._distance_terms(targets)
        total, lag, spare = np.empty((3, count * width))
        low = np.empty(count * width, self.precision)
        product = np.empty((count + len(drift)) * width, self.precision)
        for start in range(0, len(targets), width):
            block = slice(start, start + width)
            size = len(variance[block])
            covariance, *scratch = (array[: count * size].reshape(count, size) for array in (total, lag, spare))
            scale = self._covariance(terms, block, covariance, *scratch)
            estimate[block] += scale * (covariance.T @ self.weights)
            narrow = low[: count * size].reshape(count, size)
            np.copyto(narrow, covariance)
            white, row = product[: (count + len(drift)) * size].reshape(-1, size), 0
            for panel in self.panels:
                np.matmul(panel, narrow[: panel.shape[1]], out=white[row : row + len(panel)])
                row += len(panel)
            unexplained = drift[:, block] - scale * white[count:]
            variance[block] += np.einsum("ij,ij->j", unexplained, unexplained)
            variance[block] -= scale**2 * np.einsum("ij,ij->j", white[:count], white[:count])
        return estimate, np.maximum(variance, 0)

    def _distance_terms(self, targets: Points) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each structure, return two matrices whose product is the squared lag, and the targets' amplitude."""
        terms = []
        for structure, (stations, _) in zip(self.model.structures, self.embedded, strict=True):
            here = self.model.embed(structure, targets)
            # An origin among the targets keeps the rounding error of |a|^2 + |b|^2 - 2 a.b small for near pairs.
            origin = here[len(here) // 2] if len(here) else 0
            here, there = here - origin, stations - origin
            left = np.column_stack([-2 * there, np.einsum("ij,ij->i", there, there), np.ones(len(there))])
            right = np.vstack([here.T, np.ones(len(here)), np.einsum("ij,ij->i", here, here)])
            terms.append((left, right, structure.amplitude(targets)))
        return terms

    def _covariance(
        self,
        terms: list[tuple[np.ndarray, np.ndarray, np.ndarray]],
        block: slice,
        total: np.ndarray,
        lag: np.ndarray,
        spare: np.ndarray,
    ) -> float:
        """Fill `total` with the covariance (stations x targets) over a common factor, and return that factor."""
        first = self.model.structures[0]
        scale = 1.0 if first.roughness_gain else first.sill
        for number, (structure, (left, right, amplitude)) in enumerate(zip(self.model.structures, terms, strict=True)):
            out = lag if number else total
            np.matmul(left, right[:, block], out=out)
            correlate(structure.kind, np.sqrt(np.clip(out, 0, FARTHEST**2, out=out), out=out), spare)
            if structure.roughness_gain:
                out *= self.embedded[number][1][:, None] / scale
                out *= amplitude[block]
            elif number:
                out *= structure.sill / scale
            if number:
                total += out
        return scale

    def variance_of_mean(self, targets: Points, weights: np.ndarray) -> float:
        """Return the variance of the true surface's weighted mean about its estimate: block kriging, with no nugget."""
        with_stations = self.model.covariance(self.stations, targets) @ weights
        unexplained = self.drift_whiten @ (weights @ targets.drift) - self.drift_weights.T @ with_stations
        prior, white = weights @ self.model.covariance(targets, targets) @ weights, self.whiten @ with_stations
        return max(float(prior - white @ white + unexplained @ unexplained), 0)

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each station's estimate and variance from all the others, in closed form (Dubrule, 1983)."""
        precision = (self.whiten**2).sum(axis=0) - (self.drift_weights**2).sum(axis=1)
        variance = 1 / np.maximum(precision, np.finfo(float).tiny ** 0.25)
        return self.values - self.weights * variance[:, None], variance
