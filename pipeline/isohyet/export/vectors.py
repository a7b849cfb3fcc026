"""The GeoPackage, and the same layers as GeoJSON, Shapefiles and KMZ."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
import xarray as xr

from isohyet.errors import failing_as_os_error
from isohyet.export.csv_files import write_csv
from isohyet.export.kmz import write_kmz
from isohyet.geography.boundaries import polygonal
from isohyet.geography.cell_overlaps import areas_km2
from isohyet.geography.cells import Cells
from isohyet.geography.contours import band_polygons, class_polygons, contour_lines
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style, band_labels

Named = tuple[str, gpd.GeoDataFrame]
SHAPEFILE_FIELDS = 255
# A fixed date of change makes the same atlas the same bytes. A file that is not yet in place needs no journal.
GDAL_OPTIONS = {
    "OGR_CURRENT_DATE": "1970-01-01T00:00:00.000Z",
    "OGR_SQLITE_JOURNAL": "MEMORY",
    "OGR_SQLITE_SYNCHRONOUS": "OFF",
}


def station_points(stations: pd.DataFrame) -> gpd.GeoDataFrame:
    """Return the stations that have a position, as points."""
    placed = stations.dropna(subset=["lat", "lon"])
    return gpd.GeoDataFrame(placed, geometry=gpd.points_from_xy(placed["lon"], placed["lat"]), crs=4326)


@dataclass(frozen=True)
class AtlasShapes:
    """An atlas's vector layers, each traced when its turn comes. `levels` has the contours' levels by layer.

    The layers that are `banded` also get the polygons between their contours.
    """

    stations: pd.DataFrame
    layers: list[Layer]
    levels: dict[str, tuple[float, ...]]
    arrays: xr.Dataset
    grid: Cells
    region: shapely.Geometry
    areas: dict[str, gpd.GeoDataFrame]
    banded: list[str]

    def __iter__(self) -> Iterator[Named]:
        """Yield the stations, the polygons of each layer of classes or the contours of any other, then the areas."""
        yield "stations", station_points(self.stations)
        for layer in self.layers:
            if layer.classes:
                yield layer.name, self.polygons(layer)
            elif layer.has_interval:
                lines = contour_lines(self.arrays[layer.name].values, self.grid, self.levels[layer.name], self.region)
                yield f"{layer.name}_contours", lines
        yield from self.areas.items()
        for layer in self.layers:
            if layer.name in self.banded and not layer.classes:
                yield f"{layer.name}_bands", self.polygons(layer)

    def polygons(self, layer: Layer) -> gpd.GeoDataFrame:
        """Return a layer's classes, or its bands with their limits, each with its `label` and its area."""
        raster, levels = self.arrays[layer.name].values, self.levels[layer.name]
        if layer.classes:
            polygons = class_polygons(raster, self.grid, self.region)
            polygons = polygons.assign(label=polygons["zone"].map(dict(layer.classes)))
        else:
            polygons = band_polygons(raster, self.grid, levels, self.region)
            band, limits = polygons["band"].to_numpy(), np.array([np.nan, *levels, np.nan])
            labels = np.array(band_labels(layer, levels, raster))
            polygons = polygons.assign(lower=limits[band], upper=limits[band + 1], unit=layer.unit, label=labels[band])
        return polygons.assign(area_km2=areas_km2(polygons.geometry.to_numpy()).round(3))


def write_for_google_earth(folder: Path, shapes: AtlasShapes, styled: list[tuple[Layer, Style]]) -> list[Path]:
    """Write a KMZ file a layer."""
    folder.mkdir(exist_ok=True)
    gauges = station_points(shapes.stations)
    return [
        write_kmz(folder / f"{layer.name}.kmz", layer, style, shapes.polygons(layer), gauges) for layer, style in styled
    ]


def _geometry_type(frame: gpd.GeoDataFrame) -> str | None:
    """Return the type to declare, where GDAL cannot tell it. Only a layer of contours can be empty."""
    if frame.empty:
        return "LineString"
    return "MultiPolygon" if "Polygon" in frame.geom_type.iloc[0] else None


@failing_as_os_error()
def write_vectors(package: Path, shapes: Iterable[Named], crs: str, formats: Iterable[str] = ()) -> list[Path]:
    """Write the GeoPackage, and a file a layer in `vectors/` beside it for each further format."""
    pyogrio.set_gdal_config_options(GDAL_OPTIONS)
    folder, written, counts = package.parent / "vectors", [package], {}
    try:
        for name, frame in shapes:
            kind = _geometry_type(frame)
            placed = frame.to_crs(crs)
            if kind == "MultiPolygon" and placed.crs != frame.crs:
                placed.geometry = [polygonal(shape) for shape in placed.make_valid()]
            # Version 1.2 opens in older GIS without a warning.
            placed.to_file(
                package,
                layer=name,
                index=False,
                geometry_type=kind,
                promote_to_multi=kind == "MultiPolygon",
                VERSION="1.2",
            )
            counts[name] = len(frame)
            if {"geojson", "shapefile"} & set(formats):
                folder.mkdir(exist_ok=True)
            if "geojson" in formats:
                # By RFC 7946, GeoJSON is in longitude and latitude, and its outer rings run anticlockwise.
                frame = frame.set_geometry(shapely.orient_polygons(frame.geometry.array), crs=4326)
                written.append(folder / f"{name}.geojson")
                written[-1].write_text(frame.to_json(drop_id=True, ensure_ascii=False), encoding="utf-8")
            if "shapefile" in formats:
                written += _write_shapefile(folder / f"{name}.shp", placed, kind)
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(GDAL_OPTIONS))
    _confirm_package(package, counts)
    return written


def _confirm_package(path: Path, counts: dict[str, int]) -> None:
    """Count each layer's rows, since GDAL may only print a write that fails as the file closes."""
    with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(path)) as package:
        found = {name: package.execute(f'SELECT count(*) FROM "{name}"').fetchone()[0] for name in counts}
        if found == counts and package.execute("PRAGMA quick_check").fetchone() == ("ok",):
            return
    raise OSError(f"{path.name} could not be written whole")


def _write_shapefile(path: Path, frame: gpd.GeoDataFrame, kind: str | None) -> list[Path]:
    """Write a Shapefile, whose field names have ten letters at most, with a table of the names in full."""
    names = [name for name in frame if name != "geometry"][:SHAPEFILE_FIELDS]
    short = {name: name if len(name) <= 10 else f"{name[:6]}_{number:03d}" for number, name in enumerate(names)}
    frame[[*names, "geometry"]].rename(columns=short).to_file(
        path, index=False, geometry_type=kind, encoding="utf-8", DBF_DATE_LAST_UPDATE="1970-01-01"
    )
    if len(pyogrio.read_bounds(path)[0]) != len(frame):
        raise OSError(f"{path.name} could not be written whole")
    written = [path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf", ".prj", ".cpg")]
    if list(short.values()) == names:
        return written
    key = pd.DataFrame({"field": short.values(), "column": names})
    return written + write_csv(path.with_name(f"{path.stem}_fields.csv"), key)
