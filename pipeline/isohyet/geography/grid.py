"""The regular grid of longitude and latitude on which everything is mapped."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from rasterio import Affine
from rasterio.features import rasterize

from isohyet.errors import InputError
from isohyet.geography.cells import MOST_CELLS, Cells

KM_A_DEGREE = 111.2
FINEST_COUNTED = 1e-9  # degrees; a finer step would overflow the count of cells
DEGREES = pyproj.CRS(4326)


@dataclass(frozen=True)
class Grid(Cells):
    """A north-up grid of square cells."""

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
    def crs(self) -> pyproj.CRS:
        """WGS 84."""
        return DEGREES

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

    def _centres_at(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.lon[column], self.lat[row]
