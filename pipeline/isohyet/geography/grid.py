"""The regular grid of longitude and latitude on which everything is mapped."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from rasterio import Affine
from rasterio.features import rasterize

from isohyet.errors import InputError

KM_A_DEGREE = 111.2
MOST_CELLS = 40_000_000
FINEST_COUNTED = 1e-9  # degrees; a finer step would overflow the count of cells
TILE_CELLS = 200_000


@dataclass(frozen=True)
class Grid:
    """A north-up grid. `mask` marks every cell that the region touches, so that no island or coast is lost."""

    west: float
    north: float
    step: float
    mask: np.ndarray

    @classmethod
    def covering(cls, region: shapely.Geometry, step: float) -> "Grid":
        """Return the grid over a region whose cell edges are multiples of the step, with a cell to spare."""
        counted = max(step, FINEST_COUNTED)
        left, bottom, right, top = np.floor(np.array(region.bounds) / counted) + np.array([-1, -1, 2, 2])
        if (cells := (right - left) * (top - bottom)) > MOST_CELLS or counted > step:
            raise InputError(
                f"grid.resolution = {step:g} makes {cells:,.0f} cells or more, past the limit of {MOST_CELLS:,}. "
                f"Use {counted * np.sqrt(cells / MOST_CELLS) * 1.1:.2g} degrees or more, or a smaller grid.region."
            )
        west, north = round(left * step, 10), round(top * step, 10)
        size, transform = (int(top - bottom), int(right - left)), Affine(step, 0, west, 0, -step, north)
        mask = rasterize([region], size, transform=transform, all_touched=True, dtype="uint8")
        return cls(west, north, step, mask.astype(bool))

    @property
    def transform(self) -> Affine:
        """The affine transform from column and row to longitude and latitude."""
        return Affine(self.step, 0, self.west, 0, -self.step, self.north)

    @property
    def cell_count(self) -> int:
        """How many cells the region touches."""
        return int(np.count_nonzero(self.mask))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north edges."""
        height, width = self.mask.shape
        return self.west, self.north - height * self.step, self.west + width * self.step, self.north

    @property
    def lon(self) -> np.ndarray:
        """The columns' centres."""
        return self.west + (np.arange(self.mask.shape[1]) + 0.5) * self.step

    @property
    def lat(self) -> np.ndarray:
        """The rows' centres, from the north."""
        return self.north - (np.arange(self.mask.shape[0]) + 0.5) * self.step

    def to_cells(self, points: np.ndarray) -> np.ndarray:
        """Turn points of longitude and latitude into column and row, counted from the north-west corner."""
        return (points - np.array([self.west, self.north])) / np.array([self.step, -self.step])

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Turn points of column and row into longitude and latitude."""
        return points * np.array([self.step, -self.step]) + np.array([self.west, self.north])

    def tiles(self, rows: int | None = None) -> Iterator[tuple[slice, slice]]:
        """Yield bands of rows, each with the range that its cells take among all the region's cells in row order."""
        height, width = self.mask.shape
        before = np.concatenate([[0], np.cumsum(self.mask.sum(axis=1))])
        rows = rows or max(1, TILE_CELLS // width)
        for top in range(0, height, rows):
            bottom = min(top + rows, height)
            yield slice(top, bottom), slice(int(before[top]), int(before[bottom]))

    def centres(self, rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """Return the longitude and latitude of the region's cells in a band of rows."""
        row, column = np.nonzero(self.mask[rows])
        return self.lon[column], self.lat[rows][row]

    def centres_of(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the longitude and latitude of some of the region's cells, by their numbers in row order."""
        row, column = np.divmod(np.flatnonzero(self.mask)[cells], len(self.lon))
        return self.lon[column], self.lat[row]

    def spread(self, values: np.ndarray, rows: slice = slice(None), fill: float = np.nan) -> np.ndarray:
        """Lay the values of the region's cells out as a raster, or as a band of its rows."""
        raster = np.full(self.mask[rows].shape, fill, dtype=values.dtype)
        raster[self.mask[rows]] = values
        return raster
