"""How much of each cell lies in each of some areas, for area-weighted means."""

import numpy as np
import pyproj
import shapely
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


def _cut_at_cell_edges(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut segments (in columns and rows) into pieces that each lie in one cell. Return their middles and rises."""
    count = len(starts)
    segments, fractions = [np.arange(count)] * 2, [np.zeros(count), np.ones(count)]
    for start, end in zip(starts.T, ends.T, strict=True):
        first = np.floor(np.minimum(start, end))
        crossings = (np.floor(np.maximum(start, end)) - first).astype(int)
        segment = np.repeat(np.arange(count), crossings)
        line = first[segment] + 1 + np.arange(len(segment)) - (np.cumsum(crossings) - crossings)[segment]
        segments.append(segment)
        fractions.append((line - start[segment]) / (end - start)[segment])
    segment, fraction = np.concatenate(segments), np.concatenate(fractions)
    order = np.lexsort((fraction, segment))
    points = (starts[segment] + fraction[:, None] * (ends - starts)[segment])[order]
    same = np.diff(segment[order]) == 0
    return ((points[1:] + points[:-1]) / 2)[same], np.diff(points[:, 1])[same]


def overlaps_km2(shapes: np.ndarray, grid: Grid) -> csr_array:
    """Return the area that each shape shares with each of the region's cells (shapes x cells).

    The shares are exact, so an area smaller than a cell still has its weight. By Green's theorem, each piece of
    an outline adds its rise to all that lies east of it in its row. This is many times quicker than clipping.
    """
    number, row_area = grid.spread(np.arange(grid.mask.sum(), dtype=np.int32), fill=-1), cell_areas_km2(grid)
    cells, areas = [], []
    for shape in shapely.orient_polygons(shapes):
        points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
        points, joined = grid.to_cells(points), np.diff(ring) == 0
        middle, rise = _cut_at_cell_edges(points[:-1][joined], points[1:][joined])
        (column, row), eastward = middle.astype(int).T, middle[:, 0] % 1
        window = slice(row.min(), row.max() + 1), slice(column.min(), column.max() + 2)
        share = np.zeros(number[window].shape)
        np.add.at(share, (row - row.min(), column - column.min()), rise * (1 - eastward))
        np.add.at(share, (row - row.min(), column - column.min() + 1), rise * eastward)
        share = share.cumsum(axis=1)
        inside = (share > 1e-9 * share.max()) & (number[window] >= 0)
        cells.append(number[window][inside])
        areas.append((share * row_area[window[0], None])[inside])
    starts = np.cumsum([0, *map(len, cells)])
    return csr_array((np.concatenate(areas), np.concatenate(cells), starts), shape=(len(shapes), grid.mask.sum()))
