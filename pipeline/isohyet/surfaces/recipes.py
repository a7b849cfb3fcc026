"""Making the surface of one group of quantities: its recipe, its sites, and their values and errors."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology.crop_season.onset import into_one_season
from isohyet.errors import Finding
from isohyet.geography.patterns import terrain
from isohyet.geography.patterns.background import YEAR
from isohyet.geography.patterns.usual_rain import WET_SEASON, usual_name
from isohyet.kriging.month_shares import summed
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import GUIDE, NOISE, RAINY_DAYS, Recipe
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure
from isohyet.layers.declaration import Quantity
from isohyet.layers.families.annual_totals import MEAN
from isohyet.layers.families.rainy_days import WETTEST_MONTH
from isohyet.reading.positions import DRIFT_COLUMN
from isohyet.reading.rainy_day_tables import DAYS_COLUMN
from isohyet.settings import schema
from isohyet.surfaces import record_periods
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.given_variograms import checked_variogram
from isohyet.surfaces.odd_values import checked_values, odd_in_a_storm
from isohyet.surfaces.sites import Sites
from isohyet.surfaces.surface import Surface

# Fewer sites than this cannot show which transform is the better.
FEWEST_TO_CHOOSE = 20
# Rain of over so many mean months is taken for a year's.
MOST_MONTHS_IN_SEASON = 9


class Group(NamedTuple):
    """Quantities that share a model, their stations, the user's choices, and the name of the guide that they want.

    `by_year` has the stations' yearly figures, if they come from records.
    """

    quantities: list[Quantity]
    gauges: pd.DataFrame
    own: schema.Model
    guide: str | None
    by_year: pd.DataFrame | None = None


def surface_of(
    group: Group, guide: Surface | None, known: Covariates, options: schema.Kriging, findings: list[Finding]
) -> Surface:
    first, gauges, by_year = group.quantities[0], group.gauges, group.by_year
    recipe = _recipe(group, guide, options, known)
    noise = first.noise(gauges) if first.noise and recipe.transform == first.scale.transform else np.zeros(len(gauges))
    adjusted = None
    if first.mean_of and not first.part_of and by_year is not None:
        adjusted = record_periods.for_common_period(first, first.mean_of, gauges, by_year, findings)
        gauges = gauges.assign(**{first.column: adjusted.mean})
    spans = tuple(quantity.months for quantity in group.quantities) if first.part_of and guide else ()
    if spans:
        months = record_periods.months_for_common_period(group.quantities[:12], gauges, by_year)
        columns = [quantity.column for quantity in group.quantities]
        gauges = gauges.assign(**dict(zip(columns, summed(months, spans).T, strict=True)))
    if dates := [quantity.column for quantity in group.quantities if quantity.is_date]:
        shift = into_one_season(gauges[dates[0]].to_numpy())
        gauges = gauges.assign(**{column: gauges[column] + shift for column in dates})
    values = gauges[[quantity.column for quantity in group.quantities]].to_numpy(float)
    sites = Sites.of(gauges, findings)
    findings += checked_values(values, gauges["station"], group.quantities, recipe.transform)
    if len(sites.first) < FEWEST_TO_CHOOSE or values.min() <= 0:
        recipe = replace(recipe, tries_log=False)
    places = known.at(sites.places(gauges))
    findings += odd_in_a_storm(first, gauges["station"].iloc[sites.first], places, sites.mean(values)[:, 0], recipe)
    findings += checked_variogram(first.group, recipe, places, values[sites.first, 0])
    # A site's value is the mean of its stations' values.
    variances = sites.mean(adjusted.noise(recipe.transform) if adjusted else noise) / np.bincount(sites.number)
    places = places.knowing({NOISE: variances})
    if first.name == MEAN.name and DAYS_COLUMN in gauges:
        places = places.knowing({RAINY_DAYS: sites.mean(gauges[DAYS_COLUMN].to_numpy(float))})
    if guide and guide.name == DRIFT_COLUMN:
        places = places.knowing({DRIFT_COLUMN: sites.mean(gauges[DRIFT_COLUMN].to_numpy(float))})
    moves = None
    if first.fitted_to and by_year is not None:
        moves = sites.mean(record_periods.resampled(group.quantities, gauges, by_year, recipe.transform))
    period = adjusted.period if adjusted else guide.period if spans and guide else None
    names = tuple(quantity.name for quantity in group.quantities)
    site = pd.Series(sites.number, gauges.index)
    return Surface(first.group, names, site, places, sites.mean(values), recipe, guide, known, moves, spans, period)


def _recipe(group: Group, guide: Surface | None, options: schema.Kriging, known: Covariates) -> Recipe:
    """Return the recipe of a group. The guide and the user's rasters are free drifts; the terrain's are shrunk."""
    first, own = group.quantities[0], group.own
    structures = tuple(FixedStructure(part.kind, part.sill, part.range_km) for part in own.structures)
    rasters = known.drift_names
    if known.heights and first.column == DRIFT_COLUMN:
        rasters += known.heights.names
    return Recipe(
        own.transform or first.scale.transform,
        (GUIDE, *rasters) if guide else rasters,
        background=_usual_for(group, known) if first.follows else _background_of(group.quantities, known),
        # A nugget that the user fixes is their own word on the gauges' error.
        discount=options.discount and own.nugget is None and _can_be_doubted(first, guide),
        tries_log=bool(first.months)
        and not (first.part_of or own.transform or own.structures or own.nugget is not None),
        fixed=Fixed(structures, own.nugget, own.anisotropy_ratio, own.anisotropy_angle_deg),
        engine=options.engine,
        local_above=options.local_above,
        is_proportional=bool(first.follows),
        keeps_volume=first.is_mean,
        # A wetter place has an earlier season only up to a point, past which the guide would carry a date.
        stays_within=any(quantity.is_date for quantity in group.quantities),
        **on_land(known),
    )


def on_land(known: Covariates) -> dict[str, Any]:
    """Return the parts of a recipe that the terrain plays, if there is any."""
    if not known.terrain:
        return {}
    drifts = terrain.drifts_among(known.terrain)
    return {"shrunk_drifts": drifts, "distance_terms": terrain.DISTANCE_TERMS, "roughness": terrain.ROUGHNESS}


def _can_be_doubted(quantity: Quantity, guide: Surface | None) -> bool:
    """A gauge is judged by its whole year. Its shorter spans, which can be all but dry, and its days take that over."""
    is_of_the_year = quantity.months or quantity.name == WETTEST_MONTH.name
    return quantity.name == MEAN.name or bool(is_of_the_year and guide and guide.recipe.discount)


def _background_of(quantities: list[Quantity], known: Covariates) -> tuple[str, ...]:
    """Name each quantity's background, if all of them have one."""
    names = tuple(quantity.span.covariate for quantity in quantities if quantity.months)
    if known.background and len(names) == len(quantities) and set(names) <= set(known.background.names):
        return names
    return ()


def _usual_for(group: Group, known: Covariates) -> tuple[str, ...]:
    """Name the usual rain that a storm follows. One with no date is of the wet season, unless it is a year's rain."""
    if not known.usual:
        return ()
    first, places = group.quantities[0], Places.of(group.gauges)
    a_month = known.usual.sample(places.lon, places.lat)[usual_name(YEAR)].mean()
    is_short = group.gauges[first.column].mean() < MOST_MONTHS_IN_SEASON * a_month
    return (WET_SEASON if first.follows == YEAR and is_short else usual_name(first.follows),)
