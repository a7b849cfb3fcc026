"""The covariance between stations and a block of targets, in as few passes over its cells as numpy allows."""

import numpy as np

from isohyet.kriging.points import Points
from isohyet.kriging.solvers.tiling import Tiling
from isohyet.kriging.variogram.model import FARTHEST, Model, Structure, correlate

Rows = np.ndarray | slice


class Pairs:
    """One structure, between some stations and some targets.

    The squared lag of each pair, |a|^2 + |b|^2 - 2 a.b, is the product of two thin matrices.
    """

    def __init__(self, model: Model, structure: Structure, stations: Points, targets: Points) -> None:
        self.structure = structure
        here, there = model.embed(structure, stations), model.embed(structure, targets).T
        # An origin among the targets keeps the rounding error small for near pairs.
        origin = there[:, len(targets) // 2] if len(targets) else np.zeros(len(there))
        self.stations = here - origin
        self.left = np.column_stack([-2 * self.stations, (self.stations**2).sum(axis=1), np.ones(len(stations))])
        self.right = np.ones((len(there) + 2, len(targets)))
        self.targets = np.subtract(there, origin[:, None], out=self.right[:-2])
        np.einsum("ij,ij->j", self.targets, self.targets, out=self.right[-1])
        self.stations_factor, self.targets_gain = structure.sill * structure.gain(stations), structure.gain(targets)

    def covariance(self, stations: Rows, targets: slice, precision: type = np.float64) -> np.ndarray:
        """Return a block of stations x targets."""
        lag: np.ndarray = (self.left[stations] @ self.right[:, targets]).astype(precision, copy=False)
        np.sqrt(lag.clip(0, FARTHEST**2, out=lag), out=lag)
        block = correlate(self.structure.kind, lag)
        block *= self.stations_factor[stations, None].astype(precision)
        if self.structure.roughness_gain:
            block *= self.targets_gain[targets].astype(precision)
        return block

    def largest(self, tiling: Tiling) -> np.ndarray:
        """Return a bound on the covariance (tiles x stations), for targets in the order of their tiles."""
        middle, half = tiling.boxes(self.targets)
        outside = np.maximum(np.abs(self.stations.T[:, None] - middle[:, :, None]) - half[:, :, None], 0)
        nearest = np.sqrt(np.einsum("ijk,ijk->jk", outside, outside)).clip(0, FARTHEST)
        most_gain = np.maximum.reduceat(self.targets_gain, tiling.edges[:-1])
        return correlate(self.structure.kind, nearest) * self.stations_factor * most_gain[:, None]
