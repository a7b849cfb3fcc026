"""index.html and the files that it loads.

A page opened from a folder may not fetch files, so its data come as scripts: descriptions and places (map_data.py),
and one for each block of cells, loaded when a place in that block is asked for.
"""

import base64
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from isal import isal_zlib
from jinja2 import Environment, PackageLoader, StrictUndefined

from isohyet.geography.grid import Grid
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.store.products import write_bytes
from isohyet.surfaces.grids.layer_arrays import bands_in

BLOCK, STRIP_VALUES, STEPS_A_CLASS = 64, 12_000_000, 128
TEMPLATES = Environment(
    loader=PackageLoader("isohyet.page"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def write_overlays(folder: Path, arrays: xr.Dataset, style: Style) -> list[Path]:
    """Write a layer and its bounds for the page to draw smoothly: each cell as its place on the scale of classes.

    That is 1 + STEPS_A_CLASS times the place, or 0 outside the region, less the cell before it, as deflated uint16.
    """
    written = []
    for name, band in bands_in(arrays).items():
        is_known = ~np.isnan(values := band.values)
        known, places = values[is_known], np.zeros(band.shape, "<u2")
        edges = style.edges or (float(known.max()) + 1,)
        stops = [
            min(float(known.min()), edges[0] - 1e-6),
            *map(float, edges),
            max(float(known.max()), edges[-1] + 1e-6),
        ]
        place = np.minimum(np.interp(known, stops, np.arange(len(stops))), len(stops) - 1.001)
        places[is_known] = 1 + STEPS_A_CLASS * place
        packed = base64.b64encode(isal_zlib.compress(np.diff(places.ravel(), prepend=np.uint16(0)).tobytes())).decode()
        written += write_bytes(folder / f"{name}.js", f'receivePacked("layers/{name}","{packed}",{stops});\n'.encode())
    return written


def write_values(folder: Path, layers: list[Layer], arrays: xr.Dataset, grid: Grid) -> list[Path]:
    """Write every band's values, rounded as they are shown: deflated float32 of bands x rows x columns a block."""
    bands = [(arrays.variables[layer.name + band], layer.decimals) for layer in layers for band in layer.bands]
    used, written = blocks_in_use(grid), []
    width = grid.mask.shape[1]
    for rows, _ in grid.tiles(BLOCK * max(1, STRIP_VALUES // (BLOCK * width * len(bands)))):
        inside = grid.mask[rows]
        strip = np.full((len(bands), *inside.shape), np.nan, "<f4")
        for number, (band, decimals) in enumerate(bands):
            strip[number][inside] = _rounded(band[rows].values[inside], decimals)
        for top, left in product(range(0, len(inside), BLOCK), range(0, width, BLOCK)):
            if (name := f"{(rows.start + top) // BLOCK}_{left // BLOCK}") in used:
                block = strip[:, top : top + BLOCK, left : left + BLOCK]
                packed = base64.b64encode(isal_zlib.compress(block.tobytes())).decode()
                written += write_bytes(folder / f"{name}.js", f'receivePacked("values/{name}","{packed}");\n'.encode())
    return written


def _rounded(values: np.ndarray, decimals: int) -> np.ndarray:
    """Round values to pack them small. Each leans to its true value, so that it rounds further as that would."""
    rounded = values.astype(float).round(decimals)
    return rounded + np.sign(values - rounded) * 0.02 * 10.0**-decimals


def blocks_in_use(grid: Grid) -> list[str]:
    """Return "row_column" for each block that holds some of the region."""
    height, width = grid.mask.shape
    return [
        f"{row}_{column}"
        for row, top in enumerate(range(0, height, BLOCK))
        for column, left in enumerate(range(0, width, BLOCK))
        if grid.mask[top : top + BLOCK, left : left + BLOCK].any()
    ]


def write_index(path: Path, content: dict[str, Any]) -> list[Path]:
    """Write index.html, with links to the atlas's files."""
    return write_bytes(path, TEMPLATES.get_template("index.html").render(content).encode())
