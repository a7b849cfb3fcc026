"""Every statistic and layer that an atlas can hold, gathered from the families' files.

A new quantity is one declaration in its family's file. A new family is a file, and a line in `_declared`.
"""

import re
from collections import Counter
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace
from operator import attrgetter

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.geography.boundaries import mostly_in_india
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Declaration, Derived, Layer, Listing, Measured, Quantity, Statistic, Yearly
from isohyet.layers.families import (
    annual_probability,
    annual_totals,
    counted_years,
    daily_maxima,
    departures,
    design_depths,
    drought_classes,
    own_columns,
    pooled_maxima,
    rainy_days,
    seasons,
    spell_continuation,
    spell_persistence,
    trends,
)
from isohyet.layers.families.farming import crop_weeks, onset, sowing
from isohyet.reading.rainy_day_tables import LAST_COLUMNS, RAINY_DAY_MM, WETTEST_COLUMN
from isohyet.settings import Settings
from isohyet.settings.effects import Work
from isohyet.settings.schema import Data


@dataclass(frozen=True)
class Catalogue:
    """The stations with every statistic, and the layers that those allow. `alternatives` are only cross-validated."""

    stations: pd.DataFrame
    layers: list[Layer]
    alternatives: list[Layer]
    captions: dict[str, str]

    def work(self, data: Data) -> list[Work]:
        """Return what kriging these layers involves, by which unused settings are found."""
        groups, is_atlas = {layer.group for layer in self.layers}, bool(data.records or not data.table)
        has_year, has_x = annual_totals.MEAN.group in groups, "persistence_x" in groups
        is_done = {
            Work.KRIGING: True,
            Work.RECORDS: bool(data.records),
            Work.STATISTICS: bool(data.records),
            Work.TABLES: is_atlas,
            Work.YEAR: has_year,
            Work.ZONES: has_year and is_atlas,
            Work.X: has_x,
            Work.CHANCES: has_x and is_atlas,
        }
        return [work for work, done in is_done.items() if done]


def from_records(settings: Settings) -> list[Measured | Listing | Yearly]:
    """Return all that is to be worked out from records."""
    declared = _declared(settings)
    quantities = quantities_of(item for item in declared if isinstance(item, Layer))
    yearly = [quantity.mean_of for quantity in quantities if quantity.mean_of]
    yearly += [quantity.fitted_to.yearly for quantity in quantities if quantity.fitted_to]
    return [*(item for item in _unpacked(declared) if isinstance(item, Measured | Listing)), *dict.fromkeys(yearly)]


def for_stations(settings: Settings, stations: pd.DataFrame) -> Catalogue:
    """Add the statistics that follow from those of a station table, and find the layers that it allows."""
    if settings.data.table and not settings.data.records:
        stations, layers = own_columns.declare(stations, settings)
        return Catalogue(stations, layers, [], _captions(_statistics(layers)))
    if not settings.data.records:
        stations = stations.rename(columns=seasons.month_columns(settings.annual.seasons))
    declared = [*_declared(settings), *annual_probability.declare(settings.annual, settings.zones, stations)]
    given = {layer.name: layer for layer in spell_continuation.given_layers(stations, settings.persistence.season)}
    own = {item.name for item in declared if isinstance(item, Layer)}
    declared = [given.get(item.name, item) if isinstance(item, Layer) else item for item in declared]
    declared += [layer for name, layer in given.items() if name not in own]
    statistics = _statistics(declared)
    for statistic in statistics:
        is_lacking = isinstance(statistic, Measured) and statistic.column not in stations
        derived = statistic.otherwise if isinstance(statistic, Measured) and is_lacking else statistic
        if isinstance(derived, Derived) and all(used.column in stations for used in derived.uses):
            stations = stations.assign(**{statistic.column: derived.formula(stations)})

    def allowed(layers: Iterable[Layer]) -> list[Layer]:
        return [layer for layer in layers if all(_is_there(quantity, stations) for quantity in layer.inputs)]

    layers = sorted((item for item in declared if isinstance(item, Layer)), key=attrgetter("topic"))
    _refuse_repeats(layer.name for layer in layers)
    for statistic in statistics:
        if not isinstance(statistic, Measured | Derived):
            raise TypeError(f"{statistic.column} must say how it is got: declare it as Measured or Derived")
    for quantity in quantities_of(allowed(layers)):
        _check_scale(quantity, stations[quantity.column].to_numpy())
    alternatives = allowed(
        each for each in spell_persistence.alternatives(settings.persistence) if each.name not in given
    )
    releases = dict.fromkeys(LAST_COLUMNS if WETTEST_COLUMN in stations else (), 1)
    releases |= {statistic.column: statistic.release for statistic in statistics if statistic.release}
    stations = stations[sorted(stations, key=lambda column: releases.get(column, 0))]
    layers = _without_indian_seasons(layers, stations)
    return Catalogue(stations, allowed(layers), alternatives, _captions(statistics))


def _without_indian_seasons(layers: list[Layer], stations: pd.DataFrame) -> list[Layer]:
    """Abroad, a title gives kharif and the like by their months alone."""
    placed = stations.reindex(columns=["lon", "lat"]).dropna()
    if placed.empty or mostly_in_india(*placed.to_numpy().T):
        return layers
    return [replace(layer, title=re.sub(r"(kharif|rabi) (?=season)", "", layer.title)) for layer in layers]


def cautions(settings: Settings, stations: pd.DataFrame, tables: Container[str]) -> list[Finding]:
    """Name the stations whose statistics, or whose rows in some `tables`, are given but must be read with care."""
    return [
        *(crop_weeks.pooled_weeks(stations) if "weeks" in tables else ()),
        *(departures.short_for_spi(stations) if "spi" in tables else ()),
        *pooled_maxima.doubts(stations),
        *onset.failures(stations),
        *onset.two_seasons(stations),
        *departures.short_normals(stations, settings.drought),
        *counted_years.unlike_singh(stations, settings.annual.distribution),
    ]


def _is_there(quantity: Quantity, stations: pd.DataFrame) -> bool:
    return quantity.column in stations and not (quantity.among and stations[quantity.column].isna().all())


def quantities_of(layers: Iterable[Layer]) -> list[Quantity]:
    """Return the quantities that some layers read, each once."""
    found = {quantity.name: quantity for layer in layers for quantity in layer.inputs}.values()
    # A model of parts wants its months first.
    return sorted(found, key=lambda quantity: bool(quantity.part_of) and quantity.mean_of is None)


def check_models(layers: list[Layer]) -> None:
    """Refuse two unrelated quantities whose models would have one name."""
    topics = {
        (quantity.group, layer.topic) for layer in layers for quantity in layer.quantities if not quantity.part_of
    }
    _refuse_repeats(group for group, _ in topics)


def _declared(settings: Settings) -> list[Declaration]:
    """Hand each family the settings that it reads. They stand in the order of the station table's columns."""
    season_spans, dependable = settings.annual.seasons, settings.annual.dependable_percent
    amounts_mm, rainy_mm = settings.zones.amounts_mm, settings.persistence.threshold_mm
    return [
        *annual_totals.declare(amounts_mm),
        *seasons.declare(season_spans, settings.drought.levels_percent),
        *spell_persistence.declare(settings.persistence),
        *daily_maxima.declare(settings.extremes, season_spans),
        *drought_classes.declare(settings.drought.month_reference, season_spans),
        *counted_years.declare(amounts_mm, dependable),
        *rainy_days.declare(rainy_mm if settings.data.records else RAINY_DAY_MM, dependable, season_spans),
        *crop_weeks.declare(settings.weeks.wet_mm, dependable, season_spans),
        *onset.declare(settings.rains, rainy_mm, season_spans),
        *trends.declare(settings.change, season_spans),
        *departures.declare(settings.drought, season_spans),
        *sowing.declare(settings.rains, rainy_mm, season_spans),
        *design_depths.declare(settings.design, settings.extremes),
    ]


def _unpacked(declared: Iterable[Declaration]) -> list[Statistic | Listing]:
    """Put in each layer's place the statistics that it reads. Each item comes once, where it is first met."""
    found: dict[Statistic | Listing, None] = {}
    for item in declared:
        found |= dict.fromkeys([quantity.statistic for quantity in item.inputs] if isinstance(item, Layer) else [item])
    _refuse_repeats(item.column for item in found if isinstance(item, Statistic))
    for derived in (item for item in found if isinstance(item, Derived)):
        if undeclared := [used.column for used in derived.uses if used not in found]:
            raise LookupError(f"{derived.column} uses {undeclared[0]}, which no family declares")
    return list(found)


def _statistics(declared: Iterable[Declaration]) -> list[Statistic]:
    return [item for item in _unpacked(declared) if isinstance(item, Statistic)]


def _captions(statistics: list[Statistic]) -> dict[str, str]:
    return {statistic.column: statistic.caption for statistic in statistics if statistic.caption}


def _refuse_repeats(names: Iterable[str]) -> None:
    """Seasons are the only names that a user brings, so one of them is the cause."""
    if repeated := sorted(name for name, count in Counter(names).items() if count > 1):
        raise InputError(f"annual.seasons: the name {repeated[0]!r} is in use. Give the season another.")


def _check_scale(quantity: Quantity, values: np.ndarray) -> None:
    """Stop at a faulty declaration, rather than let its scale cut the stations' values off."""
    scale, transform = quantity.scale, TRANSFORMS[quantity.scale.transform]
    lowest, highest = max(scale.lowest, transform.lowest), min(scale.highest, transform.highest)
    if (outside := values[(values < lowest) | (values > highest)]).size:
        raise ValueError(f"{quantity.name} is declared to lie in {lowest:g} to {highest:g}, but is {outside[0]:g}")
