"""Cutting an area into small pieces, whose centres stand for it in a mean."""

from typing import NamedTuple

import numpy as np
import shapely

from isohyet.geography.cell_overlaps import cell_areas_km2
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places

MOST_CELLS_ACROSS = 2000


class Pieces(NamedTuple):
    """The centroid and the area of each piece."""

    centres: Places
    km2: np.ndarray


def pieces_of(area: shapely.Geometry, count: int) -> Pieces:
    """Cut an area along a grid into about so many pieces. The mean of a plane over them is exact."""
    west, south, east, north = area.bounds
    step = max(np.sqrt(area.area / count), max(east - west, north - south) / MOST_CELLS_ACROSS)
    grid = Grid.covering(area, step)
    lon, lat = grid.centres(slice(None))
    shapes = shapely.box(lon - step / 2, lat - step / 2, lon + step / 2, lat + step / 2)
    shapely.prepare(area)
    on_edge = ~shapely.contains(area, shapes)
    shapes[on_edge] = shapely.intersection(shapes[on_edge], area)
    km2 = cell_areas_km2(grid)[np.nonzero(grid.mask)[0]] * shapely.area(shapes) / step**2
    return Pieces(Places(*shapely.get_coordinates(shapely.centroid(shapes[km2 > 0])).T), km2[km2 > 0])
