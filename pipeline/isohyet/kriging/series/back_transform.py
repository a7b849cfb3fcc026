"""From kriged square roots of rain to amounts that keep its volume and its dry days, with their intervals.

Kriging the amounts themselves smears showers into drizzle. Kriging their roots does not, but loses volume. So the root
is squared and then lifted where the neighbours differ. Every constant here is learnt from gauges that were left out.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from isohyet.kriging.series.missing_gauges import KrigedSteps

# No gauge reads less.
TRACE_MM = 0.05
# Above a rainy day's root, the ceiling on the amount lifts with this power of the root.
CEILING_POWER = 6
MOST_LIFT, LEAST_RAINY_ROOT = 6.0, 0.1
# The lift cannot take an estimate further above the kriged amount than this.
MOST_OVER_KRIGED = 1.15
# A calendar month's lift leans on the whole year's as if that had this much rain behind it.
LEANING_MM = 2000
FEWEST_FOR_QUANTILES, MOST_BINS = 200, 8


def as_layers(rain: np.ndarray) -> np.ndarray:
    """Return what is kriged: the roots, and the amounts."""
    return np.stack([np.sqrt(rain, dtype=float), rain])


class Roots(NamedTuple):
    """At some targets: the kriged root and amount, how far the neighbours' roots differ, and the kriging variance."""

    root: np.ndarray
    amount: np.ndarray
    scatter: np.ndarray
    variance: np.ndarray

    @classmethod
    def of(cls, kriged: KrigedSteps, usual: np.ndarray, is_dry: np.ndarray) -> "Roots":
        """Turn kriged shares of the `usual` rain into mm.

        The scatter is the variance of the neighbours' roots under the kriging weights.
        """
        root, amount = np.maximum(kriged.estimates[0], 0) * np.sqrt(usual) * ~is_dry, kriged.estimates[1] * usual
        scatter = np.where(root > 0, np.maximum(amount - root**2, 0), 0)
        return cls(*(figures.astype(np.float32) for figures in (root, amount, scatter, kriged.variance)))

    def where(self, chosen: np.ndarray) -> "Roots":
        """Return some of the values."""
        return Roots(*(figures[chosen] for figures in self))


class Amounts(NamedTuple):
    """The rule for amounts. `lifts` are by calendar month. A day is rainy, with `rainy_mm`, only from `rainy_root` up.

    `usual_scatter` is the scatter for a unit of root and of kriging variance. Months and years have no `rainy_mm`.
    """

    lifts: np.ndarray
    rainy_mm: float | None
    rainy_root: float
    usual_scatter: float

    @classmethod
    def learnt(cls, left_out: Roots, observed: np.ndarray, months: np.ndarray, rainy_mm: float | None) -> "Amounts":
        """Match the gauges' count of rainy days, and each calendar month's volume. Arrays are steps x gauges.

        The volume is that of the kriged amounts, which are unbiased. The gauges' own would depend on where they stand.
        """
        scored = np.isfinite(left_out.root + observed)
        wet = scored & (left_out.root > 0)
        roots, in_month = left_out.where(wet), np.broadcast_to(months[:, None], wet.shape)[wet]
        volumes = np.bincount(months, np.where(scored, left_out.amount, 0).sum(axis=1, dtype=float), minlength=12)
        usual = float(roots.scatter.sum() / max((roots.root * roots.variance).sum(), 1e-9))
        rule = cls(np.ones(12), rainy_mm, np.sqrt(rainy_mm or 0), usual)

        def lift_for(some: Roots, volume: float) -> float:
            return _solved(lambda lift: rule._lifted(some, lift).sum(dtype=float) - volume, 0, MOST_LIFT)

        if rainy_mm:
            rainy_days = int((observed[scored] >= rainy_mm - 1e-4).sum())
            rule = rule._replace(rainy_root=_rainy_root(rule, roots, rainy_days))
        if rainy_mm and rule._lifted(roots, MOST_LIFT).sum(dtype=float) < volumes.sum():
            # Where neighbours tell too little to give both, the volume matters more than the count of rainy days.
            def excess(root: float) -> float:
                return volumes.sum() - rule._replace(rainy_root=root)._lifted(roots, MOST_LIFT).sum(dtype=float)

            rule = rule._replace(rainy_root=_solved(excess, LEAST_RAINY_ROOT, rule.rainy_root))
        overall = lift_for(roots, volumes.sum())
        own = np.array([lift_for(roots.where(in_month == month), volumes[month]) for month in range(12)])
        return rule._replace(lifts=overall + (own - overall) * volumes / (volumes + LEANING_MM))

    def _lifted(self, roots: Roots, lift: np.ndarray | float) -> np.ndarray:
        rain = roots.root**2 + np.asarray(lift, np.float32) * np.sqrt(roots.scatter * roots.root)
        rain = np.minimum(rain, np.float32(MOST_OVER_KRIGED) * (roots.root**2 + roots.scatter))
        if self.rainy_mm:
            ratio = roots.root / np.float32(self.rainy_root)
            rain = np.minimum(rain, np.float32(self.rainy_mm) * np.maximum(ratio, ratio**CEILING_POWER))
        return np.where(rain < TRACE_MM, 0, rain)

    def rain(self, roots: Roots, months: np.ndarray) -> np.ndarray:
        """Return the amounts (steps x targets), given each step's calendar month from 0."""
        return self._lifted(roots, self.lifts[months, None])

    def variance(self, roots: Roots, rain: np.ndarray) -> np.ndarray:
        """Return their variance, up to a factor that `Bounds` learns. The scatter is half local and half usual."""
        of_root = (roots.scatter + np.float32(self.usual_scatter) * roots.variance * np.sqrt(rain)) / 2
        return 4 * rain * of_root + 2 * of_root**2


def _rainy_root(rule: Amounts, roots: Roots, rainy_days: int) -> float:
    """Return the root from which a day must count as rainy, for there to be so many."""
    assert rule.rainy_mm
    could_be = roots.root[rule._replace(rainy_mm=None)._lifted(roots, 1) >= rule.rainy_mm]
    if not 0 < rainy_days < len(could_be):
        return rule.rainy_root
    return min(float(np.sort(could_be)[-rainy_days]), rule.rainy_root)


def _solved(rising: Callable[[float], float], lowest: float, highest: float) -> float:
    """Return where a function passes zero, or the limit that comes nearest."""
    if rising(lowest) >= 0:
        return lowest
    return highest if rising(highest) <= 0 else brentq(rising, lowest, highest, xtol=1e-3)


def _root_sd(rain: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Undo variance = 4 rain s^2 + 2 s^4, which holds for the square of a normal root."""
    return np.sqrt(variance / (2 * rain + np.sqrt(4 * rain**2 + 2 * variance) + 1e-12))


class Bounds(NamedTuple):
    """The 5% and 95% points of a root's standardised error, by how many SDs the root stands above zero."""

    clearness: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @classmethod
    def learnt(cls, rain: np.ndarray, variance: np.ndarray, observed: np.ndarray) -> "Bounds | None":
        """Learn from gauges that were left out. A few errors give Student's interval, and under three give none."""
        usable = np.isfinite(rain + observed) & (rain > 0) & (variance > 1e-9)
        root, sd = np.sqrt(rain[usable]), _root_sd(rain[usable], variance[usable])
        errors, clearness = (np.sqrt(observed[usable]) - root) / sd, root / sd
        if len(errors) < 3:
            return None
        if len(errors) < FEWEST_FOR_QUANTILES:
            reach = np.sqrt(np.mean(errors**2, keepdims=True)) * stdtrit(len(errors), 0.95)
            return cls(np.ones(1), -reach, reach)
        bins = np.array_split(np.argsort(clearness), min(len(errors) // FEWEST_FOR_QUANTILES, MOST_BINS))
        low, high = np.transpose([np.quantile(errors[rows], [0.05, 0.95]) for rows in bins])
        return cls(np.array([np.median(clearness[rows]) for rows in bins]), low, high)

    def around(self, rain: np.ndarray, variance: np.ndarray) -> list[np.ndarray]:
        """Return the lower and the upper bound."""
        root, sd = np.sqrt(rain), _root_sd(rain, variance)
        clearness = root / (sd + 1e-12)
        ends = (root + sd * np.interp(clearness, self.clearness, side) for side in (self.low, self.high))
        return [np.where(end < np.sqrt(TRACE_MM), 0, end**2) for end in ends]


NORMAL_BOUNDS = Bounds(np.ones(1), np.array([-1.645]), np.array([1.645]))
