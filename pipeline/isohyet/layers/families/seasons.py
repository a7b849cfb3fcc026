"""The totals of the months and the seasons: their means, the seasons' SDs, and expected amounts."""

import calendar
from collections.abc import Container
from functools import partial

import numpy as np
import pandas as pd

from isohyet.calendar_words import MONTH_NAMES
from isohyet.climatology import annual_distribution, drought, periods
from isohyet.errors import InputError
from isohyet.layers.declaration import (
    AMOUNT,
    Declaration,
    Derived,
    InPanel,
    Layer,
    Listing,
    Measured,
    Quantity,
    Topic,
    Yearly,
    free_name,
    kriged,
    label,
    lacking_years,
)
from isohyet.layers.families.annual_totals import MEAN, sd_noise, years_of
from isohyet.layers.missing_data_rules import A_YEAR, MANY_YEARS, MONTHS, Need, enough_years
from isohyet.reading.station_tables import MONTH_COLUMNS
from isohyet.records.record import Record, once_a_record
from isohyet.settings.value_types import season_months

MONTH_EDGES = (5, 10, 25, 50, 100, 150, 200, 300, 500, 750, 1000)
# Roughly the variance that one year has in the cube root of a month's parts per thousand.
SHARE_VARIANCE = 0.5
BASIS = "Kriged as a share of the year"


def declare(seasons: dict[str, str], levels: list[float]) -> list[Declaration]:
    """Declare this family. `levels` are the percentages at which rainfall is expected."""
    if "year" in seasons:
        raise InputError("annual.seasons: the name 'year' is in use. Give the season another.")
    months = [_month(number, seasons) for number in range(1, 13)]
    return [
        *(layer for name in seasons for layer in _season(name, seasons, months)),
        Measured("annual_normality_p", lambda record: annual_distribution.normality(record.annual), needs=(A_YEAR,)),
        *months,
        Listing("expected_rainfall", lambda record: _expected(record, seasons, levels), needs=(A_YEAR, MANY_YEARS)),
    ]


def _month_name(number: int, seasons: Container[str]) -> str:
    return f"{free_name(MONTH_NAMES[number - 1][:3], seasons)}_mean"


def month_columns(seasons: Container[str]) -> dict[str, str]:
    """Return the station table's name for each monthly column of a table of normals."""
    return {column: f"{_month_name(number, seasons)}_mm" for number, column in enumerate(MONTH_COLUMNS, start=1)}


def _share_noise(stations: pd.DataFrame) -> np.ndarray:
    return SHARE_VARIANCE * lacking_years(years_of(stations))


def _part(
    name: str, mean: Measured, months: tuple[int, ...], seasons: Container[str], totals: Yearly | None
) -> Quantity:
    return Quantity(
        name,
        mean,
        AMOUNT,
        shared_model=free_name("months", seasons),
        among=MEAN.statistic,
        months=months,
        part_of=MEAN,
        mean_of=totals,
        noise=_share_noise,
    )


@once_a_record
def monthly_moments(record: Record) -> periods.Moments:
    """Return the moments of each calendar month (stations x 12), from every year that has the month."""
    by_month = periods.moments(periods.by_period(record.monthly))
    return periods.Moments(*(figures.reshape(-1, 12) for figures in by_month))


def _month(number: int, seasons: Container[str]) -> Layer:
    name, spelt = _month_name(number, seasons), MONTH_NAMES[number - 1].capitalize()
    mean = Measured(f"{name}_mm", lambda record: monthly_moments(record).mean[:, number - 1], needs=(MONTHS,))
    totals = Yearly(f"{spelt} total", lambda record: record.monthly[:, :, number - 1])
    return kriged(
        _part(name, mean, (number,), seasons, totals),
        title=f"Mean rainfall of {spelt}",
        unit="mm",
        colours="YlGnBu",
        basis=BASIS,
        topic=Topic.MONTHS,
        edges=MONTH_EDGES,
        fixed_edges=True,
        is_printed=False,
        month=number,
        panel=InPanel("months", "Mean rainfall of each month", spelt),
    )


@once_a_record
def season_totals(record: Record, months: str) -> np.ndarray:
    """Return a season's totals (stations x years), by the year in which it starts."""
    return periods.season_totals(record.monthly, *season_months(months))


def month_numbers(months: str) -> tuple[int, ...]:
    """Return a season's months, from 1.

    >>> month_numbers("Nov-Feb")
    (11, 12, 1, 2)
    """
    return tuple((periods.months_from(*season_months(months)) % 12 + 1).tolist())


def _season(name: str, seasons: dict[str, str], all_months: list[Layer]) -> list[Layer]:
    months, numbers = seasons[name], month_numbers(seasons[name])

    def moments(record: Record) -> periods.Moments:
        return periods.moments(season_totals(record, months))

    enough = enough_years(f"{name} SD", "min_years", lambda record: moments(record).years, "complete season")

    def too_few(record: Record, row: int) -> str | None:
        return enough.reason(record, row) if record.complete_years[row] >= record.rules.min_years else None

    a_season = Need(lambda record: moments(record).years > 0, too_few)
    own_months = tuple(all_months[number - 1].quantities[0].statistic for number in numbers)
    summed = Derived(
        "", lambda stations: stations[[month.column for month in own_months]].to_numpy().sum(axis=1), own_months
    )
    mean = Measured(f"{name}_mean_mm", lambda record: moments(record).mean, (MONTHS, a_season), otherwise=summed)
    sd = Measured(f"{name}_sd_mm", lambda record: moments(record).sd, needs=(MONTHS, Need(enough.met, too_few)))
    return [
        kriged(
            _part(f"{name}_mean", mean, numbers, seasons, None),
            title=f"Mean rainfall of the {name} season, {months}",
            unit="mm",
            colours="YlGnBu",
            basis="The sum of its months, which are kriged as shares of the year",
            topic=Topic.SEASONS,
            sentence=f"The season of {months} brings {{value}} mm on average{{range}}.",
        ),
        kriged(
            Quantity(f"{name}_sd", sd, AMOUNT, shared_model=name, noise=partial(sd_noise, sd.column)),
            title=f"SD of the {name} season's rainfall, {months}",
            unit="mm",
            colours="YlOrBr",
            topic=Topic.SEASONS,
        ),
    ]


def _expected(record: Record, seasons: dict[str, str], levels_percent: list[float]) -> pd.DataFrame:
    """Return rainfall at each probability level: a row a station and month, season or year."""
    totals = {calendar.month_abbr[month + 1]: record.monthly[:, :, month] for month in range(12)}
    totals |= {name: season_totals(record, months) for name, months in seasons.items()}
    totals["year"] = record.annual
    probabilities = np.array(levels_percent) / 100
    amounts = [drought.expected_rainfall(total[record.is_long], probabilities) for total in totals.values()]
    rows = pd.MultiIndex.from_product([record.stations[record.is_long], list(totals)], names=["station", "period"])
    columns = [f"at_{label(level)}_pct_mm" for level in levels_percent]
    by_station = np.stack(amounts, axis=1).reshape(len(rows), len(columns))
    return pd.DataFrame(by_station, rows, columns).reset_index()
