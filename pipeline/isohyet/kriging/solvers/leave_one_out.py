"""Each station's estimate from the others, again and again as some stations' noise is raised."""

import numpy as np
from scipy.spatial import KDTree

from isohyet.kriging.points import Points, compact_blocks
from isohyet.kriging.solvers.exact import LEAST_PRECISION, Tuned
from isohyet.kriging.variogram.model import Model

# A large network is cut into blocks, each of which also takes in its stations' nearest neighbours.
BLOCK_STATIONS, NEIGHBOURS = 80, 14
# Added noise under this share of a station's own leave-one-out variance hardly moves its neighbours' estimates.
NEGLIGIBLE = 0.03


class _Block:
    """The inverse of some stations' kriging matrix, from which their misses follow (Dubrule, 1983)."""

    def __init__(self, model: Model, stations: Points, values: np.ndarray) -> None:
        system = Tuned(model, stations, values)
        self.precision = system.whiten.T @ system.whiten - system.drift_weights @ system.drift_weights.T
        self.weights = system.weights

    def misses(self, added_noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Woodbury's identity takes the added noise into the inverse, with no new factor."""
        own = self.precision.diagonal()
        added = np.where(added_noise * own > NEGLIGIBLE, added_noise, 0)
        noisy = np.flatnonzero(added)
        rows = self.precision[noisy]
        change = np.linalg.solve(rows[:, noisy] + np.diag(1 / added[noisy]), rows)
        variance = 1 / np.maximum(own - np.einsum("ij,ij->j", rows, change), LEAST_PRECISION)
        misses = (self.weights - change.T @ self.weights[noisy]) * variance[:, None]
        return misses, np.maximum(variance - added, 1e-9 * variance)


class LeftOut:
    """How far the other stations miss each one. A network of over `local_above` is solved in blocks."""

    def __init__(self, model: Model, stations: Points, values: np.ndarray, local_above: int) -> None:
        self.shape = values.shape
        self.cores = self.reaches = [np.arange(len(stations))]
        if len(stations) > local_above:
            nearest = KDTree(stations.km).query(stations.km, k=NEIGHBOURS + 1)[1]
            self.cores = compact_blocks(stations.km, len(stations) // BLOCK_STATIONS)
            self.reaches = [np.append(core, np.setdiff1d(nearest[core], core)) for core in self.cores]
        self.blocks = [_Block(model, stations[rows], values[rows]) for rows in self.reaches]

    def misses(self, added_noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each value less its estimate (stations x layers), and its variance without its own added noise."""
        misses, variance = np.empty(self.shape), np.empty(self.shape[0])
        for core, reach, block in zip(self.cores, self.reaches, self.blocks, strict=True):
            misses[core], variance[core] = (found[: len(core)] for found in block.misses(added_noise[reach]))
        return misses, variance
