"""A region in an equal-area projection at some size on paper, with the land and borders round it. All is in metres."""

from functools import cached_property

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.path import Path

from isohyet.geography.boundaries import Region, bundled_areas, india, polygonal
from isohyet.geography.contours import shared_borders
from isohyet.geography.patterns.terrain import bundled_covers

FINEST_INCHES = 1 / 400


def path_of(shape: shapely.Geometry) -> Path:
    """Return polygons as one path."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygonal(shape))))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


class View:
    """It spans from `low` to `high`, and is `inches` wide and high. Several panels may share one."""

    def __init__(self, region: Region, width: float) -> None:
        self.region = region
        west, south, east, north = region.shape.bounds
        self.has_surroundings = bundled_covers(np.array([west, east]), np.array([south, north]))
        self.projection = ccrs.LambertAzimuthalEqualArea((west + east) / 2, (south + north) / 2)
        self.shape = self.project(shapely.segmentize(region.shape, 0.25))
        shapely.prepare(self.shape)
        low, high = np.reshape(shapely.total_bounds([self.shape, self.project(region.also_shown)]), (2, 2))
        half = (high - low) / 2 + 0.04 * (high - low).max()
        half = np.maximum(half, half[::-1] * (0.85, 0.55))
        self.low, self.high = (low + high) / 2 - half, (low + high) / 2 + half
        self.inches = np.array([1, half[1] / half[0]]) * width
        self.metres_per_inch = 2 * half[0] / width
        self.outline = self.path(self.shape)

    def xy(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Project points to metres."""
        return self.projection.transform_points(ccrs.PlateCarree(), np.asarray(lon), np.asarray(lat))[..., :2]

    def degrees(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Return the longitude and latitude of projected points."""
        return ccrs.PlateCarree().transform_points(self.projection, x, y)[:, :2]

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Say which projected points lie on the map."""
        return ((points > self.low) & (points < self.high)).all(axis=-1)

    def project(self, geometry: shapely.Geometry) -> shapely.Geometry:
        """Project a geometry to metres."""
        return shapely.transform(geometry, lambda points: self.xy(*points.T))

    def path(self, shape: shapely.Geometry) -> Path:
        """Return projected polygons as one path, without detail too fine to print."""
        return path_of(shape.simplify(self.metres_per_inch * FINEST_INCHES))

    @cached_property
    def land(self) -> list[Path]:
        """The land round the region."""
        shapes = bundled_areas("land").geometry.iloc[0], *([] if self.region.is_india else [india()])
        return [self.path(self.project(shape.segmentize(1))) for shape in shapes]

    @cached_property
    def borders(self) -> dict[str, list[np.ndarray]]:
        """The lines between states, and between the districts of a part of India, if any are on the map."""
        areas = {"state": bundled_areas("states")}
        if not self.region.is_india:
            areas["district"] = self.region.clip(bundled_areas("districts"))
        found = {}
        for kind, own in areas.items():
            lines = self.project(shared_borders(own.geometry.to_numpy()))
            lines = shapely.simplify(lines, self.metres_per_inch * FINEST_INCHES)
            if len(lines := lines[shapely.intersects(lines, shapely.box(*self.low, *self.high))]):
                found[kind] = [shapely.get_coordinates(line) for line in lines]
        return found
