"""Finding the time step of a record from its dates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

# The days on which the equal parts of a month begin, by the number of parts.
MONTH_PARTS = {2: (1, 16), 3: (1, 11, 21), 6: (1, 6, 11, 16, 21, 26)}
FEWEST_DATES = 8


class Spacing(NamedTuple):
    """`step` is "hour" for anything under a day, "day", "part" of a month, "month", "year", or several "days".

    `size` is the number of parts in a month, or of days in a step.
    """

    step: str
    size: int = 1

    def __str__(self) -> str:
        if self.step == "part":
            return {2: "half-monthly", 3: "ten-day", 6: "five-day"}[self.size]
        return {"hour": "sub-daily", "day": "daily", "month": "monthly", "year": "yearly"}.get(self.step, "irregular")


def distinct_times(time: np.ndarray) -> np.ndarray:
    """Return the distinct times in order. Most come so already."""
    ticks = time.view(np.int64)
    return time if (ticks[1:] > ticks[:-1]).all() else np.sort(pd.unique(ticks)).view(time.dtype)


def spacing_of(time: np.ndarray) -> Spacing | None:
    """Return the spacing of distinct, rising dates, or None if there is only one.

    >>> str(spacing_of(np.array(["2001-01-31", "2001-02-28", "2001-03-31"], "M8[D]")))
    'monthly'
    """
    if time.dtype == np.dtype("M8[Y]"):
        return Spacing("year")
    if time.dtype == np.dtype("M8[M]"):
        return Spacing("month")
    if len(time) < 2:
        return None
    days = time.astype("M8[D]")
    gaps = np.diff(days).astype(int)
    if (gaps == 1).mean() > 0.5:
        return Spacing("day")
    months = time.astype("M8[M]")
    day = (days - months).astype(int) + 1
    is_last = days + 1 == months + 1
    mid_month = len(time) >= 3 and np.isin(day, (14, 15, 16)).all() and gaps.min() >= 28
    if (day == 1).all() or is_last.all() or mid_month:
        months_apart = np.diff(months).astype(int)
        if (months_apart % 12 == 0).all():
            return Spacing("year") if len(time) > 2 or months[0].astype(int) % 12 in (0, 11) else Spacing("month")
        several = len(time) >= FEWEST_DATES and (months_apart == months_apart[0]).all() and months_apart[0] > 1
        return Spacing("days", int(np.median(gaps))) if several else Spacing("month")
    if len(time) >= FEWEST_DATES:
        next_day = np.where(is_last, 1, day + 1)
        for count, starts in MONTH_PARTS.items():
            middles = set(np.array(starts) + 30 // count // 2 - 1)
            if set(starts) in (set(day.tolist()), set(next_day.tolist())) or set(day.tolist()) == middles:
                return Spacing("part", count)
        usual = int(np.median(gaps))
        if usual > 1 and (gaps == usual).mean() >= 0.8:
            return Spacing("days", usual)
    return Spacing("day")
