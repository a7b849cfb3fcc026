"""How likely each gauge's mean rainfall is to be false, and how much less it should then count.

A gauge's miss, against the estimate from all the others, has three explanations: the model's ordinary error; a real
local peak or rain shadow, which needs hills; or a false value. False means are mostly too low, because days and months
that were never reported get counted as dry. Bayes's rule weighs the three.
"""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import beta, ndtri

# The shares of gauges that are taken to be false before any is seen.
FALSELY_LOW, FALSELY_HIGH = 0.05, 0.01
# The share of gauges in hills whose place is unusual, and how much wider their misses are.
UNUSUAL_IN_HILLS, UNUSUAL_WIDTH = 0.2, 2
# Above this chance of being false, a gauge is reported as discounted.
DISCOUNTED_ABOVE = 0.5
# In halvings: a miss that is kept out of the first fit, and one that hardly any real place shows (five times the rain).
GROSS_HALVINGS, UNREAL_HALVINGS = 0.75, 3.5
NEIGHBOURS = 7
# Between real places, rainy days go as this power of the rain, and stray from that by this share.
DAYS_POWER, DAYS_STRAY = 0.5, 0.085
# The share of falsely low means that come from unreported days. The others are wrongly scaled.
UNREPORTED = 0.9
# The density of a surplus that neither explains, as in a desert beside wet hills. Such a one is no evidence.
UNEXPLAINED = 0.05


def _student(miss: np.ndarray, variance: np.ndarray, freedom: float) -> np.ndarray:
    """Return Student's density. scipy.stats has it too, but takes half a second to import."""
    spread = freedom * variance
    return (1 + miss**2 / spread) ** (-(freedom + 1) / 2) / (np.sqrt(spread) * beta(0.5, freedom / 2))


def _neighbours(km: np.ndarray) -> np.ndarray:
    return KDTree(km).query(km, k=list(range(2, min(NEIGHBOURS + 1, len(km)) + 1)))[1]


def surplus_of_days(km: np.ndarray, rain: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Return the logarithm of each gauge's rainy days over what its rain and its neighbours lead one to expect."""
    surplus, is_known = np.full(len(km), np.nan), (days > 0) & (rain > 0)
    if is_known.sum() > NEIGHBOURS:
        own = np.log(days[is_known] / rain[is_known] ** DAYS_POWER)
        surplus[is_known] = own - np.median(own[_neighbours(km[is_known])], axis=1)
    return surplus


def odds_from_days(surplus: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    """Return the factor on the odds that a gauge is false, given its rain as a `ratio` to what the others expect.

    Unreported days take away rain and rainy days alike. A real rain shadow keeps more of its days than of its rain.
    Days say nothing of a high value, since the wettest places have heavier rain and hardly more days of it.

    >>> few, usual, unknown = odds_from_days(np.array([-0.35, 0.0, np.nan]), ratio=np.full(3, 0.5)).tolist()
    >>> few > 10, usual < 0.1, unknown
    (True, True, 1.0)
    """
    logs, variance = np.log(np.clip(ratio, 1e-3, 1)), np.array(DAYS_STRAY**2)
    false = UNREPORTED * _student(surplus - (1 - DAYS_POWER) * logs, variance, 4)
    false += (1 - UNREPORTED) * _student(surplus + DAYS_POWER * logs, variance, 4)
    return np.nan_to_num((false + UNEXPLAINED) / (_student(surplus, variance, 4) + UNEXPLAINED), nan=1)


def neighbours_misses(km: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each value less its neighbours' median, and whether that is over four times the neighbours' own misses."""
    near = _neighbours(km)
    miss = values - np.median(values[near], axis=1)
    return miss, np.abs(miss) > 4 * np.median(np.abs(miss[near]), axis=1)


def chance_false(
    miss: np.ndarray, variance: np.ndarray, halving: np.ndarray, hills: np.ndarray, odds: np.ndarray | float = 1
) -> np.ndarray:
    """Return the chance that each gauge is false.

    `variance` is that of an ordinary miss. `halving` is the miss of a gauge that shows half its rain, which is taken
    as a false value's usual size. `hills` runs from 0 on a plain to 1 in hills. `odds` is any other evidence.
    """
    unusual = UNUSUAL_IN_HILLS * hills
    ordinary = _student(miss, variance, max(len(miss) - 2, 1))
    real = (1 - unusual) * ordinary + unusual * _student(miss, UNUSUAL_WIDTH**2 * variance, 4)
    real *= np.exp(-((miss / (UNREAL_HALVINGS * halving + np.sqrt(variance))) ** 4))
    # Each kind of false value lies on one side only, so its density there is doubled.
    false = 2 * odds * np.where(miss < 0, FALSELY_LOW, FALSELY_HIGH) * _student(miss, variance + halving**2, 3)
    return false / (false + (1 - FALSELY_LOW - FALSELY_HIGH) * real)


def added_variance(doubt: np.ndarray, miss: np.ndarray, variance: np.ndarray, halving: np.ndarray) -> np.ndarray:
    """Return the variance that gives each gauge its expected weight, given the chance that it is false.

    >>> added_variance(np.array([0.0, 1.0]), miss=np.ones(2), variance=np.ones(2), halving=np.full(2, 3.0))
    array([0., 9.])
    """
    if_false = variance + np.maximum(halving**2, miss**2)
    return np.maximum(1 / ((1 - doubt) / variance + doubt / if_false) - variance, 0)


def widening(doubt: np.ndarray) -> float:
    """Return the factor by which a 90% interval must widen to hold 90% of gauges, the false ones included.

    About two in three false gauges lie outside it. They may take up to half of the 10% that it leaves out.
    """
    left_for_the_rest = max(0.1 - 2 / 3 * float(doubt.mean()), 0.05)
    return float(ndtri(1 - left_for_the_rest / 2) / ndtri(0.95))
