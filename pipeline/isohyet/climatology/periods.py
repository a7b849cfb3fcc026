"""Calendar periods, and the completeness rules for totals. Series are stations x time, NaN where missing."""

from typing import NamedTuple

import numpy as np

MonthDay = tuple[int, int]


def season_slices(first_year: int, years: int, start: MonthDay, end: MonthDay) -> list[slice]:
    """Return each season's days, counted from 1 January of the first year.

    A season may cross the new year. One that runs past the last year is left out.

    >>> season_slices(1999, 3, (12, 1), (2, 29))
    [slice(334, 425, None), slice(700, 790, None)]
    """

    def offset(year: int, month: int, days: int) -> int:
        first = np.datetime64(f"{year:04d}-{month:02d}")
        day = min(first.astype("M8[D]") + days, (first + 1).astype("M8[D]"))
        return int((day - np.datetime64(f"{first_year:04d}-01-01")).astype(int))

    crosses = end < start
    return [
        slice(offset(year, start[0], start[1] - 1), offset(year + crosses, *end))
        for year in range(first_year, first_year + years - crosses)
    ]


def month_edges(first_year: int, years: int) -> np.ndarray:
    """Return the day on which each month starts, and the day after the last, counted from the first 1 January."""
    starts = (np.datetime64(f"{first_year:04d}-01") + np.arange(12 * years + 1)).astype("M8[D]")
    return (starts - starts[0]).astype(int)


def monthly_sums(values: np.ndarray, first_year: int, years: int) -> np.ndarray:
    """Sum days that have no NaN, or count those that are True, as stations x years x 12."""
    kind = np.int16 if values.dtype == bool else np.float64
    sums = np.add.reduceat(values, month_edges(first_year, years)[:-1], axis=1, dtype=kind)
    return sums.reshape(len(values), years, 12)


def month_factors(daily: np.ndarray, first_year: int, years: int, *, max_missing_percent: float) -> np.ndarray:
    """Return each month's days over its observed days, which scales a count up. It is NaN if too many are missing."""
    lengths = np.diff(month_edges(first_year, years)).reshape(years, 12)
    observed = monthly_sums(~np.isnan(daily), first_year, years)
    return np.where(
        100 * (lengths - observed) <= max_missing_percent * lengths, lengths / np.maximum(observed, 1), np.nan
    )


def monthly_totals(daily: np.ndarray, first_year: int, years: int, *, max_missing_percent: float) -> np.ndarray:
    """Return totals as stations x years x 12.

    A month that lacks more than the given share of its days is NaN. In the others a missing day counts as the
    mean of the month's observed days, never as dry.
    """
    factors = month_factors(daily, first_year, years, max_missing_percent=max_missing_percent)
    return factors * monthly_sums(np.where(np.isnan(daily), 0, daily), first_year, years)


def common_years(daily: np.ndarray, first_year: int, years: int) -> np.ndarray:
    """Return days as stations x years x 365. The rain of 29 February is added to that of the 28th."""
    starts = month_edges(first_year, years)
    leap_days = starts[2::12][np.diff(starts)[1::12] == 29] - 1
    common = np.delete(daily, leap_days, axis=1)
    common[:, leap_days - 1 - np.arange(len(leap_days))] += daily[:, leap_days]
    return common.reshape(len(daily), years, 365)


def months_from(first: int, last: int) -> np.ndarray:
    """Return a season's months, counted from 0 for January of the year in which it starts."""
    return first - 1 + np.arange((last - first) % 12 + 1)


def season_totals(monthly: np.ndarray, first: int, last: int) -> np.ndarray:
    """Return totals from month `first` to month `last`, by the year of the start. One missing month makes NaN."""
    following = np.concatenate([monthly[:, 1:], np.full_like(monthly[:, :1], np.nan)], axis=1)
    return np.concatenate([monthly, following], axis=2)[:, :, months_from(first, last)].sum(axis=2)


def annual_maxima(daily: np.ndarray, first_year: int, complete: np.ndarray) -> np.ndarray:
    """Return each year's wettest day, and NaN for the years (stations x years) that are not complete."""
    starts = month_edges(first_year, complete.shape[1])[:-1:12]
    return np.where(complete, np.fmax.reduceat(daily, starts, axis=1), np.nan).astype(float)


def by_period(values: np.ndarray) -> np.ndarray:
    """Turn stations x years x months or weeks into a row of years for each station and month or week."""
    return values.transpose(0, 2, 1).reshape(-1, values.shape[1])


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Divide by a count or an amount. Where there is none, the ratio is NaN."""
    return top / np.where(bottom > 0, bottom, np.nan)


class Moments(NamedTuple):
    """How many years have a value, and their mean and sample SD."""

    years: np.ndarray
    mean: np.ndarray
    sd: np.ndarray


def moments(values: np.ndarray) -> Moments:
    """Return the moments along the years (axis 1), leaving NaN out."""
    count = (~np.isnan(values)).sum(axis=1)
    mean = ratio(np.nansum(values, axis=1), count)
    squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
    return Moments(count, mean, np.sqrt(ratio(squares, count - 1)))
