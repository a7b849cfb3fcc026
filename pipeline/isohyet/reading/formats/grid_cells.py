"""What the gridded formats share: a cell stands for a station."""

import numpy as np

from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Station
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables import numbers
from isohyet.tables.files import File


def named_by_position(lat: np.ndarray, lon: np.ndarray) -> list[Station]:
    """Return a station for each cell."""
    lat, lon = lat.astype(float).round(5), np.where(lon > 180, lon - 360, lon).astype(float).round(5)
    return [
        Station(f"{abs(y):g}{'S' if y < 0 else 'N'} {abs(x):g}{'W' if x < 0 else 'E'}", y, x)
        for y, x in zip(lat.tolist(), lon.tolist(), strict=True)
    ]


def mark_codes(file: File, values: np.ndarray, context: Context) -> None:
    """Mark missing codes that a file does not declare, in place."""
    coded = numbers.missing_codes(values, context.options.missing)
    if len(coded):
        found = numbers.codes_among(values.flat[coded], context.options.missing)
        context.used.update(f"missing {code}" for code in found)
        context.note("", "missing code", f"{file.stem}: {len(coded)} values such as -99.9", "taken as missing")
        values.flat[coded] = UNKNOWN
