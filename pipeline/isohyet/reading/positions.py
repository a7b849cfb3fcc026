"""Positions: from a table's columns in any CRS, from rows of headings, or from a vector file."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.reading import heading_meanings
from isohyet.reading.advice import advised
from isohyet.reading.context import Context
from isohyet.reading.table import Table, read_table
from isohyet.settings.value_types import InMemory, Input
from isohyet.tables import numbers
from isohyet.tables.blocks import Block
from isohyet.tables.files import File
from isohyet.tables.sheets import sheet_of
from isohyet.tables.station_lists import ghcn_stations
from isohyet.tables.vector_points import with_degrees

VECTOR_SUFFIXES = {".shp", ".gpkg", ".geojson", ".json", ".fgb", ".kml", ".kmz", ".gml", ".sqlite", ".tab"}
SWAPPED = "Latitude and longitude look swapped: exchange the two, or set data.trust_positions = true if they are right."
NEEDS_CRS = 'Set data.crs to their CRS: "EPSG:32643" for UTM zone 43N, say, or "EPSG:4326" for degrees.'
PACKED = 'If 1832 means 18°32\', put "(DDMM)" in both headings.'
# What the column that kriging.drifts names is called, in the station table and in a table of points.
DRIFT_COLUMN = "drift_column"
Degrees = tuple[np.ndarray, np.ndarray]


def in_india_box(lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Say which points lie in the box round India."""
    return (lat > 6) & (lat < 38) & (lon > 66) & (lon < 98)


def _axes(table: Table) -> tuple[int, int, bool] | None:
    """Return the columns of north and of east, and whether they are headed as latitude and longitude."""
    lat, lon = table.find("lat"), table.find("lon")
    if lat is not None and lon is not None:
        return lat, lon, True
    north, east = table.find("north"), table.find("east")
    # North and East alone may be gauges.
    if north is None or east is None or heading_meanings.bare(table.headings[north]) == "north":
        return None
    return north, east, False


def _finer(table: Table, role: str, part: str) -> int | None:
    stems = ("lat", "latitude") if role == "lat" else ("lon", "long", "longitude")
    endings = ("min", "minutes") if part == "min" else ("sec", "seconds")
    return table.find_any(f"{stem}_{ending}" for stem in stems for ending in endings)


def position_columns(table: Table) -> list[int]:
    """Return the columns that give a table's positions."""
    axes = _axes(table)
    finer = [_finer(table, role, part) for role in ("lat", "lon") for part in ("min", "sec")]
    return [*axes[:2], *(column for column in finer if column is not None)] if axes else []


def _coordinate(table: Table, column: int, role: str) -> np.ndarray:
    """Read a position from one column, or from one each of degrees, minutes and seconds."""
    cells = table.column(column)
    values = cells.values.astype(float) if cells.codes is None else table.parsed(column, numbers.parse_degrees)
    values = np.where(np.isin(values, numbers.MISSING_CODES[3:]), np.nan, values)
    if written := re.search(r"dd(\.?)mm", table.headings[column], re.IGNORECASE):
        degrees, minutes = np.divmod(np.round(np.abs(values) * (100 if written[1] else 1), 6), 100)
        table.refuse(minutes >= 60, column, "has over 59 minutes. Correct it, or take DD.MM out of the heading.")
        values = np.copysign(degrees + minutes / 60, values)
    for part, divisor in (("min", 60), ("sec", 3600)):
        if (finer := _finer(table, role, part)) is not None:
            values = values + np.copysign(table.numbers(finer) / divisor, values)
    return values


def to_degrees(north: np.ndarray, east: np.ndarray, crs: object, source: str) -> Degrees:
    """Return latitude and longitude from coordinates in a CRS."""
    import pyproj

    try:
        lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(east, north)
    except pyproj.exceptions.ProjError:
        raise InputError(f'data.crs = {crs!r} is no CRS. Give one such as "EPSG:32643".') from None
    if (np.isfinite(north + east) & ~((np.abs(lat) <= 90) & (np.abs(lon) <= 360))).any():
        raise InputError(f"{source}: its positions do not fit data.crs = {crs!r}. Give their own CRS. {PACKED}")
    return np.where(np.isfinite(lat), lat, np.nan), np.where(np.isfinite(lon), lon, np.nan)


def _in_degrees(table: Table, north: np.ndarray, east: np.ndarray, *, headed_so: bool) -> Degrees:
    """Apply data.crs to coordinates that need it. 0, 0 is what many programs write for no position."""
    nowhere = (north == 0) & (east == 0)
    north, east = np.where(nowhere, np.nan, north), np.where(nowhere, np.nan, east)
    known = np.isfinite(north + east)
    too_large = known.any() and np.median(np.maximum(np.abs(north), np.abs(east))[known]) > 360
    crs = table.options.crs
    if crs and (too_large or not headed_so):
        table.context.used.add("crs")
        if too_large or not in_india_box(north, east)[known].all():
            return to_degrees(north, east, crs, table.name)
    elif too_large or not (headed_so or in_india_box(north, east)[known].mean() > 0.9):
        raise table.error(f"its positions are not known to be degrees. {NEEDS_CRS} {PACKED}")
    return north, east


def read_positions(table: Table, *, required: bool = True, needed: bool = False) -> Degrees:
    """Return every row's latitude and longitude, refusing those that are impossible or swapped.

    If they are `required`, no row may leave them empty. If only `needed`, the table must have the columns.
    """
    if (axes := _axes(table)) is None:
        if required or needed or table.find("lat") is not None or table.find("lon") is not None:
            table.need("lat")
            table.need("lon")
        return np.broadcast_to(np.nan, len(table)), np.broadcast_to(np.nan, len(table))
    lat_column, lon_column, headed_so = axes
    lat, lon = _coordinate(table, lat_column, "lat"), _coordinate(table, lon_column, "lon")
    for column, values in ((lat_column, lat), (lon_column, lon)) if required else ():
        table.refuse(np.isnan(values), column, "is no position. Fill it in, or remove the row.")
    lat, lon = _in_degrees(table, lat, lon, headed_so=headed_so)
    swapped = in_india_box(lon, lat)
    # Swapped, India lies in the Arctic. A table that also has other places, as one of Norway does, is left alone.
    if not table.options.trust_positions and (swapped | in_india_box(lat, lon)).sum() > 0.9 * np.isfinite(lat).sum():
        table.refuse(swapped, lat_column, f"is a longitude in India. {SWAPPED}")
    table.refuse(np.abs(lat) > 90, lat_column, "is no latitude (-90 to 90). Are latitude and longitude swapped?")
    table.refuse((lon < -180) | (lon > 360), lon_column, "is no longitude (-180 to 360). Correct it.")
    return lat, np.where(lon > 180, lon - 360, lon)


def positions_in_facts(table: Table, columns: list[int]) -> Degrees:
    """Return the positions that rows of headings give some columns, or NaN."""
    roles = ("lat", "lon") if table.facts.keys() >= {"lat", "lon"} else ("north", "east")
    if not table.facts.keys() >= set(roles):
        return np.full(len(columns), np.nan), np.full(len(columns), np.nan)
    texts = np.array([table.facts[role][column] for role in roles for column in columns], dtype=object)
    try:
        north, east = numbers.parse_degrees(texts).reshape(2, -1)
    except numbers.CellError as error:
        raise table.error(f"{texts[error.index]!r}, among the headings, {error.problem}") from None
    lat, lon = _in_degrees(table, north, east, headed_so=roles[0] == "lat")
    if (np.abs(lat) > 90).any() or (in_india_box(lon, lat).all() and not table.options.trust_positions):
        raise table.error(f"its rows of positions are wrong. {SWAPPED}")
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


def _is_vector_file(source: Input) -> bool:
    if isinstance(source, InMemory):
        return False
    path = Path(source)
    zipped_shapes = path.suffix.lower() == ".zip" and path.is_file() and b".shp" in path.read_bytes()[-65536:]
    return path.suffix.lower() in VECTOR_SUFFIXES or zipped_shapes


def _read_vectors(path: Path) -> pd.DataFrame:
    """Read every layer of points, as each folder of a KML is one. A file with no points may have areas."""
    import pyogrio

    try:
        with warnings.catch_warnings(action="ignore"):
            layers = [name for name, kind in pyogrio.list_layers(path) if kind]
            frames = [
                frame for name in layers if len(frame := pyogrio.read_dataframe(path, layer=name, on_invalid="fix"))
            ]
    except RuntimeError as error:
        raise InputError(f"{path}: cannot be read as a vector file ({error}). Check the path and format.") from None
    points = [frame for frame in frames if frame.geom_type.str.contains("Point").any()] or frames
    if not points:
        raise InputError(f"{path}: it holds no points. Give a file with the stations' positions.")
    return pd.concat([with_degrees(frame, str(path)) for frame in points], ignore_index=True)


def read_places(source: Input, context: Context, *needed: str) -> Table:
    """Read a table with positions, or a vector file, whose points (or areas' inner points) give them."""
    frame = _read_vectors(Path(str(source))) if _is_vector_file(source) else ghcn_stations(source)
    if frame is None:
        return read_table(source, context, *needed, hints=("lat", "lon"))
    sheet = sheet_of(str(source), frame)
    return Table(Block(sheet, slice(None), sheet.headings), File(str(source), b""), context)


def read_points(source: Input, context: Context, drift: str | None = None) -> pd.DataFrame:
    """Return the lat and lon of points to estimate at, and any `name` and column of a drift that they have."""
    return advised(lambda own: _points_in(read_places(source, own), drift), context, "point")


def _points_in(table: Table, drift: str | None) -> pd.DataFrame:
    lat, lon = read_positions(table)
    table.refuse(np.isnan(lat), position_columns(table)[0], "is no position, with a 0 beside it. Correct it.")
    points = pd.DataFrame({"lat": lat, "lon": lon})
    if drift and (column := table.find(drift)) is not None:
        points[DRIFT_COLUMN] = table.numbers(column)
    roles = ("name", "station", "city", "point", "label", "area")
    named = [column for role in roles if (column := table.find(role)) is not None]
    return points.assign(name=table.text(named[0])) if named else points
