"""How many days have rain, how many have heavy rain, and how much a rainy day brings."""

from collections.abc import Container

import numpy as np
import pandas as pd

from isohyet.calendar_words import SHORT_MONTHS
from isohyet.climatology import day_counts, periods
from isohyet.layers.declaration import (
    AMOUNT,
    Declaration,
    Layer,
    Listing,
    Measured,
    Quantity,
    Scale,
    Statistic,
    Topic,
    amount_noise,
    free_name,
    kriged,
    lacking_years,
)
from isohyet.layers.families.annual_totals import years_of
from isohyet.layers.families.counted_years import dependable_columns
from isohyet.layers.families.seasons import monthly_moments
from isohyet.layers.missing_data_rules import A_YEAR, DAYS, MONTHS, Need
from isohyet.reading.rainy_day_tables import DAYS_COLUMN, WETTEST_COLUMN
from isohyet.records.record import Record, once_a_record

# The least rain of IMD's classes of a day.
HEAVY_MM, VERY_HEAVY_MM, EXTREMELY_HEAVY_MM = 64.5, 115.6, 204.5
# Roughly how much one year's count of rainy days varies, over its mean.
COUNT_CV = 0.2


@once_a_record
def _factors(record: Record) -> np.ndarray:
    limit = record.rules.max_missing_percent
    return periods.month_factors(record.values, record.years[0], len(record.years), max_missing_percent=limit)


@once_a_record
def _days_reaching(record: Record, amount_mm: float) -> np.ndarray:
    """Return the days of each month (stations x years x 12). A missing day counts like the month's observed ones."""
    reaching = day_counts.reaching(record.values, amount_mm)
    return _factors(record) * periods.monthly_sums(reaching, record.years[0], len(record.years))


def _a_year(by_month: np.ndarray) -> np.ndarray:
    return periods.moments(by_month.sum(axis=2)).mean


def _rain_per_rainy_day(record: Record, threshold_mm: float) -> np.ndarray:
    rain = np.where(day_counts.reaching(record.values, threshold_mm), record.values, 0)
    total = _a_year(_factors(record) * periods.monthly_sums(rain, record.years[0], len(record.years)))
    return periods.ratio(total, _a_year(_days_reaching(record, threshold_mm)))


COUNTED_YEAR = Need(
    lambda record: np.isfinite(_factors(record).sum(axis=2)).any(axis=1) if record.is_daily else record.is_long,
    lambda record, row: "no counts of days: too many of its days are known only as totals over several",
)
NEEDS = (A_YEAR, DAYS, COUNTED_YEAR)


def _noise_of_wettest_month(stations: pd.DataFrame) -> np.ndarray:
    return (COUNT_CV * stations[WETTEST_COLUMN].median()) ** 2 * lacking_years(years_of(stations))


# Where a table has it, it is kriged with the year's rainy days. It is no layer, but the best guide to wet spells.
WETTEST_MONTH = Quantity(
    "wettest_month_days", Statistic(WETTEST_COLUMN), Scale(0, 31, "none"), noise=_noise_of_wettest_month
)


def declare(threshold: float, dependable_percent: list[float], seasons: Container[str]) -> list[Declaration]:
    """Declare this family. A rainy day has `threshold` mm or more."""

    def days(name: str, least: float, below: float | None = None, caption: str = "") -> Measured:
        def mean(record: Record) -> np.ndarray:
            return _a_year(_days_reaching(record, least) - (_days_reaching(record, below) if below else 0))

        return Measured(f"{name}_mean", mean, NEEDS, caption=caption)

    def noise(stations: pd.DataFrame) -> np.ndarray:
        return amount_noise(stations[DAYS_COLUMN], years_of(stations), COUNT_CV)

    def layer(name: str, statistic: Measured, title: str, sentence: str, unit: str = "days a year") -> Layer:
        return kriged(
            Quantity(name, statistic, AMOUNT, shared_model=free_name("day_counts", seasons), noise=noise),
            title=title,
            unit=unit,
            colours="YlGnBu",
            topic=Topic.DAYS,
            sentence=sentence,
            decimals=0 if name == "rainy_days" else 1,
            is_printed=name == "rainy_days",
        )

    def heavy(name: str, kind: str, least: float, below: float) -> Layer:
        amounts = f"{least:g} to {below - 0.1:g} mm"
        sentence = f"{kind.capitalize()} rain ({amounts}) comes on {{value}} days a year{{range}}."
        return layer(name, days(name, least, below), f"Days of {kind} rain, {amounts}", sentence)

    intensity = Measured("rain_per_rainy_day_mm", lambda record: _rain_per_rainy_day(record, threshold), NEEDS)
    return [
        layer(
            "rainy_days",
            days("rainy_days", threshold, caption="Rainy days a year"),
            f"Rainy days, with {threshold:g} mm or more",
            "An average year has {value} rainy days{range}.",
        ),
        heavy("heavy_days", "heavy", HEAVY_MM, VERY_HEAVY_MM),
        heavy("very_heavy_days", "very heavy", VERY_HEAVY_MM, EXTREMELY_HEAVY_MM),
        days("extremely_heavy_days", EXTREMELY_HEAVY_MM),
        layer("rain_per_rainy_day", intensity, "Rain per rainy day", "A rainy day brings {value} mm{range}.", "mm"),
        Listing("months", lambda record: _months(record, threshold, dependable_percent), (MONTHS,)),
    ]


def _months(record: Record, threshold_mm: float, dependable_percent: list[float]) -> pd.DataFrame:
    """Return a row for each calendar month of each station."""
    moments = monthly_moments(record)
    by_month = periods.by_period(record.monthly)
    rainy = _days_reaching(record, threshold_mm) if record.is_daily else np.full_like(record.monthly, np.nan)
    is_long = moments.years.reshape(-1, 1) >= record.rules.min_years_extremes
    table = pd.DataFrame(
        {
            "years": moments.years.ravel(),
            "mean_mm": moments.mean.ravel(),
            "sd_mm": np.where(moments.years >= record.rules.min_years, moments.sd, np.nan).ravel(),
            "rainy_days": periods.moments(periods.by_period(rainy)).mean,
        }
        | dependable_columns(np.where(is_long, by_month, np.nan), dependable_percent),
        pd.MultiIndex.from_product([record.stations, SHORT_MONTHS], names=["station", "month"]),
    )
    return table[table["years"] > 0].reset_index()
