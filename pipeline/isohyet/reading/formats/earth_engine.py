"""Google Earth Engine's exports: a chart's CSV, a table of features with system:index and .geo, or getRegion's rows."""

import re
from functools import partial

import numpy as np

from isohyet.errors import offering
from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.layouts.time_columns import time_columns
from isohyet.reading.series.raw_series import Series
from isohyet.reading.series.time_step import Spacing
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in

OWN_HEADINGS = ("system:index", "system:time_start", ".geo")
REGION_HEADINGS = ["id", "longitude", "latitude", "time"]
_MILLISECONDS = re.compile(r"-?\d{10,13}(\.0)?|-?\d\.\d+e\+?1[0-2]", re.IGNORECASE)
_POINT = re.compile(r'"Point".*?\[\s*([-\d.eE]+)\s*,\s*([-\d.eE]+)')
_INDEX_DAY = re.compile(r"(?<!\d)((?:19|20)\d\d)_?([01]\d)_?([0-3]\d)?(?!\d)")
# The bands whose unit is not the mm of the others: those of ERA5 and ERA5-Land.
BAND_UNITS = {"total_precipitation": "m", "total_precipitation_sum": "m", "total_precipitation_hourly": "m"}


def recognises(table: Table) -> bool:
    """Say whether a table has one of Earth Engine's own headings."""
    if len(table) and table.headings[:4] == REGION_HEADINGS:
        return bool(_MILLISECONDS.fullmatch(table.column(3).cell(0)))
    return len(table) > 0 and any(heading in OWN_HEADINGS for heading in table.headings)


def _coordinate(axis: int, geometry: str) -> str:
    found = _POINT.search(geometry)
    return found[axis] if found else ""


def _milliseconds(text: str) -> str:
    return (
        str(np.datetime64(int(float(text)), "ms").astype("M8[m]"))
        if _MILLISECONDS.fullmatch(text) or text == "0"
        else text
    )


def _day_in_index(text: str) -> str:
    found = _INDEX_DAY.search(text)
    return "-".join(filter(None, found.groups())) if found else ""


def read(table: Table) -> Series:
    """Take the date from the milliseconds or from the index if no column has it, and a point's position from .geo."""
    headings = list(table.headings)
    for column, heading in enumerate(headings):
        if heading in ("system:time_start", "time", "millis") and _MILLISECONDS.fullmatch(table.column(column).cell(0)):
            table.put(column, table.rewritten(column, _milliseconds))
    if headings[:4] == REGION_HEADINGS:
        table.set_aside.add(0)  # the image's name
    others = [column for column, heading in enumerate(headings) if heading != "system:index"]
    if "system:index" in headings:
        index = headings.index("system:index")
        if not time_columns(table, others) and _INDEX_DAY.search(table.column(index).cell(0)):
            table.append("date", table.rewritten(index, _day_in_index))
        table.set_aside.add(index)
    if ".geo" in headings:
        geo = headings.index(".geo")
        if table.find("lat") is None and _POINT.search(table.column(geo).cell(0)):
            table.append("lat", table.rewritten(geo, partial(_coordinate, 2)))
            table.append("lon", table.rewritten(geo, partial(_coordinate, 1)))
        table.set_aside.add(geo)
    bands = [BAND_UNITS[heading] for heading in headings if heading in BAND_UNITS and not table.options.unit]
    series = read_rain(table, layout="Earth Engine export", unit=unit_in(bands[0]) if bands else None)
    if series.spacing == Spacing("hour") and not (series.origin.unit or table.options.unit):
        problem = "it states no unit, and readings within a day may be rates, as those of TRMM and IMERG are."
        raise table.error(f"{problem} Put the unit in the heading.", offering("unit", "mm/hr", "mm"))
    if BAND_UNITS.keys() & set(headings):
        series.origin = series.origin._replace(ends_at_midnight=True)
    return series
