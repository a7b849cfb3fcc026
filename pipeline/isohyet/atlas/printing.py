"""Choosing the maps to print, and what each is given."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from isohyet.answers import wording
from isohyet.atlas.fields import Fields
from isohyet.atlas.planning import MONTH_SHEET, Plan
from isohyet.figures.house import Printing
from isohyet.figures.maps import MapMaker
from isohyet.figures.month_sheet import draw_months
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.store.products import Product

Scores = dict[str, dict[str, Any]]


def printed_maps(
    plan: Plan, fields: Fields, styles: dict[str, Style], scores: Scores, printing: Printing
) -> Iterator[Product]:
    """Yield the sheet of months and a map a layer, as far as maps.layers asks for them."""
    basins = tuple(plan.basins.polygons.geometry) if plan.basins else ()
    maker = MapMaker(plan.region, plan.grid, printing, plan.settings.maps.far_km, basins)
    asked = set(plan.settings.maps.layers)
    months = [layer for layer in plan.layers if layer.month]
    if months and asked & {"default", "all", MONTH_SHEET}:
        first, gauges = months[0], len(plan.networks[months[0].group].places)
        caption = wording.sheet_caption(plan.credit(first), gauges, [scores[layer.name] for layer in months])
        drawing = maker, months, fields.surfaces.of(first), styles[first.name], caption
        yield Product(f"map:{MONTH_SHEET}", f"maps/{MONTH_SHEET}", draw_months, drawing)
    for layer in plan.layers:
        if asked & {"all", layer.name} or ("default" in asked and layer.is_printed):
            gauges_at = plan.networks[layer.group].places
            score = scores.get(layer.name) or scores[layer.scored_as]
            folds = min(plan.settings.kriging.folds, len(gauges_at))
            caption = wording.map_caption(plan.credit(layer), len(gauges_at), plan.basis(layer), score, folds)
            marks = _marks(plan, fields, layer)
            one = layer, fields.surfaces.of(layer), styles[layer.name], gauges_at, marks, caption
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
