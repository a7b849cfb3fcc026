"""Every layer of an atlas in one file, by the CF conventions."""

from pathlib import Path

import netCDF4
import xarray as xr

from isohyet.errors import failing_as_os_error
from isohyet.surfaces.grids.layer_arrays import bands_in, row_bands

# `query` unpacks one chunk of every variable, so they are kept narrow.
CHUNK_COLUMNS = 48


@failing_as_os_error()
def write_netcdf(path: Path, layers: xr.Dataset) -> list[Path]:
    """Write the layers and their bounds, some rows at a time. xarray's own writer would load them all at once."""
    with netCDF4.Dataset(path, "w") as file:
        describe_grid(file, layers)
        for name, band in bands_in(layers).items():
            kind, fill = ("i1", -1) if "flag_values" in band.attrs else ("f4", -9999)
            for rows, tile in row_bands(band, fill):
                if name not in file.variables:
                    chunks = len(tile), min(band.shape[1], CHUNK_COLUMNS)
                    variable = file.createVariable(
                        name,
                        kind,
                        tuple(map(str, band.dims)),
                        zlib=True,
                        complevel=1,
                        fill_value=fill,
                        chunksizes=chunks,
                    )
                    # The default cache would keep every variable's chunks in memory until the file closes.
                    variable.set_var_chunk_cache(2**16)
                    variable.setncatts(band.attrs)
                variable[rows] = tile.astype(kind, copy=False)
    return [path]


def describe_grid(file: netCDF4.Dataset, dataset: xr.Dataset) -> None:
    """Give a new file a dataset's attributes, its grid's coordinates, and their CRS."""
    file.setncatts(dataset.attrs)
    dims = [name for name in ("lat", "lon", "y", "x") if name in dataset.sizes]
    for name in dims:
        file.createDimension(name, dataset.sizes[name])
    for name in (*dims, "crs"):
        source = dataset.variables[name]
        variable = file.createVariable(name, source.dtype, tuple(map(str, source.dims)))
        variable.setncatts(source.attrs)
        variable[...] = source.values
