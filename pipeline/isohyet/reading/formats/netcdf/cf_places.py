"""Where the values of a NetCDF file are: the cells of its grid, or its stations."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from isohyet.errors import InputError
from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.formats.grid_cells import named_by_position
from isohyet.reading.positions import NEEDS_CRS, to_degrees
from isohyet.reading.series.raw_series import MOST_STATIONS, Station
from isohyet.tables.files import File

NAMES = {"lat": ("lat", "latitude", "nav_lat", "xlat"), "lon": ("lon", "longitude", "long", "nav_lon", "xlong")}
MARKS = {"lat": ("latitude", "degrees_north"), "lon": ("longitude", "degrees_east")}
# Makes the stations at some places among all of them, in the order of the values.
Stations = Callable[[np.ndarray], list[Station]]


def _degrees(dataset: xr.Dataset, axis: str, within: set[str]) -> xr.DataArray | None:
    for name, item in dataset.variables.items():
        marked = {item.attrs.get("standard_name"), item.attrs.get("units")} & set(MARKS[axis])
        if (marked or str(name).lower() in NAMES[axis]) and set(item.dims) <= within:
            return xr.DataArray(item.to_base_variable())
    return None


def _positions(
    dataset: xr.Dataset, rain: xr.DataArray, within: set[str], file: File, context: Context
) -> list[xr.DataArray]:
    """Return latitude and longitude, from their own variables or from x and y; or nothing."""
    lat, lon = (_degrees(dataset, axis, within) for axis in NAMES)
    if lat is not None and lon is not None:
        return list(xr.broadcast(lat, lon))
    plane = {str(name).lower(): xr.DataArray(item.to_base_variable()) for name, item in dataset.variables.items()}
    if not plane.keys() >= {"x", "y"}:
        return []
    y, x = xr.broadcast(plane["y"], plane["x"])
    units = str(plane["x"].attrs.get("units", "degrees"))
    mapping = dataset.variables.get(str(rain.attrs.get("grid_mapping", "spatial_ref")))
    crs = mapping.attrs.get("crs_wkt", mapping.attrs.get("spatial_ref")) if mapping is not None else None
    if not crs and (crs := context.options.crs):
        context.used.add("crs")
    if crs:
        scale = 1000 if units == "km" else 1
        lat_lon = to_degrees(scale * y.to_numpy().astype(float), scale * x.to_numpy().astype(float), crs, file.name)
        return [y.copy(data=degrees) for degrees in lat_lon]
    if not units.startswith("degree") or np.abs(y).max() > 90 or np.abs(x).max() > 360:
        raise InputError(f"{file.name}: its x and y are not known to be degrees. {NEEDS_CRS}")
    return [y, x]


def _names(dataset: xr.Dataset, axes: tuple[str, ...]) -> list[str] | None:
    """Return the stations' names: CF's timeseries_id, or else the axis's own labels, or else a variable of names."""
    candidates = {str(name): item for name, item in dataset.variables.items() if item.dims == axes}
    identifiers = [name for name, item in candidates.items() if item.attrs.get("cf_role") == "timeseries_id"]
    own = [name for name in candidates if name in axes]
    labels = [name for name in own if candidates[name].values.tolist() != list(range(candidates[name].size))]
    headed = [name for name in candidates if heading_meanings.role_of(name, ("station", "code"))]
    if not (ranked := [*identifiers, *labels, *headed, *own]):
        return None
    names = np.ravel(dataset[ranked[0]]).tolist()
    return [(name.decode() if isinstance(name, bytes) else str(name)).strip() for name in names]


def _listed(
    dataset: xr.Dataset, rain: xr.DataArray, axes: tuple[str, ...], file: File, context: Context
) -> list[Station]:
    """Return the stations along an axis, or the one station of a file that has none."""
    count = dataset.sizes.get(axes[0], len(rain)) if axes else 1
    if count > MOST_STATIONS:
        raise InputError(f"{file.name}: it has more than the limit of {MOST_STATIONS:,} stations. Split it.")
    names = _names(dataset, axes) or _names(rain.coords.to_dataset(), axes)
    degrees = _positions(dataset, rain, set(axes), file, context)
    position = [np.broadcast_to(item, count).astype(float) for item in degrees]
    if position and not names:
        return named_by_position(*position)
    own = str(rain.name) if file.in_memory and heading_meanings.sense_of(str(rain.name)).named else file.stem
    names = names or ([f"{file.stem} {number + 1}" for number in range(count)] if axes else [own])
    lat, lon = position or np.full((2, count), np.nan)
    lon = np.where(lon > 180, lon - 360, lon)
    return [Station(*fields, folders=file.folders) for fields in zip(names, lat, lon, strict=True)]


def stations_of(
    dataset: xr.Dataset, rain: xr.DataArray, time: str, file: File, context: Context
) -> tuple[xr.DataArray, Stations, bool]:
    """Return the rain with time as its last axis, what makes its stations, and whether they are a grid's cells."""
    others = {str(axis) for axis in rain.dims} - {time}
    position = _positions(dataset, rain, others, file, context)
    axes = tuple(map(str, position[0].dims)) if position else ()
    further = [axis for axis in map(str, rain.dims) if axis in others - set(axes)]
    if not axes and further:
        of_stations = [axis for axis in further if heading_meanings.role_of(axis, ("station",))]
        axes = (max(further, key=lambda axis: (rain.sizes[axis] > 1, axis in of_stations)),)
    for axis in set(further) - set(axes):
        if rain.sizes[axis] > 1:
            raise InputError(f"{file.name}: {rain.name} has a further axis, {axis}. Choose one of its values first.")
        rain = rain.squeeze(axis)
    rain = rain.transpose(*axes, time)
    if len(axes) == 2:
        lat, lon = (item.transpose(*axes).to_numpy().ravel() for item in position)
        return rain, lambda cells: named_by_position(lat[cells], lon[cells]), True
    stations = _listed(dataset, rain, axes, file, context)
    return rain, lambda rows: [stations[row] for row in rows], False


def ragged_stations(
    dataset: xr.Dataset, axis: str, file: File, context: Context
) -> tuple[list[Station], np.ndarray] | None:
    """Where all stations' readings stand in one row, return the stations and each reading's number among them."""
    for name, item in dataset.variables.items():
        if "instance_dimension" in item.attrs and item.dims == (axis,):
            stations, numbers = str(item.attrs["instance_dimension"]), item.to_numpy().astype(int)
        elif item.attrs.get("sample_dimension") == axis:
            stations, numbers = str(item.dims[0]), np.repeat(np.arange(item.size), item.to_numpy().astype(int))
        else:
            continue
        return _listed(dataset, dataset[name], (stations,), file, context), numbers
    return None
