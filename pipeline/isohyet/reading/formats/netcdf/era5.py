"""ERA5's `tp`, whose files do not say what time each value covers. ECMWF's table of accumulated variables does.

ERA5's is the hour that ends at its time. ERA5-Land's adds up from 00 UTC, so at 00 UTC it is the day before's total.
"""

import numpy as np
import xarray as xr

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.formats.netcdf.cf_time import Times
from isohyet.tables.dates import DAY_MINUTES
from isohyet.tables.files import File

LAND_GRID_DEG = 0.1


def is_accumulated(rain: xr.DataArray, times: Times) -> bool:
    """Say whether a variable is ERA5's `tp` by hours or days, with no bounds to say more."""
    described = rain.name == "tp" and rain.attrs.get("units") == "m" and "long_name" in rain.attrs
    days = np.unique(times.time.astype("M8[D]"))
    is_monthly = len(days) > 1 and np.diff(days).min().astype(int) >= 28
    is_mean = str(rain.attrs.get("GRIB_stepType", "")).startswith("avg")
    return described and not (times.step or is_monthly or is_mean) and times.time.dtype == np.dtype("M8[m]")


def _is_of_land(rain: xr.DataArray) -> bool:
    steps = [np.diff(rain[axis].values[:2]) for axis in ("latitude", "longitude") if axis in rain.dims]
    stated = [rain.attrs.get("GRIB_iDirectionIncrementInDegrees", np.nan)]
    return bool(np.isclose(np.abs(np.concatenate([stated, *steps])), LAND_GRID_DEG, atol=1e-3).any())


def periods_of(
    file: File, rain: xr.DataArray, times: Times, values: np.ndarray, context: Context
) -> tuple[Times, np.ndarray]:
    """Return hours that end at their times, or days, with their values."""
    minutes = times.time.astype(np.int64)
    at_midnight = minutes % DAY_MINUTES == 0
    same_day = np.diff((minutes - 1) // DAY_MINUTES) == 0
    steps = np.diff(values[:200], axis=1)[:, same_day]
    # Hours of rain fall as well as rise, somewhere in a file of more than a day.
    adds_up = (steps > 1e-6).any() and not (steps < -1e-5).any() and same_day.sum() > 23
    if at_midnight.any() and (adds_up or (at_midnight.all() and _is_of_land(rain))):
        detail = f"{file.stem} looks like ERA5-Land, whose value at 00 UTC is the total of the day before"
        context.note("", "time", detail, "read so")
        return Times(times.time[at_midnight].astype("M8[D]") - 1, "day"), values[:, at_midnight]
    if at_midnight.all() or context.options.step:
        return times, values
    if len(minutes) > 1 and np.diff(np.sort(minutes)).min() > 60:
        problem = "each value of ERA5's tp covers one hour, and this file has only some hours of each day"
        raise InputError(f"{file.name}: {problem}. Download all 24 hours.")
    return Times(times.time, "hour"), values
