"""The bundled boundaries, the user's own, and the region to map."""

import re
import warnings
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache
from itertools import compress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

from isohyet.errors import Finding, InputError, counted, describe, report, suggest
from isohyet.geography.grid import KM_A_DEGREE
from isohyet.geography.place_names import Town, districts_called, names_of, regions, similar_districts, towns
from isohyet.geography.spellings import letters
from isohyet.settings.value_types import InMemory, Input

DATA = Path(__file__).parent / "data"
MOST_POLYGONS = 20_000


@cache
def bundled_areas(name: str) -> gpd.GeoDataFrame:
    """Return "outline", "states", "districts" or "land". The frame is shared: do not change it."""
    return gpd.read_file(DATA / f"{name}.fgb")


def india() -> shapely.Geometry:
    """Return the outline of India, islands included."""
    return bundled_areas("outline").geometry.iloc[0]


@cache
def bundled_districts() -> dict[str, str]:
    """Return each "district, state" with its district's name, in the order of their polygons. Do not change it."""
    districts = bundled_areas("districts")
    return dict(zip(districts["district"] + ", " + districts["state"], districts["district"], strict=True))


def polygonal(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """Return the polygons of a geometry, without the lines and points that an intersection leaves."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return (
        shapely.multipolygons(parts[(shapely.get_type_id(parts) == 3) & ~shapely.is_empty(parts)])
        or shapely.MultiPolygon()
    )


def read_polygons(path: Input) -> gpd.GeoDataFrame:
    """Read the user's features, from any vector format and CRS, as valid polygons in degrees. Some may be empty."""
    file = path.content if isinstance(path, InMemory) else path
    try:
        layers = [name for name, kind in pyogrio.list_layers(file) if kind and not kind.startswith(("Point", "Line"))]
        if len(layers) > 1:
            raise InputError(f"{path}: it holds several layers ({', '.join(layers)}). Save the one to use by itself.")
        with warnings.catch_warnings(action="ignore"):  # of an outline that is not closed, which this mends
            frame = pyogrio.read_dataframe(file, layer=layers[0], on_invalid="fix") if layers else None
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(f"{path}: cannot be read ({error}). Give a GeoPackage, Shapefile or GeoJSON.") from None
    if frame is not None:
        if frame.crs is None or frame.crs.is_engineering or frame.crs.name.lower().startswith("undefined"):
            raise InputError(f"{path}: the boundary has no CRS. Assign one in a GIS; a Shapefile needs its .prj file.")
        frame = frame.to_crs(4326)
        if (np.abs(frame.total_bounds) > [180, 90, 180, 90]).any():
            raise InputError(f"{path}: the coordinates do not fit the CRS that the file states. Assign the right CRS.")
        frame.geometry = [polygonal(shape) for shape in frame.force_2d().make_valid()]
    if frame is None or not shapely.area(frame.geometry.to_numpy()).any():
        raise InputError(f"{path}: it holds no polygons. Give an area, not points or lines.")
    return frame


def named_polygons(path: Input, field: str | None, unnamed: str = "polygon {}") -> gpd.GeoDataFrame:
    """Read the user's polygons with a `name`: from the given field, or "name", or the first of text, or by number."""
    frame = read_polygons(path)
    fields = [str(name) for name in frame if name != "geometry"]
    if field is not None and field not in fields:
        raise InputError(f"output.polygon_name: {path} has no field {field!r}. {suggest(field, fields)}")
    if len(frame) > MOST_POLYGONS:
        problem = f"its {len(frame):,} polygons are past the limit of {MOST_POLYGONS:,}"
        raise InputError(f"{path}: {problem}. Split the file, or give small plots as points with --at.")
    headed = [name for name in fields if name.lower() == "name" and frame[name].notna().any()]
    field = field or next(iter(headed + [name for name in fields if frame[name].dtype.kind == "O"]), None)
    given = [_as_name(name) for name in frame[field].astype(object).fillna("")] if field else [""] * len(frame)
    names = np.array([name or unnamed.format(number) for number, name in enumerate(given, start=1)], dtype=object)
    findings, empty = [], frame.is_empty.to_numpy()
    if "" in given and len(given) > 1:
        detail = f"{Path(str(path)).name} has no name for {counted(given.count(''), 'polygon')}"
        findings.append(Finding("", "no name", detail, "called by their rows; output.polygon_name chooses a field"))
    if empty.any():
        findings.append(
            Finding("", "no shape", f"{Path(str(path)).name} has no area for {describe(names[empty])}", "left out")
        )
    report(findings)
    return gpd.GeoDataFrame({"name": names}, geometry=frame.geometry)[~empty].reset_index(drop=True)


def _as_name(name: object) -> str:
    """Return a field's value as a name. A whole number may be stored with a decimal point."""
    return f"{name:.15g}" if isinstance(name, float) else str(name)


@dataclass(frozen=True)
class Region:
    """The area to map, in degrees, and any points beside it that its maps take in."""

    name: str
    shape: shapely.Geometry
    is_india: bool = False
    also_shown: shapely.Geometry = field(default_factory=shapely.MultiPoint)

    @property
    def degrees_across(self) -> float:
        """Its longer side."""
        west, south, east, north = self.shape.bounds
        return max(east - west, north - south)

    @classmethod
    def named(cls, name: str | InMemory, setting: str = "grid.region") -> "Region":
        """Return India, a state, a district, a named region, a box, or the polygons of a vector file."""
        if isinstance(name, InMemory):
            return cls(Path(name.file_name).stem, read_polygons(name).union_all())
        if Path(name).is_absolute():
            return cls(Path(name).stem, read_polygons(Path(name)).union_all())
        if re.fullmatch(r"[-+\d.\s]+(,[-+\d.\s]+)+", name):
            return cls._box(name, setting)
        if letters(name) == "india":
            return cls("India", india(), is_india=True)
        states = bundled_areas("states")
        for state, shape in zip(states["state"], states.geometry, strict=True):
            if letters(name) in map(letters, names_of(state)):
                return cls(state, shape)
        districts, places = bundled_areas("districts"), bundled_districts()
        if len(matches := districts_called(name, places)) == 1:
            return cls(matches[0], districts.geometry.iloc[list(places).index(matches[0])])
        if not matches and (
            region := next((own for own in regions() if letters(name) in map(letters, own.names)), None)
        ):
            is_part = list(map(region.holds, districts["state"], districts["district"]))
            return cls(region.names[0], districts[is_part].union_all())
        if matches:
            choices = " or ".join(map(repr, matches))
            raise InputError(f"{setting}: several districts are called {name!r}. Write {choices}.")
        near = get_close_matches(name.title(), states["state"], cutoff=0.75) + similar_districts(name, places)
        hint = f"Did you mean {' or '.join(map(repr, near))}?" if near else suggest(name, ["India", *states["state"]])
        raise InputError(f"{setting}: there is no state or district {name!r}. {hint}")

    @classmethod
    def _box(cls, text: str, setting: str) -> "Region":
        try:
            west, south, east, north = map(float, text.split(","))
            is_box = -180 <= west < east <= 180 and -90 <= south < north <= 90
        except ValueError:
            is_box = False
        if not is_box:
            fix = "Write west, south, east and north in degrees, as in 73,15,77,19. For edges in metres, set grid.like."
            raise InputError(f"{setting} = {text!r} is no box. {fix}")
        # Its sides lie a hair within, so that it touches no cell beyond them.
        shape = shapely.box(west + 1e-9, south + 1e-9, east - 1e-9, north - 1e-9).segmentize(0.25)
        return cls(f"{south:g} to {north:g}°N, {west:g} to {east:g}°E", shape)

    @classmethod
    def around(cls, lon: np.ndarray, lat: np.ndarray) -> "Region":
        """Return the hull of some stations, with a margin."""
        margin = 0.05 * max(np.ptp(lon), np.ptp(lat), 0.2)
        return cls("The stations' area", shapely.multipoints(np.column_stack([lon, lat])).convex_hull.buffer(margin))

    def clip(self, areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """Return the parts of some areas that lie in the region. An area that only touches it is left out."""
        near = areas.iloc[np.sort(areas.sindex.query(self.shape, predicate="intersects"))]
        shapes = near.geometry.to_numpy()
        parts = np.array([polygonal(part) for part in shapely.intersection(shapes, self.shape)], dtype=object)
        inside = shapely.area(parts) > 1e-6 * shapely.area(shapes)
        return near.set_geometry(gpd.GeoSeries(parts, index=near.index, crs=4326))[inside].reset_index(drop=True)


def towns_in(shape: shapely.Geometry, margin: float = 0) -> list[Town]:
    """Return the towns in a shape, or within some degrees of it, the largest first."""
    shapely.prepare(shape)
    points = shapely.points([(town.lon, town.lat) for town in towns()])
    return list(compress(towns(), shapely.dwithin(shape, points, margin)))


def distance_km(shape: shapely.Geometry, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return roughly how far each point lies outside a shape, and zero for those inside."""
    shapely.prepare(shape)
    distance, outside = np.zeros(len(lon)), ~shapely.intersects_xy(shape, lon, lat)
    lines = shapely.shortest_line(shape, shapely.points(lon[outside], lat[outside]))
    east, north = np.diff(shapely.get_coordinates(lines).reshape(-1, 2, 2), axis=1)[:, 0].T
    distance[outside] = KM_A_DEGREE * np.hypot(east * np.cos(np.radians(lat[outside])), north)
    return distance


def mostly_in_india(lon: np.ndarray, lat: np.ndarray) -> bool:
    """Say whether at least half of some points lie in India or just off its coast."""
    return bool(np.median(distance_km(india(), lon, lat)) < 5)


def spread_over_india(lon: np.ndarray, lat: np.ndarray) -> bool:
    """Say whether some points lie mostly in India, and enclose at least a third of it."""
    hull = shapely.multipoints(np.column_stack([lon, lat])).convex_hull
    outline = india().simplify(0.1)
    return mostly_in_india(lon, lat) and hull.intersection(outline).area >= outline.area / 3
