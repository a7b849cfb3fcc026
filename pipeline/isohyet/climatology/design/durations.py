"""How depth goes with duration: fixed intervals, hours from days, and a design storm."""

from itertools import combinations

import numpy as np

MEASURED_HOURS = (1 / 12, 1 / 6, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 72, 96, 120)
FROM_DAILY_HOURS, DAY_HOURS = (1, 2, 3, 6, 12), (24, 48, 72, 96, 120)
# The one-third rule errs as if its power had these SDs, below and above. It runs lowest for rare, short storms.
POWER, POWER_SDS = 1 / 3, (0.1, 0.16)
# No limit passes the world's wettest hour, times the square root of the hours.
WETTEST_HOUR_MM = 305
# Twice the time brings at least 2% more.
LEAST_POWER = 0.03
Z95 = 1.645


def fixed_interval_factor(steps: np.ndarray | float) -> np.ndarray | float:
    """Return Weiss's (1964) ratio of a sliding maximum to one that is made of so many fixed steps.

    >>> [round(fixed_interval_factor(steps), 3) for steps in (1, 2, 24)]
    [1.143, 1.067, 1.005]
    """
    return steps / (steps - 0.125)


def from_daily(day: np.ndarray, hours: float) -> np.ndarray:
    """Return depths and limits (3 x periods) for some hours from those of 24. The rule's error widens the limits."""
    best, low, high = np.log(np.maximum(day, 1e-3))
    under, over = Z95 * np.array(POWER_SDS) * np.log(24 / hours)
    limits = best - np.hypot(best - low, under), best + np.hypot(high - best, over)
    depths = np.exp([best, *limits]) * (hours / 24) ** POWER
    return np.minimum(depths, np.maximum(depths[0], WETTEST_HOUR_MM * np.sqrt(hours)))


def _levelling_off(depths: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Raise each depth to any line between two others, so that no hour adds more than an earlier one."""
    raised = depths.copy()
    for first, between, last in combinations(range(len(hours)), 3):
        share = (hours[between] - hours[first]) / (hours[last] - hours[first])
        raised[between] = np.maximum(raised[between], depths[first] + share * (depths[last] - depths[first]))
    return raised


def in_order(depths: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Make depths (durations x any x periods) rise with period, and ever more slowly with duration.

    Those of 24 hours stay as they are.
    """
    day, least_rise = hours.tolist().index(24), hours[:, None, None] ** LEAST_POWER
    depths = np.maximum.accumulate(depths, axis=-1) / least_rise
    shorter = np.minimum(np.maximum.accumulate(depths[:day], axis=0), depths[day])
    depths = np.concatenate([shorter, np.maximum.accumulate(depths[day:], axis=0)]) * least_rise
    within = _levelling_off(np.concatenate([0 * depths[:1], depths[: day + 1]]), np.append(0, hours[: day + 1]))
    return np.concatenate([within[1:-1], _levelling_off(depths[day:], hours[day:])])


def alternating_blocks(hours: np.ndarray, depths: np.ndarray, length: float, block: float) -> np.ndarray:
    """Return a storm whose wettest run of any length has that duration's depth, with its peak in the middle.

    >>> alternating_blocks(np.array([1, 2, 3]), np.array([30, 40, 45]), 3, 1).round().tolist()
    [5.0, 30.0, 10.0]
    """
    count = round(length / block)
    gathered = np.interp(block * np.arange(1, count + 1), hours, depths)
    falls, rank = np.sort(np.diff(gathered, prepend=0))[::-1], np.arange(count)
    storm = np.empty(count)
    storm[(count - 1) // 2 + np.where(rank % 2, (rank + 1) // 2, -(rank // 2))] = falls
    return storm
