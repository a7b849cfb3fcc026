"""Wet and dry spells: their counts, Srinivasan's persistence x, and how well his series fits."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology import periods, persistence, spells
from isohyet.errors import Finding
from isohyet.layers.declaration import (
    FRACTION,
    Declaration,
    Derived,
    Layer,
    Measured,
    Quantity,
    Statistic,
    Topic,
    kriged,
    lacking_years,
)
from isohyet.layers.families import spell_continuation
from isohyet.layers.missing_data_rules import DAYS, Need
from isohyet.reading.spell_tables import given_chance
from isohyet.reading.station_tables import SPELL_COLUMNS
from isohyet.records.record import Record, once_a_record
from isohyet.settings.schema import Persistence
from isohyet.settings.value_types import season_days

X_EDGES = tuple(hundredths / 100 for hundredths in range(45, 100, 5))


class LogSeries(NamedTuple):
    """The logarithmic series of each station, and its spells a season in the classes of SPELL_COLUMNS."""

    alpha: np.ndarray
    x: np.ndarray
    classes: np.ndarray


class SpellModels(NamedTuple):
    """Wet spells a season, by length, as the logarithmic series gives them and as chance alone does."""

    fitted: np.ndarray
    by_chance: np.ndarray


def declare(options: Persistence) -> list[Declaration]:
    """Declare this family."""
    wet, dry = x_layer(options, "wet"), x_layer(options, "dry")
    x, seasons = wet.quantities[0], wet.quantities[0].years
    classes = _classes(options, "wet")

    def rainy_share(record: Record) -> np.ndarray:
        found = _counted(record, options)
        return found.wet_days / np.where(found.seasons > 0, found.observed_days, np.nan)

    return [
        seasons,
        _alpha(options, "wet"),
        wet,
        *classes,
        *spell_continuation.declare(options, classes, x),
        _alpha(options, "dry"),
        dry,
        *_classes(options, "dry"),
        Measured("rainy_share", rainy_share, needs=_needs(options)),
        *_goodness_of_fit("spell_fit", options.season, uses=(seasons, x.statistic)),
        *_goodness_of_fit("chance_fit", options.season, uses=(seasons, x.statistic)),
    ]


def alternatives(options: Persistence) -> list[Layer]:
    """Declare the chances of rain by the method that was not chosen. They are cross-validated but not mapped."""
    other = options.model_copy(update={"method": "direct" if options.method == "from_x" else "from_x"})
    return [item for item in declare(other) if isinstance(item, Layer) and item.is_formula]


@once_a_record
def _counted(record: Record, options: Persistence) -> spells.Spells:
    seasons = periods.season_slices(record.years[0], len(record.years), *season_days(options.season))
    return spells.count_spells(
        record.values,
        seasons if record.is_daily else [],
        threshold_mm=options.threshold_mm,
        max_missing_percent=record.rules.max_missing_spell_percent,
    )


@once_a_record
def _fit(record: Record, options: Persistence, kind: str) -> LogSeries:
    counted = _counted(record, options)
    a_season = periods.ratio(getattr(counted, kind), counted.seasons[:, None])
    classes = spells.binned(a_season)
    classes[counted.seasons == 0] = np.nan
    estimator = getattr(persistence, options.estimator)
    alpha, x = estimator(classes if options.estimator == "censored" else a_season)
    return LogSeries(alpha, x, classes)


def _needs(options: Persistence) -> tuple[Need, ...]:
    reason = "no spells: no season of daily values is complete enough (quality.max_missing_spell_percent)"
    return DAYS, Need(lambda record: _counted(record, options).seasons > 0, lambda record, row: reason)


def _named(kind: str, name: str) -> str:
    """Return the name of a column or a layer: those of wet spells have no prefix."""
    return name if kind == "wet" else f"dry_{name}"


def _alpha(options: Persistence, kind: str) -> Measured:
    def alpha(record: Record) -> np.ndarray:
        return _fit(record, options, kind).alpha

    reason = f"no {_named(kind, 'alpha')}: no {kind} spell lasts two days"
    a_long_spell = Need(lambda record: ~np.isnan(alpha(record)), lambda record, row: reason)
    caption = "Wet-spell alpha" if kind == "wet" else ""
    return Measured(_named(kind, "alpha"), alpha, needs=(*_needs(options), a_long_spell), caption=caption)


def _classes(options: Persistence, kind: str) -> list[Measured]:
    def spells_in(number: int, name: str) -> Measured:
        return Measured(name, lambda record: _fit(record, options, kind).classes[:, number], needs=_needs(options))

    return [spells_in(number, _named(kind, name)) for number, name in enumerate(SPELL_COLUMNS)]


def x_layer(options: Persistence, kind: str) -> Layer:
    """Declare the persistence parameter of "wet" or "dry" spells."""
    title = f"{kind.capitalize()}-spell persistence x"
    seasons = Measured("seasons", lambda record: _counted(record, options).seasons, needs=())
    x = Measured(
        _named(kind, "x"),
        lambda record: _fit(record, options, kind).x,
        needs=_needs(options),
        caption=title if kind == "wet" else "",
    )

    def noise(stations: pd.DataFrame) -> np.ndarray:
        """From m spells, the logit of x has a variance near 4 / m."""
        known = stations.reindex(columns=[_named(kind, "alpha"), x.column, seasons.column])
        spells_a_season = -known[_named(kind, "alpha")] * np.log1p(-known[x.column])
        return (4 / spells_a_season.clip(lower=1)).fillna(0).to_numpy() * lacking_years(known[seasons.column])

    return kriged(
        Quantity(_named(kind, "persistence_x"), x, FRACTION, years=seasons, noise=noise, is_of_spells=True),
        title=f"{title}, {options.season}",
        unit="0 to 1",
        colours="YlGnBu" if kind == "wet" else "YlOrBr",
        topic=Topic.SPELLS,
        sentence=f"{title} is {{value}}{{range}}; the nearer to 1, the longer {kind} spells last.",
        decimals=3,
        edges=X_EDGES,
    )


def _goodness_of_fit(name: str, season: str, uses: tuple[Statistic, ...]) -> list[Derived]:
    """Declare chi-squared and its p-value: "spell_fit" for the logarithmic series, "chance_fit" for chance alone."""

    def test(stations: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        seasons = stations["seasons"].to_numpy()[:, None]
        observed = stations[SPELL_COLUMNS].to_numpy() * seasons
        if name == "spell_fit":
            return persistence.series_test(observed)
        expected = spell_models(stations, season).by_chance * seasons
        return persistence.goodness_of_fit(observed, expected, fitted=1)

    return [
        Derived(f"{name}_chi2", lambda stations: test(stations)[0], uses),
        Derived(f"{name}_p", lambda stations: test(stations)[1], uses),
    ]


def _season_length(season: str) -> int:
    """Return the days in a season, in a common year."""
    days = periods.season_slices(2001, 2, *season_days(season))[0]
    return days.stop - days.start


def spell_models(stations: pd.DataFrame, season: str) -> SpellModels:
    """Return what each model expects at some stations."""
    return SpellModels(
        fitted=persistence.expected_counts(stations["alpha"].to_numpy(), stations["x"].to_numpy()),
        by_chance=persistence.cochran_counts(stations["rainy_share"].to_numpy(), _season_length(season)),
    )


def fit_spell_table(stations: pd.DataFrame, options: Persistence, findings: list[Finding]) -> pd.DataFrame:
    """Fill in alpha and x from the counts where a table gives no x, or everywhere if the censored fit is asked for.

    An open class hides its spells' lengths, so a table with spells over 10 days always takes the censored fit.
    """
    counts = stations[SPELL_COLUMNS].to_numpy()
    spells_a_season = counts.sum(axis=1)
    wanted = (spells_a_season > 0) & (stations["x"].isna().to_numpy() | (options.estimator == "censored"))
    if wanted.any():
        estimator = "censored" if (counts[wanted, -1] > 0).any() else options.estimator
        stations.loc[wanted, ["alpha", "x"]] = np.column_stack(getattr(persistence, estimator)(counts[wanted]))
        findings.append(Finding("", "fitted x", f"x at {wanted.sum()} stations is from the counts", f"{estimator} fit"))
    if "seasons" not in stations and (spells_a_season > 0).any():
        action = "no counted chances or tests of fit; add a column of seasons, or set data.years"
        findings.append(
            Finding("", "no seasons", "the table of spells does not say how many seasons it covers", action)
        )
    if (days := spell_continuation.given_days(stations)) and (lacking := stations["x"].isna()).any():
        chances = stations.loc[lacking, list(map(given_chance, days))].to_numpy() / 100
        stations.loc[lacking, "x"] = persistence.x_from_chances(days, chances)
        detail = f"x at {lacking.sum()} stations is from their chances of rain"
        findings.append(Finding("", "fitted x", detail, "by Srinivasan's series; those chances are mapped as given"))
    x = stations["x"]
    alpha = stations["alpha"].fillna(spells_a_season / -np.log1p(-x.where(x > 0)))
    rainy_days = alpha * x / (1 - x)
    rainy_share = rainy_days / _season_length(options.season)
    return stations.assign(alpha=alpha, rainy_share=rainy_share.where(rainy_share < 1))
