"""The solver for grids, which works a small tile at a time.

Over a tile, the covariance with a far station is smooth, so a polynomial can stand for it. A cell then has few
features: the polynomial's terms, its drifts, and its covariances with the near stations. The estimate is linear in
those and the variance quadratic, with coefficients that are worked out once a tile.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from isohyet.kriging.points import EARTH_RADIUS_KM, Points, thinned
from isohyet.kriging.solvers import chebyshev
from isohyet.kriging.solvers.chebyshev import TERMS
from isohyet.kriging.solvers.covariance_blocks import Pairs
from isohyet.kriging.solvers.exact import Tuned
from isohyet.kriging.solvers.tiling import Tiling, per_km2
from isohyet.kriging.variogram.model import Model, Structure

# What the shortcut for one station may change: the estimate, in SDs of the values, or the variance, in sills.
TOLERANCE = 1.5e-4
# Stations this near a tile's middle, in half diagonals, are never far: their peak could pass between the nodes.
ALWAYS_NEAR = 1.35
STATIONS_A_TILE, FEWEST_CELLS, MOST_CELLS = 4, 1000, 4000
# With fewer stations, or fewer cells to a station, the exact solver is as quick.
FEWEST_STATIONS, FEWEST_CELLS_A_STATION = 64, 40
# So it is where the rough structures reach more than this share of the stations.
MOST_REACHED = 0.35
# Single precision serves until the others give some station's value this many times more exactly than the sill.
MOST_FOR_SINGLE = 300
TILES_AT_ONCE = 16


class _Tile(NamedTuple):
    """A tile's cells, and which stations are near for the smooth structures and for any.

    `far` has the far stations' covariances as polynomials, already multiplied by `Tiled.effects`.
    """

    cells: slice
    smooth_near: np.ndarray
    near: np.ndarray
    far: np.ndarray


class Tiled(Tuned):
    """Gives the tuned solver's answers at the cells of a grid, to within about 3e-4 of an SD, many times faster.

    A spherical structure, or one with terrain in its distance, is rough. No polynomial follows it, so it is exact as
    far as it reaches.
    """

    def __init__(self, model: Model, stations: Points, values: np.ndarray) -> None:
        super().__init__(model, stations, values)
        structures = self.model.structures
        self.smooth = [part for part in structures if _is_smooth(part, structures[0])]
        self.rough = [part for part in structures if part not in self.smooth]
        # Tiles are square in the plane in which the model is isotropic.
        self.to_plane = self.model.axes(structures[0])[:2, :2].T * structures[0].range_km
        self.stations_xy = self.to_plane @ self.stations.km.T[:2]
        precision = np.einsum("ij,ij->j", self.whiten, self.whiten)
        on_estimate = np.abs(self.weights / np.maximum(self.values.std(axis=0), 1e-300)).max(axis=1)
        on_variance = np.maximum(0.3 / model.sill, np.sqrt(precision * TOLERANCE / model.sill))
        # How much an error in the covariance with each station counts.
        self.importance = np.maximum(on_estimate, on_variance)
        is_single = precision.max() * model.sill < MOST_FOR_SINGLE and 1e-8 < model.sill < 1e8
        self.precision = np.float32 if is_single else np.float64
        # A row for the covariance with each station, and one for each drift. The columns are what a unit of it adds
        # to the whitened covariances, to the whitened drifts that they leave unexplained, and to the estimates.
        self.effects = np.hstack([self.whiten.T, self.drift_weights, self.weights], dtype=self.precision)
        no_covariances = np.zeros(self.drift_weights.T.shape)
        self.drift_effects = np.hstack([no_covariances, -self.drift_whiten.T, self.coefficients], dtype=self.precision)

    def predict(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """Return the estimates (targets x layers) and the variance of a new gauge about them (targets)."""
        side_km = self._side_km(targets)
        if not side_km:
            return super().predict(targets)
        tiling = Tiling.of(self.to_plane @ targets.km.T[:2], side_km)
        cells = targets[tiling.order]
        xy = self.to_plane @ cells.km.T[:2]
        middle, half = tiling.boxes(xy)
        within = ((xy - tiling.spread(middle)) / tiling.spread(half)).astype(self.precision)
        of_x, of_y = chebyshev.polynomials(within).swapaxes(0, 1)
        smooth = [Pairs(self.model, part, self.stations, cells) for part in self.smooth]
        rough = [Pairs(self.model, part, self.stations, cells) for part in self.rough]
        if self.smooth and self.smooth[0].roughness_gain:
            of_y *= smooth[0].targets_gain
        drifts, found = len(self.drift_effects), np.empty((self.values.shape[1] + 1, len(cells)))
        for tile in self._tiles(tiling, middle, half, smooth, rough):
            rows = tile.cells
            features: np.ndarray = np.empty((TERMS + drifts + len(tile.near), rows.stop - rows.start), self.precision)
            chebyshev.terms(of_x[:, rows], of_y[:, rows], features[:TERMS])
            features[TERMS : TERMS + drifts] = cells.drift.T[:, rows]
            covariances = features[TERMS + drifts :]
            covariances[:] = 0
            for kind, near in ((smooth, tile.smooth_near), (rough, tile.near)):
                for pairs in kind:
                    covariances[: len(near)] += pairs.covariance(near, rows, self.precision)
            product = self._coefficients(tile) @ features
            found[:-1, rows] = product[len(features) :]
            found[-1, rows] = np.einsum("ij,ij->j", product[: len(features)], features)
        found = tiling.unsorted(found)
        return found[:-1].T, np.maximum(found[-1] + self.model.variance(targets), 0)

    def _side_km(self, targets: Points) -> float | None:
        """Return the best size of a tile, or None where tiles would gain nothing."""
        # Round the far side of the globe, east and north no longer say where a cell is.
        if len(self.stations) < FEWEST_STATIONS or len(targets) < FEWEST_CELLS / 2 or targets.km[:, 2].min() < 3000:
            return None
        density = per_km2(targets.km.T[:2])
        cells_a_station = density / per_km2(self.stations.km.T[:2])
        if cells_a_station < FEWEST_CELLS_A_STATION or self._share_reached(targets) > MOST_REACHED:
            return None
        return float(np.sqrt(np.clip(STATIONS_A_TILE * cells_a_station, FEWEST_CELLS, MOST_CELLS) / density))

    def _share_reached(self, targets: Points) -> float:
        """Return the share of the stations whose rough structures reach a typical target."""
        some, every = targets[thinned(len(targets), at_most=16)], slice(None)
        rough = sum(Pairs(self.model, part, self.stations, some).covariance(every, every) for part in self.rough)
        return float(np.mean(rough * self.importance[:, None] > TOLERANCE))

    def _tiles(
        self, tiling: Tiling, middle: np.ndarray, half: np.ndarray, smooth: list[Pairs], rough: list[Pairs]
    ) -> Iterator[_Tile]:
        """Yield each tile, with a station near wherever its shortcut could pass the tolerance."""
        is_reached = np.zeros((middle.shape[1], len(self.stations)), bool)
        for pairs in rough:
            is_reached |= pairs.largest(tiling) * self.importance > TOLERANCE
        gain = np.maximum.reduceat(smooth[0].targets_gain, tiling.edges[:-1]) if smooth else np.ones(len(is_reached))
        spans = [slice(*span) for span in pairwise(tiling.edges.tolist())]
        for some in (slice(start, start + TILES_AT_ONCE) for start in range(0, len(spans), TILES_AT_ONCE)):
            polynomials = self._polynomials(middle[:, some], half[:, some])
            error = np.abs(polynomials[:, chebyshev.LAST_TERMS]).sum(axis=1) * gain[some, None]
            offset = np.hypot(*(self.stations_xy[:, None] - middle[:, some, None])) / np.hypot(*half[:, some, None])
            is_near = (error * self.importance > TOLERANCE) | (offset < ALWAYS_NEAR)
            polynomials *= ~is_near[:, None]
            far = (polynomials.reshape(-1, len(self.stations)) @ self.effects).reshape(len(is_near), TERMS, -1)
            for cells, own, reached, own_far in zip(spans[some], is_near, is_reached[some], far, strict=True):
                smooth_near = np.flatnonzero(own)
                yield _Tile(cells, smooth_near, np.append(smooth_near, np.flatnonzero(reached & ~own)), own_far)

    def _polynomials(self, middle: np.ndarray, half: np.ndarray) -> np.ndarray:
        """Return the smooth structures' covariance with each station, in each tile (tiles x terms x stations)."""
        xy = middle[:, :, None] + half[:, :, None] * chebyshev.NODES.T[:, None]
        east, north = np.linalg.inv(self.to_plane) @ xy.reshape(2, -1)
        nodes = Points.plain(np.array([east, north, np.sqrt(EARTH_RADIUS_KM**2 - east**2 - north**2)]).T)
        at_nodes: np.ndarray = np.zeros((len(nodes), len(self.stations)), self.precision)
        for part in self.smooth:
            at_nodes += Pairs(self.model, part, nodes, self.stations).covariance(
                slice(None), slice(None), self.precision
            )
        return chebyshev.TO_COEFFICIENTS.astype(self.precision) @ at_nodes.reshape(-1, TERMS, len(self.stations))

    def _coefficients(self, tile: _Tile) -> np.ndarray:
        """Return the variance's quadratic form in the features, with a row below it for each layer's estimate."""
        effects = np.concatenate([tile.far, self.drift_effects, self.effects[tile.near]])
        count, drifts = len(self.stations), len(self.drift_effects)
        explained, unexplained = effects[:, :count], effects[:, count : count + drifts]
        return np.concatenate([unexplained @ unexplained.T - explained @ explained.T, effects[:, count + drifts :].T])


def _is_smooth(structure: Structure, first: Structure) -> bool:
    """The smooth structures share one polynomial, and so must share their gain in the hills."""
    has_kinks = structure.terrain_weights or structure.kind == "spherical"
    return not has_kinks and structure.roughness_gain == first.roughness_gain
