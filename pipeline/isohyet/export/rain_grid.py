"""rain.nc: a series on the grid of longitude and latitude, by the CF conventions."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import netCDF4
import numpy as np

from isohyet.errors import failing_as_os_error
from isohyet.export.netcdf import describe_grid
from isohyet.geography.grid import Grid

CHUNK_VALUES, MISSING = 100_000, -9999
TITLES = {
    "rain": "Rainfall",
    "rain_p05": "Rainfall, lower bound of the 90% interval",
    "rain_p95": "Rainfall, upper bound of the 90% interval",
    "gauges": "Gauges within reach that reported",
}


@failing_as_os_error()
def write_rain_grid(
    path: Path, grid: Grid, dates: np.ndarray, blocks: Iterable[Sequence[np.ndarray]], about: dict[str, str]
) -> list[Path]:
    """Write blocks of time as they come. Each has the four variables, as steps x the region's cells."""
    with netCDF4.Dataset(path, "w") as file:
        describe_grid(file, grid.as_dataset().assign_attrs(about))
        _add_time(file, dates)
        variables, start = [_add_variable(file, name, grid) for name in TITLES], 0
        for block in blocks:
            for variable, cells in zip(variables, block, strict=True):
                rasters = np.full((len(cells), *grid.mask.shape), MISSING, variable.dtype)
                rasters[:, grid.mask] = np.nan_to_num(cells, nan=MISSING)
                variable[start : start + len(cells)] = rasters
            start += len(block[0])
    return [path]


def _add_time(file: netCDF4.Dataset, dates: np.ndarray) -> None:
    file.createDimension("time", len(dates))
    file.createDimension("ends", 2)
    days = np.column_stack([dates, dates + 1]).astype("M8[D]").astype(int)
    time = file.createVariable("time", "i4", ("time",))
    time.setncatts({"standard_name": "time", "long_name": "start of the step", "axis": "T", "bounds": "time_bnds"})
    time.setncatts({"units": "days since 1970-01-01", "calendar": "proleptic_gregorian"})
    time[:] = days[:, 0]
    file.createVariable("time_bnds", "i4", ("time", "ends"))[:] = days


def _add_variable(file: netCDF4.Dataset, name: str, grid: Grid) -> netCDF4.Variable:
    rows, columns = grid.mask.shape
    chunks = 1, min(rows, max(CHUNK_VALUES // columns, 1)), columns
    kind, axes = "i4" if name == "gauges" else "f4", ("time", "lat", "lon")
    variable = file.createVariable(
        name, kind, axes, zlib=True, complevel=1, shuffle=False, fill_value=MISSING, chunksizes=chunks
    )
    variable.set_var_chunk_cache(2**20)
    variable.set_auto_maskandscale(False)
    variable.setncatts({"long_name": TITLES[name], "grid_mapping": "crs", "units": "1" if name == "gauges" else "mm"})
    if name == "rain":
        variable.setncatts({"standard_name": "lwe_thickness_of_precipitation_amount", "cell_methods": "time: sum"})
        variable.ancillary_variables = "rain_p05 rain_p95 gauges"
    return variable
