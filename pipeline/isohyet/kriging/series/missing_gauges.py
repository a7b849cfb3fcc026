"""Ordinary kriging of many steps whose gauges come and go, from one factorisation.

Let Q be the gauges' precision matrix with the mean taken out, and M the gauges that are missing at a step. Kriging
from the others is the same as filling M with their own kriged values, -inv(Q_MM) Q_MO z_O, and using the weights of
the whole network. The variance grows by w_M' inv(Q_MM) w_M. So a pattern of gaps costs a factor of Q_MM alone.
"""

from typing import NamedTuple

import numpy as np

from isohyet.kriging.points import Places, Points
from isohyet.kriging.solvers.exact import inverse_factor
from isohyet.kriging.variogram.model import Model


class Pattern(NamedTuple):
    """The steps at which the same gauges report."""

    steps: np.ndarray
    reporting: np.ndarray


def patterns_in(reporting: np.ndarray) -> list[Pattern]:
    """Group the steps of a steps x gauges mask. Those at which no gauge reports are left out."""
    found: dict[bytes, list[int]] = {}
    for step in np.flatnonzero(reporting.any(axis=1)).tolist():
        found.setdefault(reporting[step].tobytes(), []).append(step)
    return [Pattern(np.array(steps), reporting[steps[0]]) for steps in found.values()]


class Weights(NamedTuple):
    """The whole network's weights (gauges x targets), and the variance that they leave at each target."""

    of_gauges: np.ndarray
    variance: np.ndarray


class KrigedSteps(NamedTuple):
    """Estimates (layers x steps x targets) and their variance (steps x targets). NaN where no gauge reports."""

    estimates: np.ndarray
    variance: np.ndarray


class Gappy:
    """Values as layers x steps x gauges. Every layer has the same gaps, as NaN, and the same model."""

    def __init__(self, model: Model, gauges: Places, values: np.ndarray) -> None:
        self.gauges = Points.plain(gauges.xyz)
        whiten = inverse_factor(model.covariance(self.gauges, self.gauges) + model.nugget * np.eye(len(gauges)))
        inverse = whiten.T @ whiten
        self.variance_of_mean = 1 / inverse.sum()
        self.weights_of_mean = inverse.sum(axis=1) * self.variance_of_mean
        self.precision = inverse - np.outer(self.weights_of_mean, self.weights_of_mean) / self.variance_of_mean
        self.reporting = np.isfinite(values[0])
        self.filled = np.where(self.reporting.any(axis=1)[:, None], np.nan_to_num(values), np.nan)
        self._gaps = [self._fill(pattern) for pattern in patterns_in(self.reporting) if not pattern.reporting.all()]

    def _fill(self, pattern: Pattern) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Fill a pattern's gaps. Return its steps, its missing gauges, and the inverse factor of their precision."""
        missing = np.flatnonzero(~pattern.reporting)
        rows = self.precision[missing]
        factor = inverse_factor(rows[:, missing])
        self.filled[:, pattern.steps[:, None], missing] = -(self.filled[:, pattern.steps] @ rows.T) @ factor.T @ factor
        return pattern.steps, missing, factor

    def weights(self, covariance: np.ndarray, own_variance: np.ndarray | float) -> Weights:
        """Solve for targets, which may be points or areas, from their covariance with the gauges (gauges x targets)."""
        local = self.precision @ covariance
        explained = np.einsum("ij,ij->j", local, covariance) + 2 * self.weights_of_mean @ covariance
        return Weights(local + self.weights_of_mean[:, None], own_variance + self.variance_of_mean - explained)

    def variance(self, weights: Weights) -> np.ndarray:
        """Return the variance at each step (steps x targets)."""
        return weights.variance + self._added_by_gaps(weights.of_gauges)

    def _added_by_gaps(self, columns: np.ndarray) -> np.ndarray:
        added = np.zeros((len(self.reporting), columns.shape[1]))
        narrow = columns.astype(np.float32)
        for steps, missing, factor in self._gaps:
            white = factor.astype(np.float32) @ narrow[missing]
            added[steps] = np.einsum("ij,ij->j", white, white)
        return added

    def at(self, weights: Weights) -> KrigedSteps:
        """Return the estimates at some targets."""
        return KrigedSteps(self.filled @ weights.of_gauges, self.variance(weights))

    def left_out(self) -> KrigedSteps:
        """Estimate each gauge that reports from the others that do (Dubrule, 1983)."""
        has_others = self.reporting & (self.reporting.sum(axis=1) > 1)[:, None]
        precision = np.where(has_others, self.precision.diagonal() - self._added_by_gaps(self.precision), np.nan)
        return KrigedSteps(self.filled - self.filled @ self.precision / precision, 1 / precision)
