"""Which years' maxima a design may rest on. Daily rain is stations x days, over whole calendar years."""

from typing import NamedTuple

import numpy as np

from isohyet.climatology import periods

# A year counts if the days that were read usually bring this share of its rain, or if its maximum is among the
# largest of the other years', as in NOAA Atlas 14.
LEAST_READ, LARGE_FROM = 0.8, 0.6
# A month of zeros is an outage where three in four of its rainy years have so many mm.
NEVER_DRY_MM = 25
# A fall is doubtful if it is so many times the median maximum, in a month that has under such a share of the year's
# rain, with under such a share of itself on the days beside it.
DOUBTFUL_TIMES, DRY_MONTH_SHARE, ALONE_SHARE = 1.5, 0.03, 0.1


class Years(NamedTuple):
    """The years' names, and each one's first month and first day among the record's."""

    names: np.ndarray
    first_months: np.ndarray
    first_days: np.ndarray

    @classmethod
    def of(cls, calendar_years: np.ndarray, first_month: int) -> "Years":
        """Years that start in a month from 1 are named after their start."""
        months = np.unique([0, *range(first_month - 1, 12 * len(calendar_years), 12)])
        names = calendar_years[0] + (months - first_month + 1) // 12
        return cls(names, months, periods.month_edges(calendar_years[0], len(calendar_years))[months])


class Cover(NamedTuple):
    """The share of each year that was read, each calendar month's share of the rain, and the months of outage."""

    read: np.ndarray
    shares: np.ndarray
    outages: np.ndarray


def _median(values: np.ndarray) -> np.ndarray:
    """Return the median without NaNs, or NaN in silence where there is nothing else."""
    return np.ma.median(np.ma.masked_invalid(values), axis=1).filled(np.nan)


def cover_of(daily: np.ndarray, calendar_years: np.ndarray, years: Years) -> Cover:
    """Weigh each day that was read by the usual rain of its month, so that a year is judged by its wet season."""
    edges = periods.month_edges(calendar_years[0], len(calendar_years))
    shape, days = (len(daily), -1, 12), np.diff(edges).reshape(-1, 12)
    counts = np.add.reduceat(np.isfinite(daily), edges[:-1], axis=1, dtype=np.int16).reshape(shape)
    totals = np.add.reduceat(np.fmax(daily, 0), edges[:-1], axis=1).reshape(shape)
    is_whole = counts > 20
    rainy, wet = ((is_whole & marked).sum(axis=1) for marked in (totals > 0, totals >= NEVER_DRY_MM))
    outages = is_whole & (totals == 0) & ((wet >= 0.75 * rainy) & (2 * wet > is_whole.sum(axis=1)))[:, None]
    counts = counts * ~outages
    usual = np.nan_to_num(periods.ratio(totals.sum(axis=1), counts.sum(axis=1))) * days[0]
    shares = np.nan_to_num(periods.ratio(usual, usual.sum(axis=1, keepdims=True)))
    read = np.add.reduceat((shares[:, None] * counts / days).reshape(len(daily), -1), years.first_months, axis=1)
    return Cover(read, shares, outages.reshape(len(daily), -1))


def doubtful_days(daily: np.ndarray, calendar_years: np.ndarray, years: Years, cover: Cover) -> np.ndarray:
    """Return the rows and the days of great falls that stand alone in the dry season."""
    usual = _median(np.where(cover.read >= LEAST_READ, np.fmax.reduceat(daily, years.first_days, axis=1), np.nan))
    row, day = np.nonzero(daily > DOUBTFUL_TIMES * usual[:, None])
    month = (np.searchsorted(periods.month_edges(calendar_years[0], len(calendar_years)), day, "right") - 1) % 12
    beside = sum(np.nan_to_num(daily[row, (day + step) % daily.shape[1]]) for step in (-1, 1))
    is_doubtful = (cover.shares[row, month] < DRY_MONTH_SHARE) & (beside < ALONE_SHARE * daily[row, day])
    return np.array([row[is_doubtful], day[is_doubtful]])


def over_days(daily: np.ndarray, days: int) -> np.ndarray:
    """Return the rain of the days that end with each day that was read. Any that is missing adds nothing."""
    totals = daily.copy()
    for earlier in range(1, days):
        totals[:, earlier:] += np.fmax(daily[:, :-earlier], 0)
    return totals


def counted(maxima: np.ndarray, read: np.ndarray) -> np.ndarray:
    """Say which maxima count, of stations x years."""
    is_whole = (read >= LEAST_READ) & np.isfinite(maxima)
    ascending, count = np.sort(np.where(is_whole, maxima, np.nan), axis=1), is_whole.sum(axis=1, keepdims=True)
    return is_whole | (maxima > np.take_along_axis(ascending, (LARGE_FROM * count).astype(int), axis=1))
