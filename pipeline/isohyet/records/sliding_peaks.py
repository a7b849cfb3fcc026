"""What design needs of readings within the day: each day's wettest minutes and hours, and the logger's faults."""

from typing import NamedTuple

import numpy as np

from isohyet.climatology.design.durations import MEASURED_HOURS
from isohyet.tables.dates import DAY_MINUTES

# In mm for one hour, and by the square root of the step for others. Mumbai's wettest hour in 2005 had 190 mm.
IMPOSSIBLE_MM, SPIKE_MM, NOTABLE_MM, ALONE_SHARE = 250, 100, 35, 0.1
# A logger is stuck if it gives one value, of so many mm an hour, for so many readings and hours.
STUCK_RATE, STUCK_READINGS, STUCK_HOURS = 3, 6, 4


class Peaks(NamedTuple):
    """For each of the `hours`, the most rain in any such time that ends on each of the `days`.

    `step` is in hours. `faults` has by day what the logger gave that cannot be rain, and `remarks` what is only odd.
    """

    step: float
    hours: tuple[float, ...]
    days: np.ndarray
    mm: np.ndarray
    faults: dict[np.datetime64, str]
    remarks: dict[np.datetime64, str]


def step_minutes(minutes: np.ndarray, *, omits_dry: bool) -> int | None:
    """Return the interval of some readings: the longest, if it changes."""
    gaps, often = np.unique(np.diff(minutes), return_counts=True)
    usual = gaps[(DAY_MINUTES % gaps == 0) & (gaps < DAY_MINUTES) & (often >= 0.1 * often.sum())]
    return int(usual[0 if omits_dry else -1]) if len(usual) else None


def _beside(minutes: np.ndarray, mm: np.ndarray, step: int) -> np.ndarray:
    is_next = np.diff(minutes) <= step
    return np.append(0, mm[:-1] * is_next) + np.append(mm[1:] * is_next, 0)


def _stuck(mm: np.ndarray, hours: float) -> np.ndarray:
    starts = np.flatnonzero(np.diff(mm, prepend=-1))
    lengths = np.diff(starts, append=len(mm))
    is_long = lengths >= max(STUCK_READINGS, STUCK_HOURS / hours)
    return np.repeat(is_long & (mm[starts] >= STUCK_RATE * hours), lengths)


def peaks_of(minutes: np.ndarray, day: np.ndarray, mm: np.ndarray, step: int) -> Peaks | None:
    """Return one gauge's peaks, or None if its rain comes at one time of day, as a daily total's does."""
    by_clock = np.bincount(minutes % DAY_MINUTES, weights=mm)
    if np.count_nonzero(mm) > 20 and by_clock.max() > 0.8 * by_clock.sum() and step < DAY_MINUTES / 3:
        return None
    hours = step / 60
    as_hourly, is_alone = mm / np.sqrt(hours), _beside(minutes, mm, step) < ALONE_SHARE * mm
    is_false = (as_hourly > IMPOSSIBLE_MM) | (is_alone & (as_hourly > SPIKE_MM))
    is_stuck, is_odd = _stuck(mm, hours), is_alone & (as_hourly > NOTABLE_MM) & (mm == mm[~is_false].max(initial=0))

    def named(words: str, marked: np.ndarray) -> dict[np.datetime64, str]:
        rows = np.flatnonzero(marked)
        rows = rows[np.unique(day[rows], return_index=True)[1]]
        times = (str(time).replace("T", " at ") for time in minutes[rows].astype("M8[m]"))
        return {day[row]: f"{words} of {mm[row]:.1f} mm on {time}" for row, time in zip(rows, times, strict=True)}

    faults = named("an impossible reading", is_false) | named("a stuck value", is_stuck)
    gathered = np.append(0, np.where(is_false | is_stuck, 0, mm).cumsum())
    days, firsts = np.unique(day, return_index=True)
    spans = sorted({step, *(round(60 * own) for own in MEASURED_HOURS if round(60 * own) % step == 0)})
    sums = (gathered[1:] - gathered[np.searchsorted(minutes, minutes - span, "right")] for span in spans)
    most = np.array([np.maximum.reduceat(own, firsts) for own in sums], np.float32)
    return Peaks(
        hours,
        tuple(span / 60 for span in spans),
        days,
        most,
        faults,
        named("its greatest reading stands alone: a fall", is_odd),
    )
