"""The limits of the three classes of rain: one pair for the season, or a pair for each time of year."""

from typing import NamedTuple

import numpy as np

UNKNOWN = -1
# A time of year takes in the cases within so many days. With few years, the limits of so few cases would leap about.
WITHIN_DAYS, WIDER_DAYS, FEW_YEARS = 7, 15, 10


def day_of_year(dates: np.ndarray) -> np.ndarray:
    """Return each date's day, from 0."""
    return (dates.astype("M8[D]") - dates.astype("M8[Y]")).astype(int)


def days_apart(days: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return how far apart some days of the year are from others, as days x others."""
    return np.abs((days[:, None] - others + 182) % 365 - 182)


def rain_classes(total: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """Class totals as 0 (above the upper limit), 2 (at or below the lower), 1 (between), or UNKNOWN."""
    total = total.round(6)
    return np.where(np.isnan(total + low), UNKNOWN, 2 - (total > low).astype(int) - (total > high))


class Terciles(NamedTuple):
    """`limits_mm` has a row for each of the `days` of the year; or one row, if there are none."""

    days: np.ndarray
    limits_mm: np.ndarray

    @classmethod
    def fit(cls, rain: np.ndarray, dates: np.ndarray, *, by_time_of_year: bool) -> "Terciles":
        """The stations' sum is classed against the sums of their terciles. `rain` is cases x stations."""
        days = np.unique(day_of_year(dates)) if by_time_of_year else np.empty(0, int)
        groups = cls(days, np.empty(0)).groups(dates)
        return cls(
            days, np.array([np.quantile(rain[own], [1 / 3, 2 / 3], axis=0).sum(axis=1) for own in groups]).round(6)
        )

    def groups(self, dates: np.ndarray) -> np.ndarray:
        """Say which cases belong to each time of year."""
        if not len(self.days):
            return np.ones((1, len(dates)), bool)
        within = WIDER_DAYS if len(np.unique(dates.astype("M8[Y]"))) < FEW_YEARS else WITHIN_DAYS
        return days_apart(self.days, day_of_year(dates)) <= within

    def for_dates(self, by_day: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """Return each date's row of a table by time of year. It is NaN out of the season that was fitted."""
        if not len(self.days):
            return by_day[np.zeros(len(dates), int)]
        apart = days_apart(day_of_year(dates), self.days)
        return np.where(apart.min(axis=1, keepdims=True) <= WITHIN_DAYS, by_day[apart.argmin(axis=1)], np.nan)

    def classes(self, total: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """Class some totals."""
        return rain_classes(total, *self.for_dates(self.limits_mm, dates).T)
