"""Thiessen's polygons: the part of an area that lies nearer to each gauge than to any other."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pyproj
import shapely

from isohyet.geography.boundaries import polygonal
from isohyet.kriging.points import Places

# A polygon's edges are straight in degrees, so they are cut into pieces this long before they are projected.
LONGEST_EDGE_DEGREES = 0.02


class Cells(NamedTuple):
    """The gauges that have a part in an area, by number, and those parts, in km."""

    gauges: np.ndarray
    shapes: np.ndarray

    @property
    def km2(self) -> np.ndarray:
        """Each part's area."""
        return shapely.area(self.shapes)

    @property
    def weights(self) -> np.ndarray:
        """Each part's share of the area."""
        return self.km2 / self.km2.sum()


class Thiessen:
    """An area and some distinct gauges, on an equal-area projection about the area's middle."""

    def __init__(self, area: shapely.Geometry, gauges: Places) -> None:
        lon, lat = area.envelope.centroid.coords[0]
        self._projection = pyproj.Proj(proj="laea", lon_0=lon, lat_0=lat, ellps="WGS84", units="km")
        self._area = shapely.transform(area.segmentize(LONGEST_EDGE_DEGREES), self._projection, interleaved=False)
        self._area = polygonal(shapely.make_valid(self._area))
        self._gauges = shapely.points(*self._projection(gauges.lon, gauges.lat))
        shapely.prepare(self._area)

    def cells(self, reporting: np.ndarray) -> Cells:
        """Share the area among the gauges with these numbers."""
        if len(reporting) == 1:
            return Cells(reporting, np.array([self._area]))
        points = shapely.multipoints(self._gauges[reporting])
        shapes = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=self._area, ordered=True))
        touching = shapely.intersects(self._area, shapes)
        on_edge = touching & ~shapely.contains(self._area, shapes)
        shapes[on_edge] = shapely.intersection(shapes[on_edge], self._area)
        has_part = touching & (shapely.area(shapes) > 1e-9 * self._area.area)
        return Cells(reporting[has_part], shapes[has_part])

    def in_degrees(self, shapes: np.ndarray) -> list[shapely.Geometry]:
        """Return some cells' shapes in longitude and latitude."""
        unproject = partial(self._projection, inverse=True)
        return [shapely.transform(polygonal(shape).segmentize(2), unproject, interleaved=False) for shape in shapes]
