"""The totals of the year and of the seasons: their means, SDs and expected amounts."""

import calendar

import numpy as np
import pandas as pd

from isohyet.climatology import annual, drought, periods
from isohyet.errors import InputError, counted
from isohyet.geography.background import YEAR
from isohyet.layers.declaration import (
    AMOUNT,
    YEARS,
    Declaration,
    Layer,
    Listing,
    Measured,
    Quantity,
    Topic,
    Yearly,
    amount_noise,
    kriged,
    label,
)
from isohyet.layers.needs import A_YEAR, MANY_YEARS, MONTHS, SEVERAL_YEARS, Need
from isohyet.layers.record import Record, once_a_record
from isohyet.settings import Settings
from isohyet.settings.types import season_months

RAIN_EDGES = (250, 500, 750, 1000, 1250, 1500, 2000, 2500, 3000, 4000, 6000)
TOTALS = Yearly("annual total", lambda record: record.annual)


def _noise_of_normals(stations: pd.DataFrame) -> np.ndarray:
    """For a table that says how many years each mean is of. Singh's line stands in for their SD."""
    mean, years = stations[MEAN.column], stations.reindex(columns=[YEARS.column])[YEARS.column]
    return amount_noise(mean, years, annual.SdLine().sd(mean.to_numpy()) / np.maximum(mean.to_numpy(), 100))


MEAN: Quantity = Quantity(
    "annual_mean",
    Measured(
        "annual_mean_mm",
        lambda record: periods.moments(record.annual).mean,
        needs=(A_YEAR,),
        caption="Mean annual rainfall (mm)",
    ),
    AMOUNT,
    guided=False,
    months=YEAR,
    mean_of=TOTALS,
    noise=_noise_of_normals,
)
SD = Measured(
    "annual_sd_mm",
    lambda record: periods.moments(record.annual).sd,
    needs=(A_YEAR, SEVERAL_YEARS),
    caption="SD of annual rainfall (mm)",
)


def declare(settings: Settings) -> list[Declaration]:
    """Declare this family."""
    seasons, levels = settings.annual.seasons, settings.drought.levels_percent
    if "year" in seasons:
        raise InputError("annual.seasons: the name 'year' is in use. Give the season another.")
    return [
        YEARS,
        Measured("first_year", lambda record: np.fmin.reduce(_complete_years(record), axis=1), needs=(A_YEAR,)),
        Measured("last_year", lambda record: np.fmax.reduce(_complete_years(record), axis=1), needs=(A_YEAR,)),
        mean_layer(settings.zones.amounts_mm),
        SD,
        *(layer for name, months in seasons.items() for layer in _season(name, months)),
        Measured("annual_normality_p", lambda record: annual.normality(record.annual), needs=(A_YEAR,)),
        Listing("expected_rainfall", lambda record: _expected(record, seasons, levels), needs=(A_YEAR, MANY_YEARS)),
    ]


def mean_layer(amounts_mm: list[float]) -> Layer:
    """Declare mean annual rainfall, with the zones' amounts as its bold isohyets."""
    return kriged(
        MEAN,
        title="Mean annual rainfall",
        unit="mm",
        colours="YlGnBu",
        topic=Topic.YEAR,
        sentence="An average year brings {value} mm of rain{range}.",
        edges=tuple(sorted({*RAIN_EDGES, *amounts_mm})),
        bold=tuple(amounts_mm),
    )


def _complete_years(record: Record) -> np.ndarray:
    return np.where(record.complete, record.years, np.nan)


@once_a_record
def _season_totals(record: Record, months: str) -> np.ndarray:
    return periods.season_totals(record.monthly, *season_months(months))


def _season(name: str, months: str) -> list[Layer]:
    def moments(record: Record) -> periods.Moments:
        return periods.moments(_season_totals(record, months))

    def too_few(record: Record, row: int) -> str | None:
        if record.complete_years[row] < record.rules.min_years:
            return None
        has = counted(moments(record).years[row], "complete season")
        return f"no {name} SD: it has {has} and needs {record.rules.min_years} (quality.min_years)"

    a_season = Need(lambda record: moments(record).years > 0, too_few)
    several_seasons = Need(lambda record: moments(record).years >= record.rules.min_years, too_few)
    mean = Measured(f"{name}_mean_mm", lambda record: moments(record).mean, needs=(MONTHS, a_season))
    sd = Measured(f"{name}_sd_mm", lambda record: moments(record).sd, needs=(MONTHS, several_seasons))
    totals = Yearly(f"{name} season total", lambda record: _season_totals(record, months))
    numbers = tuple((periods.months_from(*season_months(months)) % 12 + 1).tolist())
    return [
        kriged(
            Quantity(f"{name}_mean", mean, AMOUNT, shared_model=name, months=numbers, mean_of=totals),
            title=f"Mean rainfall of the {name} season, {months}",
            unit="mm",
            colours="YlGnBu",
            topic=Topic.SEASONS,
            sentence=f"The {name} season ({months}) brings {{value}} mm on average{{range}}.",
        ),
        kriged(
            Quantity(f"{name}_sd", sd, AMOUNT, shared_model=name, months=numbers),
            title=f"SD of the {name} season's rainfall, {months}",
            unit="mm",
            colours="YlOrBr",
            topic=Topic.SEASONS,
        ),
    ]


def _expected(record: Record, seasons: dict[str, str], levels_percent: list[float]) -> pd.DataFrame:
    """Return rainfall at each probability level: a row a station and month, season or year."""
    totals = {calendar.month_abbr[month + 1]: record.monthly[:, :, month] for month in range(12)}
    totals |= {name: _season_totals(record, months) for name, months in seasons.items()}
    totals["year"] = record.annual
    probabilities = np.array(levels_percent) / 100
    amounts = [drought.expected_rainfall(total[record.is_long], probabilities) for total in totals.values()]
    rows = pd.MultiIndex.from_product([record.stations[record.is_long], list(totals)], names=["station", "period"])
    columns = [f"at_{label(level)}_pct_mm" for level in levels_percent]
    by_station = np.stack(amounts, axis=1).reshape(len(rows), len(columns))
    return pd.DataFrame(by_station, rows, columns).reset_index()
