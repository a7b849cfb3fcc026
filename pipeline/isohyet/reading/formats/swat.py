"""SWAT's daily precipitation, in mm: the model's fixed-width .pcp, SWAT+'s .pcp, and the editor's one-column file."""

import re

import numpy as np

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Origin, Series, Station
from isohyet.reading.series.repeated_times import series_of
from isohyet.reading.units import unit_in
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables.dates import day_of_year
from isohyet.tables.files import File, as_utf8, head_of

FIXED = re.compile(rb".*\nLati\b.*\nLong\b.*\nElev\b.*\n\d{4}[ \d]{3}", re.IGNORECASE)
PLUS = re.compile(
    rb".*\n(?:\s*nbyr\b|.*\n\s*\d+\s+0(?:[ \t]+-?[\d.]+){3}\s*\n\s*\d{4}\s+\d+\s+[-\d.]+\s*\n)", re.IGNORECASE
)
EDITOR = re.compile(rb"(?:1[89]|2[01])\d\d[01]\d[0-3]\d *\n(?: *-?\d{1,4}(?:\.\d*)? *\n){5}")
DATE_WIDTH, VALUE_WIDTH = 7, 5
MISSING = -99


def recognises(file: File) -> bool:
    """Say whether a file is in one of the three forms."""
    return any(form.match(head_of(file, 2**20)) for form in (FIXED, PLUS, EDITOR))


def _values(line: str) -> list[float]:
    """Return the values that follow a line's first seven letters, five letters each."""
    line = line.rstrip()
    return [float(line[start : start + VALUE_WIDTH]) for start in range(DATE_WIDTH, len(line), VALUE_WIDTH)]


def _fixed_stations(file: File, lines: list[str]) -> list[Station]:
    count = len(_values(lines[4]))
    names = [name.strip() for name in re.sub(r"^Station\s*", "", lines[0]).split(",") if name.strip()]
    if len(names) != count:
        names = [f"{file.stem} {number + 1}" for number in range(count)] if count > 1 else [file.stem]
    try:
        lat, lon = (
            _values(line) if len(line.split()) != count + 1 else list(map(float, line.split()[1:]))
            for line in lines[1:3]
        )
        return [Station(*fields, folders=file.folders) for fields in zip(names, lat, lon, strict=True)]
    except ValueError:  # the model does not use the positions, so some programs write words there
        return [Station(name, folders=file.folders) for name in names]


def read(file: File, context: Context) -> list[Series]:
    """Read a daily file. A gauge's temperatures have the same forms, and fail the last check on the values."""
    lines = as_utf8(file, context.options.encoding, context.findings).decode().rstrip().split("\n")
    head, days, rain, number = head_of(file, 2**20), [], [], 0
    if len(lines) < 4:
        raise InputError(f"{file.name}: it holds no days, only SWAT's headings. Export it again.")
    try:
        if FIXED.match(head):
            stations = _fixed_stations(file, lines)
            for number, line in enumerate(lines[4:], start=5):  # noqa: B007
                days.append(day_of_year(int(line[:4]), int(line[4:7])))
                rain.append(np.reshape(_values(line), len(stations)))
        elif PLUS.match(head):
            _, _, lat, lon = map(float, lines[2].split()[:4])
            stations = [Station(file.stem, lat, lon, folders=file.folders)]
            for number, line in enumerate(lines[3:], start=4):  # noqa: B007
                year, day, value = line.split()  # a sub-daily file has more
                days.append(day_of_year(int(year), int(day)))
                rain.append(np.array([float(value)]))
        else:
            stations, start = [Station(file.stem, folders=file.folders)], lines[0]
            for number, line in enumerate(lines[1:], start=2):
                days.append(np.datetime64(f"{start[:4]}-{start[4:6]}-{start[6:8]}") + number - 2)
                rain.append(np.array([float(line)]))
    except ValueError:
        raise InputError(f"{file.name}, line {number}: this is no line of SWAT's daily rainfall. Correct it.") from None
    values = np.array(rain).reshape(len(days), len(stations)).T
    origin = Origin(file.name, "SWAT", unit_in("mm"), surely_rain=False)
    values[values <= MISSING] = UNKNOWN
    return [series_of(origin, stations, np.array(days, "M8[D]"), values, context, "day")]
