"""Cutting an area into small pieces, whose centres stand for it in a mean. Every job samples an area in this way."""

from typing import NamedTuple

import numpy as np
import shapely

from isohyet.geography.cell_overlaps import cell_areas_km2, parts_of
from isohyet.kriging.points import Places

MOST_CELLS_ACROSS = 2000


class Fineness(NamedTuple):
    """The usual size of a piece, and the fewest and the most that an area gets."""

    square_degrees: float
    fewest: int
    most: int


# For a mean; and for how much of their error the places of an area share, which needs far fewer.
FINE, ROUGH = Fineness(0.002, 400, 1500), Fineness(0.04, 10, 200)


class Pieces(NamedTuple):
    """The centroid and the area of each piece."""

    centres: Places
    km2: np.ndarray


def pieces_of(area: shapely.Geometry, fineness: Fineness = FINE) -> Pieces:
    """Cut an area along a grid. The mean of a plane over the pieces is exact."""
    west, south, east, north = area.bounds
    count = int(np.clip(area.area / fineness.square_degrees, fineness.fewest, fineness.most))
    step = max(np.sqrt(area.area / count), max(east - west, north - south) / MOST_CELLS_ACROSS)
    west, north = step * (west // step - 1), step * (north // step + 2)
    row, _, share, (across, down) = parts_of(area, west, north, step)
    km2 = share * cell_areas_km2(north, step, row.max() + 1)[row]
    return Pieces(Places(west + step * across, north - step * down), km2)
