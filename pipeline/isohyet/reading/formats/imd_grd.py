"""IMD's headerless binary grid in mm: a year's days, or one day of the real-time product."""

import re

import numpy as np

from isohyet.errors import InputError, counted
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


def _days(file: File) -> np.ndarray:
    """Return the days that a file's name gives: one, as in rain_ind0.25_21_07_15.grd, or a year's."""
    if day := re.search(r"(?<!\d)(?:20)?(\d\d)[_-]([01]\d)[_-]([0-3]\d)$", file.stem):
        return np.array(["20{}-{}-{}".format(*day.groups())], "M8[D]")
    years = set(re.findall(r"(?<!\d)(?:18|19|20)\d\d(?!\d)", file.stem))
    if len(years) != 1:
        fix = "Rename it, as in rain_1951.grd for a year or rain_2021-07-15.grd for a day."
        raise InputError(f"{file.name}: a .grd file needs its year in its name. {fix}")
    year = np.datetime64(years.pop(), "Y")
    return np.arange(year, year + 1, dtype="M8[D]")


def read(file: File, context: Context) -> list[Series]:
    """Read the cells that hold any value."""
    time = _days(file)
    days = len(time)
    for step, (rows, columns) in SHAPES.items():
        # Some copies have one extra leading value.
        if (lead := len(file.content) - 4 * days * rows * columns) in (0, 4):
            cube = np.frombuffer(file.content, "<f4", offset=lead).reshape(days, -1)
            used = np.flatnonzero((cube > -90).any(axis=0))
            values, (row, column) = np.ascontiguousarray(cube[:, used].T), np.divmod(used, columns)
            mark_codes(file, values, context)
            origin = Origin(file.name, "IMD grid", unit_in("mm"), lists_dry_days=True, gridded=True)
            stations = named_by_position(SOUTH + step * row, WEST + step * column)
            return [series_of(origin, stations, time, values, context, "day")]
    raise InputError(
        f"{file.name}: {len(file.content):,} bytes are not {counted(days, 'day')} from {time[0]} "
        "on IMD's 0.25- or 1-degree grid. Check the date in the name, or fetch the file again."
    )
