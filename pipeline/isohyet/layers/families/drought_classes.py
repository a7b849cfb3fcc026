"""How often years and months are in drought, normal or abnormal."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from isohyet.climatology import drought, periods
from isohyet.layers.declaration import (
    PERCENT,
    YEARS,
    Declaration,
    Listing,
    Measured,
    Quantity,
    Topic,
    kriged,
    lacking_years,
)
from isohyet.layers.families.daily_maxima import yearly_maxima
from isohyet.layers.missing_data_rules import A_YEAR, MANY_YEARS
from isohyet.records.record import Record, once_a_record
from isohyet.settings.value_types import season_months

CLASS_NAMES = {drought.DROUGHT: "drought", drought.NORMAL: "normal", drought.ABNORMAL: "abnormal"}
NEEDS = (A_YEAR, MANY_YEARS)


def declare(reference: str, seasons: dict[str, str]) -> list[Declaration]:
    """Declare this family. `reference` is the mean that a month is compared with."""
    return [
        *_shares(
            "years",
            _year_classes,
            title="Drought years (at or below mean - SD)",
            sentence="Drought comes in {years}.",
            caption="Drought years (%)",
        ),
        *_shares(
            "months",
            partial(_month_classes, reference=reference),
            title="Drought months (under half of their mean)",
            sentence="{value}% of months are drought months{range}.",
        ),
        *(
            Measured(f"{name}_share_of_drought_months_pct", partial(_in_season, months, reference), NEEDS)
            for name, months in seasons.items()
        ),
        Listing("years", partial(_years, reference=reference), needs=(A_YEAR,)),
    ]


def _shares(
    span: str, classes: Callable[[Record], np.ndarray], *, title: str, sentence: str, caption: str = ""
) -> list[Declaration]:
    """Declare the share of years or months in each class, and the map of those in drought."""

    def share(code: int, caption: str = "") -> Measured:
        column = f"{CLASS_NAMES[code]}_{span}_pct"
        return Measured(column, lambda record: drought.share_percent(classes(record), code), NEEDS, caption=caption)

    def noise(stations: pd.DataFrame) -> np.ndarray:
        """A share of n trials has the variance 1 / 4n on the arcsine scale."""
        return lacking_years(stations[YEARS.column]) / (4 * {"years": 1, "months": 12}[span])

    layer = kriged(
        Quantity(f"drought_{span}", share(drought.DROUGHT, caption), PERCENT, noise=noise),
        title=title,
        unit=f"percent of {span}",
        colours="YlOrBr",
        topic=Topic.DROUGHT,
        sentence=sentence,
        decimals=1,
    )
    return [layer, share(drought.NORMAL), share(drought.ABNORMAL)]


@once_a_record
def _year_classes(record: Record) -> np.ndarray:
    classes = drought.year_classes(record.annual)
    classes[~record.is_long] = np.nan
    return classes


@once_a_record
def _month_classes(record: Record, *, reference: str) -> np.ndarray:
    classes = drought.month_classes(record.monthly, reference=reference)
    classes[~record.is_long] = np.nan
    classes[~record.complete] = np.nan
    return classes


def _in_season(months: str, reference: str, record: Record) -> np.ndarray:
    """Return the percentage of a station's drought months that fall in a season."""
    by_month = (_month_classes(record, reference=reference) == drought.DROUGHT).sum(axis=1)
    in_season = by_month[:, periods.months_from(*season_months(months)) % 12].sum(axis=1)
    return periods.ratio(100 * in_season, by_month.sum(axis=1))


def _years(record: Record, *, reference: str) -> pd.DataFrame:
    """Return a row for each complete year of each station."""
    station, year = np.nonzero(record.complete)
    months = _month_classes(record, reference=reference)[record.complete]

    def months_in(code: int) -> np.ndarray:
        return np.where(record.is_long[station] & (record.step != "year"), (months == code).sum(axis=1), np.nan)

    classes = pd.Series(_year_classes(record)[record.complete])
    return pd.DataFrame(
        {
            "station": record.stations[station],
            "year": record.years[year],
            "total_mm": record.annual[record.complete],
            "max_daily_mm": yearly_maxima(record)[record.complete],
            "class": classes.map(CLASS_NAMES).astype(object).fillna(""),
            "drought_months": months_in(drought.DROUGHT),
            "abnormal_months": months_in(drought.ABNORMAL),
        }
    )
