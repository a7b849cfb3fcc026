"""IMD's headerless binary grid of one year's days, in mm."""

import calendar
import re

import numpy as np

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.formats.grid_cells import mark_codes, named_by_position
from isohyet.reading.series.raw_series import Origin, Series
from isohyet.reading.series.repeated_times import series_of
from isohyet.reading.units import unit_in
from isohyet.tables.files import File

SHAPES = {0.25: (129, 135), 1.0: (33, 35)}
SOUTH, WEST = 6.5, 66.5


def recognises(file: File) -> bool:
    """Only its name shows this format."""
    return file.suffix == ".grd"


def read(file: File, context: Context) -> list[Series]:
    """Read the cells that hold any value. The file's name gives the year."""
    years = set(re.findall(r"(?<!\d)(?:18|19|20)\d\d(?!\d)", file.stem))
    if len(years) != 1:
        raise InputError(f"{file.name}: a .grd file needs its year in its name. Rename it, as in rain_1951.grd.")
    year = int(years.pop())
    days = 365 + calendar.isleap(year)
    for step, (rows, columns) in SHAPES.items():
        # Some copies have one extra leading value.
        if (lead := len(file.content) - 4 * days * rows * columns) in (0, 4):
            cube = np.frombuffer(file.content, "<f4", offset=lead).reshape(days, -1)
            used = np.flatnonzero((cube > -90).any(axis=0))
            values, (row, column) = np.ascontiguousarray(cube[:, used].T), np.divmod(used, columns)
            mark_codes(file, values, context)
            origin = Origin(file.name, "IMD grid", unit_in("mm"), lists_dry_days=True, gridded=True)
            stations = named_by_position(SOUTH + step * row, WEST + step * column)
            time = np.datetime64(f"{year}-01-01") + np.arange(days)
            return [series_of(origin, stations, time, values, context, "day")]
    raise InputError(
        f"{file.name}: {len(file.content):,} bytes are not the {days} days of {year} on IMD's 0.25- or 1-degree grid. "
        "Check the year in the name, or fetch the file again."
    )
