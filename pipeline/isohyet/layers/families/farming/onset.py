"""The onset, withdrawal and length of the rains."""

from collections.abc import Callable, Container
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.calendar_words import DATE, spell_day
from isohyet.climatology import drought, periods
from isohyet.climatology.crop_season import onset
from isohyet.climatology.crop_season.rainy_seasons import season_windows
from isohyet.errors import Finding, counted
from isohyet.layers.declaration import (
    Declaration,
    Derived,
    Listing,
    Measured,
    Quantity,
    Scale,
    Statistic,
    Topic,
    free_name,
    kriged,
    lacking_years,
)
from isohyet.layers.missing_data_rules import DAYS, Need
from isohyet.records.record import Record, once_a_record
from isohyet.settings.schema import Rains
from isohyet.settings.value_types import season_days

DATES, LENGTHS = Scale(-365, 1100, "none"), Scale(0, 366, "none")
# In a year when the rains fail, they start later and end sooner than on any date.
IF_FAILED = {"onset": 1e9, "withdrawal": -1e9, "length": 0}
RULES = {
    "accumulation": "Not IMD's monsoon dates, but each gauge's own: its run of days that are wetter than average",
    "threshold": "Not IMD's monsoon dates, but each gauge's own: its first and last wet spell",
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


class Needs(NamedTuple):
    """What a statistic needs, and the count of the years that stand behind it."""

    rules: tuple[Need, ...]
    years: Statistic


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
        "When they come, the rains start about {date}.",
        "In 3 years of 4 they have started by {date}.",
    ),
    Aspect(
        "withdrawal",
        "withdrawal",
        "withdrawal of the rains",
        0.75,
        "YlGnBu",
        "They end about {date}.",
        "In 3 years of 4 they last until {date}.",
    ),
    Aspect(
        "length",
        "rains_length",
        "length of the rains",
        0.75,
        "YlGnBu",
        "They last {value} days{range}.",
        "In 3 years of 4 they last at least {value} days{range}.",
    ),
)


def set_window(season: str) -> range:
    """Return the days of a season such as "Oct-Dec", from 0."""
    first, last = (date(2001, month, min(day, 28) if month == 2 else day) for month, day in season_days(season))
    start = first.timetuple().tm_yday - 1
    return range(start, start + (last - first).days % 365 + 1)


@once_a_record
def _windows(record: Record, season: str | None) -> list[list[range]]:
    """Return where to look for each station's rains: the set season, or its wetter one and any other."""
    if season or not record.is_daily:
        return [[set_window(season)] if season else []] * len(record.stations)
    means = map(onset.usual_days, record.common_years)
    return [[] if np.isnan(usual).any() else season_windows(usual) for usual in means]


@once_a_record
def _seasons(record: Record, options: Rains, rainy_mm: float, which: int = 0) -> Seasons:
    shape = len(record.stations), len(record.years)
    found = Seasons(np.full(shape, np.nan), np.full(shape, np.nan), np.zeros(shape, dtype=bool))
    for row, years in enumerate(record.common_years if record.is_daily else []):
        if which >= len(windows := _windows(record, options.season)[row]):
            continue
        usual, window = onset.usual_days(years), windows[which]
        rain = onset.in_window(years, window)
        if options.rule == "threshold":
            after = onset.in_window(years, range(window.stop, window.stop + onset.WATCHED_DAYS))
            limits = options.model_dump(include={"amount_mm", "days", "dry_spell_days"})
            run = onset.by_threshold(rain, after, rainy_mm=rainy_mm, **limits)
        elif np.isnan(usual).any():
            continue
        else:
            run = onset.by_accumulation(rain, usual.take(window, mode="wrap"), float(usual.mean()))
        observed = 100 * np.isnan(rain).mean(axis=1) <= record.rules.max_missing_spell_percent
        observed &= ~onset.touches_gap(run, rain)
        found.onset[row, observed], found.withdrawal[row, observed] = np.array(run)[:, observed] + window.start + 1
        found.observed[row] = observed
    return found


def declare(options: Rains, rainy_mm: float, taken: Container[str]) -> list[Declaration]:
    """Declare this family. `taken` holds the names of the user's seasons."""

    def seasons(record: Record) -> Seasons:
        return _seasons(record, options, rainy_mm)

    def dated(record: Record) -> np.ndarray:
        return np.isfinite(seasons(record).onset).sum(axis=1)

    def observed(record: Record) -> np.ndarray:
        return seasons(record).observed.sum(axis=1)

    def too_few(record: Record, row: int) -> str:
        if np.isnan(record.common_years[row]).all(axis=0).any() and not seasons(record).observed[row].any():
            fix = 'For a gauge that is read in one season, set rains.season and rains.rule = "threshold"'
            return f"no onset or withdrawal: some dates of the year were never observed. {fix}"
        has = counted(int(dated(record)[row]), "year")
        return (
            f"no onset or withdrawal: they can be dated in {has}, and need {record.rules.min_years} (quality.min_years)"
        )

    needs = (DAYS, Need(lambda record: dated(record) >= record.rules.min_years, too_few))
    years = Measured("rains_years", dated, (DAYS,))
    failed = Measured("rains_failed_years", lambda record: observed(record) - dated(record), (DAYS,))
    watched = Derived(
        "rains_observed_years", lambda stations: stations[years.column] + stations[failed.column], (years, failed)
    )
    enough = Need(lambda record: observed(record) >= record.rules.min_years, too_few)

    def failed_percent(record: Record) -> np.ndarray:
        return 100 * (1 - dated(record) / np.maximum(observed(record), 1))

    share = Measured("rains_failed_pct", failed_percent, (DAYS, enough))
    name = free_name("rains_failed", taken)
    failure = kriged(
        Quantity(name, share, Scale(0, 100, "none"), shared_model=name, years=watched, keeps_pattern=True),
        title="Years in which the rains fail",
        unit="percent of years",
        colours="YlOrBr",
        topic=Topic.TIMING,
        sentence="The rains fail to come in {years}.",
        is_printed=False,
    )
    declared: list[Declaration] = [years, failed, watched, failure]
    for aspect in ASPECTS:
        declared += _aspect(aspect, seasons, Needs(needs, years), Needs((DAYS, enough), watched), options.rule, taken)

    def second(record: Record) -> Seasons:
        return _seasons(record, options, rainy_mm, 1)

    def mean_of_second(field: str) -> Measured:
        has_two = Need(
            lambda record: np.isfinite(second(record).onset).sum(axis=1) >= record.rules.min_years, lambda *_: None
        )
        return Measured(
            f"second_{field}_day",
            lambda record: periods.moments(getattr(second(record), field)).mean,
            (DAYS, has_two),
            release=2,
        )

    declared += map(mean_of_second, ("onset", "withdrawal"))
    return [*declared, Listing("rains", lambda record: _table(record, seasons(record), second(record)), (DAYS,))]


def _aspect(
    aspect: Aspect,
    seasons: Callable[[Record], Seasons],
    dated: Needs,
    observed: Needs,
    rule: str,
    taken: Container[str],
) -> list[Declaration]:
    """Declare the mean and the SD of the years that have rains, and the figure of three in four of all years."""
    failure = free_name("rains_failed", taken)
    is_date = aspect.field != "length"
    name, ending = free_name(aspect.name, taken), "day" if is_date else "days"

    def by_year(record: Record) -> np.ndarray:
        return getattr(seasons(record), aspect.field)

    def in_three_of_four(record: Record) -> np.ndarray:
        has_failed = seasons(record).observed & np.isnan(by_year(record))
        figures = np.where(has_failed, IF_FAILED[aspect.field], by_year(record))
        found = drought.expected_rainfall(figures, np.array([aspect.reached]))[:, 0]
        return np.where((DATES.lowest <= found) & (found <= DATES.highest), found, np.nan)

    def noise(stations: pd.DataFrame) -> np.ndarray:
        return stations[sd.column].median() ** 2 * lacking_years(stations[dated.years.column])

    mean = Measured(f"{name}_{ending}", lambda record: periods.moments(by_year(record)).mean, dated.rules)
    sd = Measured(f"{name}_sd_days", lambda record: periods.moments(by_year(record)).sd, dated.rules)
    dependable = Measured(f"{name}_75_{ending}", in_three_of_four, (dated if is_date else observed).rules)
    spelt = Derived(f"{name}_date", lambda stations: stations[mean.column].map(spell_day, "ignore").to_numpy(), (mean,))
    usual = partial(Quantity, shared_model=free_name("rains", taken), years=dated.years, noise=noise)
    # Gauges where the rains often fail have no such dates, and must not drop out of the other maps for that.
    if is_date:
        reached = usual(f"{name}_75", dependable, DATES, shared_model=free_name("rains_75", taken), is_date=True)
    else:
        reached = Quantity(f"{name}_75", dependable, LENGTHS, shared_model=failure, years=observed.years)
    layer = partial(
        kriged,
        unit=DATE if is_date else "days",
        colours=aspect.colours,
        basis=RULES[rule],
        topic=Topic.TIMING,
        is_printed=False,
    )
    return [
        layer(
            usual(name, mean, DATES if is_date else LENGTHS, is_date=is_date),
            title=f"Mean {aspect.title}",
            sentence=aspect.mean_sentence,
            unless=(failure, 75),
        ),
        *([spelt] if is_date else []),
        layer(usual(f"{name}_sd", sd, LENGTHS), title=f"SD of the {aspect.title}", unit="days", colours="YlOrBr"),
        layer(
            reached,
            title=f"{aspect.title.capitalize()} in 3 years of 4",
            sentence=aspect.dependable_sentence,
            unless=(failure, 25),
        ),
    ]


def failures(stations: pd.DataFrame) -> list[Finding]:
    """Name the stations at which the rains fail too often for their dates to be relied on."""
    often = stations[stations["rains_failed_pct"] > 25] if "rains_failed_pct" in stations else stations[:0]
    action = "it has no dates for 3 years of 4, and maps of dates mislead near it; see the layer rains_failed"
    return [
        Finding(row.station, "rains fail", f"by this rule, in {row.rains_failed_pct:.0f}% of its years", action)
        for row in often.itertuples()
    ]


def two_seasons(stations: pd.DataFrame) -> list[Finding]:
    """Name the stations that have a second rainy season."""
    both = stations.reindex(columns=["station", "onset_day", "second_onset_day"]).dropna()
    action = "onset and withdrawal are the wetter one's, and second_onset_day the other's; rains.season chooses one"
    return [
        Finding(
            name, "two seasons", f"its rains start about {spell_day(main)}, and again about {spell_day(other)}", action
        )
        for name, main, other in both.itertuples(index=False)
    ]


def _table(record: Record, seasons: Seasons, second: Seasons) -> pd.DataFrame:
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
            "second_onset": on(second.onset),
            "second_withdrawal": on(second.withdrawal),
        }
    )
