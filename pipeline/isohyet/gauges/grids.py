"""Gridded daily rainfall (IMD's NetCDF and .grd files), with a cell standing for a station."""

import calendar
import re

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.errors import Finding, InputError
from isohyet.gauges import headers
from isohyet.gauges.series import Series, empty
from isohyet.settings.schema import Data
from isohyet.tables import numbers
from isohyet.tables.files import File

NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
GRD_SHAPES = {0.25: (129, 135), 1.0: (33, 35)}
AXES = {
    "time": ("time", "valid_time", "date", "t"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "longitude", "x"),
    "level": ("level", "lev", "plev", "pressure_level", "isobaricinhpa"),
}


def with_plain_axes(dataset: xr.Dataset, source: str) -> xr.Dataset:
    """Rename a dataset's axes to time, lat, lon and level, however it spells them."""
    plain = {name: axis for axis, spelt in AXES.items() for name in dataset.dims if str(name).lower() in spelt}
    dataset = dataset.rename({name: axis for name, axis in plain.items() if name != axis})
    if lacking := [axis for axis in ("time", "lat", "lon") if axis not in dataset.indexes]:
        raise InputError(f"{source}: the grid has no {lacking[0]} axis. It needs time, latitude and longitude.")
    if dataset["time"].dtype.kind != "M":
        raise InputError(f"{source}: its times are not dates of the ordinary calendar. Convert them first.")
    return dataset


def pick_variable(dataset: xr.Dataset, name: str | None, usual: list[str], source: str, setting: str) -> xr.DataArray:
    """Return the named variable, the only gridded one, or the one with a usual name."""
    gridded = {str(key).lower(): item for key, item in dataset.items() if {"time", "lat", "lon"} <= set(item.dims)}
    chosen = (
        [name.lower()] if name else list(gridded) if len(gridded) == 1 else [key for key in usual if key in gridded]
    )
    if len(chosen) != 1 or chosen[0] not in gridded:
        problem = f"there is no variable {name!r}" if name else "it is not clear which variable to read"
        raise InputError(f"{source}: {problem}. It has: {', '.join(gridded) or 'none on a grid'}. Set {setting}.")
    return gridded[chosen[0]]


def _cells(source: str, cube: xr.DataArray, unit: str | None, options: Data, findings: list[Finding]) -> Series:
    """Turn a cube of time x lat x lon into a series of the cells that hold any value."""
    time = _steps(cube["time"].to_numpy(), source)
    flat = cube.to_numpy().reshape(len(time), -1)
    used = np.flatnonzero((flat > -90).any(axis=0))
    values = empty(source, len(used), int((time.max() - time.min()).astype(int)) + 1)
    values[:, (time - time.min()).astype(int)] = flat[:, used].T
    values, coded = numbers.without_codes(values, options.missing)
    if coded:
        findings.append(
            Finding("", "missing code", f"{File(source, b'').stem}: {coded} values such as -99.9", "taken as missing")
        )
    lat, lon = (
        axis.ravel()[used].round(5)
        for axis in np.meshgrid(cube["lat"].astype(float), cube["lon"].astype(float), indexing="ij")
    )
    lon = np.where(lon > 180, lon - 360, lon)
    names = [f"{abs(y):g}{'NS'[bool(y < 0)]} {abs(x):g}{'EW'[bool(x < 0)]}" for y, x in zip(lat, lon, strict=True)]
    return Series(source, pd.DataFrame({"station": names, "lat": lat, "lon": lon}), time.min(), values, unit, True)


def open_netcdf(content: bytes) -> xr.Dataset:
    """Open a NetCDF file's bytes."""
    import netCDF4

    return xr.open_dataset(xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory", memory=content)))


def _is_grid(dataset: xr.Dataset) -> bool:
    return any(variable.ndim > 2 for variable in dataset.data_vars.values())


def _steps(time: np.ndarray, source: str) -> np.ndarray:
    """Return times as days, or as months where they are a month apart."""
    days = time.astype("M8[D]")
    if len(np.unique(days)) < len(days):
        raise InputError(f"{source}: it has several fields a day. Add them up to daily totals first.")
    monthly = len(days) > 1 and np.diff(np.sort(days)).min() >= np.timedelta64(28, "D")
    return days.astype("M8[M]") if monthly else days


def _stated_unit(rain: xr.DataArray, source: str, options: Data, *, monthly: bool) -> str | None:
    stated = str(rain.attrs.get("units", ""))
    unit = headers.unit_of(re.sub(r"\s*(day|d)\^?-1$", "", stated))
    if (stated and unit is None and options.unit is None) or (monthly and "d" in stated.lower()):
        raise InputError(f"{source}: its unit is {stated!r}, not a total in mm. Convert it, or set data.unit.")
    return unit


def read_station_series(file: File, dataset: xr.Dataset, options: Data, findings: list[Finding]) -> Series:
    """Read a variable of time, or of time and station, with the positions that stand beside it."""
    times = [name for name in dataset.dims if dataset[name].dtype.kind == "M"]
    dated = {str(name).lower(): item for name, item in dataset.items() if times and times[0] in item.dims}
    wanted = [options.columns["rain"].lower()] if "rain" in options.columns else headers.spellings("rain")
    chosen = list(dated) if len(dated) == 1 else [name for name in dated if name in wanted]
    if len(chosen) != 1:
        raise InputError(f"{file.name}: no one variable is rain by date. Name it with data.columns.rain.")
    rain = dated[chosen[0]].transpose(..., times[0])
    named = rain.ndim == 2 and rain.dims[0] in rain.coords
    count = len(rain) if rain.ndim == 2 else 1
    names = rain[rain.dims[0]].to_numpy().astype(str) if named else [f"{file.stem} {n + 1}" for n in range(count)]
    stations = pd.DataFrame({"station": names, "lat": np.nan, "lon": np.nan})
    for axis in ("lat", "lon"):
        for name in dataset.variables:
            if str(name).lower() in AXES[axis]:
                stations[axis] = dataset[name].to_numpy().astype(float)
    time = _steps(rain[times[0]].to_numpy(), file.name)
    values = empty(file.name, count, int((time.max() - time.min()).astype(int)) + 1)
    values[:, (time - time.min()).astype(int)] = rain.to_numpy()
    series = Series(file.name, stations, time.min(), numbers.without_codes(values, options.missing)[0])
    series.unit = _stated_unit(rain, file.name, options, monthly=series.monthly)
    return series


def read_netcdf(file: File, options: Data, findings: list[Finding]) -> Series:
    """Read a NetCDF grid of daily or monthly totals."""
    try:
        with open_netcdf(file.content) as opened:
            if not _is_grid(opened):
                return read_station_series(file, opened, options, findings)
            dataset = with_plain_axes(opened, file.name)
            cube = pick_variable(
                dataset, options.columns.get("rain"), headers.spellings("rain"), file.name, "data.columns.rain"
            )
            cube = cube.squeeze([axis for axis in cube.dims if axis not in ("time", "lat", "lon")])
            if cube.size > 2_000_000_000:
                raise InputError(
                    f"{file.name}: it holds more than the limit of 2,000 million values. Cut it to your region."
                )
            cube = cube.transpose("time", "lat", "lon").load()
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{file.name}: it cannot be read as a grid of rainfall ({error}). Fetch it again.") from None
    series = _cells(file.name, cube, None, options, findings)
    series.unit = _stated_unit(cube, file.name, options, monthly=series.monthly)
    return series


def read_grd(file: File, options: Data, findings: list[Finding]) -> Series:
    """Read IMD's headerless binary grid of one year, which the file's name gives."""
    years = set(re.findall(r"(?<!\d)(?:18|19|20)\d\d(?!\d)", file.stem))
    if len(years) != 1:
        raise InputError(f"{file.name}: a .grd file needs its year in its name. Rename it, as in rain_1951.grd.")
    year = int(years.pop())
    days = 365 + calendar.isleap(year)
    for step, (rows, columns) in GRD_SHAPES.items():
        # Some copies have one extra leading value.
        if (lead := len(file.content) - 4 * days * rows * columns) in (0, 4):
            values = np.frombuffer(file.content, "<f4", offset=lead).reshape(days, rows, columns)
            time = np.datetime64(f"{year}-01-01", "s") + np.arange(days) * 86400
            coords = {"time": time, "lat": 6.5 + step * np.arange(rows), "lon": 66.5 + step * np.arange(columns)}
            return _cells(file.name, xr.DataArray(values, coords), "mm", options, findings)
    raise InputError(
        f"{file.name}: {len(file.content):,} bytes are not the {days} days of {year} on IMD's 0.25- or 1-degree grid. "
        "Check the year in the name, or fetch the file again."
    )
