"""Sowing rain and dry spells, by plain counts in daily rain (years x days). A missing day is neither rainy nor dry."""

import numpy as np

from isohyet.climatology.crop_season import onset
from isohyet.climatology.crop_season.onset import WATCHED_DAYS
from isohyet.climatology.crop_season.rainy_seasons import season_windows
from isohyet.climatology.periods import month_edges

SLACK_MM = 1e-4
# Sowing rain is looked for from the 1st or the 16th of a month, and until this many days after the usual rains.
_HALF_MONTHS = np.add.outer(
    np.concatenate([month_edges(2001, 1)[:-1] + 365 * year for year in (-1, 0, 1)]), [0, 15]
).ravel()
DAYS_AFTER, EARLIEST_DAYS = 15, 3


def crop_season(years: np.ndarray) -> range | None:
    """Return the days of the wetter rainy season. For this alone, a gauge's unread days count as dry."""
    usual = np.nansum(years, axis=0) / max(np.isfinite(years).any(axis=1).sum(), 1)
    if not (windows := season_windows(usual)):
        return None
    run = onset.wettest_run(usual.take(windows[0], mode="wrap") - usual.mean())
    if np.isnan(run.first):
        return None
    first, last = windows[0].start + int(run.first), windows[0].start + int(run.last)
    return range(int(_HALF_MONTHS[first + EARLIEST_DAYS >= _HALF_MONTHS].max()), last + DAYS_AFTER + 1)


def run_lengths(marked: np.ndarray) -> np.ndarray:
    """Return for each day how many marked days in a row end with it.

    >>> run_lengths(np.array([1, 1, 0, 1], bool))
    array([1, 2, 0, 1])
    """
    days = np.arange(1, marked.shape[-1] + 1, dtype=np.int32)
    return days - np.maximum.accumulate(np.where(marked, 0, days), axis=-1).astype(int)


def sowing_days(rain: np.ndarray, amount_mm: float, days: int, rainy_mm: float) -> np.ndarray:
    """Mark the rainy days that complete so much rain in so many days."""
    gathered = np.pad(np.nan_to_num(rain), ((0, 0), (days, 0))).cumsum(axis=1, dtype=float)
    return (gathered[:, days:] - gathered[:, :-days] >= amount_mm - SLACK_MM) & (rain >= rainy_mm - SLACK_MM)


def longest_after(rain: np.ndarray, days: np.ndarray, rainy_mm: float, most_missing: float) -> np.ndarray:
    """Return the longest dry spell within the 30 days after some days (years x any), or NaN if too many are missing."""
    after = np.take_along_axis(rain[:, None, :], days[..., None] + np.arange(1, WATCHED_DAYS + 1), axis=2)
    longest = run_lengths(after < rainy_mm - SLACK_MM).max(axis=2)
    return np.where(np.isnan(after).mean(axis=2) <= most_missing, longest, np.nan)
