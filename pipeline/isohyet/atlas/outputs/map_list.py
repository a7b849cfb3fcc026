"""Choosing the maps to print, and what each is given."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from isohyet.answers import map_captions
from isohyet.atlas.fits.cached_fits import Fields
from isohyet.atlas.fits.validation_tables import at_gauges
from isohyet.atlas.plan.plan import MONTH_SHEET, Plan
from isohyet.calendar_words import spell_day
from isohyet.figures.house_style import Printing
from isohyet.figures.maps import Extras, MapMaker
from isohyet.figures.month_sheet import draw_months
from isohyet.figures.place_labels import Label
from isohyet.geography.boundaries import towns_in
from isohyet.layers.declaration import DATE, Layer
from isohyet.layers.styles import Style
from isohyet.store.products import Product

MOST_TOWNS = 30
Scores = dict[str, dict[str, Any]]


def printed_maps(
    plan: Plan, fields: Fields, styles: dict[str, Style], scores: Scores, printing: Printing
) -> Iterator[Product]:
    """Yield the sheet of months and a map a layer, as far as maps.layers asks for them."""
    basins = tuple(plan.basins.polygons.geometry) if plan.basins else ()
    options = plan.settings.maps
    maker = MapMaker(
        plan.region, plan.grid, printing, options.far_km, basins, options.style == "paper", options.generalise
    )
    asked, place_labels = set(options.layers), _place_labels(plan)
    # A layer that the user has styled is printed without being asked for.
    asked |= {*options.titles, *options.levels, *options.intervals}
    months = [layer for layer in plan.layers if layer.month]
    if months and asked & {"default", "all", MONTH_SHEET}:
        first, gauges = months[0], plan.networks[months[0].group].places
        caption = map_captions.sheet_caption(plan.credit(first), len(gauges), [scores[layer.name] for layer in months])
        drawing = maker, months, fields.surfaces.of(first), styles[first.name], Extras(gauges, {}, [], caption)
        yield Product(f"map:{MONTH_SHEET}", f"maps/{MONTH_SHEET}", draw_months, drawing)
    for layer in plan.layers:
        if asked & {"all", layer.name} or ("default" in asked and layer.is_printed):
            gauges_at = plan.networks[layer.group].places
            score = scores.get(layer.name) or scores[layer.scored_as]
            caption = map_captions.map_caption(
                plan.credit(layer), len(gauges_at), plan.basis(layer), score, smoothed=options.generalise
            )
            extras = Extras(gauges_at, _marks(plan, fields, layer), _gauge_labels(plan, layer) + place_labels, caption)
            one = layer, fields.surfaces.of(layer), styles[layer.name], extras
            yield Product(f"map:{layer.name}", f"maps/{layer.name}", maker.draw, one)


def _marks(plan: Plan, fields: Fields, layer: Layer) -> dict[str, np.ndarray]:
    """Return which sites get each of the symbols that figures/map_margins.py has."""
    network = plan.networks[layer.group]
    marks = {"discounted gauge": fields.fits[layer.group].discounted}
    if layer.significance:
        significant = np.isin(np.arange(len(network.places)), network.site[plan.significant(layer)])
        marks["significant rise"] = significant & (network.values[:, 0] > 0)
        marks["significant fall"] = significant & (network.values[:, 0] < 0)
    return {name: sites for name, sites in marks.items() if sites.any()}


def _gauge_labels(plan: Plan, layer: Layer) -> list[Label]:
    """Return the gauges' names, their own values of a layer, or both."""
    wanted, labels = plan.settings.maps.labels, []
    if not {"gauges", "values"} & set(wanted):
        return []
    values = at_gauges(layer, plan)
    for gauge, value in zip(plan.stations.loc[values.index].itertuples(), values, strict=True):
        lines = [gauge.station] if "gauges" in wanted else []
        if "values" in wanted and layer.has_interval and not layer.classes:
            lines.append(spell_day(value) if layer.unit == DATE else f"{round(value, layer.decimals):g}")
        labels += [Label("gauge", "\n".join(lines), gauge.lon, gauge.lat)] if lines else []
    return labels


def _place_labels(plan: Plan) -> list[Label]:
    """Return the districts and the towns, the largest of each first."""
    wanted, labels = plan.settings.maps.labels, []
    if "districts" in wanted and "districts" in plan.areas:
        districts = plan.areas["districts"]
        for row in np.argsort(-shapely.area(districts.geometry.array)):
            middle = shapely.maximum_inscribed_circle(districts.geometry.iloc[row]).coords[0]
            labels.append(Label("district", districts["district"].iloc[row].upper(), *middle))
    if "towns" in wanted:
        labels += [Label("town", town.name, town.lon, town.lat) for town in towns_in(plan.region.shape)[:MOST_TOWNS]]
    return labels
