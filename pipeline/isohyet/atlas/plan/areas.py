"""The districts, states and polygons that an atlas sums its layers up over."""

import geopandas as gpd
import shapely

from isohyet.answers.stored_atlas import INSIDE, WHOLE_FROM_PERCENT
from isohyet.errors import Finding, InputError
from isohyet.geography import boundaries
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region
from isohyet.settings.schema import Output
from isohyet.settings.value_types import Input


def areas_in(
    output: Output, region: Region, basins: Basins | None, findings: list[Finding]
) -> dict[str, gpd.GeoDataFrame]:
    """Return the districts, the states and the user's polygons, each cut to the region."""
    areas = {name: _cut(boundaries.bundled_areas(name), region) for name in ("districts", "states")}
    if output.polygons:
        areas["polygons"] = _own_polygons(output.polygons, output.polygon_name, region, findings)
    elif basins:
        areas["polygons"] = _cut(basins.polygons, region)
    return {name: frame for name, frame in areas.items() if len(frame)}


def _cut(areas: gpd.GeoDataFrame, region: Region) -> gpd.GeoDataFrame:
    """Return the areas' parts in the region, each with the percentage of its area that that is."""
    if region.is_india and any(areas is boundaries.bundled_areas(name) for name in ("states", "districts")):
        return areas.assign(**{INSIDE: 100.0})
    inside = region.clip(areas.assign(**{INSIDE: shapely.area(areas.geometry.to_numpy())}))
    return inside.assign(**{INSIDE: (100 * shapely.area(inside.geometry.to_numpy()) / inside[INSIDE]).round(1)})


def _own_polygons(source: Input, field: str | None, region: Region, findings: list[Finding]) -> gpd.GeoDataFrame:
    own = boundaries.named_polygons(source, field)
    inside = _cut(own, region)
    if inside.empty:
        raise InputError(f"{source}: none of its polygons lies in {region.name}. Check its CRS.")
    for name in inside["name"][inside[INSIDE] < WHOLE_FROM_PERCENT]:
        detail = f"{name} lies partly outside the region"
        findings.append(Finding("", "polygon outside", detail, "its part inside is used"))
    for name in own["name"][~own["name"].isin(inside["name"])]:
        findings.append(Finding("", "polygon outside", f"{name} lies outside the region", "left out"))
    return inside
