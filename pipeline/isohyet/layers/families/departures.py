"""How wet or dry a particular time was: the SPI of every month, and maps of the seasons that the user names."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology import periods, spi
from isohyet.climatology.departure_classes import DEPARTURES, class_numbers
from isohyet.errors import Finding, InputError, suggest
from isohyet.geography.patterns.background import YEAR
from isohyet.layers.declaration import (
    AMOUNT,
    SIGNED,
    Declaration,
    Derived,
    Layer,
    Listing,
    Measured,
    Quantity,
    Scale,
    Statistic,
    Topic,
    free_name,
    kriged,
)
from isohyet.layers.families.seasons import month_numbers, season_totals
from isohyet.layers.missing_data_rules import MONTHS, Need, enough_years
from isohyet.records.record import Record
from isohyet.settings.schema import Drought
from isohyet.settings.value_types import season_months

SPI_MONTHS = (1, 3, 6, 12)
SPI_EDGES = (-2, -1.5, -1, 0, 1, 1.5, 2)


class Event(NamedTuple):
    """Some months of one year, the year being that of the first."""

    name: str
    title: str
    months: str
    year: int


def _event(text: str, seasons: dict[str, str]) -> Event:
    """Read a season's name or some months, and then a year. A year alone is the whole of it.

    >>> _event("Jul 2002", {}), _event("rabi 2015", {"rabi": "Oct-Feb"}).title
    (Event(name='jul_2002', title='Jul 2002', months='Jul', year=2002), 'rabi 2015-16')
    """
    found = re.fullmatch(r"\s*([^\d]*|\S+\s+)(\d{4})(?:[-/](\d\d|\d{4}))?\s*", text)
    span = found[1].strip() if found else "?"
    name = "_".join(re.findall(r"[a-z0-9]+", span.lower()))
    months = seasons.get(name, span or "Jan-Dec")
    try:
        first, last = season_months(months)
    except ValueError:
        example = 'Write a month, some months or a season, and a year, as "Jul 2002" or "Oct-Feb 2009-10".'
        raise InputError(f"drought.events: {text!r} cannot be read. {example} {suggest(name, seasons)}") from None
    year = int(found[2]) if found else 0
    if found and found[3] and not (last < first and str(year + 1).endswith(found[3])):
        raise InputError(f"drought.events: {text!r} is not one season. Give the year in which it starts.")
    years = f"{year}-{(year + 1) % 100:02d}" if last < first else str(year)
    return Event(f"{name or 'annual'}_{year}", f"{span} {years}".strip(), months, year)


def _is_normal(record: Record, options: Drought) -> np.ndarray:
    first, last = options.normal_years or (record.years[0], record.years[-1])
    return (first <= record.years) & (record.years <= last)


def declare(options: Drought, seasons: dict[str, str]) -> list[Declaration]:
    """Declare this family."""

    def normal_years(record: Record) -> np.ndarray:
        return np.isfinite(record.monthly[:, _is_normal(record, options)]).sum(axis=1).max(axis=1)

    enough = enough_years("SPI", "min_years_extremes", normal_years, "year")
    events = {event.name: event for event in (_event(text, seasons) for text in options.events)}
    return [
        *([Measured("normal_period_years", normal_years, (MONTHS,))] if options.normal_years else []),
        Listing("spi", lambda record: _spi_table(record, options), (MONTHS, enough)),
        *(layer for event in events.values() for layer in _layers(event, options, seasons)),
    ]


def short_normals(stations: pd.DataFrame, options: Drought) -> list[Finding]:
    """Name the stations that have under four fifths of the normal years that the user set."""
    if not options.normal_years or "normal_period_years" not in stations:
        return []
    first, last = options.normal_years
    short = stations[stations["normal_period_years"] < 0.8 * (last - first + 1)]
    return [
        Finding(name, "short normal", f"it has {years:.0f} of the years {first}-{last}", "its normal is from those")
        for name, years in zip(short["station"], short["normal_period_years"], strict=True)
    ]


def short_for_spi(stations: pd.DataFrame) -> list[Finding]:
    """Say how many stations have too few years for their SPI to tell the rarest droughts."""
    years = stations["normal_period_years" if "normal_period_years" in stations else "years"]
    if not (count := int((years < spi.FULL_NORMAL_YEARS).sum())):
        return []
    detail = f"an SPI needs {spi.FULL_NORMAL_YEARS} years, and {count} of {len(years)} stations have fewer"
    return [Finding("", "short record", detail, "given, but too short to tell one of -1.5 from one of -2")]


def _spi_table(record: Record, options: Drought) -> pd.DataFrame:
    """Return a row for each month of each station that has any of the indices."""
    indices = {}
    for months in SPI_MONTHS:
        totals = spi.running_totals(record.monthly, months)
        normals = np.where(_is_normal(record, options)[:, None], totals, np.nan)
        index = spi.index(totals, normals, options.spi_fit, record.rules.min_years_extremes)
        index = spi.beyond_short_normal(index, normals, ~_is_normal(record, options)[:, None])
        indices[f"spi_{months}"] = index.round(4).ravel()
    months_spelt = [f"{year}-{month:02d}" for year in record.years for month in range(1, 13)]
    rows = pd.MultiIndex.from_product([record.stations, months_spelt], names=["station", "month"])
    return pd.DataFrame(indices, rows).dropna(how="all").reset_index()


def _layers(event: Event, options: Drought, seasons: dict[str, str]) -> list[Declaration]:
    """Declare an event's total, its departure from normal with IMD's class of that, and its SPI."""
    months = month_numbers(event.months)

    def totals(record: Record) -> np.ndarray:
        return record.annual if months == YEAR else season_totals(record, event.months)

    def total(record: Record) -> np.ndarray:
        return np.fmax.reduce(np.where(record.years == event.year, totals(record), np.nan), axis=1)

    def normals(record: Record) -> np.ndarray:
        return np.where(_is_normal(record, options), totals(record), np.nan)

    def departure(record: Record) -> np.ndarray:
        return 100 * (periods.ratio(total(record), periods.moments(normals(record)).mean) - 1)

    def index(record: Record) -> np.ndarray:
        fewest = record.rules.min_years_extremes
        own = spi.index(total(record)[:, None], normals(record), options.spi_fit, fewest)
        is_beyond = ~_is_normal(record, options)[record.years == event.year].any()
        return spi.beyond_short_normal(own, normals(record), np.array(is_beyond))[:, 0]

    observed = Need(
        lambda record: np.isfinite(total(record)),
        lambda record, row: f"nothing for {event.title}: it lacks some of those months",
    )
    has_normal = Need(
        lambda record: np.isfinite(normals(record)).sum(axis=1) >= record.rules.min_years_extremes,
        lambda record, row: f"no departure or SPI for {event.title}: it has too few years (quality.min_years_extremes)",
    )

    def quantity(kind: str, statistic: Statistic, scale: Scale, months: tuple[int, ...] = ()) -> Quantity:
        name = f"{event.name}_{kind}"
        return Quantity(
            name,
            statistic,
            scale,
            shared_model=free_name(name, seasons),
            guided=bool(months),
            months=months,
            keeps_pattern=True,
        )

    amount = quantity("total", Measured(f"{event.name}_total_mm", total, (observed,)), AMOUNT, months)
    departed = Measured(f"{event.name}_departure_pct", departure, (observed, has_normal))
    # As a share of normal it is an amount, so one wet gauge among dry ones sways it as little as it does the total.
    of_normal = Derived(f"{event.name}_of_normal_pct", lambda stations: stations[departed.column] + 100, (departed,))
    percent = quantity("departure", of_normal, AMOUNT)
    first, last = options.normal_years or (None, None)
    against = f"against each gauge's own years{f' of {first}-{last}' if first else ''}"
    standard = quantity("spi", Measured(f"{event.name}_spi", index, (observed, has_normal)), SIGNED)
    said = event.title[0].upper() + event.title[1:]
    return [
        kriged(
            amount,
            title=f"Rainfall of {event.title}",
            unit="mm",
            colours="YlGnBu",
            topic=Topic.EVENTS,
            sentence=f"{said} brought {{value}} mm{{range}}.",
        ),
        departed,
        Layer(
            name=percent.name,
            title=f"Departure from normal, {event.title}",
            unit="percent above normal",
            quantities=(percent,),
            derive=lambda sample: sample[percent] - 100,
            scale=Scale(-100, np.inf, "none"),
            colours="BrBG",
            basis=f"Kriged from the stations' departures, {against}",
            topic=Topic.EVENTS,
            sentence=f"{said} departed from its normal by {{value}}%{{range}}; IMD calls -19 to 19% normal.",
            edges=(-60, -20, 20, 60),
            fixed_edges=True,
            is_centred=True,
            is_printed=False,
        ),
        Layer(
            name=f"{event.name}_class",
            title=f"Departure from normal in IMD's classes, {event.title}",
            unit="class",
            legend="departure: normal is within 19%, and large is 60% or more",
            quantities=(percent,),
            derive=lambda sample: class_numbers(sample[percent] - 100),
            scale=Scale(0, len(DEPARTURES) - 1, "none"),
            colours="BrBG",
            shades=(0, 0.1, 0.28, 0.5, 0.72, 0.9),
            basis=f"The kriged departure {against}, in IMD's classes",
            topic=Topic.EVENTS,
            classes=tuple(enumerate(DEPARTURES.values())),
        ),
        kriged(
            standard,
            title=f"SPI (Standardized Precipitation Index), {event.title}",
            unit="SPI",
            colours="BrBG",
            topic=Topic.EVENTS,
            sentence=f"The SPI of {event.title} was {{value}}{{range}}; under -1 is dry, and over 1 wet.",
            basis=f"Kriged from the stations' indices, {against}",
            decimals=2,
            edges=SPI_EDGES,
            fixed_edges=True,
            is_centred=True,
        ),
    ]
