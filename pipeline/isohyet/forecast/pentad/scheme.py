"""A scheme that forecasts the class of five days' rainfall from pairs of predictors (Shukla)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from isohyet.errors import InputError
from isohyet.forecast.pentad import contingency
from isohyet.forecast.pentad.contingency import CLASSES
from isohyet.forecast.pentad.predictor_regions import FEWEST_IN_CLASS, Regions
from isohyet.forecast.pentad.significance_limit import shuffled_limit
from isohyet.forecast.pentad.terciles import UNKNOWN, Terciles

DAYS = 5
FEWEST_CASES = 20


def window_sums(daily: np.ndarray, starts: np.ndarray, days: int) -> np.ndarray:
    """Return the sum of `days` values (time on axis 0) from each start. A window that lacks a day is NaN.

    >>> window_sums(np.arange(6.0), np.array([-1, 0, 1, 2]), 5).tolist()
    [nan, 10.0, 15.0, nan]
    """
    padded = np.pad(daily, [(days, days)] + [(0, 0)] * (daily.ndim - 1), constant_values=np.nan)
    return sliding_window_view(padded, days, axis=0)[np.clip(starts + days, 0, len(daily) + days)].sum(axis=-1)


class Pair(NamedTuple):
    """Two predictors, their regions, the training cases by region and class, and the ratio that chance gives."""

    names: tuple[str, str]
    regions: Regions
    table: np.ndarray
    shuffled_limit: float | None


@dataclass(frozen=True)
class Scheme:
    """A fitted scheme."""

    terciles: Terciles
    pairs: tuple[Pair, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """Its predictors."""
        return tuple(dict.fromkeys(name for pair in self.pairs for name in pair.names))

    @property
    def shares(self) -> np.ndarray:
        """Each class's share of the training cases."""
        counts = max(self.pairs, key=lambda pair: pair.table.sum()).table.sum(axis=0)
        return counts / counts.sum()

    @classmethod
    def fit(
        cls,
        terciles: Terciles,
        total: np.ndarray,
        predictors: Mapping[str, np.ndarray],
        pairs: Sequence[tuple[str, str]],
        dates: np.ndarray,
    ) -> "Scheme":
        """Fit to training cases alone."""
        (low, high), classes, fitted = terciles.limits_mm.mean(axis=0), terciles.classes(total, dates), []
        for names in pairs:
            points = np.column_stack([predictors[name] for name in names])
            known = ~np.isnan(points).any(axis=1)
            counts = np.bincount(classes[known], minlength=3)
            try:
                if known.sum() < FEWEST_CASES:
                    raise InputError(
                        f"too few cases have both values: {known.sum()}, of {FEWEST_CASES} needed. Widen --train."
                    )
                if counts.min() < FEWEST_IN_CLASS:
                    raise InputError(
                        f"the {CLASSES[counts.argmin()]} class is empty or nearly so ({counts.min()} cases), between "
                        f"limits of {low:g} and {high:g} mm. Too many pentads are alike: choose a wetter season."
                    )
                regions = Regions.fit(points[known], classes[known])
            except InputError as error:
                raise InputError(f"Pair {','.join(names)}: {error.args[0]}") from None
            table = contingency.cross_count(regions.predict(points[known]), classes[known])
            fitted.append(Pair(names, regions, table, shuffled_limit(points[known], classes[known], dates[known])))
        return cls(terciles, tuple(fitted))

    def forecast(self, predictors: Mapping[str, np.ndarray]) -> np.ndarray:
        """Return the class with the greatest sum of log10 R' over the pairs that a case has, or UNKNOWN if none."""
        largest, scores = max(int(pair.table.sum()) for pair in self.pairs), []
        for names, regions, table, _ in self.pairs:
            points = np.column_stack([predictors[name] for name in names])
            ratios = contingency.log_ratios(table, largest)[regions.predict(np.nan_to_num(points))]
            scores.append(np.where(np.isnan(points).any(axis=1, keepdims=True), np.nan, ratios))
        return np.where(np.isnan(scores).all(axis=(0, 2)), UNKNOWN, np.nansum(scores, axis=0).argmax(axis=1))


def describe_tables(tables: Mapping[str, np.ndarray], shuffled: Mapping[str, float]) -> list[dict[str, Any]]:
    """Return each table with its information ratio, that ratio's limit, and its normalised ratios.

    The limit is the paper's, unless `shuffled` has one for that table.
    """
    largest = max(int(table.sum()) for table in tables.values())
    for name, table in tables.items():
        if not (totals := table.sum(axis=0)).all():
            raise InputError(f"Table {name}: the {CLASSES[totals.argmin()]} class is empty. Each column needs cases.")
    return [
        {
            "pair": name,
            "table": table.tolist(),
            "information_ratio": contingency.information_ratio(table),
            "information_limit_99": shuffled.get(name, contingency.information_limit(table)),
            "information_limit_from": "shuffled years" if name in shuffled else "chi-squared",
            "log10_ratios": contingency.log_ratios(table, largest).tolist(),
        }
        for name, table in tables.items()
    ]


def score_table(table: np.ndarray) -> dict[str, Any]:
    """Return the scores of a table of observed (rows) against forecast classes. A score that has no value is None."""
    count, skill = int(table.sum()), float(contingency.skill(table))
    correct = 100 * int(np.trace(table)) / count if count else None
    return {
        "skill": None if np.isnan(skill) else skill,
        "cases": count,
        "correct_pct": correct,
        "table": table.tolist(),
    }


def verify(observed: np.ndarray, forecast: np.ndarray, years: np.ndarray) -> dict[str, Any]:
    """Score the cases that have both classes, with an interval from resampling their years."""
    known = (observed != UNKNOWN) & (forecast != UNKNOWN)
    rows = [known & (years == year) for year in np.unique(years[known])]
    yearly = np.array([contingency.cross_count(observed[row], forecast[row]) for row in rows], int).reshape(-1, 3, 3)
    interval = contingency.skill_interval(yearly)
    return score_table(yearly.sum(axis=0)) | {
        "skill_interval_90": None if np.isnan(interval).any() else interval.tolist(),
        "years": len(yearly),
    }
