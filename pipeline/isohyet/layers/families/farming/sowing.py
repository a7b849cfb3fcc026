"""When sowing rain comes, how often it is a false start, and the dry spells of the season."""

from collections.abc import Callable, Container
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.calendar_words import DATE, spell_day
from isohyet.climatology import drought, periods
from isohyet.climatology.crop_season import onset, sowing, weeks
from isohyet.layers.declaration import (
    AMOUNT,
    Declaration,
    Listing,
    Measured,
    Quantity,
    Scale,
    Topic,
    free_name,
    kriged,
)
from isohyet.layers.families.farming.onset import DATES, set_window
from isohyet.layers.missing_data_rules import DAYS, Need, enough_years
from isohyet.records.record import Record, once_a_record
from isohyet.settings.schema import Rains

SPELL_DAYS = (7, 10, 15, 20)
# Sowing rain has come by the early date in 1 year of 5, and by the late one in 4.
DATED = {
    "sowing_early": (0.8, "early, in 1 year of 5"),
    "sowing": (0.5, "usually"),
    "sowing_late": (0.2, "by then in 4 years of 5"),
}
NEVER, DRY_SO_FAR = 1e9, 5
# A week before the season may tempt a farmer too.
WEEKS_BEFORE = 1


class Years(NamedTuple):
    """One station's figures for each year, NaN where it was not observed. Dates are days from 1.

    `first` is NEVER in a year with no sowing rain. `cases` counts, over all years, the days that are rainy, dry, and
    the fifth of a dry spell; and beside each, how often that went on for one more day, one more, and five more.
    """

    window: range
    first: np.ndarray
    false_start: np.ndarray
    last: np.ndarray
    longest: np.ndarray
    cases: np.ndarray


def _years(days: np.ndarray, options: Rains, rainy_mm: float, most_missing: float) -> Years:
    window = set_window(options.season) if options.season else sowing.crop_season(days)
    if window is None:
        return Years(range(0), *np.full((4, len(days)), np.nan), np.zeros((3, 2)))  # type: ignore[call-arg]
    rain, length = onset.in_window(days, range(window.start, window.stop + onset.WATCHED_DAYS)), len(window)
    own, marked = rain[:, :length], sowing.sowing_days(rain[:, :length], options.amount_mm, options.days, rainy_mm)
    is_whole, came = np.isnan(own).mean(axis=1) <= 2 * most_missing, marked.any(axis=1)
    first, last = marked.argmax(axis=1), length - 1 - marked[:, ::-1].argmax(axis=1)
    unread = np.isnan(own).cumsum(axis=1)[np.arange(len(own)), np.where(came, first, length - 1)]
    is_dated = unread <= np.maximum(most_missing * np.where(came, first, length), 2)
    after = sowing.longest_after(rain, first[:, None], rainy_mm, most_missing)[:, 0]
    dry, rainy = rain < rainy_mm - sowing.SLACK_MM, rain >= rainy_mm - sowing.SLACK_MM
    within = (np.arange(length) >= first[:, None]) & (np.arange(length) <= last[:, None]) & (came & is_whole)[:, None]
    runs, known = sowing.run_lengths(dry), dry | rainy
    pairs = (
        (rainy[:, :length] & known[:, 1 : length + 1], rainy[:, 1 : length + 1]),
        (dry[:, :length] & known[:, 1 : length + 1], dry[:, 1 : length + 1]),
        (runs[:, :length] == DRY_SO_FAR, runs[:, DRY_SO_FAR : length + DRY_SO_FAR] == 2 * DRY_SO_FAR),
    )
    return Years(
        window,
        np.where(is_dated, np.where(came, window.start + first + 1, NEVER), np.nan),
        np.where(is_dated & came & np.isfinite(after), after >= options.dry_spell_days, np.nan),
        np.where(is_whole & came, window.start + last + 1, np.nan),
        np.where(is_whole & came, (runs[:, :length] * within).max(axis=1), np.nan),
        np.array([((given & within).sum(), (given & within & went_on).sum()) for given, went_on in pairs]),
    )


@once_a_record
def _of_stations(record: Record, options: Rains, rainy_mm: float) -> list[Years]:
    stations = record.common_years if record.is_daily else np.full((len(record.stations), 1, 365), np.nan)
    return [_years(days, options, rainy_mm, record.rules.max_missing_percent / 100) for days in stations]


def declare(options: Rains, rainy_mm: float, taken: Container[str]) -> list[Declaration]:
    """Declare this family. `taken` holds the names of the user's seasons."""

    def field(name: str, record: Record) -> np.ndarray:
        return np.array([getattr(own, name) for own in _of_stations(record, options, rainy_mm)])

    def count(name: str, record: Record) -> np.ndarray:
        return np.isfinite(field(name, record)).sum(axis=1)

    def measured(column: str, of: str, figure: Callable[[np.ndarray], np.ndarray]) -> Measured:
        enough = enough_years("sowing dates", "min_years", partial(count, of), "observed season")
        told = Need(enough.met, enough.reason if of == "first" else lambda *_: None)
        return Measured(column, lambda record: figure(field(of, record)), (DAYS, told), release=2)

    def date(reached: float, days: np.ndarray) -> np.ndarray:
        # A short record cannot reach the outer dates, and gives its first or its last.
        found = drought.expected_rainfall(days, np.array([reached]))[:, 0]
        found = np.where(np.isnan(found), (np.fmin if reached > 0.5 else np.fmax).reduce(days, axis=1), found)
        return np.where(found <= DATES.highest, found, np.nan)

    def goes_on(column: str, case: int) -> Measured:
        needs = measured("", "longest", np.max).needs
        return Measured(
            column, lambda record: 100 * periods.ratio(*field("cases", record)[:, case, ::-1].T), needs, release=2
        )

    def mean(figures: np.ndarray) -> np.ndarray:
        return periods.moments(figures).mean

    years = Measured("sowing_years", partial(count, "first"), (DAYS,), release=2)
    quantity = partial(Quantity, years=years)
    layer = partial(kriged, topic=Topic.FARMING, is_printed=False, basis="Kriged from each gauge's plain counts")
    rain, spell = f"{options.amount_mm:g} mm in {options.days} days", f"{options.dry_spell_days} dry days"
    dates = [
        layer(
            quantity(
                free_name(name, taken),
                measured(f"{name}_day", "first", partial(date, reached)),
                DATES,
                shared_model="sowing_rain",
                is_date=True,
            ),
            title=f"First sowing rain of {rain}, {words}",
            unit=DATE,
            colours="YlGnBu_r",
            sentence="Sowing rain usually comes about {date}." if name == "sowing" else "",
        )
        for name, (reached, words) in DATED.items()
    ]
    false_start = measured("false_start_pct", "false_start", lambda each: 100 * mean(each))
    longest = measured("longest_dry_spell_days", "longest", mean)
    return [
        years,
        Measured(
            "sowing_from_day",
            lambda record: np.array([own.window.start + 1 for own in _of_stations(record, options, rainy_mm)]),
            measured("", "first", np.max).needs,
            release=2,
        ),
        *dates,
        layer(
            quantity(free_name("false_start", taken), false_start, Scale(0, 100, "none"), shared_model="false_starts"),
            title=f"Chance of {spell} in the month after the first sowing rain",
            unit="percent of years",
            colours="YlOrBr",
            sentence=f"The first sowing rain is followed by {spell} within a month in {{years}}.",
        ),
        layer(
            quantity(free_name("longest_dry_spell", taken), longest, AMOUNT, shared_model="dry_spells"),
            title="Longest dry spell of an average season",
            unit="days",
            colours="YlOrBr",
            sentence="An average season's longest dry spell lasts {value} days{range}.",
        ),
        measured("record_dry_spell_days", "longest", lambda each: np.fmax.reduce(each, axis=1)),
        measured("last_good_rain_day", "last", partial(date, 0.5)),
        *map(goes_on, ("rainy_after_rainy_pct", "dry_after_dry_pct", "ten_dry_after_five_pct"), range(3)),
        Listing(
            "dry_spells", lambda record: _table(record, _of_stations(record, options, rainy_mm), rainy_mm), (DAYS,)
        ),
    ]


def _table(record: Record, stations: list[Years], rainy_mm: float) -> pd.DataFrame:
    """Return a row for each standard week of each station's season: the risks if one sows on its first day."""
    rows = []
    starts = np.concatenate([weeks.STARTS + 365 * year for year in (-1, 0, 1)])
    for row, own in enumerate(stations):
        if (
            not len(firsts := starts[(starts > own.window.start - 7 * WEEKS_BEFORE) & (starts < own.window.stop)])
            or not own.window
        ):
            continue
        rain = onset.in_window(record.common_years[row], range(firsts[0], firsts[-1] + onset.WATCHED_DAYS + 1))
        days = np.broadcast_to(firsts - firsts[0], (len(rain), len(firsts)))
        by_week = sowing.longest_after(rain, days, rainy_mm, record.rules.max_missing_percent / 100).T
        for first, longest in zip(firsts.tolist(), by_week, strict=True):
            if len(longest := longest[np.isfinite(longest)]) >= record.rules.min_years:
                risks = [100 * np.mean(longest >= spell) for spell in SPELL_DAYS]
                week = [record.stations[row], first % 365 // 7 + 1, spell_day(first + 1), len(longest)]
                rows.append([*week, *risks, longest.mean(), int(longest.max())])
    risk_columns = [f"dry_{spell}_days_pct" for spell in SPELL_DAYS]
    return pd.DataFrame(
        rows, columns=["station", "week", "first_day", "years", *risk_columns, "longest_mean_days", "longest_days"]
    )
