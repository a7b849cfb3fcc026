"""The areas over which a mean is wanted: the user's polygons, or districts and states by name."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet.errors import Finding, InputError
from isohyet.geography.area_pieces import Pieces
from isohyet.geography.boundaries import Region, named_polygons
from isohyet.kriging.points import Places
from isohyet.settings.value_types import InMemory


def read_basins(sources: list[str | InMemory], field: str | None) -> gpd.GeoDataFrame:
    """Return every area with a `name` of its own. One that has none is called by its row number, from 1."""
    parts = []
    for source in sources:
        if isinstance(source, InMemory) or Path(source).is_absolute():
            parts.append(named_polygons(source, field, unnamed="{}"))
        else:
            region = Region.named(source, "--over")
            parts.append(gpd.GeoDataFrame({"name": [region.name]}, geometry=[region.shape], crs=4326))
    basins = pd.concat(parts, ignore_index=True)
    numbered = basins["name"] + [f" ({row})" for row in range(1, len(basins) + 1)]
    return basins.assign(name=basins["name"].mask(basins["name"].duplicated(keep=False), numbered))


def region_of(basins: gpd.GeoDataFrame) -> Region:
    """Return the region that some areas make together."""
    name = basins["name"].iloc[0]
    return Region(name if len(basins) == 1 and not name.isdigit() else "Study area", basins.union_all())


def gauges_inside(shape: shapely.Geometry, gauges: Places) -> np.ndarray:
    """Say which gauges lie in an area or on its edge."""
    return shapely.intersects_xy(shape, gauges.lon, gauges.lat)


def check_reach(name: str, pieces: Pieces, gauges: Places, reach_km: float, setting: str) -> list[Finding]:
    """Refuse an area that lies wholly beyond the gauges' reach, and name one that partly does."""
    distance = pieces.centres.distance_to(gauges)
    if distance.min() > reach_km:
        raise InputError(
            f"Polygon {name} is {distance.min():,.0f} km from the nearest gauge, and {setting} is {reach_km:g}. "
            "Check its CRS and the gauges' positions, or add gauges near it, or raise that setting."
        )
    if not (share := np.average(distance > reach_km, weights=pieces.km2)):
        return []
    detail = f"{max(share, 0.01):.0%} of {name} is over {reach_km:g} km from any gauge"
    return [Finding("", "far from gauges", detail, "estimated; see its interval")]
