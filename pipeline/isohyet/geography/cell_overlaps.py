"""How much of each cell lies in each of some areas, for area-weighted means."""

import numpy as np
import pyproj
import shapely
from scipy.sparse import csr_array

from isohyet.geography.grid import Grid

TO_EQUAL_AREA = pyproj.Transformer.from_crs(4326, "EPSG:6933", always_xy=True)


def areas_km2(shapes: np.ndarray) -> np.ndarray:
    """Return the areas of shapes in degrees, on the WGS 84 ellipsoid."""
    return shapely.area(shapely.transform(shapes, TO_EQUAL_AREA.transform, interleaved=False)) / 1e6


def cell_areas_km2(north: float, step: float, rows: int) -> np.ndarray:
    """Return the area of one cell in each row, on the WGS 84 ellipsoid."""
    edges = np.clip(north - step * np.arange(rows + 1), -90, 90)
    x, y = TO_EQUAL_AREA.transform(np.full_like(edges, step), edges)
    return -np.diff(y) * x[0] / 1e6


def _cut_at_cell_edges(starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut segments (in columns and rows) into pieces that each lie in one cell. Return their middles and extents."""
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
    return ((points[1:] + points[:-1]) / 2)[same], np.diff(points, axis=0)[same]


def parts_of(shape: shapely.Geometry, west: float, north: float, step: float) -> tuple[np.ndarray, ...]:
    """Cut a shape along a grid. The shares are exact, so an area smaller than a cell still has its weight.

    It returns each cell's row and column, the share of it that is covered, and that part's centroid (column, row).

    By Green's theorem, each piece of the outline adds its rise to all that lies east of it in its row, and so too
    for the first moments. This is many times quicker than clipping.
    """
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points, joined = (points - (west, north)) / (step, -step), np.diff(ring) == 0
    middle, extent = _cut_at_cell_edges(points[:-1][joined], points[1:][joined])
    (column, row), (x, y), (run, rise) = middle.astype(int).T, middle.T % 1, extent.T
    in_own_cell = rise * np.array([1 - x, (1 - x**2 - run**2 / 12) / 2, y * (1 - x) - run * rise / 12])
    in_cells_east = rise * np.array([np.ones_like(x), np.full_like(x, 0.5), y])
    top, left = row.min(), column.min()
    size = np.ptp(row) + 1, np.ptp(column) + 2
    cell = (row - top) * size[1] + column - left
    cells, added = np.append(cell, cell + 1), np.hstack([in_own_cell, in_cells_east - in_own_cell])
    sums = np.array([np.bincount(cells, each, size[0] * size[1]) for each in added]).reshape(3, *size).cumsum(axis=2)
    row, column = np.nonzero(sums[0] > 1e-9 * sums[0].max())
    share, *moments = sums[:, row, column]
    within_cell = np.clip(moments / share, 0, 1)
    return row + top, column + left, share, within_cell + np.array([column + left, row + top])


def overlaps_km2(shapes: np.ndarray, grid: Grid) -> csr_array:
    """Return the area that each shape shares with each of the region's cells (shapes x cells)."""
    number = grid.spread(np.arange(grid.cell_count, dtype=np.int32), fill=-1)
    row_area = cell_areas_km2(grid.north, grid.step, len(grid.mask))
    cells, areas = [], []
    for shape in shapes:
        row, column, share, _ = parts_of(shape, grid.west, grid.north, grid.step)
        inside = grid.mask[row, column]
        cells.append(number[row, column][inside])
        areas.append((share * row_area[row])[inside])
    starts = np.cumsum([0, *map(len, cells)])
    return csr_array((np.concatenate(areas), np.concatenate(cells), starts), shape=(len(shapes), grid.cell_count))
