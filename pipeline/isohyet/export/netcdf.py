"""atlas.nc: every layer on the grid of longitude and latitude, by the CF conventions."""

from pathlib import Path
from typing import TYPE_CHECKING

import netCDF4
import numpy as np
import pyproj

from isohyet import __version__
from isohyet.export.geotiff import BAND_TITLES
from isohyet.export.write_errors import failing_as_os_error
from isohyet.geography.grid import Grid
from isohyet.layers.declaration import Layer
from isohyet.surfaces.layer_grids import Surfaces

if TYPE_CHECKING:
    import xarray as xr

# `query` unpacks one chunk of every variable, so they are kept narrow.
CHUNK_COLUMNS = 48
CF_UNITS = {"mm": "mm", "cm": "cm", "in": "inch", "tenths_mm": "0.1 mm", "percent": "percent"}
CF_UNITS |= {"mm a decade": "0.1 mm year-1", "days": "day", "days a year": "day year-1", "weeks a year": "week year-1"}


@failing_as_os_error()
def write_netcdf(path: Path, layers: list[Layer], surfaces: Surfaces, source: str) -> list[Path]:
    """Write the layers and their bounds, a tile at a time."""
    with netCDF4.Dataset(path, "w") as file:
        _fill(file, layers, surfaces, source)
    return [path]


def as_dataset(layers: list[Layer], surfaces: Surfaces, source: str) -> "xr.Dataset":
    """Return what `write_netcdf` would write, by way of a file in memory."""
    import xarray as xr

    file = netCDF4.Dataset("in memory", "w", memory=2**16)
    _fill(file, layers, surfaces, source)
    with xr.open_dataset(xr.backends.NetCDF4DataStore(file)) as dataset:
        return dataset.load()


def describe_grid(file: netCDF4.Dataset, grid: Grid, about: dict[str, str]) -> None:
    """Give a new file its title, source and comment, its latitudes and longitudes, and their CRS."""
    file.setncatts({"Conventions": "CF-1.8", "history": f"Made by isohyet {__version__}"} | about)
    for name, long_name, units, axis in (
        ("lat", "latitude", "degrees_north", "Y"),
        ("lon", "longitude", "degrees_east", "X"),
    ):
        file.createDimension(name, len(getattr(grid, name)))
        coordinate = file.createVariable(name, "f8", (name,))
        coordinate.setncatts({"standard_name": long_name, "long_name": long_name, "units": units, "axis": axis})
        coordinate[:] = getattr(grid, name)
    file.createVariable("crs", "i4").setncatts(pyproj.CRS(4326).to_cf())


def _fill(file: netCDF4.Dataset, layers: list[Layer], surfaces: Surfaces, source: str) -> None:
    grid = surfaces.grid
    comment = "Kriged estimates are medians. The _p05 and _p95 variables bound the 90% interval."
    describe_grid(
        file, grid, {"title": f"Rainfall atlas: {surfaces.region.name}", "source": source, "comment": comment}
    )
    chunks = (next(grid.tiles())[0].stop, min(len(grid.lon), CHUNK_COLUMNS))
    for layer in layers:
        kind, fill = ("i1", -1) if layer.classes else ("f4", -9999)
        for band in layer.bands:
            variable = file.createVariable(
                layer.name + band, kind, ("lat", "lon"), zlib=True, complevel=1, fill_value=fill, chunksizes=chunks
            )
            # The default cache would keep every variable's chunks in memory until the file closes.
            variable.set_var_chunk_cache(2**16)
            variable.setncatts(_attributes(layer, band))
            for rows, tile in surfaces.tiles(layer, band, outside=fill):
                variable[rows] = tile.astype(kind, copy=False)


def _cf_unit(unit: str) -> str:
    amount, slash, per = ("percent" if unit.startswith("percent") else unit).partition("/")
    return CF_UNITS[amount] + slash + per if amount in CF_UNITS else "1"


def _attributes(layer: Layer, band: str) -> dict[str, object]:
    attributes: dict[str, object] = {
        "long_name": layer.title + BAND_TITLES[band],
        "grid_mapping": "crs",
        "comment": layer.basis,
    }
    if layer.has_interval and not band:
        attributes["ancillary_variables"] = " ".join(layer.name + bound for bound in layer.bands[1:])
    if not layer.classes:
        return attributes | {"units": _cf_unit(layer.unit)}
    codes, names = zip(*layer.classes, strict=True)
    meanings = " ".join(name.replace("%", " percent").replace(" ", "_") for name in names)
    return attributes | {"flag_values": np.array(codes, "i1"), "flag_meanings": meanings}
