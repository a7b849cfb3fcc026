"""NOAA's Global Surface Summary of the Day in its fixed-width form, the .op file."""

import re

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.formats.noaa.gsod_tables import by_flags
from isohyet.reading.series.raw_series import Origin, Series, Station
from isohyet.reading.series.repeated_times import Observations
from isohyet.reading.units import unit_in
from isohyet.tables.files import File, as_utf8, head_of


def recognises(file: File) -> bool:
    """Say whether a file starts with GSOD's headings."""
    return bool(re.match(rb"\s*STN--- WBAN +YEARMODA", head_of(file)))


def read(file: File, context: Context) -> list[Series]:
    """Read columns 119 to 123, and their flag. A station is named by its two numbers, as in the CSV."""
    rows = []
    for number, line in enumerate(as_utf8(file, context.options.encoding, context.findings).decode().split("\n"), 1):
        if line.strip() and not line.lstrip().startswith("STN"):
            try:
                day = np.datetime64(f"{line[14:18]}-{line[18:20]}-{line[20:22]}")
                rows.append((line[:6] + line[7:12], day, float(line[118:123]), line[123]))
            except (ValueError, IndexError):
                raise InputError(f"{file.name}, line {number}: this is no whole GSOD line. Fetch it again.") from None
    ids, days, inches, flags = (np.array(column) for column in zip(*rows, strict=True)) if rows else np.empty((4, 0))
    station, names = pd.factorize(ids)
    origin = Origin(file.name, "GSOD", unit_in("inches"), lists_dry_days=True)
    stations = [Station(str(name)) for name in names]
    return [by_flags(Observations(origin, stations, station, days.astype("M8[D]"), inches, "day"), flags, context)]
