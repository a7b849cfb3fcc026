"""Drought, normal and abnormal months and years, and expected rainfall (after Sharma, Chauhan and Sewa Ram, 1979).

Classes are -1 (drought), 0 (normal) and 1 (abnormal), and NaN where the total is missing.
"""

import numpy as np

from isohyet.climatology.periods import moments, ratio

DROUGHT, NORMAL, ABNORMAL = -1, 0, 1


def year_classes(totals: np.ndarray) -> np.ndarray:
    """Class years (stations x years): drought at or below mean - SD (<=), abnormal at or above mean + SD (>=).

    >>> year_classes(np.array([[900.0, 1000, 1100, np.nan]]))
    array([[-1.,  0.,  1., nan]])
    """
    usual = moments(totals)
    mean, sd = usual.mean[:, None], usual.sd[:, None]
    return np.where(np.isnan(totals + sd), np.nan, (totals >= mean + sd).astype(int) - (totals <= mean - sd))


def month_classes(monthly: np.ndarray, *, reference: str = "month") -> np.ndarray:
    """Class months (stations x years x 12): drought below 50% of the mean (<), abnormal above 200% (>).

    The mean is the calendar month's own, or with reference="annual" a twelfth of the year's.
    """
    mean = moments(monthly).mean[:, None]
    if reference == "annual":
        mean = mean.mean(axis=2, keepdims=True)
    return np.where(np.isnan(monthly + mean), np.nan, (monthly > 2 * mean).astype(int) - (monthly < mean / 2))


def share_percent(classes: np.ndarray, which: int) -> np.ndarray:
    """Return the percentage of each station's known months or years that are in a class."""
    classes = classes.reshape(len(classes), -1)
    return ratio(100 * (classes == which).sum(axis=1), (~np.isnan(classes)).sum(axis=1))


def expected_rainfall(totals: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Return the total reached or exceeded with each probability (stations x probabilities).

    It is read between the Weibull positions rank / (n + 1), and is NaN beyond the first and the last of them.
    """
    ordered, count = np.sort(totals, axis=1), (~np.isnan(totals)).sum(axis=1, keepdims=True)
    position = np.round((1 - probabilities) * (count + 1) - 1, 9)
    below, above = (
        np.take_along_axis(ordered, np.clip(index, 0, totals.shape[1] - 1).astype(int), axis=1)
        for index in (np.floor(position), np.ceil(position))
    )
    return np.where((position >= 0) & (position <= count - 1), below + (above - below) * (position % 1), np.nan)
