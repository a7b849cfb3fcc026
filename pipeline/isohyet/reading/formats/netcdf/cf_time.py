"""The times of a NetCDF file: its units, its calendar and its bounds."""

import re
from typing import NamedTuple

import cftime
import numpy as np
import xarray as xr

from isohyet.errors import InputError
from isohyet.tables.dates import DAY_MINUTES


class Times(NamedTuple):
    """Times to the minute, or months or years. `thirty_day_months` are days of a 360-day calendar, given as months.

    With the `step` "hour", each time is the end of its bounds.
    """

    time: np.ndarray
    step: str | None = None
    thirty_day_months: bool = False


def time_variable(dataset: xr.Dataset) -> str | None:
    """Return the name of the variable that counts time since some date."""
    counted = [
        str(name)
        for name, item in dataset.variables.items()
        if " since " in str(item.attrs.get("units", "")) and item.ndim <= 1
    ]
    return max(counted, key=lambda name: (dataset[name].size, name.lower() in ("valid_time", "time")), default=None)


def _decoded(numbers: np.ndarray, units: str, calendar: str) -> tuple[np.ndarray, np.ndarray]:
    """Return each time's month, and its minute within that month."""
    if found := re.match(r"(month|year)s? since (\d+)(?:-(\d+))?", units):
        first = np.datetime64(f"{int(found[2]):04d}-{int(found[3] or 1):02d}")
        months_on = np.floor(numbers * (12 if found[1] == "year" else 1) + 1e-6).astype(int)
        return first + months_on, np.zeros(numbers.shape, int)
    if units.startswith("nanoseconds"):
        numbers, units = numbers // 10**9, units.replace("nanoseconds", "seconds")
    moments = np.ravel(cftime.num2date(numbers, units, "360_day" if calendar == "360" else calendar))
    months = np.array([12 * (moment.year - 1970) + moment.month - 1 for moment in moments]).astype("M8[M]")
    minutes = [DAY_MINUTES * (at.day - 1) + 60 * at.hour + at.minute + (at.second >= 30) for at in moments]
    return months.reshape(numbers.shape), np.reshape(minutes, numbers.shape)


def read_times(dataset: xr.Dataset, name: str, source: str) -> Times:
    """Return the time that each value is for. Bounds outrank the stamp, which may stand at a period's end."""
    variable = dataset[name]
    units, calendar = str(variable.attrs["units"]), str(variable.attrs.get("calendar", "standard")).lower()
    usual_bounds = (key for key in (f"{name}_bnds", f"{name}_bounds") if key in dataset)
    try:
        months, minutes = _decoded(np.atleast_1d(variable.to_numpy()), units, calendar)
        bounds = variable.attrs.get("bounds") or next(usual_bounds, None)
        has_bounds = bounds in dataset.variables
        edges = _decoded(dataset[bounds].to_numpy().reshape(-1, 2), units, calendar) if has_bounds else None
    except (ValueError, OverflowError, TypeError) as error:
        raise InputError(f"{source}: its times cannot be read ({error}). Correct their units or calendar.") from None
    time = months.astype("M8[m]") + minutes
    if edges is not None:
        start, end = (edges[0].astype("M8[m]") + edges[1]).T
        days = float(np.median((end - start).astype(int))) / DAY_MINUTES
        if 27 <= days <= 32:
            return Times((start + (end - start) // 2).astype("M8[M]"))
        if 359 <= days <= 367:
            return Times((start + np.timedelta64(2, "D")).astype("M8[Y]"))
        if 0 < days < 0.9:
            return Times(end + (end.astype(int) % 5 == 4), "hour")
        at_midnight = (start == start.astype("M8[D]")).all()
        if days > 0 and calendar[:3] != "360" and (at_midnight or days > 1.5):
            time = start
    if calendar.startswith("360") and len(time) > len(np.unique(months)):
        return Times(months, thirty_day_months=True)
    return Times(months) if units.startswith("month") else Times(time)
