"""Choosing the region to map, and the size of its cells, where the user has not."""

from dataclasses import replace

import numpy as np
import shapely

from isohyet.errors import Finding, InputError
from isohyet.geography import boundaries
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.settings.value_types import InMemory

FARTHEST_KM = 500
STEPS_DEGREES, FEWEST_CELLS_ACROSS = (0.05, 0.02, 0.01, 0.005, 0.002, 0.001), 50


def chosen_region(
    name: str | InMemory | None, gauges: Places, basins: Basins | None = None, findings: list[Finding] | None = None
) -> Region:
    """Return the region that is set, or else that of any basins, or else India or the area round local gauges."""
    lon, lat = gauges.lon, gauges.lat
    if name == "stations" and not len(gauges):
        raise InputError('grid.region = "stations", but no station has a position. Give the positions in data.sites.')
    if name is not None:
        return Region.around(lon, lat) if name == "stations" else Region.named(name)
    if basins:
        return basins.region
    if len(gauges) < MIN_STATIONS or boundaries.spread_over_india(lon, lat):
        return Region.named("india")
    if findings is not None:
        action = 'the area round them is mapped; grid.region names another, such as a state or "india"'
        findings.append(Finding("", "region", "the stations cover little of India", action))
    near = boundaries.distance_km(boundaries.india(), lon, lat) <= FARTHEST_KM
    return Region.around(lon[near], lat[near]) if near.mean() > 0.5 else Region.around(lon, lat)


def usual_step(region: Region) -> float:
    """Return 0.05 degrees, or less for a region that would have too few such cells to show its shape."""
    fine_enough = (step for step in STEPS_DEGREES if region.degrees_across / step >= FEWEST_CELLS_ACROSS)
    return next(fine_enough, STEPS_DEGREES[-1])


def showing_gauges(region: Region, gauges: Places) -> Region:
    """Widen a small region's maps to the gauges that stand round it: the farther, if it holds few."""
    if usual_step(region) == STEPS_DEGREES[0]:
        return region
    points = shapely.points(gauges.lon, gauges.lat)
    distance = shapely.distance(region.shape, points)
    reach = (0.8 if (distance == 0).sum() < 3 else 0.2) * region.degrees_across
    outside = np.flatnonzero((distance > 0) & (distance < reach))
    return replace(region, also_shown=shapely.multipoints(points[outside[np.argsort(distance[outside])[:10]]]))
