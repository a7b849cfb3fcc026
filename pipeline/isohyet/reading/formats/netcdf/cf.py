"""NetCDF by the CF conventions: a grid, whose cells stand for stations, or series at stations."""

import re
from typing import Any

import numpy as np
import xarray as xr

from isohyet.errors import InputError, offering
from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.formats.grid_cells import mark_codes
from isohyet.reading.formats.netcdf import cf_places, era5
from isohyet.reading.formats.netcdf.cf_time import Times, read_times, time_variable
from isohyet.reading.heading_meanings import Meaning
from isohyet.reading.series.raw_series import Origin, Series, Station
from isohyet.reading.series.repeated_times import Observations, gather, series_of
from isohyet.reading.units import Unit, unit_in
from isohyet.records.missing_marks import UNKNOWN
from isohyet.settings.value_types import as_list
from isohyet.tables import size_limits
from isohyet.tables.files import File

MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
MOST_VALUES = 2_000_000_000
# A year of ERA5's monthly means, taken as totals, adds up to less than this. Each is really a mean day's.
MEAN_DAYS_MM = 200


def recognises(file: File) -> bool:
    """Say whether a file is NetCDF."""
    return file.content.startswith(MARKS)


def open_netcdf(content: bytes, **options: Any) -> xr.Dataset:
    """Open a NetCDF file's bytes. If all its variables stand in one group, as IMERG's do, open that."""
    import netCDF4

    root = netCDF4.Dataset("memory", memory=content)
    group = next(iter(root.groups)) if not root.variables and len(root.groups) == 1 else None
    return xr.open_dataset(xr.backends.NetCDF4DataStore(root, group=group), **options)


def read(file: File, context: Context) -> list[Series]:
    """Read the variable of rainfall."""
    try:
        _check_sizes(file)
        with open_netcdf(file.content, decode_times=False, decode_timedelta=False) as dataset:
            return [_read(file, dataset, context)]
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"{file.name}: it cannot be read as NetCDF ({error}). Fetch it again.") from None


def _check_sizes(file: File) -> None:
    import netCDF4

    with netCDF4.Dataset("memory", memory=file.content) as dataset:
        variables = [item for group in (dataset, *dataset.groups.values()) for item in group.variables.values()]
        largest = max((int(np.prod(item.shape, dtype=float)) for item in variables), default=0)
    if largest > MOST_VALUES:
        raise InputError(f"{file.name}: it holds more than the limit of {MOST_VALUES:,} values. Cut it to your region.")
    if not file.in_memory:
        size_limits.check_expansion(file.name, largest, len(file.content), "values", "Cut it to your region.")


def _rain_variable(file: File, dataset: xr.Dataset, time: str, context: Context) -> xr.DataArray:
    """Return the variable that is named, or says that it is rain. A Dataset with one a station is stacked."""
    axis = set(dataset[time].dims)
    aside = {time, dataset[time].attrs.get("bounds")}
    dated = {
        str(name): item
        for name, item in dataset.data_vars.items()
        if axis <= set(item.dims) and item.ndim and name not in aside and item.dtype.kind in "fiu"
        if not re.search("bnds|bounds", str(name)) and "instance_dimension" not in item.attrs
    }
    own = [name.lower() for name in as_list(context.options.columns.get("rain", []))]

    def described(item: xr.DataArray) -> str:
        return f"{item.attrs.get('standard_name', '')} {item.attrs.get('long_name', '')}"

    tests = [
        lambda name: name.lower() in own,
        lambda name: name.lower() in heading_meanings.RAIN,
        lambda name: heading_meanings.is_rain(name),
        lambda name: heading_meanings.is_rain(described(dated[name])),
        lambda name: heading_meanings.sense_of(f"{name} {described(dated[name])}").meaning is not Meaning.WEATHER,
    ]
    chosen = next((names for test in tests[: 1 if own else None] if (names := list(filter(test, dated)))), [])
    if own and chosen:
        context.used.add("columns rain")
    if len(chosen) == 1:
        return dated[chosen[0]]
    if chosen and all(dated[name].ndim == 1 and heading_meanings.sense_of(name).named for name in chosen):
        return dataset[chosen].to_dataarray("station").assign_attrs(dated[chosen[0]].attrs or dataset.attrs)
    raise InputError(
        f"{file.name}: it is not clear which variable is the rainfall, of {', '.join(dated) or 'none by time'}. "
        "Keep that one alone.",
        offers=offering("columns.rain", *chosen),
    )


def _unit(file: File, rain: xr.DataArray, times: Times, values: np.ndarray, context: Context) -> Unit | None:
    stated = str(rain.attrs.get("units", rain.attrs.get("Units", ""))).strip()
    unit = unit_in(stated)
    if stated.lower() not in ("", "1", "unknown", "none", "-") and unit is None:
        raise InputError(f"{file.name}: the unit of {rain.name} is {stated!r}, which is none of rainfall. Correct it.")
    is_sum = bool(re.search(r"time: *sum", str(rain.attrs.get("cell_methods", ""))))
    gaps = np.diff(np.unique(times.time.astype("M8[D]"))).astype(int)
    monthly = times.time.dtype == np.dtype("M8[M]") or (len(gaps) > 0 and gaps.min() >= 28)
    if unit and unit.per == "day" and is_sum and monthly and not times.thirty_day_months:
        return unit._replace(per=None)
    if unit and str(unit) == "m" and monthly and not is_sum and str(rain.name).lower() == "tp":
        averaged = str(rain.attrs.get("GRIB_stepType", "")).startswith("avg")
        if averaged or 12_000 * np.mean(values[np.isfinite(values)]) < MEAN_DAYS_MM:
            context.note("", "unit", f"{file.stem} looks like ERA5's monthly means", "each is taken as a mean day's")
            return unit._replace(per="day")
    return unit


def _read(file: File, dataset: xr.Dataset, context: Context) -> Series:
    if (name := time_variable(dataset)) is None:
        raise InputError(f"{file.name}: it has no time axis, such as one in days since 1950-01-01. Add one.")
    times, rain = read_times(dataset, name, file.name), _rain_variable(file, dataset, name, context)
    if "3B-MO" in f"{file.stem} {dataset.attrs.get('FileHeader', '')}":  # IMERG's months, which may lack their bounds
        times = Times(times.time.astype("M8[M]"))
    if dataset[name].ndim == 0:
        rain = rain.expand_dims(axis := "one time")
    else:
        axis = str(dataset[name].dims[0])
    origin = Origin(file.name, "CF station series", None, ends_at_midnight=times.step == "hour")
    if (ragged := cf_places.ragged_stations(dataset, axis, file, context)) is not None:
        values = rain.to_numpy().astype(float)
        mark_codes(file, values, context)
        origin = origin._replace(unit=_unit(file, rain, times, values, context))
        return gather(Observations(origin, *ragged, times.time, values, times.step), context)
    # ERA5 keeps its final and its provisional days in two layers, each empty where the other has values.
    rain = rain.max("expver", keep_attrs=True) if "expver" in rain.dims else rain
    rain, stations, is_grid = cf_places.stations_of(dataset, rain, axis, file, context)
    values = rain.to_numpy().reshape(-1, len(times.time)).astype(np.float32, copy=False)
    used = np.flatnonzero((values > -90).any(axis=1)) if is_grid else np.arange(len(values))
    values = values[used]
    mark_codes(file, values, context)
    # Models leave amounts a hair below zero.
    values[(values < 0) & (values > -1e-6 * np.max(values, initial=0, where=np.isfinite(values)))] = 0
    if era5.is_accumulated(rain, times):
        times, values = era5.periods_of(file, rain, times, values, context)
    origin = origin._replace(unit=_unit(file, rain, times, values, context), ends_at_midnight=times.step == "hour")
    if is_grid:
        origin = origin._replace(layout="NetCDF grid", lists_dry_days=True, gridded=True)
    if times.thirty_day_months:
        return _thirty_day_months(origin, stations(used), times.time, values, context)
    return series_of(origin, stations(used), times.time, values, context, times.step)


def _thirty_day_months(
    origin: Origin, stations: list[Station], months: np.ndarray, values: np.ndarray, context: Context
) -> Series:
    """Read the days of a 360-day calendar as months, since they are no real days."""
    time, starts, counts = np.unique(months, return_index=True, return_counts=True)
    totals = np.add.reduceat(values, starts, axis=1, dtype=float)
    is_rate = origin.unit is not None and origin.unit.per is not None
    values = np.where(counts % 30 == 0, totals / counts if is_rate else totals, UNKNOWN)
    context.note("", "calendar", f"{origin.source} has years of 360 days", "read as monthly totals")
    return series_of(origin, stations, time, values, context)
