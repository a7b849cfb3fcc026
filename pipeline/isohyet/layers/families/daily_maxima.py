"""The wettest day of the year, its wettest runs of days, and their return levels."""

from collections.abc import Container
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology import day_counts, extremes, periods, regional_frequency
from isohyet.climatology.extremes import DISTRIBUTION_NAMES
from isohyet.layers.declaration import (
    AMOUNT,
    YEARS,
    Declaration,
    Derived,
    FittedTo,
    Layer,
    Listing,
    Measured,
    Quantity,
    Statistic,
    Topic,
    Yearly,
    amount_noise,
    free_name,
    label,
)
from isohyet.layers.families import pooled_maxima
from isohyet.layers.missing_data_rules import A_YEAR, DAYS, MANY_YEARS, Need
from isohyet.records.record import Record, once_a_record
from isohyet.settings.schema import Extremes

ALWAYS_LISTED_YEARS = 100.0
FIGURES = ["return_period_years", "level_mm", "p05_mm", "p95_mm", "ks_distance", "ks_p"]


@once_a_record
def yearly_maxima(record: Record) -> np.ndarray:
    """Return the wettest day of each complete year, as stations x years."""
    if not record.is_daily:
        return np.full_like(record.annual, np.nan)
    return periods.annual_maxima(record.values, record.years[0], record.complete).round(3)


def _maxima_differ(record: Record) -> np.ndarray:
    maxima = yearly_maxima(record)
    return np.fmax.reduce(maxima, axis=1) > np.fmin.reduce(maxima, axis=1)


MAXIMA = Yearly("wettest day", yearly_maxima)
VARIED = Need(_maxima_differ, lambda record, row: "no return levels: every year has the same maximum")
FOR_LEVELS = (A_YEAR, DAYS, MANY_YEARS, VARIED)


class Duration(NamedTuple):
    """The maxima over some days: how their columns start, their yearly values, their mean and their L-moment ratios."""

    days: int
    stem: str
    yearly: Yearly
    mean: Measured
    ratios: list[Measured]


@once_a_record
def _wettest_runs(record: Record, durations: list[int]) -> dict[int, np.ndarray]:
    runs = day_counts.wettest_runs(record.values, record.years[0], len(record.years), durations)
    return {days: np.where(record.complete, found, np.nan).round(3) for days, found in runs.items()}


def _maxima(record: Record, days: int, options: Extremes) -> np.ndarray:
    is_run = days > 1 and record.is_daily
    return _wettest_runs(record, options.durations_days)[days] if is_run else yearly_maxima(record)


def _duration(days: int, options: Extremes, seasons: Container[str]) -> Duration:
    maxima = partial(_maxima, days=days, options=options)
    stem = free_name(f"max_{days}day", seasons) if days > 1 else "max_daily"
    caption = "" if days > 1 else "Mean of the yearly wettest day (mm)"
    mean = Measured(
        f"{stem}_mean_mm", lambda record: periods.moments(maxima(record)).mean, (A_YEAR, DAYS), caption=caption
    )
    yearly = Yearly(f"wettest {days} days", maxima) if days > 1 else MAXIMA
    return Duration(days, stem, yearly, mean, pooled_maxima.ratios_of(stem, maxima, FOR_LEVELS))


def declare(options: Extremes, seasons: Container[str]) -> list[Declaration]:
    """Declare this family."""
    daily, *longer = durations = [_duration(days, options, seasons) for days in (1, *options.durations_days)]

    def fitted(column: str, period: float, figure: str, caption: str = "") -> Measured:
        return Measured(column, lambda record: _chosen(record, options, period, figure), FOR_LEVELS, caption=caption)

    sd = Measured("max_daily_sd_mm", lambda record: periods.moments(yearly_maxima(record)).sd, (A_YEAR, DAYS))
    most = Measured("max_daily_record_mm", lambda record: np.fmax.reduce(yearly_maxima(record), axis=1), (A_YEAR, DAYS))
    declared: list[Declaration] = [daily.mean, sd, most]
    levels: dict[tuple[int, float], Statistic] = {}
    for period in _listed_periods(options):
        name = f"max_daily_{label(period)}y"
        caption = f"{period:g}-year daily rainfall (mm)" if period == ALWAYS_LISTED_YEARS else ""
        levels[1, period] = fitted(f"{name}_mm", period, "level_mm", caption)
        declared += [levels[1, period], *(fitted(f"{name}_{limit}", period, limit) for limit in ("p05_mm", "p95_mm"))]
    declared.append(fitted("max_daily_fit_p", ALWAYS_LISTED_YEARS, "ks_p"))
    for number, duration in enumerate(longer, start=2):
        declared.append(duration.mean)
        for period in options.return_periods:
            levels[duration.days, period] = _own_level(durations[:number], period, options)
            declared.append(levels[duration.days, period])
    if options.regional:
        declared += [ratio for duration in durations for ratio in duration.ratios]
        declared += pooled_maxima.checks(daily.ratios, options)
    quantities = {}
    for number, duration in enumerate(durations, start=1):
        for period in options.return_periods:
            own = levels[duration.days, period]
            level = _pooled_level(durations[:number], period, options) if options.regional else own
            quantities[duration.days, period] = _quantity(duration, period, level, options)
    return [
        *declared,
        *(_level_layer(days, period, quantities, options) for days, period in quantities),
        Listing("extremes", lambda record: _frequencies(record, options), FOR_LEVELS),
    ]


def _own_level(so_far: list[Duration], period: float, options: Extremes) -> Measured:
    """Declare a station's level for the last of some durations, held at or above those of the shorter ones."""

    def level(record: Record) -> np.ndarray:
        return np.fmax.reduce([_levels(record, each.days, period, options) for each in so_far])

    return Measured(f"{so_far[-1].stem}_{label(period)}y_mm", level, FOR_LEVELS)


@once_a_record
def _levels(record: Record, days: int, period: float, options: Extremes) -> np.ndarray:
    return extremes.levels(_maxima(record, days, options), period, options.distribution)


def _pooled_level(so_far: list[Duration], period: float, options: Extremes) -> Derived:
    """Declare the same from the region's growth curves."""
    uses = [(duration.mean, *duration.ratios) for duration in so_far]

    def level(stations: pd.DataFrame) -> np.ndarray:
        moments = (stations[[statistic.column for statistic in own]].to_numpy() for own in uses)
        return np.fmax.reduce([pooled_maxima.pooled_level(own, stations, period, options) for own in moments])

    return Derived(f"{so_far[-1].stem}_{label(period)}y_regional_mm", level, uses[-1])


def _quantity(duration: Duration, period: float, level: Statistic, options: Extremes) -> Quantity:
    def estimate(maxima: pd.DataFrame, stations: pd.DataFrame) -> np.ndarray:
        if options.regional:
            return pooled_maxima.pooled_level(
                regional_frequency.l_moments(maxima.to_numpy()), stations, period, options
            )
        return extremes.levels(maxima.to_numpy(), period, options.distribution)

    return Quantity(
        f"{duration.stem}_{label(period)}y",
        level,
        AMOUNT,
        shared_model="max_daily",
        noise=partial(_noise, level.column),
        fitted_to=FittedTo(duration.yearly, estimate),
    )


def _noise(column: str, stations: pd.DataFrame) -> np.ndarray:
    cv = (stations["max_daily_sd_mm"] / stations["max_daily_mean_mm"]).median()
    return amount_noise(stations[column], stations[YEARS.column], cv)


def _listed_periods(options: Extremes) -> list[float]:
    return sorted({*options.return_periods, ALWAYS_LISTED_YEARS})


@once_a_record
def _frequencies(record: Record, options: Extremes) -> pd.DataFrame:
    """Return levels by all three distributions: a row a station, distribution and period."""
    asked, usable = np.array(_listed_periods(options)), record.is_long & _maxima_differ(record)
    rows = []
    for name, maxima in zip(record.stations[usable], yearly_maxima(record)[usable], strict=True):
        for distribution in extremes.DISTRIBUTIONS:
            fit = extremes.frequency_analysis(maxima[~np.isnan(maxima)], asked, distribution)
            for figures in zip(asked, fit.level, fit.low, fit.high, strict=True):
                rows.append((name, distribution, *figures, fit.ks_distance, fit.ks_p))
    return pd.DataFrame(rows, columns=["station", "distribution", *FIGURES]).astype(dict.fromkeys(FIGURES, float))


def _chosen(record: Record, options: Extremes, period: float, figure: str) -> np.ndarray:
    """Return one figure of the chosen distribution at each station."""
    table = _frequencies(record, options)
    rows = table[(table["distribution"] == options.distribution) & (table["return_period_years"] == period)]
    return rows.set_index("station")[figure].reindex(record.stations).to_numpy()


def _level_layer(days: int, period: float, levels: dict[tuple[int, float], Quantity], options: Extremes) -> Layer:
    """Declare a return level. Each is held at or above those of the shorter periods and durations."""
    so_far = tuple(levels[key] for key in sorted(levels, reverse=True) if key[0] <= days and key[1] <= period)
    fits = f"{DISTRIBUTION_NAMES[options.distribution]} fits{', pooled by L-moments' if options.regional else ''}"
    event = "a day brings" if days == 1 else f"{days} days together bring"
    return Layer(
        name=levels[days, period].name,
        title=f"Maximum {'daily' if days == 1 else f'{days}-day'} rainfall, once in {period:g} years",
        unit="mm",
        quantities=so_far,
        derive=lambda sample: np.max([sample[level] for level in so_far], axis=0),
        scale=AMOUNT,
        colours="PuBu",
        basis=f"Kriged from the stations' {fits}",
        topic=Topic.EXTREMES,
        # Of the longer durations, only the rarest level is said.
        sentence=f"Once in {period:g} years on average, {event} {{value}} mm or more{{range}}."
        if days == 1 or period == options.return_periods[-1]
        else "",
        is_printed=days == 1,
    )
