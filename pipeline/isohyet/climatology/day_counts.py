"""Counting days above an amount, and the wettest runs of days. Series are stations x days, NaN where missing."""

import numpy as np

from isohyet.climatology.periods import month_edges


def reaching(daily: np.ndarray, amount_mm: float) -> np.ndarray:
    """Say which days have an amount or more.

    The slack lets a value that was stored in single precision, or converted from inches, reach its threshold.
    """
    return daily >= daily.dtype.type(amount_mm * (1 - 1e-6))


def wettest_runs(daily: np.ndarray, first_year: int, years: int, durations: list[int]) -> dict[int, np.ndarray]:
    """Return each year's largest total over each number of days (stations x years).

    A run belongs to the year of its last day. One with a missing day does not count, but a shorter run within it does.

    >>> rain = np.zeros((1, 365))
    >>> rain[0, 10:15] = 30, 0, 20, np.nan, 40
    >>> {days: float(found[0, 0]) for days, found in wettest_runs(rain, 2001, 1, [2, 3, 5]).items()}
    {2: 40.0, 3: 50.0, 5: 50.0}
    """
    starts = month_edges(first_year, years)[:-1:12]
    running, largest, found = daily.copy(), np.fmax.reduceat(daily, starts, axis=1), {}
    for days in range(2, max(durations, default=1) + 1):
        running[:, days - 1 :] += daily[:, : 1 - days]
        largest = np.fmax(largest, np.fmax.reduceat(running, starts, axis=1))
        if days in durations:
            found[days] = largest.astype(float)
    return found
