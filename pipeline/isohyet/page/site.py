"""index.html and the files that it loads.

A page opened from a folder may not fetch files, so its data come as scripts: one of descriptions and outlines,
and one for each block of cells, loaded when a place in that block is asked for.
"""

import base64
import io
import json
import zlib
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.colors import to_rgba_array
from PIL import Image

from isohyet.answers.stored import INSIDE, WHOLE_FROM_PERCENT
from isohyet.geography.grid import Grid
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.layers.surfaces import Surfaces
from isohyet.store.products import write_bytes

BLOCK = 64
TEMPLATES = Environment(
    loader=PackageLoader("isohyet.page"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
WEB = Path(__file__).parent / "web"


def write_overlays(folder: Path, layer: Layer, style: Style, surfaces: Surfaces) -> list[Path]:
    """Write a layer and its bounds as pictures with a pixel a cell."""
    written = []
    for band in layer.bands:
        classes = style.classify(surfaces.cells(layer, band)).astype(np.uint8)
        picture, content = Image.fromarray(surfaces.grid.spread(classes, fill=len(style.colours))), io.BytesIO()
        picture.putpalette((255 * to_rgba_array([*style.colours, "white"])[:, :3]).round().astype(np.uint8).tobytes())
        picture.save(content, "png", transparency=len(style.colours))
        written += write_bytes(folder / f"{layer.name}{band}.png", content.getvalue())
    return written


def write_values(folder: Path, layers: list[Layer], surfaces: Surfaces) -> list[Path]:
    """Write every band's values, rounded as they are shown: deflated float32 of bands x rows x columns a block."""
    bands = [(layer, band) for layer in layers for band in layer.bands]
    used, written = _blocks_in_use(surfaces.grid), []
    for row, tiles in enumerate(zip(*(surfaces.tiles(layer, band, BLOCK) for layer, band in bands), strict=True)):
        rounded = [tile.astype(float).round(layer.decimals) for (layer, _), (_, tile) in zip(bands, tiles, strict=True)]
        strip = np.array(rounded, "<f4")
        for column, left in enumerate(range(0, strip.shape[2], BLOCK)):
            if (name := f"{row}_{column}") in used:
                packed = base64.b64encode(zlib.compress(strip[:, :, left : left + BLOCK].tobytes(), 1)).decode()
                written += write_bytes(folder / f"{name}.js", f'receiveBlock("{name}","{packed}");\n'.encode())
    return written


def _blocks_in_use(grid: Grid) -> list[str]:
    """Return "row_column" for each block that holds some of the region."""
    height, width = grid.mask.shape
    return [
        f"{row}_{column}"
        for row, top in enumerate(range(0, height, BLOCK))
        for column, left in enumerate(range(0, width, BLOCK))
        if grid.mask[top : top + BLOCK, left : left + BLOCK].any()
    ]


def _rings(shape: shapely.Geometry, tolerance: float) -> list[list[list[float]]]:
    """Return an area's rings as latitude and longitude, without detail or specks too small to see."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    rings = rings[shapely.length(rings) >= min(6 * tolerance, shapely.length(rings).max())]
    digits = 1 - int(np.floor(np.log10(tolerance)))
    return [
        shapely.get_coordinates(ring)[:, ::-1].round(digits).tolist() for ring in shapely.simplify(rings, tolerance)
    ]


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [{name: value for name, value in row.items() if pd.notna(value)} for row in table.to_dict("records")]


def _area(row: dict[str, Any], typical: dict[str, Any], first: Layer) -> dict[str, Any]:
    """Describe an area by its mean of the first layer, and by its typical place, whose figures the page looks up."""
    return {
        "name": ", ".join(row[key] for key in ("name", "district", "state") if key in row),
        "mean": [row[first.name + band] for band in first.bands],
        "typical": [typical["lat"], typical["lon"]],
        "inside": row[INSIDE] if row[INSIDE] < WHOLE_FROM_PERCENT else None,
    }


def write_map_data(
    folder: Path,
    layers: list[Layer],
    styles: dict[str, Style],
    notes: dict[str, str],
    grid: Grid,
    stations: pd.DataFrame,
    captions: dict[str, str],
    areas: dict[str, gpd.GeoDataFrame],
    places: dict[str, pd.DataFrame],
) -> list[Path]:
    """Write the script that describes the layers, stations and areas, and copy the page's own files."""
    tolerance = max(grid.mask.shape) * grid.step / 3000
    shown = stations.dropna(subset=["lat", "lon"]).filter(["station", "lat", "lon", "discounted", *captions])
    data = {
        "grid": {"west": grid.west, "north": grid.north, "step": grid.step, "shape": grid.mask.shape, "block": BLOCK},
        "blocks": _blocks_in_use(grid),
        "layers": [
            {key: getattr(layer, key) for key in ("name", "title", "unit", "decimals", "bands")}
            | {"classes": dict(layer.classes), "note": notes[layer.name]}
            | styles[layer.name]._asdict()
            for layer in layers
        ],
        "stationLabels": captions,
        "stations": _rows(shown),
        "areas": [
            {"kind": kind, "rings": _rings(shape, tolerance)} | _area(row, typical, layers[0])
            for kind, frame in areas.items()
            for row, typical, shape in zip(
                _rows(frame.drop(columns="geometry")),
                _rows(places[kind].query("place == 'typical'")),
                frame.geometry,
                strict=True,
            )
        ],
    }
    script = f"const ATLAS = {json.dumps(data, separators=(',', ':'), allow_nan=False)};\n".replace("<", "\\u003c")
    written = write_bytes(folder / "atlas.js", script.encode())
    for path in sorted(WEB.iterdir()):
        written += write_bytes(folder / path.name, path.read_bytes())
    return written


def write_index(path: Path, content: dict[str, Any]) -> list[Path]:
    """Write index.html, with links to the atlas's files."""
    return write_bytes(path, TEMPLATES.get_template("index.html").render(content).encode())
