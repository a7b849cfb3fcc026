"""Choosing the region to map, and the size of its cells, where the user has not."""

from dataclasses import replace

import numpy as np
import shapely

from isohyet.errors import Finding, InputError
from isohyet.geography import boundaries
from isohyet.geography.boundaries import Region
from isohyet.kriging.field import MIN_STATIONS
from isohyet.settings.value_types import InMemory

FARTHEST_KM = 500
STEPS_DEGREES, FEWEST_CELLS_ACROSS = (0.05, 0.02, 0.01, 0.005, 0.002, 0.001), 50


def chosen_region(name: str | InMemory | None, lon: np.ndarray, lat: np.ndarray, findings: list[Finding]) -> Region:
    """Return the region that is set. Unless one is, gauges that cover little of India are mapped round themselves."""
    if name is None:
        if len(lon) < MIN_STATIONS or boundaries.spread_over_india(lon, lat):
            return Region.named("india")
        action = 'the area round them is mapped; grid.region names another, such as a state or "india"'
        findings.append(Finding("", "region", "the stations cover little of India", action))
        near = boundaries.distance_km(boundaries.india(), lon, lat) <= FARTHEST_KM
        return Region.around(*(np.array([lon, lat])[:, near] if near.mean() > 0.5 else (lon, lat)))
    if name != "stations":
        return Region.named(name)
    if not len(lon):
        raise InputError('grid.region = "stations", but no station has a position. Give the positions in data.sites.')
    return Region.around(lon, lat)


def usual_step(region: Region) -> float:
    """Return 0.05 degrees, or less for a region that would have too few such cells to show its shape."""
    fine_enough = (step for step in STEPS_DEGREES if region.degrees_across / step >= FEWEST_CELLS_ACROSS)
    return next(fine_enough, STEPS_DEGREES[-1])


def showing_gauges(region: Region, lon: np.ndarray, lat: np.ndarray) -> Region:
    """Widen a small region's maps to the gauges that stand round it."""
    if usual_step(region) == STEPS_DEGREES[0]:
        return region
    points = shapely.points(lon, lat)
    distance = shapely.distance(region.shape, points)
    outside = np.flatnonzero((distance > 0) & (distance < 0.8 * region.degrees_across))
    return replace(region, also_shown=shapely.multipoints(points[outside[np.argsort(distance[outside])[:10]]]))
