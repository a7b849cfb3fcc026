"""Each year's maxima for design, from a record's days and any readings within them, and why a year does not count."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from isohyet.climatology.design import yearly_maxima
from isohyet.climatology.design.durations import fixed_interval_factor
from isohyet.climatology.design.yearly_maxima import Years
from isohyet.records.record import Record, once_a_record
from isohyet.records.sliding_peaks import Peaks
from isohyet.settings.schema import Design

# A gauge's hours serve only if they cover this share of its days.
LEAST_TIMED = 0.9
FAULTY = ", so the year is left out"


class Judged(NamedTuple):
    """A record's days without the doubtful ones, and its years' shares that were read (stations x years).

    `step` is each station's, in hours. `peaks` has those of the stations whose hours serve, as hours x days. `notes`
    are by station's row and year's column.
    """

    years: Years
    daily: np.ndarray
    read: np.ndarray
    is_faulty: np.ndarray
    step: np.ndarray
    peaks: dict[int, dict[float, np.ndarray]]
    notes: dict[tuple[int, int], list[str]]


def _by_day(parts: list[Peaks], first: np.datetime64, count: int) -> dict[float, np.ndarray]:
    """Lay out the durations that all of a station's files have over the record's days."""
    found = {
        hours: np.full(count, np.nan, np.float32)
        for hours in parts[0].hours
        if all(hours in own.hours for own in parts)
    }
    for own in parts:
        day = (own.days - first).astype(int)
        is_in = (day >= 0) & (day < count)
        for hours, row in found.items():
            row[day[is_in]] = np.fmax(row[day[is_in]], own.mm[own.hours.index(hours), is_in])
    return found


@once_a_record
def judged(record: Record, options: Design) -> Judged:
    """Judge a daily record."""
    years, first = Years.of(record.years, options.first_month), np.datetime64(f"{record.years[0]}-01-01")
    daily, cover = record.values, yearly_maxima.cover_of(record.values, record.years, years)
    notes: dict[tuple[int, int], list[str]] = defaultdict(list)

    def year_of(day: int) -> int:
        return int(np.searchsorted(years.first_days, day, "right")) - 1

    for row, month in np.argwhere(cover.outages).tolist():
        notes[row, int(np.searchsorted(years.first_months, month, "right")) - 1].append(
            f"no rain in all of {first.astype('M8[M]') + month}, taken as an outage"
        )
    doubtful = yearly_maxima.doubtful_days(daily, record.years, years, cover)
    for row, day in doubtful.T.tolist():
        fate = "kept, as set" if options.doubtful == "keep" else "left out"
        notes[row, year_of(day)].append(
            f"{daily[row, day]:g} mm on {first + day} stands alone in the dry season, {fate}"
        )
    if left_out := doubtful.size and options.doubtful == "drop":
        daily = daily.copy()
        daily[*doubtful] = np.nan
    is_faulty, step, peaks = np.zeros(cover.read.shape, bool), np.full(len(daily), 24.0), {}
    for row, name in enumerate(record.stations):
        if not (parts := record.peaks.get(name)):
            continue
        own = _by_day(parts, first, daily.shape[1])
        for day in doubtful[1, doubtful[0] == row] if left_out else ():
            for hours, mm in own.items():
                mm[day : day + 1 + int(hours // 24)] = np.nan
        if np.isfinite(own[24][np.isfinite(daily[row])]).sum() >= LEAST_TIMED * np.isfinite(daily[row]).sum():
            peaks[row], step[row] = own, max(part.step for part in parts)
        for field, fate in (("faults", FAULTY), ("remarks", ", kept")):
            by_year = defaultdict(list)
            for date, words in (item for part in parts for item in getattr(part, field).items()):
                if 0 <= (day := int((date - first).astype(int))) < daily.shape[1]:
                    by_year[year_of(day)].append(words)
            for year, said in by_year.items():
                is_faulty[row, year] |= field == "faults"
                notes[row, year].append(
                    said[0] + f", and more on {len(said) - 1} of its other days" * (len(said) > 1) + fate
                )
    return Judged(years, daily, cover.read, is_faulty, step, peaks, dict(notes))


def maxima(found: Judged, hours: float) -> np.ndarray:
    """Return every year's maximum as it was read (stations x years), or NaN where a station's step cannot give it."""
    starts = found.years.first_days
    most = np.full(found.read.shape, np.nan)
    if hours % 24 == 0:
        most[:] = np.fmax.reduceat(yearly_maxima.over_days(found.daily, int(hours // 24)), starts, axis=1)
    for row, own in found.peaks.items():
        most[row] = np.fmax.reduceat(own[hours], starts) if hours in own else np.nan
    return most.round(2)


def counted(found: Judged, most: np.ndarray) -> np.ndarray:
    """Say which of some maxima count."""
    return yearly_maxima.counted(np.where(found.is_faulty, np.nan, most), found.read)


def for_design(found: Judged, hours: float) -> np.ndarray:
    """Return the maxima that count, raised to what a sliding window would have caught."""
    most = maxima(found, hours)
    return np.where(counted(found, most), most, np.nan) * fixed_interval_factor(np.fmax(hours / found.step[:, None], 1))
