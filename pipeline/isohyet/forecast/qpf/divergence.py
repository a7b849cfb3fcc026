"""Bellamy's divergence over a triangle of wind stations."""

from typing import NamedTuple

import numpy as np
import pyproj
from scipy.spatial import Delaunay, QhullError

from isohyet.errors import InputError

NAUTICAL_MILE_M = 1852.0
KNOT_MS = NAUTICAL_MILE_M / 3600
IN_LINE_DEG, THIN_DEG = 2, 15


def plane(lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return positions in metres on the plane at their centre, and how far each one's north is turned from its y."""
    projection = pyproj.Proj(proj="aeqd", lat_0=lat.mean(), lon_0=np.unwrap(lon, period=360).mean(), ellps="WGS84")
    return np.column_stack(projection(lon, lat)), np.asarray(projection.get_factors(lon, lat).meridian_convergence)


def smallest_angle_deg(xy: np.ndarray) -> float:
    """Return a triangle's smallest angle."""
    sides = np.roll(xy, -1, axis=0) - xy
    bearings = np.degrees(np.arctan2(*sides.T))
    return (
        float(np.min(180 - np.abs((np.roll(bearings, -1) - bearings + 180) % 360 - 180)))
        if sides.any(axis=1).all()
        else 0.0
    )


class Triangle(NamedTuple):
    """The length of the altitude drawn to each vertex, and its azimuth."""

    altitude_m: np.ndarray
    azimuth_deg: np.ndarray

    @classmethod
    def on_plane(cls, xy: np.ndarray) -> "Triangle":
        """Measure a plane triangle, with azimuths from the y axis."""
        east, north = np.linalg.inv(np.column_stack([np.ones(3), xy]))[1:]
        return cls(1 / np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360)

    @classmethod
    def on_earth(cls, lat: np.ndarray, lon: np.ndarray) -> "Triangle":
        """Measure a triangle of stations. Each azimuth is from that station's own north, as its winds are."""
        xy, turn = plane(lat, lon)
        flat = cls.on_plane(xy)
        return cls(flat.altitude_m, (flat.azimuth_deg + turn) % 360)

    def partial_divergence(self, east_ms: np.ndarray, north_ms: np.ndarray) -> np.ndarray:
        """Return v cos(theta - azimuth) / h for each vertex (the last axis). They sum to the divergence per second."""
        azimuth = np.radians(self.azimuth_deg)
        return (east_ms * np.sin(azimuth) + north_ms * np.cos(azimuth)) / self.altitude_m

    def table(self) -> tuple[np.ndarray, np.ndarray]:
        """Return every tenth degree, and the partial divergences of one knot from there, in 1e-5 per second."""
        directions = np.arange(10, 361, 10)
        return directions, 1e5 * self.partial_divergence(*components(directions[:, None], KNOT_MS))


def components(from_deg: np.ndarray, speed: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
    """Return the eastward and northward parts of a wind that comes from a direction."""
    return -speed * np.sin(np.radians(from_deg)), -speed * np.cos(np.radians(from_deg))


def triangulate(lat: np.ndarray, lon: np.ndarray) -> list[tuple[list[int], float]]:
    """Return the stations of each Delaunay triangle that is not all but flat, with its smallest angle."""
    xy = plane(lat, lon)[0]
    try:
        corners = sorted(map(sorted, Delaunay(xy).simplices.tolist()))
    except QhullError:
        corners = []
    # Stations on a parallel or a straight line of the map bend a little on the plane, so both views are judged.
    degrees = np.column_stack([np.unwrap(lon, period=360) * np.cos(np.radians(lat.mean())), lat])
    angles = [min(smallest_angle_deg(xy[rows]), smallest_angle_deg(degrees[rows])) for rows in corners]
    triangles = [(rows, angle) for rows, angle in zip(corners, angles, strict=True) if angle >= IN_LINE_DEG]
    if not triangles:
        raise InputError("The stations lie in a line, so they make no triangle. Add one that stands off that line.")
    return triangles
