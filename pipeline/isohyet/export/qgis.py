"""atlas.qgz: a QGIS project with relative paths, each layer styled as its map is."""

import zipfile
from pathlib import Path

import pyproj
from jinja2 import Environment, PackageLoader, StrictUndefined

from isohyet.geography.grid import Grid
from isohyet.layers.declaration import BAND_TITLES, TOPIC_NAMES, Layer
from isohyet.layers.styles import Style

TEMPLATES = Environment(
    loader=PackageLoader("isohyet.export"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.globals.update(band_titles=BAND_TITLES, topics=TOPIC_NAMES)


def write_project(
    path: Path, layers: list[Layer], styles: dict[str, Style], grid: Grid, crs: str, areas: list[str]
) -> list[Path]:
    """Write the project. `areas` names the GeoPackage's layers of states, districts and the user's polygons."""
    target = pyproj.CRS(crs)
    extent = pyproj.Transformer.from_crs(4326, target, always_xy=True).transform_bounds(*grid.bounds)
    template = TEMPLATES.get_template("project.qgs")
    text = template.render(layers=layers, styles=styles, areas=areas, crs=target, extent=extent)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(zipfile.ZipInfo("atlas.qgs"), text, zipfile.ZIP_DEFLATED)
    return [path]
