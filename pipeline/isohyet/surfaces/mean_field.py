"""The usual rain of each calendar month at any place, on which a series and a filled gap rest.

It starts from the pattern that a storm follows too. The longer the records, the more their own means correct that.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import Finding
from isohyet.geography.area_pieces import Pieces
from isohyet.geography.patterns import terrain
from isohyet.geography.patterns.background import YEAR
from isohyet.geography.patterns.usual_rain import usual_name
from isohyet.kriging import validation
from isohyet.kriging.field import MIN_STATIONS, Field
from isohyet.kriging.gross_errors import neighbours_misses
from isohyet.kriging.points import SAME_PLACE_KM, Places
from isohyet.kriging.recipe import NOISE, Recipe
from isohyet.kriging.series.year_ratios import YearRatios
from isohyet.records.neighbour_checks import LEAST_TO_JUDGE_MM, UNIT_RATIO
from isohyet.settings import schema
from isohyet.surfaces.covariates import Covariates, read_covariates, read_terrain
from isohyet.surfaces.recipes import on_land

# The covariates, as places x 12, of the usual rain in any one unit; and at a gauge, as the others would have it.
USUAL, USUAL_BY_OTHERS = "usual rain", "usual rain by the others"
# For each of those, the covariate of each year's ratio to it, as places x years.
OF_YEARS = {USUAL: "years' ratios", USUAL_BY_OTHERS: "years' ratios by the others"}
# A gauge's ratio to the pattern leans on what is expected of it, as if they had also shared this much rain.
LEANING_MM, MONTHS_LEANING_MM = 500, 400
# The variance of the logarithm of a ratio that no gauge has measured.
UNKNOWN_VARIANCE = 0.1
# A gauge is judged false only among so many.
FEWEST_TO_JUDGE = 4
NO_YEARS = YearRatios(np.zeros(1, bool))


@dataclass(frozen=True)
class MeanField:
    """`own` are the gauges' ratios to the pattern (gauges x 12), and `field` kriges those of the `months` on record."""

    covariates: Covariates
    pattern: tuple[str, ...]
    gauges: Places
    own: np.ndarray
    months: np.ndarray
    field: Field | None
    years: YearRatios

    @classmethod
    def flat(cls, gauges: Places) -> "MeanField":
        """Return one that is the same everywhere."""
        return cls(Covariates(None, ()), (), gauges, np.ones((len(gauges), 12)), np.arange(12), None, NO_YEARS)

    def at(self, places: Places) -> Places:
        """Return places that know their usual rain. One that is at a gauge has that gauge's."""
        known, ratios = self.covariates.at(places), np.ones((len(places), 12))
        if self.field:
            ratios[:, self.months] = self.field.predict(known).value()
        km, nearest = places.nearest(self.gauges)
        ratios[km <= SAME_PLACE_KM] = self.own[nearest[km <= SAME_PLACE_KM]]
        usual = (_pattern_at(known, self.pattern) * ratios).astype(np.float32)
        return places.knowing({USUAL: usual, OF_YEARS[USUAL]: self.years.at(places)})

    def error_over(self, area: Pieces) -> float:
        """Return the SD of an area's usual rain, as a share of it. It is the same every day."""
        if not self.field or self.field.constant:
            return 0
        places = self.covariates.at(area.centres)
        ratios = self.field.predict(places)
        rain = area.km2[:, None] * _pattern_at(places, self.pattern)[:, self.months] * ratios.value()
        weights = rain.sum(axis=1) / rain.sum()
        variance = self.field.tuned.variance_of_means(self.field.as_points(places), weights, [slice(None)])[0]
        return float(np.sqrt(variance) * np.average(self.field.sd_scale, weights=rain.sum(axis=0)))

    def at_gauges(self) -> Places:
        """Return the gauges with their own usual rain, and with what the others make of it."""
        pattern, by_others = _pattern_at(self.gauges, self.pattern), np.ones_like(self.own)
        if self.field:
            by_others[:, self.months] = self.field.leave_one_out().value()
        usual = {USUAL: pattern * self.own, USUAL_BY_OTHERS: pattern * by_others}
        usual |= {OF_YEARS[name]: self.years.at(self.gauges, by_others=name != USUAL) for name in OF_YEARS}
        return Places(self.gauges.lon, self.gauges.lat, {name: each.astype(np.float32) for name, each in usual.items()})


class Readings(NamedTuple):
    """Each gauge's rain by calendar month (gauges x 12), and what a pattern leads one to expect of it."""

    read: np.ndarray
    expected: np.ndarray

    @classmethod
    def of(cls, rain: np.ndarray, months: np.ndarray, pattern: np.ndarray) -> "Readings":
        """Share out the network's rain at each step among the gauges that report, so that all meet the same weather.

        A second round allows for the gauges' own ratios, since a wet one may be missing.
        """
        read, expected = np.zeros((2, *pattern.shape))
        for month in np.unique(months):
            own = rain[months == month]
            reporting, own = np.isfinite(own), np.nan_to_num(own)
            read[:, month], ratio = own.sum(axis=0, dtype=float), np.ones(len(pattern))
            for _ in range(2):
                wetness = own.sum(axis=1, dtype=float) / np.maximum(reporting @ (pattern[:, month] * ratio), 1e-9)
                expected[:, month] = pattern[:, month] * (wetness @ reporting)
                ratio = (read[:, month] + LEANING_MM) / (expected[:, month] + LEANING_MM)
        return cls(read, expected)

    @property
    def ratios(self) -> np.ndarray:
        """A gauge's whole record leans on the pattern, and each of its months on its whole record."""
        whole = (self.read.sum(axis=1) + LEANING_MM) / (self.expected.sum(axis=1) + LEANING_MM)
        return (self.read + MONTHS_LEANING_MM * whole[:, None]) / (self.expected + MONTHS_LEANING_MM)


def covariates_for(gauges: pd.DataFrame, options: schema.Kriging, findings: list[Finding]) -> Covariates:
    """Read the pattern. Where there is none, or the user gives an elevation, read the terrain too."""
    known = read_covariates(options, gauges, [], findings, with_usual=True, with_land=False)
    is_covered = terrain.bundled_covers(gauges["lon"].to_numpy(), gauges["lat"].to_numpy())
    if options.elevation or (is_covered and not (known.usual and options.background == "bundled")):
        return replace(known, terrain=read_terrain(options, Places.of(gauges), findings))
    return known


def false_gauges(gauges: Places, rain: np.ndarray, months: np.ndarray | None, known: Covariates) -> dict[int, float]:
    """Return the gauges that cannot be right, each with its rain over what its neighbours lead one to expect."""
    readings = Readings.of(rain, _or_zeros(months, rain), _pattern_at(known.at(gauges), _pattern_names(known, months)))
    read, expected = (each.sum(axis=1) for each in readings)
    judged = np.flatnonzero(expected >= LEAST_TO_JUDGE_MM)
    if len(judged) < FEWEST_TO_JUDGE:
        return {}
    miss, is_far = neighbours_misses(gauges.xyz[judged], np.log((read[judged] + 1) / expected[judged]))
    is_false = is_far & (np.abs(miss) > np.log(UNIT_RATIO))
    return dict(zip(judged[is_false].tolist(), np.exp(miss[is_false]).tolist(), strict=True))


def mean_field(
    gauges: Places, rain: np.ndarray, months: np.ndarray | None, years: np.ndarray, known: Covariates, local_above: int
) -> MeanField:
    """Fit it to rain (steps x gauges, with NaN).

    `months` has each step's, from 0, unless the steps are years. `years` has the row at which each one starts.
    """
    is_yearly = months is None
    places, pattern, months = known.at(gauges), _pattern_names(known, months), _or_zeros(months, rain)
    readings = Readings.of(rain, months, _pattern_at(places, pattern))
    if pattern and _is_better_without(places, _pattern_at(places, pattern), readings):
        pattern, readings = (), Readings.of(rain, months, _pattern_at(places, ()))
    own, on_record, field = readings.ratios, np.unique(months), None
    if len(places) >= MIN_STATIONS:
        unmeasured = LEANING_MM / (readings.expected.sum(axis=1) + LEANING_MM)
        places = places.knowing({NOISE: UNKNOWN_VARIANCE * (unmeasured - np.median(unmeasured)).clip(0) ** 2})
        recipe = Recipe("log", known.drift_names, keeps_volume=True, local_above=local_above, **on_land(known))
        field = Field.fit(places, own[:, on_record], recipe)
    means = MeanField(known, pattern, places, own, on_record, field, NO_YEARS)
    if is_yearly:
        return means
    usual = _pattern_at(places, pattern) * own
    by_year = [Readings.of(rain[rows], months[rows], usual) for rows in np.split(np.arange(len(rain)), years[1:])]
    read, expected = np.sum(by_year, axis=3).transpose(1, 0, 2)
    return replace(means, years=YearRatios.fit(places, read, expected, local_above))


def _or_zeros(months: np.ndarray | None, rain: np.ndarray) -> np.ndarray:
    return np.zeros(len(rain), int) if months is None else months


def _pattern_names(known: Covariates, months: np.ndarray | None) -> tuple[str, ...]:
    return tuple(usual_name(YEAR if months is None else (month,)) for month in YEAR) if known.usual else ()


def _pattern_at(places: Places, pattern: tuple[str, ...]) -> np.ndarray:
    return np.column_stack([places.covariates[name] for name in pattern]) if pattern else np.ones((len(places), 12))


def _is_better_without(places: Places, pattern: np.ndarray, readings: Readings) -> bool:
    """Krige the record's totals as a storm's are, with the pattern and without."""
    usual = pattern @ (readings.expected / pattern).mean(axis=0)
    read, expected = readings.read.sum(axis=1), readings.expected.sum(axis=1)
    if (is_read := expected > 0).sum() < MIN_STATIONS:
        return False
    totals = (usual * read)[is_read, None] / expected[is_read, None]
    places, recipe = places.knowing({USUAL: usual})[is_read], Recipe("cube_root", is_proportional=True)
    fields = (Field.fit(places, totals, replace(recipe, background=names)) for names in ((), (USUAL,)))
    return validation.is_clearly_less(*map(validation.misses, fields))
