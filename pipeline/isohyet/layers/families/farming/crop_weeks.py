"""Rain by standard meteorological week, as crop planning uses it."""

from collections.abc import Container

import numpy as np
import pandas as pd

from isohyet.calendar_words import spell_day
from isohyet.climatology import periods
from isohyet.climatology.crop_season import weeks
from isohyet.errors import Finding
from isohyet.layers.declaration import AMOUNT, Declaration, Listing, Measured, Quantity, Topic, free_name, kriged, label
from isohyet.layers.missing_data_rules import DAYS, Need
from isohyet.records.record import Record, once_a_record


@once_a_record
def _totals(record: Record) -> np.ndarray:
    if not record.is_daily:
        return np.full((len(record.stations), len(record.years), 52), np.nan)
    return weeks.weekly_totals(record.common_years)


@once_a_record
def _years(record: Record) -> np.ndarray:
    """Return how many years have each week whole (stations x weeks)."""
    return np.isfinite(_totals(record)).sum(axis=1)


def _too_few(record: Record, row: int) -> str:
    short = int((_years(record)[row] < record.rules.min_years).sum())
    return f"no figures for {short} weeks of 52: each needs {record.rules.min_years} years (quality.min_years)"


EVERY_WEEK = Need(lambda record: _years(record).min(axis=1) >= record.rules.min_years, _too_few)


def declare(wet_mm: float, dependable_percent: list[float], seasons: Container[str]) -> list[Declaration]:
    """Declare this family."""

    def wet_weeks(record: Record) -> np.ndarray:
        return ((_totals(record) >= wet_mm).sum(axis=1) / np.maximum(_years(record), 1)).sum(axis=1)

    mean = Measured("wet_weeks_mean", wet_weeks, (DAYS, EVERY_WEEK))
    return [
        kriged(
            Quantity("wet_weeks", mean, AMOUNT, shared_model=free_name("weeks", seasons)),
            title=f"Wet weeks, with {wet_mm:g} mm or more",
            unit="weeks a year",
            colours="YlGnBu",
            topic=Topic.DAYS,
            sentence=f"An average year has {{value}} weeks with {wet_mm:g} mm or more{{range}}.",
            decimals=1,
            is_printed=False,
        ),
        Listing("weeks", lambda record: _table(record, wet_mm, dependable_percent), (DAYS,)),
    ]


def pooled_weeks(stations: pd.DataFrame) -> list[Finding]:
    """Say how many stations have weekly chances that are not plain counts."""
    if not (count := int((stations["years"] < weeks.OWN_FROM_YEARS).sum())):
        return []
    detail = f"{count} of {len(stations)} stations have under {weeks.OWN_FROM_YEARS} years"
    return [
        Finding(
            "",
            "short record",
            detail,
            "their weekly chances and dependable rain are pooled with the two weeks on either side",
        )
    ]


def _table(record: Record, wet_mm: float, dependable_percent: list[float]) -> pd.DataFrame:
    """Return a row for each week of each station that has it whole in enough years."""
    totals, count = _totals(record), len(record.stations)
    amounts = weeks.dependable(totals, np.array(dependable_percent) / 100).reshape(52 * count, -1).T
    table = pd.DataFrame(
        {
            "first_day": [spell_day(day + 1) for day in weeks.STARTS.tolist()] * count,
            "last_day": [spell_day(day) for day in (*weeks.STARTS[1:].tolist(), 365)] * count,
            "years": _years(record).ravel(),
            "mean_mm": periods.moments(periods.by_period(totals)).mean,
        }
        | {f"dependable_{label(percent)}_mm": own for percent, own in zip(dependable_percent, amounts, strict=True)}
        | {f"{name}_pct": chance.ravel() for name, chance in weeks.chances(totals, wet_mm).items()},
        pd.MultiIndex.from_product([record.stations, range(1, 53)], names=["station", "week"]),
    )
    return table[table["years"] >= record.rules.min_years].reset_index()
