"""Allowing for which years each station has: means for one period, and the sampling error that stations share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology import common_period
from isohyet.errors import Finding, counted
from isohyet.kriging.points import Places
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Quantity, Yearly

MOST_RESAMPLES = 40
# Added to each month's total while it is adjusted, since the ratio of two dry months means nothing.
STEADYING_MM = 10


class ForPeriod(NamedTuple):
    """Stations' means for the common period, the variance of their relative errors, and its first and last year."""

    mean: np.ndarray
    relative_variance: np.ndarray
    period: tuple[int, int]

    def noise(self, transform: str) -> np.ndarray:
        """Return the errors' variance on a transformed scale."""
        forward, factor = TRANSFORMS[transform].forward, np.exp(np.sqrt(self.relative_variance))
        return ((forward(self.mean * factor) - forward(self.mean / factor)) / 2) ** 2


def _years_across(by_year: pd.DataFrame, yearly: Yearly, gauges: pd.DataFrame) -> pd.DataFrame:
    table = by_year.pivot(index="station", columns="year", values=yearly.name).reindex(gauges["station"])
    return table.dropna(axis="columns", how="all")


def for_common_period(
    quantity: Quantity, yearly: Yearly, gauges: pd.DataFrame, by_year: pd.DataFrame, findings: list[Finding]
) -> ForPeriod:
    """Bring the means of short records to the period that the stations cover, and say which were moved."""
    totals = _years_across(by_year, yearly, gauges)
    adjusted = common_period.adjust(totals.to_numpy(), Places.of(gauges).xyz)
    period = totals.columns[adjusted.period]
    span, inside = f"{period[0]}-{period[-1]}", totals[period].count(axis="columns").to_numpy()
    is_short = inside < common_period.FULL_SHARE * len(period)
    own = gauges[quantity.column].to_numpy()
    for row in np.flatnonzero(is_short | ~np.isclose(adjusted.mean, own)):
        if not is_short[row]:
            check, action = "long record", f"the maps take its mean for the common period, {span}"
        elif adjusted.moved[row]:
            check, action = "short record", f"brought to {span} by its neighbours, and given less weight"
        else:
            check, action = "short record", "it shares no year with a longer record, so it is only given less weight"
        detail = (
            f"it has {inside[row]} of the {counted(len(period), 'year')} in {span}; "
            f"its own mean is {own[row]:,.0f} mm, and the maps take {adjusted.mean[row]:,.0f}"
        )
        findings.append(Finding(totals.index[row], check, detail, action))
    if unmoved := int((is_short & ~adjusted.moved).sum()):
        detail = f"{counted(unmoved, 'station')} of {len(totals)} cannot be brought to {span}"
        action = "a change from one period to another may show as a pattern in the maps; data.years chooses one"
        findings.append(Finding("", "mixed periods", detail, action))
    return ForPeriod(adjusted.mean, adjusted.relative_variance, (int(period[0]), int(period[-1])))


def months_for_common_period(months: list[Quantity], gauges: pd.DataFrame, by_year: pd.DataFrame | None) -> np.ndarray:
    """Return the twelve monthly means (stations x 12), those from short records brought to the common period."""
    means = gauges[[month.column for month in months]].to_numpy(float, copy=True)
    km = Places.of(gauges).xyz
    for number, month in enumerate(months):
        if by_year is not None and month.mean_of:
            totals = _years_across(by_year, month.mean_of, gauges).to_numpy()
            means[:, number] = common_period.adjust(totals + STEADYING_MM, km).mean - STEADYING_MM
    return np.maximum(means.round(6), 0)


def resampled(quantities: list[Quantity], gauges: pd.DataFrame, by_year: pd.DataFrame, transform: str) -> np.ndarray:
    """Return how each value moves when some years are left out everywhere (stations x quantities x resamples).

    This is a jackknife, on the transformed scale. The moves are scaled so that their squares sum to the variance.
    """
    moves = []
    for fitted in (quantity.fitted_to for quantity in quantities if quantity.fitted_to):
        figures = _years_across(by_year, fitted.yearly, gauges)
        count = min(figures.shape[1], MOST_RESAMPLES)
        group = np.arange(figures.shape[1]) % count
        estimates = np.column_stack([fitted.estimate(figures.loc[:, group != out], gauges) for out in range(count)])
        estimates = TRANSFORMS[transform].forward(estimates)
        moves.append(np.nan_to_num(estimates - np.nanmean(estimates, axis=1, keepdims=True)) * np.sqrt(1 - 1 / count))
    return np.stack(moves, axis=1)
