"""Contingency tables (Shukla). Rows are a predictor's regions; columns are abnormal, normal and subnormal rain."""

import numpy as np
from scipy.special import chdtri, xlogy

CLASSES = ("abnormal", "normal", "subnormal")
REGIONS = ("alpha", "beta", "gamma")
LEAST_RATIO = 0.05


def cross_count(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Count pairs of classes, each 0 to 2, as a 3 x 3 table."""
    return np.bincount(3 * rows + columns, minlength=9).reshape(3, 3)


def _uncertainty(totals: np.ndarray) -> float:
    """Return N ln N - sum(S ln S) for some totals S."""
    return float(xlogy(totals.sum(), totals.sum()) - xlogy(totals, totals).sum())


def information_ratio(table: np.ndarray) -> float:
    """Return the share of the rain's uncertainty that the regions remove: 1 minus the paper's printed fraction.

    >>> round(information_ratio(np.array([[18, 5, 3], [2, 11, 2], [3, 2, 9]])), 4)
    0.2362
    """
    return 1 - sum(map(_uncertainty, table)) / _uncertainty(table.sum(axis=0))


def information_limit(table: np.ndarray) -> float:
    """Return the ratio that chance exceeds once in 100, if cases are independent and the regions not fitted."""
    return float(chdtri(4, 0.01)) / (2 * _uncertainty(table.sum(axis=0)))


def log_ratios(table: np.ndarray, largest_count: int) -> np.ndarray:
    """Return log10 R', with R' = 1 + (R - 1) sqrt(9 expected / N0) and R = observed / expected.

    N0 is the count of the largest table. R' is held at 0.05 or more, so that one empty cell is no veto.
    """
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    ratio = np.divide(table, expected, out=np.ones((3, 3)), where=expected > 0)
    return np.log10(np.maximum(1 + (ratio - 1) * np.sqrt(9 * expected / largest_count), LEAST_RATIO))


def skill(table: np.ndarray) -> np.ndarray:
    """Return Heidke's (C - E) / (T - E), with E from the margins, for tables on the last two axes. NaN if T = E."""
    total = table.sum(axis=(-2, -1))
    chance = (table.sum(axis=-1) * table.sum(axis=-2)).sum(axis=-1) / np.maximum(total, 1)
    return (np.trace(table, axis1=-2, axis2=-1) - chance) / np.where(total > chance, total - chance, np.nan)


def skill_interval(yearly_tables: np.ndarray, samples: int = 4000) -> np.ndarray:
    """Return the 90% interval of the skill, from resampling whole years. It needs three years."""
    years = len(yearly_tables)
    if years < 3:
        return np.full(2, np.nan)
    draws = np.random.default_rng(0).multinomial(years, np.full(years, 1 / years), samples)
    return np.quantile(np.nan_to_num(skill(np.tensordot(draws, yearly_tables, 1))), [0.05, 0.95])
