"""Contour lines and class polygons from rasters."""

from collections.abc import Sequence
from functools import reduce
from itertools import chain, pairwise
from operator import or_
from typing import Any

import contourpy
import geopandas as gpd
import numpy as np
import shapely
from rasterio import Affine
from rasterio.features import shapes

from isohyet.geography.boundaries import polygonal
from isohyet.geography.cells import Cells


def widened(raster: np.ndarray, cells: int = 2) -> np.ndarray:
    """Copy values outwards into the empty cells beside them, so that contours reach the coast."""
    padded = np.pad(np.ascontiguousarray(raster), 1, constant_values=np.nan)
    values, width = padded.ravel(), padded.shape[1]
    is_open = np.pad(np.isnan(padded[1:-1, 1:-1]), 1).ravel()
    # Only the cells at the edge of what is known are touched: southwards, northwards, eastwards and westwards.
    steps = width, -width, 1, -1
    edge = np.flatnonzero(~np.isnan(values) & reduce(or_, (np.roll(is_open, step) for step in steps)))
    for step in steps * cells:
        reached = edge[is_open[edge + step]] + step
        values[reached], is_open[reached] = values[reached - step], False
        edge = np.append(edge, reached)
    return padded[1:-1, 1:-1]


def shared_borders(areas: np.ndarray) -> np.ndarray:
    """Return the lines along which areas meet, each once, so that a dashed border stays dashed."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(areas)), return_index=True)
    ends = points[:, 0] + 1j * points[:, 1]
    edges = np.sort(np.column_stack([ends[:-1], ends[1:]])[np.diff(ring) == 0], axis=1)
    _, first, counts = np.unique(edges.sum(axis=1), return_index=True, return_counts=True)
    shared = edges[first[counts > 1]]
    lines = shapely.linestrings(np.stack([shared.real, shared.imag], axis=2))
    return shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines))) if len(lines) else lines


def _tracer(raster: np.ndarray) -> Any:
    """Return what traces a raster in columns and rows, out to its edges and past the coast."""
    height, width = raster.shape
    wide = widened(np.pad(raster, 1, constant_values=np.nan))
    return contourpy.contour_generator(np.arange(-0.5, width + 1), np.arange(-0.5, height + 1), wide)


def band_polygons(
    raster: np.ndarray, grid: Cells, levels: Sequence[float], region: shapely.Geometry
) -> gpd.GeoDataFrame:
    """Return the land between each two contours: a row a `band`, from 0 for that under the first level."""
    tracer, shapes = _tracer(raster), []
    # The tracer puts a value that is on a level in the band below, but it belongs in that above.
    for low, high in pairwise([-np.inf, *np.nextafter(levels, -np.inf), np.inf]):
        parts = [np.split(grid.to_degrees(xy), ends[1:-1]) for xy, ends in zip(*tracer.filled(low, high), strict=True)]
        polygons = [shapely.Polygon(outer, holes) for outer, *holes in parts]
        whole = shapely.MultiPolygon(polygons)
        whole = whole if whole.is_valid else shapely.make_valid(whole, method="structure", keep_collapsed=False)
        shapes.append(_polygons_within(region, whole))
    frame = gpd.GeoDataFrame({"band": np.arange(len(shapes), dtype=np.int32)}, geometry=shapes, crs=4326)
    return frame[~frame.is_empty]


def contour_lines(
    raster: np.ndarray, grid: Cells, levels: Sequence[float], region: shapely.Geometry
) -> gpd.GeoDataFrame:
    """Return the contours within a region, a row a line, with their `level`."""
    tracer = _tracer(raster)
    traced = [(level, line) for level in levels for line in tracer.lines(level) if len(line) > 1]
    level, sizes = np.array([level for level, _ in traced], dtype=float), [len(line) for _, line in traced]
    points = grid.to_degrees(np.concatenate([np.empty((0, 2)), *(line for _, line in traced)]))
    lines = shapely.linestrings(points, indices=np.repeat(np.arange(len(traced)), sizes))
    shapely.prepare(region)
    is_whole = shapely.contains(region, lines)
    pieces, their_level = _cut_to(region, lines[~is_whole], level[~is_whole])
    level, lines = np.append(level[is_whole], their_level), np.append(lines[is_whole], pieces)
    frame = gpd.GeoDataFrame({"level": level}, geometry=lines, crs=4326)
    return frame[shapely.length(lines) > 0].sort_values("level", kind="stable", ignore_index=True)


def _cut_to(region: shapely.Geometry, lines: np.ndarray, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the pieces of lines that never cross, within a region, and the level of each.

    One cut of them all takes a fifth of the time of a cut for each. A line's level goes through it as its height.
    """
    levels, rank = np.unique(level, return_inverse=True)
    pieces = shapely.get_parts(shapely.intersection(shapely.multilinestrings(shapely.force_3d(lines, rank)), region))
    pieces = pieces[shapely.length(pieces) > 0]
    return shapely.force_2d(pieces), levels[shapely.get_z(shapely.get_point(pieces, 0)).round().astype(int)]


def _polygons_within(region: shapely.Geometry, shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Cut polygons to a region. Only those that cross its edge are cut, and only to the parts near them."""
    shapely.prepare(region)
    parts, lands = shapely.get_parts(polygonal(shape)), shapely.get_parts(region)
    is_whole = shapely.contains(region, parts)
    met = np.unique(shapely.STRtree(lands).query(parts[~is_whole])[1])
    cut = shapely.intersection(shapely.multipolygons(parts[~is_whole]), shapely.multipolygons(lands[met]))
    return shapely.multipolygons(np.append(parts[is_whole], shapely.get_parts(polygonal(cut))))


def _as_polygons(outlines: list[list[list[tuple[float, float]]]]) -> np.ndarray:
    """Make polygons from each one's rings of points, all in one call."""
    rings = list(chain.from_iterable(outlines))
    ends = [np.cumsum([0, *map(len, each)]) for each in (rings, outlines)]
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, np.array(list(chain.from_iterable(rings))), ends)


def class_polygons(raster: np.ndarray, grid: Cells, region: shapely.Geometry) -> gpd.GeoDataFrame:
    """Return a row for each class, with its number as `zone`.

    The polygons follow the cells' edges, so they agree with the raster exactly, and are cut to the region.
    """
    codes = np.fmax(raster, 0).astype(np.uint8)
    # The outlines come in whole cells, from 1 since GDAL takes the identity for no transform at all.
    outlines, of_zone = zip(*shapes(codes, mask=grid.mask, transform=Affine.translation(1, 1)), strict=True)
    zones, number = np.unique(of_zone, return_inverse=True)
    polygons = _as_polygons([outline["coordinates"] for outline in outlines])
    wholes = [shapely.multipolygons(polygons[number == each]) for each in range(len(zones))]
    # With a corner at every cell, neighbours share their vertices, and so still meet in any other CRS.
    joined = shapely.segmentize(shapely.make_valid(wholes), 1)
    placed = shapely.transform(joined, lambda xy: grid.to_degrees(xy.round() - 1))
    cut = [_polygons_within(region, shape) for shape in placed]
    frame = gpd.GeoDataFrame({"zone": zones.astype(np.int32)}, geometry=cut, crs=4326)
    return frame[~frame.is_empty]
