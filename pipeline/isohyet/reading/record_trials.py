"""What a trial of some settings on records reads: a sample of the files, and whether the result can be believed."""

import hashlib
from collections.abc import Iterable

import numpy as np
import xarray as xr

from isohyet.errors import counted
from isohyet.reading.advice import BELIEVABLE_MM, Outcome
from isohyet.records.record import Record
from isohyet.records.step_lengths import PRECISIONS, STEPS_A_YEAR
from isohyet.settings.schema import Quality
from isohyet.tables.files import File

SAMPLE_BYTES = 2**21


def sample_of(files: Iterable[File], complaint: str) -> tuple[list[File], bool]:
    """Return all of a few small files, or else the start of the one that a complaint names; and whether it is all."""
    sample: list[File] = []
    size = 0
    for file in files:
        size += len(file.content)
        if size <= SAMPLE_BYTES or not sample or file.name in complaint:
            sample.append(file)
        if size > SAMPLE_BYTES and any(own.name in complaint for own in sample):
            break
    if size <= SAMPLE_BYTES:
        return sample, True
    return [_start_of(next((file for file in sample if file.name in complaint), sample[0]))], False


def _start_of(file: File) -> File:
    """Only text can be cut, at the end of a line."""
    end = file.content.find(b"\n", SAMPLE_BYTES)
    return file if end < 0 or b"\x00" in file.content[:end] else file._replace(content=file.content[: end + 1])


def outcome_of(arrays: list[xr.DataArray], rules: Quality) -> Outcome | None:
    """Describe what was read, as "1 station, 2001-2012, 1,115 mm a year", unless it is beyond belief."""
    records = max(arrays, key=len)
    values, step = records.to_numpy(), records.attrs["step"]
    time = records["time"].to_numpy().astype(PRECISIONS[step])[~np.isnan(values).all(axis=0)]
    if not len(time):
        return None
    record, stations = Record.of(records, rules), counted(sum(map(len, arrays)), "station")
    fingerprint = hashlib.sha256(b"".join(array.to_numpy().tobytes() for array in arrays) + time.tobytes()).digest()
    if record.complete.any():
        a_year = float(np.median(np.nanmean(record.annual[record.complete_years > 0], axis=1)))
        years = record.years[record.complete.any(axis=0)]
        period = f"{counted(len(years), 'whole year')} from {years[0]}"
        words = f"{stations}, {period}, {a_year:,.0f} mm a year"
        return Outcome(words, fingerprint) if BELIEVABLE_MM[0] <= a_year <= BELIEVABLE_MM[1] else None
    total = float(np.nansum(values, axis=1).mean())
    words = f"{stations}, {counted(len(time), step)} from {time[0]} to {time[-1]}, {total:,.{int(total < 20)}f} mm each"
    is_believable = total <= BELIEVABLE_MM[1] * max(len(time) / STEPS_A_YEAR[step], 0.25)
    return Outcome(words, fingerprint, is_usable=False) if is_believable else None
