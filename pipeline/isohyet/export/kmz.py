"""A layer's bands or zones for Google Earth, in the colours of its map."""

import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import geopandas as gpd
import shapely

from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style

OPACITY = "b3"


def write_kmz(path: Path, layer: Layer, style: Style, bands: gpd.GeoDataFrame, gauges: gpd.GeoDataFrame) -> Path:
    """Write polygons in degrees, each with a `label` of the style's, and the gauges in a folder that starts hidden."""
    unit = "" if layer.classes else f" {layer.unit}"
    areas = [
        _placemark(label + unit, _look(style.colours[style.labels.index(label)]) + _polygons(shape))
        for label, shape in zip(bands["label"], bands.geometry, strict=True)
    ]
    points = [
        _placemark(name, f"<visibility>0</visibility><Point>{_coordinates(point)}</Point>")
        for name, point in zip(gauges["station"], gauges.geometry, strict=True)
    ]
    text = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>'
        f"<name>{escape(layer.title)}</name><description>{escape(layer.basis)}</description>"
        f"<Folder><name>{escape(layer.name)}</name>{''.join(areas)}</Folder>"
        f"<Folder><name>gauges</name><visibility>0</visibility>{''.join(points)}</Folder></Document></kml>\n"
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(zipfile.ZipInfo("doc.kml"), text, zipfile.ZIP_DEFLATED)
    return path


def _placemark(name: str, content: str) -> str:
    return f"<Placemark><name>{escape(name)}</name>{content}</Placemark>\n"


def _look(colour: str) -> str:
    """KML writes a colour as opacity, blue, green and red."""
    fill = OPACITY + colour[5:7] + colour[3:5] + colour[1:3]
    return f"<Style><LineStyle><color>80333333</color></LineStyle><PolyStyle><color>{fill}</color></PolyStyle></Style>"


def _polygons(shape: shapely.Geometry) -> str:
    def ring(kind: str, line: shapely.Geometry) -> str:
        return f"<{kind}BoundaryIs><LinearRing>{_coordinates(line)}</LinearRing></{kind}BoundaryIs>"

    parts = (
        f"<Polygon>{ring('outer', part.exterior)}{''.join(ring('inner', hole) for hole in part.interiors)}</Polygon>"
        for part in shapely.get_parts(shapely.orient_polygons(shape))
    )
    return f"<MultiGeometry>{''.join(parts)}</MultiGeometry>"


def _coordinates(shape: shapely.Geometry) -> str:
    pairs = " ".join(f"{lon:.6f},{lat:.6f}" for lon, lat in shapely.get_coordinates(shape))
    return f"<coordinates>{pairs}</coordinates>"
