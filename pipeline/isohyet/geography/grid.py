"""The regular grid of longitude and latitude on which everything is mapped."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product
from typing import TYPE_CHECKING

import numpy as np
import pyproj
import shapely
from rasterio import Affine
from rasterio.features import rasterize

from isohyet import __version__
from isohyet.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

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

    @cached_property
    def _cells_before_row(self) -> list[int]:
        return [0, *np.cumsum(self.mask.sum(axis=1)).tolist()]

    @property
    def cell_count(self) -> int:
        """How many cells the region touches."""
        return self._cells_before_row[-1]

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

    def as_dataset(self) -> "xr.Dataset":
        """Return its latitudes, longitudes and CRS, by the CF conventions."""
        import xarray as xr

        axes = {"lat": ("latitude", "degrees_north", "Y"), "lon": ("longitude", "degrees_east", "X")}
        # Variables are made by the fast path, and not indexed: otherwise xarray imports Dask, only to ask about them.
        variables = {
            name: xr.Variable(
                [name],
                getattr(self, name),
                {"standard_name": title, "long_name": title, "units": unit, "axis": axis},
                fastpath=True,
            )
            for name, (title, unit, axis) in axes.items()
        }
        crs = xr.Variable([], np.zeros((), np.int32), pyproj.CRS(4326).to_cf(), fastpath=True)
        about = {"Conventions": "CF-1.8", "history": f"Made by isohyet {__version__}"}
        return xr.Dataset({"crs": crs}, xr.Coordinates(variables, indexes={}), about)

    def to_cells(self, points: np.ndarray) -> np.ndarray:
        """Turn points of longitude and latitude into column and row, counted from the north-west corner."""
        return (points - np.array([self.west, self.north])) / np.array([self.step, -self.step])

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Turn points of column and row into longitude and latitude."""
        return points * np.array([self.step, -self.step]) + np.array([self.west, self.north])

    def cells_in(self, rows: slice) -> slice:
        """Return the range that a band of rows takes among all the region's cells in row order."""
        top, bottom, _ = rows.indices(len(self.mask))
        return slice(self._cells_before_row[top], self._cells_before_row[bottom])

    def tiles(self, rows: int) -> Iterator[tuple[slice, slice]]:
        """Yield bands of so many rows, each with the range of its cells."""
        bands = (slice(top, top + rows) for top in range(0, len(self.mask), rows))
        return ((band, self.cells_in(band)) for band in bands)

    def blocks(self, side: int) -> Iterator[tuple[slice, slice]]:
        """Yield the rows and columns of near-square blocks of at most this side, if they hold some of the region."""
        spans = [np.linspace(0, size, -(-size // side) + 1).astype(int).tolist() for size in self.mask.shape]
        for rows, columns in product(*([slice(*span) for span in pairwise(edges)] for edges in spans)):
            if self.mask[rows, columns].any():
                yield rows, columns

    def cells_of(self, rows: slice, columns: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the number in row order, the longitude and the latitude of each of the region's cells in a block."""
        row, column = np.nonzero(self.mask[rows, columns])
        first = self._cells_before_row[:-1][rows] + self.mask[rows, : columns.start].sum(axis=1)
        first -= np.searchsorted(row, np.arange(len(first)))
        return first[row] + np.arange(len(row)), self.lon[columns][column], self.lat[rows][row]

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
