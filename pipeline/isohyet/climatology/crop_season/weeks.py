"""The 52 standard meteorological weeks, and the chances of wet and dry ones."""

import numpy as np

from isohyet.climatology.drought import expected_rainfall
from isohyet.climatology.periods import by_period, ratio

# Each week's first day in a common year, from 0. Week 9 takes in 29 February, and week 52 has eight days.
STARTS = 7 * np.arange(52)
# With fewer years than this, a week's figures take in the two weeks on either side, the more the shorter the record.
OWN_FROM_YEARS = 30
NEARBY = {-2: 0.5, -1: 1.0, 1: 1.0, 2: 0.5}


def weekly_totals(common_years: np.ndarray) -> np.ndarray:
    """Sum stations x years x 365 days into weeks. One missing day makes its week NaN."""
    return np.add.reduceat(common_years, STARTS, axis=2, dtype=np.float64).round(3)


def _pooling(totals: np.ndarray) -> np.ndarray:
    """Return the weight of the week beside, as a column with a row a station."""
    return np.maximum(1 - np.isfinite(totals).sum(axis=1).max(axis=1, keepdims=True) / OWN_FROM_YEARS, 0)


def dependable(totals: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    """Return the rain reached with each probability (stations x weeks x probabilities), pooled as the chances are.

    It is read between Weibull's positions, in which each total takes up as much room as its weight.
    """
    found = expected_rainfall(by_period(totals), probabilities).reshape(len(totals), 52, -1)
    shifts, pooling = [0, *NEARBY], _pooling(totals)[:, 0]
    for row in np.flatnonzero(pooling):
        mm = np.vstack([np.roll(totals[row], by, axis=1) for by in shifts]).T
        weights = np.repeat([1, *(pooling[row] * weight for weight in NEARBY.values())], totals.shape[1])
        rising = np.argsort(mm, axis=1)
        mm = np.take_along_axis(mm, rising, axis=1)
        weights = weights[rising] * np.isfinite(mm)
        positions = (weights.cumsum(axis=1) + (1 - weights) / 2) / (weights.sum(axis=1, keepdims=True) + 1)
        for week in np.flatnonzero(weights[:, 0]):
            own = weights[week] > 0
            found[row, week] = np.interp(1 - probabilities, positions[week, own], mm[week, own], np.nan, np.nan)
    return found


def chances(totals: np.ndarray, wet_mm: float) -> dict[str, np.ndarray]:
    """Return the chances from weekly totals: percentages of years, as stations x weeks. No cases give NaN.

    "After" looks back at the week before, and "two" on to the next. Week 1 follows the year before's week 52.
    """
    wet, dry = totals >= wet_mm, totals < wet_mm
    known = wet | dry

    def shifted(state: np.ndarray, by: int) -> np.ndarray:
        """Return the state of the week before (by 1) or after (by -1)."""
        moved = np.roll(state.reshape(len(state), totals.shape[1] * 52), by, axis=1)
        moved[:, 0 if by > 0 else -1] = False
        return moved.reshape(state.shape)

    pooling = _pooling(totals)

    def pooled(cases: np.ndarray) -> np.ndarray:
        counts = cases.sum(axis=1)
        return counts + pooling * sum(weight * np.roll(counts, by, axis=1) for by, weight in NEARBY.items())

    def percent(event: np.ndarray, given: np.ndarray) -> np.ndarray:
        return ratio(100 * pooled(event & given), pooled(given & known))

    after_wet, after_dry = shifted(wet, 1), shifted(dry, 1)
    return {
        "wet": percent(wet, known),
        "dry": percent(dry, known),
        "wet_after_wet": percent(wet, after_wet),
        "wet_after_dry": percent(wet, after_dry),
        "dry_after_dry": percent(dry, after_dry),
        "dry_after_wet": percent(dry, after_wet),
        "two_wet": percent(wet & shifted(wet, -1), shifted(known, -1)),
        "two_dry": percent(dry & shifted(dry, -1), shifted(known, -1)),
    }
