"""Joining the series of all the files into one array of whole years for each time step."""

import numpy as np

from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Series, Station, empty
from isohyet.reading.series.repeated_times import settle_repeats
from isohyet.records.screening import Joined

SAME_VALUE_MM = 0.051


def join(parts: list[Series], stations: list[Station], context: Context) -> Joined:
    """Join series of one step. It empties the list as it goes."""
    numbers = np.unique(np.concatenate([series.numbers for series in parts]))
    first = min(series.time[0] for series in parts).astype("M8[Y]")
    last = max(series.time[-1] for series in parts).astype("M8[Y]")
    time = np.arange(first, last + 1, dtype=parts[0].time.dtype)
    readings = sum(int(np.count_nonzero(~np.isnan(row))) for series in parts for row in series.values)
    count = len(numbers)
    values = empty("data.records", count, len(time), readings)
    joined = Joined(numbers, time, values, [""] * count, [slice(len(time), 0)] * count, *np.zeros((2, count), bool))
    repeats: dict[int, list[tuple[np.ndarray, np.ndarray]]] = {}
    while parts:
        series = parts.pop(0)
        offset = int((series.time[0] - time[0]).astype(int))
        for row, new in zip(np.searchsorted(numbers, series.numbers).tolist(), series.values, strict=True):
            old, before = values[row, offset : offset + len(new)], joined.listed[row]
            if joined.sources[row]:
                both = np.flatnonzero(np.isfinite(old) & np.isfinite(new))
                differ = np.abs(old[both] - new[both]) > SAME_VALUE_MM
                repeats.setdefault(row, []).append((offset + both[~differ], offset + both[differ]))
                np.copyto(old, new, where=np.isfinite(new) | np.isnan(old))
            else:
                old[:] = new
            joined.sources[row] = series.origin.source
            joined.listed[row] = slice(min(before.start, offset), max(before.stop, offset + len(new)))
            joined.surely_rain[row] |= series.origin.surely_rain
            joined.gridded[row] |= series.origin.gridded
    for row, found in repeats.items():
        same, differing = (np.unique(np.concatenate(steps)) for steps in zip(*found, strict=True))
        name = stations[numbers[row]].name
        settle_repeats(joined.sources[row], name, time, values[row], np.setdiff1d(same, differing), differing, context)
    return joined
