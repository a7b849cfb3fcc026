"""Layers on the grid, evaluated a tile at a time from the kriged sources on disk."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from isohyet.geography.boundaries import Region
from isohyet.geography.grid import TILE_CELLS, Grid
from isohyet.kriging.field import Estimate
from isohyet.layers.declaration import Layer, Source


class Stored(NamedTuple):
    """Where a kriged source lies: a .npy of layers x (centre, SD) x the region's cells, and its layer there."""

    path: Path
    column: int
    transform: str


@dataclass(frozen=True)
class Surfaces:
    """The region, its grid and the kriged sources: all that an output needs to get any layer's values."""

    region: Region
    grid: Grid
    stored: dict[Source, Stored]

    def _evaluate(self, layer: Layer, band: str, cells: slice) -> np.ndarray:
        estimates = {}
        for source in layer.inputs:
            path, column, transform = self.stored[source]
            centre, sd = np.load(path, mmap_mode="r")[column, :, cells].astype(float)
            estimates[source] = Estimate(centre, sd, transform)
        return layer.evaluate(estimates, band).astype(np.float32)

    def tiles(self, layer: Layer, band: str = "", height: int | None = None) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield bands of rows with their raster, NaN outside the region."""
        for rows, cells in self.grid.tiles(height):
            yield rows, self.grid.spread(self._evaluate(layer, band, cells), rows)

    def cells(self, layer: Layer, band: str = "") -> np.ndarray:
        """Return the values of the region's cells, in row order."""
        starts = range(0, np.count_nonzero(self.grid.mask), TILE_CELLS)
        return np.concatenate([self._evaluate(layer, band, slice(start, start + TILE_CELLS)) for start in starts])

    def raster(self, layer: Layer, band: str = "") -> np.ndarray:
        """Return the whole raster, NaN outside the region."""
        return self.grid.spread(self.cells(layer, band))
