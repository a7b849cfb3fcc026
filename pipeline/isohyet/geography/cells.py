"""The cells of any grid that a region touches, numbered in row order."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

import numpy as np
import pyproj
from rasterio import Affine

from isohyet import __version__

if TYPE_CHECKING:
    import xarray as xr

MOST_CELLS = 40_000_000
TILE_CELLS = 200_000


class Cells(ABC):
    """`mask` marks every cell that the region touches, so that no island or coast is lost."""

    mask: np.ndarray

    @property
    @abstractmethod
    def transform(self) -> Affine:
        """The affine transform from column and row to the grid's own coordinates."""

    @property
    @abstractmethod
    def crs(self) -> pyproj.CRS:
        """The CRS of those coordinates."""

    @abstractmethod
    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Turn points of column and row, counted from the first corner, into longitude and latitude."""

    @abstractmethod
    def _centres_at(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the longitude and latitude of some cells."""

    @property
    def dims(self) -> tuple[str, str]:
        """The names of the rows' and the columns' coordinates."""
        return ("lat", "lon") if self.crs.is_geographic else ("y", "x")

    def as_dataset(self) -> "xr.Dataset":
        """Return its coordinates and CRS, by the CF conventions."""
        import xarray as xr

        (height, width), to = self.mask.shape, self.transform
        centres = to.f + (np.arange(height) + 0.5) * to.e, to.c + (np.arange(width) + 0.5) * to.a
        # Variables are made by the fast path, and not indexed: otherwise xarray imports Dask, only to ask about them.
        variables = {
            name: xr.Variable([name], values, about, fastpath=True)
            for name, values, about in zip(self.dims, centres, self._axes(), strict=True)
        }
        crs = xr.Variable([], np.zeros((), np.int32), self.crs.to_cf(), fastpath=True)
        about = {"Conventions": "CF-1.8", "history": f"Made by isohyet {__version__}"}
        return xr.Dataset({"crs": crs}, xr.Coordinates(variables, indexes={}), about)

    def _axes(self) -> list[dict[str, Any]]:
        if not self.crs.is_geographic:
            return sorted(self.crs.cs_to_cf(), key=lambda about: about["axis"], reverse=True)
        axes = ("latitude", "degrees_north", "Y"), ("longitude", "degrees_east", "X")
        return [{"standard_name": name, "long_name": name, "units": unit, "axis": axis} for name, unit, axis in axes]

    @cached_property
    def _cells_before_row(self) -> list[int]:
        return [0, *np.cumsum(self.mask.sum(axis=1)).tolist()]

    @property
    def cell_count(self) -> int:
        """How many cells the region touches."""
        return self._cells_before_row[-1]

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
        return first[row] + np.arange(len(row)), *self._centres_at(row + rows.start, column + columns.start)

    def centres(self, rows: slice) -> tuple[np.ndarray, np.ndarray]:
        """Return the longitude and latitude of the region's cells in a band of rows."""
        row, column = np.nonzero(self.mask[rows])
        return self._centres_at(row + (rows.start or 0), column)

    def centres_of(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the longitude and latitude of some of the region's cells, by their numbers in row order."""
        return self._centres_at(*np.divmod(np.flatnonzero(self.mask)[cells], self.mask.shape[1]))

    def spread(self, values: np.ndarray, rows: slice = slice(None), fill: float = np.nan) -> np.ndarray:
        """Lay the values of the region's cells out as a raster, or as a band of its rows."""
        raster = np.full(self.mask[rows].shape, fill, dtype=values.dtype)
        raster[self.mask[rows]] = values
        return raster
