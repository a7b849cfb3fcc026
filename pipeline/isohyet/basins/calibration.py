"""What is learnt by leaving each gauge out in turn: the rules of the estimates, and how each method does."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from isohyet.basins.gauge_history import TOTAL, Gauges, History
from isohyet.basins.step_estimates import Rules, left_out
from isohyet.kriging.series.back_transform import NORMAL_BOUNDS, Amounts, Bounds, Roots
from isohyet.kriging.series.inverse_distance import NEIGHBOURS, arithmetic, by_distance, counts
from isohyet.kriging.series.pooled_variogram import pooled_model
from isohyet.parallel import Compute

MOST_VALUES = 1_000_000


class Lesson(NamedTuple):
    """The rules for the records' own step, and the years that taught them.

    `kriged` has those years' rain at each gauge as the others give it, and `variance` has its variance.
    """

    rules: Rules
    years: list[History]
    kriged: list[np.ndarray]
    variance: list[np.ndarray]

    def totals(self, values: list[np.ndarray], step: str, length: int) -> np.ndarray:
        """Sum some figures of its years to a step. A TOTAL is of each run of `length` steps."""
        if step != TOTAL:
            return np.concatenate([year.summed(own, step) for year, own in zip(self.years, values, strict=True)])
        whole = np.concatenate(values)
        return np.add.reduceat(whole, np.arange(0, len(whole), min(length, len(values[0]))), dtype=float)

    def rules_at(self, step: str, length: int) -> Rules:
        """Return the rules for any step, whose bounds are learnt from the gauges' totals."""
        if step == self.rules.step:
            return self.rules
        readings = [year.rain for year in self.years]
        bounds = Bounds.learnt(*(self.totals(each, step, length) for each in (self.kriged, self.variance, readings)))
        return replace(self.rules, step=step, bounds=bounds or self.rules.bounds)


def _some_years(history: History) -> list[History]:
    """Return all the years, or of a large record, a spread of those that hold the most of it."""
    years = history.blocks("year", 1)
    wanted = max(MOST_VALUES // max(year.rain.size for year in years), 1)
    if len(years) <= wanted:
        return years
    values_so_far = np.cumsum([np.isfinite(year.rain).sum() for year in years])
    chosen = np.searchsorted(values_so_far, (np.arange(wanted) + 0.5) / wanted * values_so_far[-1])
    return [years[number] for number in np.unique(chosen)]


def learn(gauges: Gauges, method: str, min_gauges: int, threshold_mm: float, compute: Compute) -> Lesson:
    """Fit the model, and then the amounts and their bounds."""
    history, years = gauges.history, _some_years(gauges.history)
    observed = np.concatenate([year.rain for year in years])
    model = pooled_model(history.places, np.sqrt(np.concatenate([year.shares for year in years]), dtype=float))
    roots = list(compute.map(left_out, model, years, len(years), "cross-validation"))
    rainy_mm = threshold_mm if history.step == "day" else None
    months = np.concatenate([year.months for year in years])
    amounts = Amounts.learnt(Roots(*np.concatenate(roots, axis=1)), observed, months, rainy_mm)
    kriged = [amounts.rain(own, year.months) for own, year in zip(roots, years, strict=True)]
    variance = list(map(amounts.variance, roots, kriged))
    bounds = Bounds.learnt(np.concatenate(kriged), np.concatenate(variance), observed) or NORMAL_BOUNDS
    rules = Rules(method, history.step, min_gauges, gauges.reach_km, model, amounts, bounds)
    return Lesson(rules, years, kriged, variance)


def _by_the_textbook(rules: Rules, year: History) -> dict[str, np.ndarray]:
    """Estimate each gauge from the others, where enough of them are within reach."""
    others = (cdist(year.places.xyz, year.places.xyz) <= rules.reach_km) & ~np.eye(len(year.places), dtype=bool)
    found = {name: by_distance(year.places, year.rain, None, count) for name, count in NEIGHBOURS.items()}
    found["arithmetic"] = arithmetic(year.rain, others)
    is_served = counts(year.rain, others) >= min(rules.min_gauges, len(year.places) - 1)
    return {name: np.where(is_served, rain, np.nan) for name, rain in found.items()}


def ranking(lesson: Lesson, step: str, length: int, compute: Compute) -> pd.DataFrame:
    """Score every method on the same readings, the best first."""
    rules, years = lesson.rules, lesson.years
    textbook = list(compute.map(_by_the_textbook, rules, years, len(years), "comparing"))
    by_year = {"kriging": lesson.kriged} | {name: [found[name] for found in textbook] for name in textbook[0]}
    estimates = {name: lesson.totals(values, step, length) for name, values in by_year.items()}
    observed = lesson.totals([year.rain for year in years], step, length)
    scored = np.isfinite(sum(estimates.values(), observed))
    rainy_mm = rules.amounts.rainy_mm if step == "day" else None
    rows = [{"method": name} | _scores(rain[scored], observed[scored], rainy_mm) for name, rain in estimates.items()]
    table = pd.DataFrame(rows).sort_values("rmse_mm", kind="stable", ignore_index=True)
    table.insert(0, "rank", table["rmse_mm"].round(6).rank(method="min").astype("Int64"))
    return table


def _scores(estimated: np.ndarray, observed: np.ndarray, rainy_mm: float | None) -> dict[str, float]:
    def ratio(part: float, whole: float) -> float:
        return part / whole if whole else np.nan

    misses, least = estimated.astype(float) - observed, (rainy_mm or np.inf) - 1e-4
    said, was = estimated >= least, observed >= least
    return {
        "readings": len(misses),
        "rmse_mm": np.sqrt(ratio((misses**2).sum(), len(misses))),
        "mae_mm": ratio(np.abs(misses).sum(), len(misses)),
        "volume_ratio": ratio(estimated.sum(dtype=float), observed.sum(dtype=float)),
        "rainy_days_ratio": ratio(said.sum(), was.sum()),
        "critical_success_index": ratio((said & was).sum(), (said | was).sum()),
    }
