"""Kriging for thousands of stations: overlapping patches, blended so that no seam shows."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from isohyet.kriging.points import Points, thinned
from isohyet.kriging.solvers.exact import Solver, Tuned
from isohyet.kriging.variogram.model import Model

STATIONS_PER_SQUARE = 14
FEWEST_STATIONS = 96
MOST_STATIONS = 1200
REACH = 1.5
# The share of a square's side over which one node gives way to the next. Elsewhere a target needs fewer nodes.
BLEND = 0.3


class Patches:
    """A solver at each node of a square lattice, from the stations around that node.

    A target takes the nearest node, and near the middle of its square blends that smoothly with the next ones, so
    the surface has no steps. The lattice depends on the stations alone: any tiling gives the same answer.
    """

    def __init__(
        self, model: Model, stations: Points, values: np.ndarray, engine: Callable[[Model, Points, np.ndarray], Solver]
    ) -> None:
        self.model, self.stations, self.values, self.engine = model, stations, values, engine
        self.tree = KDTree(stations.km[:, :2])
        radius = self.tree.query(stations.km[:, :2], k=[min(STATIONS_PER_SQUARE + 1, len(stations))])[0]
        self.spacing = float(np.sqrt(np.pi) * np.median(radius))

    def _patches(self, targets: Points) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Yield each node's stations, the targets that it reaches, and its weight at each of those."""
        corner, within = np.divmod(targets.km[:, :2] / self.spacing, 1)
        within = np.clip((within - 0.5) / BLEND + 0.5, 0, 1)
        rising = within * within * (3 - 2 * within)
        sides, steps = (1 - rising, rising), [(0, 0), (0, 1), (1, 0), (1, 1)]
        weights = np.concatenate([sides[east][:, 0] * sides[north][:, 1] for east, north in steps])
        nodes = np.concatenate([corner + step for step in steps])
        keys = nodes[:, 0] * 2**26 + nodes[:, 1]
        counted = np.flatnonzero(weights)
        order = counted[np.argsort(keys[counted], kind="stable")]
        for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(targets) else ():
            centre = nodes[rows[0]] * self.spacing
            inside = self.tree.query_ball_point(centre, REACH * self.spacing, return_length=True)
            count = min(max(inside, FEWEST_STATIONS), MOST_STATIONS, len(self.stations))
            yield self.tree.query(centre, k=count)[1], rows % len(targets), weights[rows]

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""
        estimate, variance = np.zeros((len(targets), self.values.shape[1])), np.zeros(len(targets))
        for near, rows, weight in self._patches(targets):
            part, spread = self.engine(self.model, self.stations[near], self.values[near]).predict(targets[rows])
            estimate[rows] += weight[:, None] * part
            variance[rows] += weight * spread
        return estimate, variance

    def variance_of_means(self, targets: Points, weights: np.ndarray, areas: list[slice]) -> np.ndarray:
        """Return the variance of the true surface's weighted mean in each run of targets."""
        return np.concatenate(
            [
                self._around(targets[rows]).variance_of_means(targets[rows], weights[rows], [slice(None)])
                for rows in areas
            ]
        )

    def _around(self, targets: Points) -> Tuned:
        """Return one solver for an area, from the stations nearest to its targets."""
        count = min(max(4, FEWEST_STATIONS // len(targets)), len(self.stations))
        near = np.unique(self.tree.query(targets.km[:, :2], k=count)[1])
        if len(near) < FEWEST_STATIONS:
            around = self.tree.query(targets.km[:, :2].mean(axis=0), k=min(FEWEST_STATIONS, len(self.stations)))[1]
            near = np.union1d(near, around)
        near = near[thinned(len(near), at_most=MOST_STATIONS)]
        return Tuned(self.model, self.stations[near], self.values[near])

    def leave_one_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each station's estimate and variance from the other stations of its patches."""
        estimate, variance = np.zeros(self.values.shape), np.zeros(len(self.stations))
        for near, rows, weight in self._patches(self.stations):
            near = np.union1d(near, rows)
            part, spread = Tuned(self.model, self.stations[near], self.values[near]).leave_one_out()
            served = np.searchsorted(near, rows)
            estimate[rows] += weight[:, None] * part[served]
            variance[rows] += weight * spread[served]
        return estimate, variance
