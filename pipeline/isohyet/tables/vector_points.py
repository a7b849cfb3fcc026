"""Points and areas as a table with latitude and longitude."""

from typing import TYPE_CHECKING

import pandas as pd

from isohyet.errors import InputError
from isohyet.tables.words import plain

if TYPE_CHECKING:
    import geopandas as gpd

POSITION_WORDS = {"lat", "latitude", "lon", "long", "lng", "longitude"}


def with_degrees(frame: "gpd.GeoDataFrame", name: str) -> pd.DataFrame:
    """Return a frame's fields, with `lat` and `lon` from its points or its areas' inner points in place of its own."""
    if getattr(frame, "crs", None) is None:
        fix = "Assign one in a GIS or with set_crs; a Shapefile needs its .prj file."
        raise InputError(f"{name}: the sites have no CRS. {fix}")
    points = frame.geometry.representative_point().to_crs(4326)
    fields = [field for field in frame if frame[field].dtype.name != "geometry"]
    fields = [field for field in fields if plain(str(field)).split("_")[0] not in POSITION_WORDS]
    return pd.DataFrame(frame[fields]).assign(lat=points.y, lon=points.x)
