"""Whether annual rainfall is changing: its trend, and the change between two periods."""

from collections.abc import Callable, Container

import numpy as np
import pandas as pd

from isohyet.climatology import periods
from isohyet.climatology.change import trend
from isohyet.layers.declaration import (
    SIGNED,
    Declaration,
    Derived,
    FittedTo,
    Measured,
    Quantity,
    Topic,
    free_name,
    kriged,
)
from isohyet.layers.families.annual_totals import SD, TOTALS
from isohyet.layers.families.seasons import season_totals
from isohyet.layers.missing_data_rules import A_YEAR, Need, enough_years
from isohyet.records.record import Record, once_a_record
from isohyet.settings.schema import Change

Years = tuple[int, int]
NEEDS = (A_YEAR, enough_years("trend", "min_years_extremes"))


@once_a_record
def _trend(record: Record) -> trend.Trend:
    return trend.sen_and_kendall(record.annual)


@once_a_record
def _of_season(record: Record, months: str) -> trend.Trend:
    return trend.sen_and_kendall(season_totals(record, months))


def _season(name: str, months: str) -> list[Declaration]:
    def seasons(record: Record) -> np.ndarray:
        return np.isfinite(season_totals(record, months)).sum(axis=1)

    needs = (Need(lambda record: seasons(record) >= record.rules.min_years_extremes, lambda record, row: None),)
    return [
        Measured(f"{name}_trend_mm_per_decade", lambda record: 10 * _of_season(record, months).slope, needs, release=2),
        Measured(f"{name}_trend_p", lambda record: _of_season(record, months).p_value(), needs, release=2),
    ]


def declare(options: Change, seasons: dict[str, str]) -> list[Declaration]:
    """Declare this family."""
    slope = Measured(
        "annual_trend_mm_per_decade", lambda record: 10 * _trend(record).slope, NEEDS, caption="Trend (mm a decade)"
    )
    p_value = Measured("annual_trend_p", lambda record: _trend(record).p_value(), NEEDS)
    quantity = Quantity(
        "annual_trend",
        slope,
        SIGNED,
        shared_model=free_name("annual_trend", seasons),
        guided=False,
        noise=_slope_noise,
        # Sen's slope errs much as least squares does, which is far quicker to resample.
        fitted_to=FittedTo(
            TOTALS, lambda totals, _: 10 * trend.least_squares_slope(totals.to_numpy(), totals.columns.to_numpy())
        ),
    )
    sentence = "Over the record, annual rainfall changed by {value} mm a decade{range}."
    layer = _tested(quantity, p_value, title="Trend of annual rainfall", unit="mm a decade", sentence=sentence)
    plain = Measured("annual_trend_uncorrected_p", lambda record: _trend(record).p_value(corrected=False), NEEDS)
    between = _between(options.before, options.after, seasons) if options.before and options.after else []
    return [*layer, plain, *between, *(item for season in seasons.items() for item in _season(*season))]


def _slope_noise(stations: pd.DataFrame) -> np.ndarray:
    """A slope over n years has the variance 12 SD^2 / n^3. What the longest records have is in the nugget."""
    years = stations["years"].to_numpy(float)
    return 100 * 12 * stations[SD.column].to_numpy() ** 2 * (years**-3 - years.max() ** -3)


def _tested(quantity: Quantity, p_value: Measured, **words: str) -> list[Declaration]:
    """Declare a layer of change, its stations' p-values, and those adjusted for the number of stations."""
    adjusted = Derived(
        f"{quantity.name}_adjusted_p",
        lambda stations: trend.adjusted_p(stations[p_value.column].to_numpy()),
        (p_value,),
    )
    layer = kriged(
        quantity,
        colours="BrBG",
        topic=Topic.CHANGE,
        is_centred=True,
        significance=adjusted,
        is_printed=quantity.name != "annual_trend",
        **words,
    )
    return [layer, p_value, adjusted]


def _between(before: Years, after: Years, seasons: Container[str]) -> list[Declaration]:
    first, second = (f"{start}-{end}" for start, end in (before, after))

    def within(totals: np.ndarray, years: np.ndarray) -> list[np.ndarray]:
        return [np.where((start <= years) & (years <= end), totals, np.nan) for start, end in (before, after)]

    def change(totals: np.ndarray, years: np.ndarray) -> np.ndarray:
        earlier, later = (periods.moments(part).mean for part in within(totals, years))
        return later - earlier

    def percent(totals: np.ndarray, years: np.ndarray) -> np.ndarray:
        earlier = periods.moments(within(totals, years)[0]).mean
        return periods.ratio(100 * change(totals, years), earlier)

    def covered(record: Record) -> np.ndarray:
        counts = [np.isfinite(part).sum(axis=1) for part in within(record.annual, record.years)]
        needed = [max(record.rules.min_years, (end - start + 1) / 2) for start, end in (before, after)]
        return (counts[0] >= needed[0]) & (counts[1] >= needed[1])

    def measured(column: str, figure: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> Measured:
        reason = f"no change from {first} to {second}: it needs half of each period's years, and quality.min_years"
        need = Need(covered, lambda record, row: reason)
        return Measured(column, lambda record: figure(record.annual, record.years), (need,))

    quantity = Quantity(
        "annual_change",
        measured("annual_change_mm", change),
        SIGNED,
        shared_model=free_name("annual_change", seasons),
        guided=False,
        fitted_to=FittedTo(TOTALS, lambda totals, _: change(totals.to_numpy(), totals.columns.to_numpy())),
    )
    p_value = measured("annual_change_p", lambda totals, years: trend.welch_p(*within(totals, years)))
    title = f"Change in mean annual rainfall from {first} to {second}"
    sentence = f"From {first} to {second}, mean annual rainfall changed by {{value}} mm{{range}}."
    return [
        *_tested(quantity, p_value, title=title, unit="mm", sentence=sentence),
        measured("annual_change_pct", percent),
    ]
