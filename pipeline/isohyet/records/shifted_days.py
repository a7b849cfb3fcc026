"""Gauges whose readings are dated a day late or early, in all their years or in some."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from isohyet.errors import Finding, describe
from isohyet.settings.schema import Quality

if TYPE_CHECKING:
    import xarray as xr

# How much of the way to 1 a day's shift must take the correlation for a gauge to be named, and moved; and to what.
NAMED_GAIN, MOVED_GAIN, LEAST_CORRELATION = 0.2, 0.35, 0.55
FEWEST_WET_DAYS = 40


class Shift(NamedTuple):
    """For each span of days: its correlation with the neighbours, the best when it is moved, and that move."""

    as_read: np.ndarray
    best: np.ndarray
    days: np.ndarray

    @classmethod
    def of(cls, own: np.ndarray, theirs: np.ndarray, starts: np.ndarray) -> "Shift":
        """Try both moves in the spans that begin at `starts`."""
        as_read, back, on = (_correlations(np.roll(own, days), theirs, starts) for days in (0, -1, 1))
        return cls(as_read, np.maximum(back, on), np.where(back > on, -1, 1))

    @property
    def gain(self) -> np.ndarray:
        """The share of the way to 1 that the move makes up. A monsoon alone makes any two gauges correlate."""
        return (self.best - self.as_read) / (1.02 - self.as_read)

    @property
    def is_clear(self) -> np.ndarray:
        """Whether each span is surely a day out."""
        return (self.gain >= MOVED_GAIN) & (self.best >= LEAST_CORRELATION)


def check_shifts(records: "xr.DataArray", neighbours: dict[int, np.ndarray], rules: Quality) -> Iterator[Finding]:
    """Name the gauges that agree far better with their neighbours a day earlier or later, and move the clear ones."""
    rain, names = records.to_numpy(), records["station"].to_numpy()
    years, starts = np.unique(records["time"].to_numpy().astype("M8[Y]"), return_index=True)
    ends, moves = [*starts[1:], rain.shape[1]], []
    for row, near in neighbours.items():
        own, theirs = np.sqrt(rain[row]), _mean_of(np.sqrt(rain[near]))
        whole, yearly = Shift.of(own, theirs, starts[:1]), Shift.of(own, theirs, starts)
        has_sound_years = (yearly.gain <= -NAMED_GAIN).any()
        if whole.gain >= NAMED_GAIN and not (has_sound_years and yearly.is_clear.any()):
            shift, first, which = whole, 0, "its readings"
            spans = [(slice(0, len(own)), whole.days[0])] if whole.is_clear else []
        elif len(clear := np.flatnonzero(yearly.is_clear)):
            shift, first, which = yearly, clear[0], f"its readings of {describe(years[clear])}"
            spans = [(slice(starts[year], ends[year]), yearly.days[year]) for year in clear]
        else:
            continue
        action = "kept; correct its dates, or leave it out with data.exclude"
        if spans and rules.shifted == "move":
            moves += [(row, *span) for span in spans]
            action = 'moved by a day; quality.shifted = "keep" leaves its dates alone'
        detail = (
            f"{which} seem to be dated one day {'late' if shift.days[first] < 0 else 'early'}: their correlation with "
            f"its neighbours' is {shift.as_read[first]:.2f} as they stand, and {shift.best[first]:.2f} when moved"
        )
        yield Finding(names[row], "a day out", detail, action)
    for row, span, days in moves:
        _move(rain[row, span], days)
        totals = records.attrs["shared"].get(names[row], [])
        totals[:] = [(max(day + days * (span.start <= day < span.stop), 0), *rest) for day, *rest in totals]


def _move(readings: np.ndarray, days: int) -> None:
    readings[:] = np.roll(readings, days)
    readings[0 if days > 0 else -1] = np.nan


def _mean_of(rows: np.ndarray) -> np.ndarray:
    reporting = np.isfinite(rows).sum(axis=0)
    return np.nansum(rows, axis=0) / np.where(reporting > 0, reporting, np.nan).astype(np.float32)


def _correlations(own: np.ndarray, theirs: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Return each span's. It is zero where there is too little rain to tell."""
    known = np.isfinite(own + theirs)
    own, theirs = np.where(known, own, 0), np.where(known, theirs, 0)
    parts = known, own > 0, theirs > 0, own, theirs, own * own, theirs * theirs, own * theirs
    count, own_wet, their_wet, x, y, xx, yy, xy = (np.add.reduceat(part, starts, dtype=float) for part in parts)
    spread = np.sqrt(np.maximum((count * xx - x * x) * (count * yy - y * y), 1e-9))
    return np.where(np.minimum(own_wet, their_wet) >= FEWEST_WET_DAYS, (count * xy - x * y) / spread, 0)
