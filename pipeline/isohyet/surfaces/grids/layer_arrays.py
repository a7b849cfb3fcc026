"""Layers as xarray objects with their CF attributes, which is how the writers get them.

The values are worked out only when they are read, and only for the rows that are read.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from isohyet.geography.cells import TILE_CELLS
from isohyet.layers.declaration import BAND_TITLES, Layer
from isohyet.surfaces.grids.layer_grids import LayerGrids

CF_UNITS = {"mm": "mm", "cm": "cm", "in": "inch", "tenths_mm": "0.1 mm", "percent": "percent"}
CF_UNITS |= {"mm a decade": "0.1 mm year-1", "days": "day", "days a year": "day year-1", "weeks a year": "week year-1"}


@dataclass
class _Band(BackendArray):
    """A layer's estimate or one of its bounds, NaN outside the region."""

    grids: LayerGrids
    layer: Layer
    band: str

    def __post_init__(self) -> None:
        self.shape, self.dtype = self.grids.grid.mask.shape, np.dtype(np.float32)

    def __getitem__(self, key: indexing.ExplicitIndexer) -> np.ndarray:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._read)

    def _read(self, key: tuple[Any, Any]) -> np.ndarray:
        rows = np.arange(self.shape[0])[key[0]]
        top, bottom = int(np.min(rows)), int(np.max(rows)) + 1
        raster = self.grids.raster(self.layer, self.band, slice(top, bottom))
        return (raster if np.shape(rows) == (len(raster),) else raster[rows - top])[..., key[1]]


def as_dataset(layers: list[Layer], grids: LayerGrids) -> xr.Dataset:
    """Return the layers and their bounds by latitude and longitude. `made_from` stands for its values in a key."""
    variables = {}
    for layer in layers:
        for band in layer.bands:
            values = indexing.LazilyIndexedArray(_Band(grids.of(layer), layer, band))
            variables[layer.name + band] = xr.Variable(
                grids.grid.dims, values, attributes_of(layer, band), fastpath=True
            )
    dataset = grids.grid.as_dataset().assign(variables)
    dataset.encoding["made_from"] = [(layer, grids.of(layer)) for layer in layers]
    return dataset


def titled(layers: xr.Dataset, region: str, sources: Iterable[str]) -> xr.Dataset:
    """Say what an atlas's layers are of, and from what."""
    comment = "Each estimate's `statistic` says what it is. The _p05 and _p95 variables bound the 90% interval."
    return layers.assign_attrs(
        title=f"Rainfall atlas: {region}", source="; ".join(dict.fromkeys(sources)), comment=comment
    )


def in_memory(layers: xr.Dataset) -> xr.Dataset:
    """Return the layers with their values worked out and their coordinates indexed, as a user wants them."""
    layers = layers.load().drop_encoding()
    for name in list(layers.sizes):
        layers = layers.set_xindex([name])
    return layers


def bands_in(layers: xr.Dataset) -> dict[str, xr.Variable]:
    """Return each estimate and bound, by name."""
    return {str(name): variable for name, variable in layers.variables.items() if variable.ndim == 2}


def row_bands(band: xr.Variable, outside: float) -> Iterator[tuple[slice, np.ndarray]]:
    """Yield some rows at a time, with `outside` beyond the region and where it has no value."""
    height, width = band.shape
    step = max(1, TILE_CELLS // width)
    for rows in (slice(top, min(top + step, height)) for top in range(0, height, step)):
        values = band[rows].values
        yield rows, np.where(np.isnan(values), np.float32(outside), values)


def _cf_unit(unit: str) -> str:
    amount, slash, per = ("percent" if unit.startswith("percent") else unit).partition("/")
    return CF_UNITS[amount] + slash + per if amount in CF_UNITS else "1"


def attributes_of(layer: Layer, band: str) -> dict[str, object]:
    """Describe a layer's estimate or one of its bounds, by the CF conventions."""
    attributes: dict[str, object] = {
        "long_name": layer.title + BAND_TITLES[band],
        "grid_mapping": "crs",
        "comment": layer.basis,
    }
    if layer.has_interval and not band:
        attributes["statistic"] = layer.statistic
        attributes["ancillary_variables"] = " ".join(layer.name + bound for bound in layer.bands[1:])
    if not layer.classes:
        return attributes | {"units": _cf_unit(layer.unit)}
    codes, names = zip(*layer.classes, strict=True)
    meanings = " ".join(name.replace("%", " percent").replace(" ", "_") for name in names)
    return attributes | {"flag_values": np.array(codes, "i1"), "flag_meanings": meanings}
