"""How much of each cell lies in each of some areas, for area-weighted means."""

import numpy as np
import pyproj
import shapely
from rasterio import Affine
from rasterio.features import rasterize
from scipy.sparse import csr_array

from isohyet.geography.grid import Grid

EQUAL_AREA = "EPSG:6933"


def cell_areas_km2(grid: Grid) -> np.ndarray:
    """Return the area of one cell in each row, on the WGS 84 ellipsoid."""
    edges = np.clip(grid.north - grid.step * np.arange(len(grid.mask) + 1), -90, 90)
    x, y = pyproj.Transformer.from_crs(4326, EQUAL_AREA, always_xy=True).transform(
        np.full_like(edges, grid.step), edges
    )
    return -np.diff(y) * x[0] / 1e6


def overlaps_km2(shapes: np.ndarray, grid: Grid) -> csr_array:
    """Return the area that each shape shares with each of the region's cells (shapes x cells).

    Cells on a shape's edge are cut exactly, so an area smaller than a cell still has its weight.
    """
    number, row_area = grid.spread(np.arange(grid.mask.sum(), dtype=np.int32), fill=-1), cell_areas_km2(grid)
    cells, areas = [], []
    for shape in shapes:
        shape = shapely.transform(shape, grid.to_cells)
        left, top, right, bottom = np.clip(
            np.floor(shape.bounds) + np.array([0, 0, 1, 1]), 0, number.shape[::-1] * 2
        ).astype(int)
        size, shift = (bottom - top, right - left), Affine.translation(left, top)
        share = rasterize([shape], size, transform=shift, dtype="uint8").astype(float)
        edge = rasterize([shape.boundary], size, transform=shift, all_touched=True, dtype="uint8")
        for row in np.flatnonzero(edge.any(axis=1)):
            band = shapely.clip_by_rect(shape, left - 1, top + row, right + 1, top + row + 1)
            for column in np.flatnonzero(edge[row]):
                box = (left + column, top + row - 1, left + column + 1, top + row + 2)
                share[row, column] = shapely.clip_by_rect(band, *box).area
        window = number[top:bottom, left:right]
        inside = (share > 0) & (window >= 0)
        cells.append(window[inside])
        areas.append((share * row_area[top:bottom, None])[inside])
    starts = np.cumsum([0, *map(len, cells)])
    return csr_array((np.concatenate(areas), np.concatenate(cells), starts), shape=(len(shapes), grid.mask.sum()))
