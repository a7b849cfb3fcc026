"""Choosing the maps to print, and what each is given."""

from collections.abc import Iterator, Sequence

import geopandas as gpd
import numpy as np
import shapely

from isohyet.answers import map_captions
from isohyet.atlas.fits.validation_tables import Validation
from isohyet.atlas.outputs.shown_layers import Shown
from isohyet.atlas.plan.chosen_layers import MONTH_SHEET
from isohyet.calendar_words import spell_day
from isohyet.figures.maps import Extras, MapMaker
from isohyet.figures.month_sheet import draw_months
from isohyet.figures.place_labels import Label
from isohyet.geography.boundaries import Region, towns_in
from isohyet.layers.declaration import DATE, Layer
from isohyet.settings.schema import Maps
from isohyet.store.products import Product
from isohyet.surfaces.layer_arrays import as_dataset
from isohyet.surfaces.layer_grids import LayerGrids

MOST_TOWNS = 30


def printed_maps(
    maker: MapMaker, shown: list[Shown], grids: LayerGrids, options: Maps, validation: Validation, places: list[Label]
) -> Iterator[Product]:
    """Yield the sheet of months and a map a layer, as far as maps.layers asks for them."""
    # A layer that the user has styled is printed without being asked for.
    asked = {*options.layers, *options.titles, *options.levels, *options.intervals}
    months = [each for each in shown if each.layer.month]
    if len(months) == 12 and asked & {"default", "all", MONTH_SHEET}:
        first, gauges = months[0], months[0].fit.surface.places
        caption = map_captions.sheet_caption(first.credit, len(gauges), [month.score for month in months])
        layers = [month.layer for month in months]
        drawing = maker, layers, as_dataset(layers, grids), first.style, Extras(gauges, {}, [], caption)
        yield Product(f"map:{MONTH_SHEET}", f"maps/{MONTH_SHEET}", draw_months, drawing)
    for each in shown:
        layer, gauges = each.layer, each.fit.surface.places
        if asked & {"all", layer.name} or ("default" in asked and layer.is_printed):
            caption = map_captions.map_caption(
                each.credit, len(gauges), each.basis, each.score, smoothed=options.generalise
            )
            extras = Extras(gauges, _marks(each), _gauge_labels(options.labels, layer, validation) + places, caption)
            drawn = layer, each.arrays, each.style, extras
            yield Product(f"map:{layer.name}", f"maps/{layer.name}", maker.draw, drawn)


def _marks(shown: Shown) -> dict[str, np.ndarray]:
    """Return which sites get each of the symbols that figures/map_margins.py has."""
    surface = shown.fit.surface
    marks = {"discounted gauge": shown.fit.discounted}
    if shown.significance:
        significant = np.isin(np.arange(len(surface.places)), surface.site[shown.significance.passed])
        marks["significant rise"] = significant & (surface.values[:, 0] > 0)
        marks["significant fall"] = significant & (surface.values[:, 0] < 0)
    return {name: sites for name, sites in marks.items() if sites.any()}


def _gauge_labels(wanted: Sequence[str], layer: Layer, validation: Validation) -> list[Label]:
    """Return the gauges' names, their own values of a layer, or both."""
    if not {"gauges", "values"} & set(wanted):
        return []
    values, labels = validation.at_gauges(layer), []
    for gauge, value in zip(validation.stations.loc[values.index].itertuples(), values, strict=True):
        lines = [gauge.station] if "gauges" in wanted else []
        if "values" in wanted and layer.has_interval and not layer.classes:
            lines.append(spell_day(value) if layer.unit == DATE else f"{round(value, layer.decimals):g}")
        labels += [Label("gauge", "\n".join(lines), gauge.lon, gauge.lat)] if lines else []
    return labels


def place_labels(wanted: Sequence[str], region: Region, districts: gpd.GeoDataFrame | None) -> list[Label]:
    """Return the districts and the towns, the largest of each first."""
    labels = []
    if "districts" in wanted and districts is not None:
        for row in np.argsort(-shapely.area(districts.geometry.array)):
            middle = shapely.maximum_inscribed_circle(districts.geometry.iloc[row]).coords[0]
            labels.append(Label("district", districts["district"].iloc[row].upper(), *middle))
    if "towns" in wanted:
        labels += [Label("town", town.name, town.lon, town.lat) for town in towns_in(region.shape)[:MOST_TOWNS]]
    return labels
