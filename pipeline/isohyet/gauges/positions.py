"""Stations' positions: from a table's own columns, from a heading, or from a table of sites."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.gauges import headers
from isohyet.gauges.table import Table, read_table
from isohyet.settings.schema import Data
from isohyet.settings.types import InMemory, Input
from isohyet.tables import numbers
from isohyet.tables.cells import Cells
from isohyet.tables.shapes import with_degrees

VECTOR_SUFFIXES = {".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".gml", ".sqlite", ".tab"}
SWAPPED = "Latitude and longitude look swapped: exchange the two, or set data.trust_positions = true if they are right."


def in_india_box(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Say which points lie in the box round India."""
    return (lat > 6) & (lat < 38) & (lon > 66) & (lon < 98)


def _degrees(table: Table, role: str) -> tuple[int, np.ndarray]:
    """Read a position from one column, or from one of degrees and one of minutes."""
    column = table.need(role)
    values = table.parsed(column, numbers.parse_degrees)
    minutes = next(
        (found for stem in headers.spellings(role) if (found := table.find(f"{stem}_min")) is not None), None
    )
    return column, values if minutes is None else values + np.copysign(table.numbers(minutes) / 60, values)


def read_positions(table: Table, *, required: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Return every row's latitude and longitude, refusing those that are impossible or swapped."""
    if not required and table.find("lat") is None and table.find("lon") is None:
        return np.broadcast_to(np.nan, len(table)), np.broadcast_to(np.nan, len(table))
    (lat_column, lat), (lon_column, lon) = _degrees(table, "lat"), _degrees(table, "lon")
    for column, values in ((lat_column, lat), (lon_column, lon)) if required else ():
        table.refuse(np.isnan(values), column, "is no position. Fill it in, or remove the row.")
    swapped = in_india_box(lon, lat)
    # Swapped, India lies in the Arctic. A table that also has other places, as one of Norway does, is left alone.
    if not table.options.trust_positions and (swapped | in_india_box(lat, lon)).sum() > 0.9 * np.isfinite(lat).sum():
        table.refuse(swapped, lat_column, f"is a longitude in India. {SWAPPED}")
    table.refuse(np.abs(lat) > 90, lat_column, "is no latitude (-90 to 90). Are latitude and longitude swapped?")
    table.refuse((lon < -180) | (lon > 360), lon_column, "is no longitude (-180 to 360). Give degrees, not metres.")
    return lat, np.where(lon > 180, lon - 360, lon)


def position_in_heading(heading: str) -> tuple[float, float]:
    """Return the latitude and longitude in a heading such as "18.5 78.25", or NaN.

    Without N and E the order is known only for India, whose latitudes and longitudes do not overlap.
    """
    found = re.fullmatch(r"\(?(\d+\.?\d*)°?\s*([NS]?)[\s,_;]+(\d+\.?\d*)°?\s*([EW]?)\)?", heading.upper())
    if found:
        first, second = np.array(float(found[1])), np.array(float(found[3]))
        if found[2] and found[4]:
            return float(first) * (-1 if found[2] == "S" else 1), float(second) * (-1 if found[4] == "W" else 1)
        if in_india_box(first, second) or in_india_box(second, first):
            return float(min(first, second)), float(max(first, second))
    return np.nan, np.nan


def read_places(source: Input, options: Data, findings: list[Finding], *needed: str) -> Table:
    """Read a table with lat and lon, or a vector file, whose points (or areas' inner points) give them."""
    if isinstance(source, InMemory):
        return read_table(source, options, findings, "lat", "lon", *needed)
    path = Path(source)
    zipped_shapes = path.suffix.lower() == ".zip" and path.is_file() and b".shp" in path.read_bytes()[-65536:]
    if path.suffix.lower() not in VECTOR_SUFFIXES and not zipped_shapes:
        return read_table(path, options, findings, "lat", "lon", *needed)
    import geopandas as gpd

    try:
        frame = gpd.read_file(path)
    except RuntimeError as error:
        raise InputError(f"{path}: cannot be read as a vector file ({error}). Check the path and format.") from None
    body = with_degrees(frame, str(path))
    cells = body.set_axis(range(body.shape[1]), axis=1).set_axis(range(1, len(body) + 1))
    return Table(Cells(str(path), path.stem, list(body.columns), cells, typed=True), options, findings)


def read_points(source: Input, options: Data, findings: list[Finding]) -> pd.DataFrame:
    """Return the lat and lon of points to estimate at, and their `name` if they have one."""
    table = read_places(source, options, findings)
    lat, lon = read_positions(table)
    points = pd.DataFrame({"lat": lat, "lon": lon})
    roles = ("name", "station", "town", "point", "label", "area")
    named = [column for role in roles if (column := table.find(role)) is not None]
    return points.assign(name=table.text(named[0])) if named else points


def read_sites(path: Input, options: Data, findings: list[Finding]) -> dict[str, tuple[float, float]]:
    """Return latitude and longitude by the key of each station's name, and of its code where there is one."""
    table = read_places(path, options, findings)
    lat, lon = read_positions(table, required=False)
    columns = [column for role in ("station", "name") if (column := table.find(role)) is not None]
    columns = columns or [table.need("station" if table.find("area") is None else "area")]
    sites: dict[str, tuple[float, float]] = {}
    for number, column in enumerate(columns):
        for row, name in enumerate(table.text(column)):
            if name and np.isfinite(lat[row] + lon[row]):
                known = sites.setdefault(site_key(name), (lat[row], lon[row]))
                if number == 0 and not np.allclose(known, (lat[row], lon[row]), rtol=0, atol=0.01):
                    table.refuse(np.arange(len(table)) == row, column, "is listed at two places. Keep one row.")
    return sites


def site_key(name: str) -> str:
    """Return the form in which names are matched: letter case and spacing do not count."""
    return "".join(name.casefold().replace("_", " ").split())
