"""The onset, withdrawal and length of the rains."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology import drought, onset, periods
from isohyet.errors import counted, spell_day
from isohyet.layers.declaration import (
    DATE,
    Declaration,
    Derived,
    Layer,
    Listing,
    Measured,
    Quantity,
    Scale,
    Topic,
    free_name,
    kriged,
    lacking_years,
)
from isohyet.layers.needs import DAYS, Need
from isohyet.layers.record import Record, once_a_record
from isohyet.settings import Settings
from isohyet.settings.schema import Rains
from isohyet.settings.types import season_days

DATES, LENGTHS = Scale(-365, 730, "none"), Scale(0, 366, "none")
RULES = {
    "accumulation": "Kriged from each year's run of days in which rain most exceeds the mean day's",
    "threshold": "Kriged from each year's first and last wet spell",
}


class Seasons(NamedTuple):
    """Each year's onset and withdrawal as days from 1 (stations x years), and whether its window was observed.

    A year that was observed but has no dates is one in which the rains failed.
    """

    onset: np.ndarray
    withdrawal: np.ndarray
    observed: np.ndarray

    @property
    def length(self) -> np.ndarray:
        """The days from onset to withdrawal, both counted."""
        return self.withdrawal - self.onset + 1


class Aspect(NamedTuple):
    """A field of Seasons, and how it is named and said. In three years of four it is on the safe side of `reached`."""

    field: str
    name: str
    title: str
    reached: float
    colours: str
    mean_sentence: str
    dependable_sentence: str


ASPECTS = (
    Aspect(
        "onset",
        "onset",
        "onset of the rains",
        0.25,
        "YlGnBu_r",
        "The rains start about {date}.",
        "In 3 years of 4 they have started by {date}.",
    ),
    Aspect(
        "withdrawal",
        "withdrawal",
        "withdrawal of the rains",
        0.75,
        "YlGnBu",
        "The rains end about {date}.",
        "In 3 years of 4 they last until {date}.",
    ),
    Aspect(
        "length",
        "rains_length",
        "length of the rains",
        0.75,
        "YlGnBu",
        "The rains last {value} days{range}.",
        "In 3 years of 4 they last at least {value} days{range}.",
    ),
)


def _set_window(season: str) -> range:
    first, last = (date(2001, month, min(day, 28) if month == 2 else day) for month, day in season_days(season))
    start = first.timetuple().tm_yday - 1
    return range(start, start + (last - first).days % 365 + 1)


@once_a_record
def _seasons(record: Record, options: Rains, rainy_mm: float) -> Seasons:
    shape = len(record.stations), len(record.years)
    found = Seasons(np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, dtype=bool))
    for row, years in enumerate(record.common_years if record.is_daily else []):
        usual = onset.usual_days(years)
        whole_year = None if np.isnan(usual).any() else onset.usual_window(usual)
        if (window := _set_window(options.season) if options.season else whole_year) is None:
            continue
        rain, usual_there = onset.in_window(years, window), usual.take(window, mode="wrap")
        missing = np.isnan(rain)
        observed = 100 * missing.mean(axis=1) <= record.rules.max_missing_spell_percent
        if not observed.any() or np.isnan(usual_there).any():
            continue
        rain = np.where(missing, usual_there, rain)[observed]
        if options.rule == "accumulation":
            run = onset.by_accumulation(rain, float(np.nanmean(usual)))
        else:
            limits = options.model_dump(include={"amount_mm", "days", "dry_spell_days"})
            run = onset.by_threshold(rain, rainy_mm=rainy_mm, **limits)
        found.onset[row, observed], found.withdrawal[row, observed] = np.array(run) + window.start + 1
        found.observed[row] = observed
    return found


def declare(settings: Settings) -> list[Declaration]:
    """Declare this family."""
    options = settings.rains

    def seasons(record: Record) -> Seasons:
        return _seasons(record, options, settings.persistence.threshold_mm)

    def dated(record: Record) -> np.ndarray:
        return np.isfinite(seasons(record).onset).sum(axis=1)

    def too_few(record: Record, row: int) -> str:
        has = counted(int(dated(record)[row]), "year")
        return (
            f"no onset or withdrawal: they can be dated in {has}, and need {record.rules.min_years} (quality.min_years)"
        )

    needs = (DAYS, Need(lambda record: dated(record) >= record.rules.min_years, too_few))
    years = Measured("rains_years", dated, (DAYS,))
    failed = Measured(
        "rains_failed_years", lambda record: seasons(record).observed.sum(axis=1) - dated(record), (DAYS,)
    )
    return [
        years,
        failed,
        *(item for aspect in ASPECTS for item in _aspect(aspect, seasons, needs, years, settings)),
        Listing("rains", lambda record: _table(record, seasons(record)), (DAYS,)),
    ]


def _aspect(
    aspect: Aspect, seasons: Callable[[Record], Seasons], needs: tuple[Need, ...], years: Measured, settings: Settings
) -> list[Declaration]:
    """Declare the mean, the SD and the figure of three years in four, for the onset, the withdrawal or the length."""
    taken, is_date = settings.annual.seasons, aspect.field != "length"
    name, ending = free_name(aspect.name, taken), "day" if is_date else "days"

    def by_year(record: Record) -> np.ndarray:
        return getattr(seasons(record), aspect.field)

    def in_three_of_four(record: Record) -> np.ndarray:
        return drought.expected_rainfall(by_year(record), np.array([aspect.reached]))[:, 0]

    def noise(stations: pd.DataFrame) -> np.ndarray:
        return stations[sd.column].median() ** 2 * lacking_years(stations[years.column])

    def layer(suffix: str, statistic: Measured, title: str, sentence: str, *, as_date: bool) -> Layer:
        scale, model = DATES if as_date else LENGTHS, free_name("rains", taken)
        return kriged(
            Quantity(name + suffix, statistic, scale, shared_model=model, years=years, noise=noise),
            title=title,
            unit=DATE if as_date else "days",
            colours=aspect.colours if suffix != "_sd" else "YlOrBr",
            basis=RULES[settings.rains.rule],
            topic=Topic.TIMING,
            sentence=sentence,
            is_printed=False,
        )

    mean = Measured(f"{name}_{ending}", lambda record: periods.moments(by_year(record)).mean, needs)
    sd = Measured(f"{name}_sd_days", lambda record: periods.moments(by_year(record)).sd, needs)
    dependable = Measured(f"{name}_75_{ending}", in_three_of_four, needs)
    spelt = Derived(f"{name}_date", lambda stations: stations[mean.column].map(spell_day, "ignore").to_numpy(), (mean,))
    return [
        layer("", mean, f"Mean {aspect.title}", aspect.mean_sentence, as_date=is_date),
        *([spelt] if is_date else []),
        layer("_sd", sd, f"SD of the {aspect.title}", "", as_date=False),
        layer(
            "_75",
            dependable,
            f"{aspect.title.capitalize()} in 3 years of 4",
            aspect.dependable_sentence,
            as_date=is_date,
        ),
    ]


def _table(record: Record, seasons: Seasons) -> pd.DataFrame:
    """Return a row for each year of each station whose window was observed."""
    station, year = np.nonzero(seasons.observed)
    dates = pd.date_range(f"{record.years[0] - 1}-01-01", f"{record.years[-1] + 2}-12-31")
    spelt = np.append(dates[(dates.month != 2) | (dates.day != 29)].strftime("%Y-%m-%d"), "")

    def on(days: np.ndarray) -> np.ndarray:
        return spelt[np.nan_to_num(365 * (year + 1) + days[seasons.observed] - 1, nan=-1).astype(int)]

    return pd.DataFrame(
        {
            "station": record.stations[station],
            "year": record.years[year],
            "onset": on(seasons.onset),
            "withdrawal": on(seasons.withdrawal),
            "length_days": seasons.length[seasons.observed],
        }
    )
