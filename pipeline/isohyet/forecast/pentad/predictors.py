"""Daily fields of a predictor, from NetCDF as ERA5, NCEP and IMD write it."""

from pathlib import Path

import numpy as np
import xarray as xr
from scipy.constants import g as gravity

from isohyet.errors import InputError
from isohyet.reading import heading_meanings
from isohyet.reading.formats.netcdf.cf import open_netcdf
from isohyet.settings.value_types import InMemory
from isohyet.tables import numbers

USUAL_NAMES = ["z", "hgt", "zg", "gh", "geopotential", "rainfall"]
MOST_VALUES = 400_000_000
AXES = {
    "time": ("time", "valid_time", "date", "t"),
    "lat": ("lat", "latitude", "y"),
    "lon": ("lon", "longitude", "x"),
    "level": ("level", "lev", "plev", "pressure_level", "isobaricinhpa", "isobaric", "pressure", "lev_p"),
}


def _with_plain_axes(dataset: xr.Dataset, path: Path | InMemory) -> xr.Dataset:
    """Rename a dataset's axes to time, lat, lon and level, however it spells them."""
    plain = {name: axis for axis, spelt in AXES.items() for name in dataset.dims if str(name).lower() in spelt}
    dataset = dataset.rename({name: axis for name, axis in plain.items() if name != axis})
    if lacking := [axis for axis in ("time", "lat", "lon") if axis not in dataset.indexes]:
        raise InputError(f"{path}: the grid has no {lacking[0]} axis. It needs time, latitude and longitude.")
    if dataset["time"].dtype.kind != "M":
        raise InputError(f"{path}: its times are not dates of the ordinary calendar. Convert them first.")
    return dataset


def _pick_variable(dataset: xr.Dataset, name: str | None, path: Path | InMemory) -> xr.DataArray:
    """Return the named variable, the only gridded one, or the one with a usual name."""
    gridded = {str(key).lower(): item for key, item in dataset.items() if {"time", "lat", "lon"} <= set(item.dims)}
    usual = list(gridded) if len(gridded) == 1 else [key for key in USUAL_NAMES if key in gridded]
    chosen = [name.lower()] if name else usual
    if len(chosen) != 1 or chosen[0] not in gridded:
        problem = f"there is no variable {name!r}" if name else "it is not clear which variable to read"
        raise InputError(f"{path}: {problem}. It has: {', '.join(gridded) or 'none on a grid'}. Set its `variable`.")
    return gridded[chosen[0]]


def read_fields(
    paths: list[Path | InMemory], variable: str | None, level_hpa: float, box: tuple[float, float, float, float]
) -> xr.DataArray:
    """Return daily means (time x lat x lon) on consecutive days, over a box (west, south, east, north) and a cell more.

    Geopotential becomes height in metres. Longitudes are given within 180 degrees of the box's middle.
    """
    parts = []
    for path in paths:
        try:
            with _open(path) as opened:
                field = _pick_variable(_with_plain_axes(opened, path), variable, path)
                parts.append(_in_metres(_cut(_at_level(field, level_hpa, path), box, path)))
        except InputError:
            raise
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"{path}: it cannot be read as NetCDF ({error}). Convert it, or fetch it again.") from None
    units = {str(part.attrs.get("units", "")) for part in parts}
    if len(units) > 1:
        raise InputError(f"{paths[0]} and the files with it are in different units, {sorted(units)}. Give one product.")
    try:
        field = xr.concat(parts, "time", join="exact").sortby("time").drop_duplicates("time")
    except ValueError:
        raise InputError(
            f"{paths[0]} and the files with it are on different grids. Give files of one product."
        ) from None
    days, starts = np.unique(field["time"].to_numpy().astype("M8[D]"), return_index=True)
    counts = np.diff(starts, append=len(field))
    daily = np.full(((days[-1] - days[0]).astype(int) + 1, *field.shape[1:]), np.nan, np.float32)
    daily[(days - days[0]).astype(int)] = np.add.reduceat(field.to_numpy(), starts, dtype=float) / counts[:, None, None]
    if heading_meanings.is_rain(str(field.name)):
        daily = numbers.without_codes(daily)
    time = np.arange(days[0], days[-1] + 1).astype("M8[s]")
    coords = {"time": time, "lat": field["lat"].values, "lon": field["lon"].values}
    return xr.DataArray(daily, coords, name=field.name, attrs={"units": units.pop()})


def _in_metres(field: xr.DataArray) -> xr.DataArray:
    """Turn geopotential into height, a file at a time, since the files of one product may differ in that."""
    units = "".join(filter(str.isalnum, str(field.attrs.get("units", "")))).lower()
    if units == "m2s2":
        return (field / gravity).astype(np.float32).assign_attrs(units="m")
    return field.assign_attrs(units="m") if units in ("gpm", "metres", "meters") else field


def _open(source: Path | InMemory) -> xr.Dataset:
    return open_netcdf(source.content) if isinstance(source, InMemory) else xr.open_dataset(source, engine="netcdf4")


def _at_level(field: xr.DataArray, level_hpa: float, path: Path | InMemory) -> xr.DataArray:
    # A file of one level may hold it as a lone coordinate.
    lone = [name for name in field.coords if str(name).lower() in AXES["level"] and field[name].ndim == 0]
    if lone and "level" not in field.dims:
        field = field.expand_dims(lone[0]).rename({lone[0]: "level"} if lone[0] != "level" else {})
    if "level" in field.dims:
        levels = field["level"].to_numpy().astype(float)
        levels = levels / 100 if field["level"].attrs.get("units") == "Pa" or levels.max() > 1100 else levels
        if not np.isclose(levels, level_hpa).any():
            raise InputError(f"{path}: it has no {level_hpa:g} hPa level, only {levels.tolist()}. Set its `level_hpa`.")
        field = field.isel(level=np.isclose(levels, level_hpa).argmax())
    for axis in set(field.dims) - {"time", "lat", "lon", "expver"}:
        if field.sizes[axis] > 1:
            raise InputError(f"{path}: {field.name} has a further axis, {axis}. Choose one of its values first.")
        field = field.squeeze(axis)
    return field.reset_coords(drop=True)


def _cut(field: xr.DataArray, box: tuple[float, float, float, float], path: Path | InMemory) -> xr.DataArray:
    west, south, east, north = box
    middle = (west + east) / 2
    field = field.assign_coords(lon=(field["lon"].astype(float) - middle + 180) % 360 - 180 + middle)
    for axis, low, high in (("lat", south, north), ("lon", west, east)):
        values = field[axis].to_numpy()
        step = np.diff(np.unique(values)).min(initial=10)
        field = field.isel({axis: np.flatnonzero((values >= low - step) & (values <= high + step))})
    if field.size > MOST_VALUES:
        raise InputError(f"{path}: it has over {MOST_VALUES:,} values round the predictors. Take daily means first.")
    field = field.load()
    # ERA5 keeps its final and its provisional days in two layers, each empty where the other has values.
    field = field.mean("expver", keep_attrs=True) if "expver" in field.dims else field
    return field.transpose("time", "lat", "lon").sortby(["lat", "lon"]).astype(np.float32)


def at_point(field: xr.DataArray, lat: float, lon: float, name: str) -> np.ndarray:
    """Interpolate daily fields bilinearly at a point, from those of its four cells that hold a value."""
    middle = float(field["lon"].to_numpy().mean()) if field.sizes["lon"] else lon
    weights = []
    for axis, value in (("lat", lat), ("lon", (lon - middle + 180) % 360 - 180 + middle)):
        centres = field[axis].to_numpy().astype(float)
        if not len(centres) or not centres[0] - 1e-4 <= value <= centres[-1] + 1e-4:
            raise InputError(f"Predictor {name}: {lat:g}, {lon:g} lies outside its grid. Check its lat and lon.")
        cells = np.arange(len(centres))
        weights.append(np.maximum(1 - np.abs(cells - np.interp(value, centres, cells)), 0))
    weight = np.outer(*weights)
    corners, weight = field.to_numpy()[:, weight > 0], weight[weight > 0]
    known = ~np.isnan(corners) @ weight
    if not known.any():
        raise InputError(f"Predictor {name}: its grid has no values round {lat:g}, {lon:g}. Move the point.")
    return np.nan_to_num(corners) @ weight / np.where(known > 0, known, np.nan)
