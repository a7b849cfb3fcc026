"""The wettest day of the year, and its return levels."""

from functools import partial

import numpy as np
import pandas as pd

from isohyet.climatology import extremes, periods
from isohyet.layers.declaration import (
    AMOUNT,
    YEARS,
    Declaration,
    FittedTo,
    Layer,
    Listing,
    Measured,
    Quantity,
    Topic,
    Yearly,
    amount_noise,
    label,
)
from isohyet.layers.needs import A_YEAR, DAYS, MANY_YEARS, Need
from isohyet.layers.record import Record, once_a_record
from isohyet.settings import Settings
from isohyet.settings.schema import Extremes

ALWAYS_LISTED_YEARS = 100.0
FIGURES = ["return_period_years", "level_mm", "p05_mm", "p95_mm", "ks_distance", "ks_p"]
DISTRIBUTION_NAMES = {"gumbel": "Gumbel", "lognormal": "Lognormal", "gev": "GEV"}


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


def declare(settings: Settings) -> list[Declaration]:
    """Declare this family."""
    options = settings.extremes

    def fitted(column: str, period: float, figure: str, caption: str = "") -> Measured:
        return Measured(column, lambda record: _chosen(record, options, period, figure), FOR_LEVELS, caption=caption)

    statistics, levels = [], {}
    for period in _listed_periods(options):
        name = f"max_daily_{label(period)}y"
        caption = f"{period:g}-year daily rainfall (mm)" if period == ALWAYS_LISTED_YEARS else ""
        level = fitted(f"{name}_mm", period, "level_mm", caption)
        statistics += [level, *(fitted(f"{name}_{limit}", period, limit) for limit in ("p05_mm", "p95_mm"))]
        if period in options.return_periods:
            levels[period] = Quantity(
                name,
                level,
                AMOUNT,
                shared_model="max_daily",
                noise=partial(_noise, level.column),
                fitted_to=FittedTo(MAXIMA, partial(extremes.levels, period=period, distribution=options.distribution)),
            )
    return [
        Measured(
            "max_daily_mean_mm",
            lambda record: periods.moments(yearly_maxima(record)).mean,
            needs=(A_YEAR, DAYS),
            caption="Mean of the yearly wettest day (mm)",
        ),
        Measured("max_daily_sd_mm", lambda record: periods.moments(yearly_maxima(record)).sd, needs=(A_YEAR, DAYS)),
        *statistics,
        fitted("max_daily_fit_p", ALWAYS_LISTED_YEARS, "ks_p"),
        *(_level_layer(period, levels, options.distribution) for period in levels),
        Listing("extremes", lambda record: _frequencies(record, options), FOR_LEVELS),
    ]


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


def _level_layer(period: float, levels: dict[float, Quantity], distribution: str) -> Layer:
    """Declare a return level. Each is held at or above those of the shorter periods."""
    so_far = tuple(levels[years] for years in sorted(levels, reverse=True) if years <= period)
    return Layer(
        name=levels[period].name,
        title=f"Maximum daily rainfall, once in {period:g} years",
        unit="mm",
        quantities=so_far,
        derive=lambda sample: np.max([sample[level] for level in so_far], axis=0),
        scale=AMOUNT,
        colours="PuBu",
        basis=f"Kriged from the stations' {DISTRIBUTION_NAMES[distribution]} fits",
        topic=Topic.EXTREMES,
        sentence=f"A day of {{value}} mm or more comes once in {period:g} years on average{{range}}.",
    )
