"""When each year's rains start and end. Days are those of a common year, from 0, and may lie outside 0 to 364."""

from typing import NamedTuple

import numpy as np

from isohyet.climatology.periods import ratio

# A year's rains are looked for this many days either side of the usual ones (Dunning, Black and Allan, 2016).
MARGIN_DAYS = 50
# After a threshold's onset, a dry spell within this many days makes it a false start.
WATCHED_DAYS = 30


class Run(NamedTuple):
    """The first and last days of some runs. Both are NaN where there is none."""

    first: np.ndarray
    last: np.ndarray


def usual_days(years: np.ndarray) -> np.ndarray:
    """Return the mean rain of each date, from years x 365 days. A date that was never observed is NaN."""
    return ratio(np.nansum(years, axis=0), np.isfinite(years).sum(axis=0))


def wettest_run(excess: np.ndarray) -> Run:
    """Return the run of days, along the last axis, whose excesses have the greatest positive sum.

    >>> wettest_run(np.array([-1.0, 4, -1, 2, -3, 1]))
    Run(first=array(1.), last=array(3.))
    """
    gathered = np.concatenate([np.zeros_like(excess[..., :1]), excess.cumsum(axis=-1)], axis=-1)
    gain = gathered - np.minimum.accumulate(gathered, axis=-1)
    stop = gain.argmax(axis=-1)
    first = np.where(np.arange(gathered.shape[-1]) <= stop[..., None], gathered, np.inf).argmin(axis=-1)
    has_run = gain.max(axis=-1) > 1e-3
    return Run(np.where(has_run, first, np.nan), np.where(has_run, stop - 1, np.nan))


def usual_window(usual: np.ndarray) -> range | None:
    """Return the days in which to look: the usual rains with their margins. Rain that is even all year has none."""
    excess = usual - usual.mean()
    driest = int(excess.cumsum().argmin()) + 1
    run = wettest_run(np.roll(excess, -driest))
    if np.isnan(run.first):
        return None
    first, last = driest + int(run.first), driest + int(run.last)
    # The rains belong to the year in which their middle lies.
    year = (first + last) // 2 // 365 * 365
    margin = min(MARGIN_DAYS, (364 - (last - first)) // 2)
    return range(first - year - margin, last - year + margin + 1)


def in_window(years: np.ndarray, window: range) -> np.ndarray:
    """Return each year's days in a window, which may reach into the years beside it."""
    beyond = np.full(365, np.nan, years.dtype)
    days = np.concatenate([beyond, years.ravel(), beyond, beyond])
    return days[365 * np.arange(1, len(years) + 1)[:, None] + np.array(window)]


def by_accumulation(rain: np.ndarray, usual: np.ndarray, mean_day_mm: float) -> Run:
    """Return each year's run of days in which rain most exceeds the mean day's (Liebmann and Marengo, 2001).

    A missing day is given its date's `usual` rain, but no more than the mean day's, so that it cannot make a run.
    """
    return wettest_run(np.where(np.isnan(rain), np.minimum(usual, mean_day_mm), rain.astype(float)) - mean_day_mm)


def touches_gap(run: Run, rain: np.ndarray) -> np.ndarray:
    """Say which years' rains start or end beside a missing day, and so cannot be dated."""
    missing = np.pad(np.isnan(rain), ((0, 0), (1, 1)))
    beside = np.column_stack([run.first, run.first + 1, run.last + 1, run.last + 2])
    return np.isfinite(run.first) & np.take_along_axis(missing, np.nan_to_num(beside).astype(int), axis=1).any(axis=1)


def into_one_season(days: np.ndarray) -> np.ndarray:
    """Return the whole years, in days, to add to some dates so that they lie as close together as they can.

    >>> into_one_season(np.array([314.0, -41, 5]))
    array([  0., 365., 365.])
    """
    ascending = np.sort(days % 365)
    first = ascending[np.diff(ascending, prepend=ascending[-1] - 365).argmax()]
    return 365 * np.round((first + (days % 365 - first) % 365 - days) / 365)


def by_threshold(
    rain: np.ndarray, after: np.ndarray, *, amount_mm: float, days: int, dry_spell_days: int, rainy_mm: float
) -> Run:
    """Return each year's first and last wet spell, from years x days, and from the WATCHED_DAYS `after` those.

    The rains start on the first rainy day that opens `days` days with the amount, unless a dry spell lies within the
    30 days from it. They end on the last rainy day that closes such days. A missing day is neither rainy nor dry.
    """

    def ahead(values: np.ndarray, count: int) -> np.ndarray:
        """Sum each day with those after it. Days past the end count as zero."""
        gathered = np.pad(values, ((0, 0), (1, count - 1))).cumsum(axis=1, dtype=float)
        return gathered[:, count:] - gathered[:, :-count]

    slack = 1e-4
    dry_spell_starts = ahead(np.hstack([rain, after]) < rainy_mm - slack, dry_spell_days) == dry_spell_days
    lasting = ahead(dry_spell_starts, WATCHED_DAYS - dry_spell_days + 1)[:, : rain.shape[1]] == 0
    rain = np.nan_to_num(rain)
    rainy = rain >= rainy_mm - slack
    opens = rainy & lasting & (ahead(rain, days) >= amount_mm - slack)
    closes = rainy[:, ::-1] & (ahead(rain[:, ::-1], days) >= amount_mm - slack)
    first, last = opens.argmax(axis=1), rain.shape[1] - 1 - closes.argmax(axis=1)
    return Run(np.where(opens.any(axis=1), first, np.nan), np.where(opens.any(axis=1), last, np.nan))
