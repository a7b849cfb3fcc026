"""The information ratio that chance gives, found by setting each year's predictors against another year's rain.

The paper's chi-squared limit takes the cases as independent and the regions as drawn beforehand. Pentads overlap, and
the regions are fitted to the very cases that they are scored on, so chance passes that limit far too often.
"""

import numpy as np

from isohyet.forecast.pentad.contingency import cross_count, information_ratio
from isohyet.forecast.pentad.predictor_regions import FEWEST_IN_CLASS, Regions

# A ratio from chance alone is one of the highest 5 in 500 once in 100 times.
SHUFFLES, RANK = 499, 5
# Six years have 720 orders, and five have too few.
FEWEST_YEARS = 6


def _counterparts(dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each case's year, counted from 0, and as years x cases, the case nearest its place in the season."""
    days = dates.astype("M8[D]")
    in_use = np.unique((days - days.astype("M8[Y]")).astype(int))
    # A year begins in the middle of the longest stretch with no case, so that no season is cut in two.
    gaps = np.diff(in_use, prepend=in_use[-1] - 366)
    days = days - (in_use[gaps.argmax()] - gaps.max() // 2)
    place = (days - days.astype("M8[Y]")).astype(int)
    years, year = np.unique(days.astype("M8[Y]"), return_inverse=True)
    members = [np.flatnonzero(year == number) for number in range(len(years))]
    return year, np.array([own[np.abs(place[:, None] - place[own]).argmin(axis=1)] for own in members])


def _fitted_ratio(points: np.ndarray, classes: np.ndarray) -> float:
    if np.bincount(classes, minlength=3).min() < FEWEST_IN_CLASS:
        return 1.0  # no regions can be fitted, and the highest ratio errs on the safe side
    return information_ratio(cross_count(Regions.fit(points, classes).predict(points), classes))


def shuffled_limit(points: np.ndarray, classes: np.ndarray, dates: np.ndarray) -> float | None:
    """Return the ratio that a pair of predictors (cases x 2) passes once in 100 by chance; None with too few years."""
    year, counterparts = _counterparts(dates)
    if len(counterparts) < FEWEST_YEARS:
        return None
    random, cases = np.random.default_rng(0), np.arange(len(classes))
    orders = (random.permutation(len(counterparts)) for _ in range(SHUFFLES))
    return sorted(_fitted_ratio(points, classes[counterparts[order[year], cases]]) for order in orders)[-RANK]
