"""Choosing the maps to print, and what each is given."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet.answers import map_captions, place_sentences
from isohyet.atlas.fits.validation_tables import Validation
from isohyet.atlas.outputs.shown_layers import Shown
from isohyet.atlas.plan.plan import Plan
from isohyet.calendar_words import DATE, spell_day
from isohyet.errors import Finding
from isohyet.figures.fonts import has_font, what_to_install
from isohyet.figures.maps.map_maker import MapMaker, Panel
from isohyet.figures.maps.painter import Extras
from isohyet.figures.maps.place_labels import Label, area_label
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region, towns_in
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import as_printed, style_of
from isohyet.settings.schema import Maps
from isohyet.store.products import Product
from isohyet.surfaces.grids.layer_arrays import as_dataset
from isohyet.surfaces.grids.layer_grids import LayerGrids

MOST_TOWNS = 30
# By layer, its means over the areas of output.over.
Means = dict[str, pd.DataFrame]


def printed_maps(
    plan: Plan, maker: MapMaker, shown: list[Shown], grids: LayerGrids, validation: Validation, means: Means
) -> Iterator[Product]:
    """Yield the figures of several panels and a map a layer, as far as maps.layers asks for them."""
    options, by_name = plan.settings.maps, {each.layer.name: each for each in shown}
    places = _place_labels(options.labels, plan.region, plan.areas.get("districts"))
    # What the user has styled is printed without being asked for.
    asked = {*options.layers, *options.titles, *options.levels, *options.intervals, *options.panels}
    noun = map_captions.station_noun(is_gridded=plan.is_gridded)

    def extras(each: Shown) -> Extras:
        areas = _area_labels(plan.basins, each.layer, means[each.layer.name]) if plan.basins else []
        return Extras(
            each.fit.surface.places,
            _marks(each),
            areas + _gauge_labels(options.labels, each.layer, validation) + places,
            noun,
            _flat_note(each, noun),
        )

    for whole, headings in plan.figures:
        if asked & {"all", whole.name} or ("default" in asked and not plan.settings.output.only):
            members = [by_name[name] for name in headings]
            layers = [each.layer for each in members]
            style = style_of(
                whole, np.concatenate([grids.cells(layer) for layer in layers]), options.colours.get(whole.name)
            )
            panels = [Panel(each.layer.name, headings[each.layer.name], extras(each)) for each in members]
            drawing = (
                whole,
                as_dataset(layers, grids),
                as_printed(whole, style),
                panels,
                _caption(whole, members, options, noun),
            )
            yield Product(f"map:{whole.name}", f"maps/{whole.name}", maker.draw_panels, drawing)
    for each in shown:
        layer = each.layer
        if asked & {"all", layer.name} or ("default" in asked and layer.is_printed):
            caption = _caption(layer, [each], options, noun)
            drawn = _titled(each), each.arrays, as_printed(layer, each.style), extras(each), caption
            yield Product(f"map:{layer.name}", f"maps/{layer.name}", maker.draw, drawn)


def _flat_note(each: Shown, noun: str) -> str:
    """One figure for a whole map would be quoted as it stands, so it comes with its range."""
    if not (each.is_flat and each.layer.has_interval) or each.layer.classes:
        return ""
    names = [each.layer.name + band for band in each.layer.bands]
    figure = place_sentences.figure_of(each.described, {name: float(each.arrays[name].max()) for name in names})
    return f"The {noun}s show no pattern. Everywhere: {figure}."


def _titled(each: Shown) -> Layer:
    """A map of change that chance explains says so in its title, unless that is the user's own."""
    if each.significance and not each.significance.passed.any() and not each.layer.usual_title:
        return replace(each.layer, title=f"{each.layer.title}, nowhere significant")
    return each.layer


def _caption(whole: Layer, members: list[Shown], options: Maps, noun: str) -> str:
    sources = [f"{len(each.fit.surface.places)} {noun}s. {each.credit}." for each in members]
    scores = [each.score for each in members]
    if whole.month and len(members) == 12:
        return map_captions.sheet_caption(sources[0], scores)
    return map_captions.map_caption(sources, [each.basis for each in members], scores, smoothed=options.generalise)


def undrawable(plan: Plan) -> list[Finding]:
    """Name each title, source or area that no font can draw, and what would."""
    named = [*plan.layers, *(figure.whole for figure in plan.figures)]
    areas = plan.basins.polygons["name"] if plan.basins else ()
    findings = []
    for words in dict.fromkeys(
        [*(each.title for each in named), plan.region.name, plan.settings.data.source or "", *areas]
    ):
        if not has_font(words):
            wanted = what_to_install(words)
            fix = f"install {wanted}, and run again with --force or in a new folder" if wanted else "use other letters"
            findings.append(Finding("", "no font", f"{words!r} cannot be drawn", f"left off the maps; {fix}"))
    return findings


def _area_labels(basins: Basins, layer: Layer, means: pd.DataFrame) -> list[Label]:
    """Return each area's name with its kriged mean."""
    labels, unit = [], " mm" * (layer.unit == "mm")
    for name, shape, mean in zip(basins.polygons["name"], basins.polygons.geometry, means["estimate"], strict=True):
        labels.append(area_label(name, [f"mean {mean:,.{max(layer.decimals - 1, 0)}f}{unit}"], shape))
    return labels


def _marks(shown: Shown) -> dict[str, np.ndarray]:
    """Return which sites get each of the symbols that figures/maps/margins.py has."""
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


def _place_labels(wanted: Sequence[str], region: Region, districts: gpd.GeoDataFrame | None) -> list[Label]:
    """Return the districts and the towns, the largest of each first."""
    labels = []
    if "districts" in wanted and districts is not None:
        for row in np.argsort(-shapely.area(districts.geometry.array)):
            middle = shapely.maximum_inscribed_circle(districts.geometry.iloc[row]).coords[0]
            labels.append(Label("district", districts["district"].iloc[row].upper(), *middle))
    if "towns" in wanted:
        labels += [Label("town", town.name, town.lon, town.lat) for town in towns_in(region.shape)[:MOST_TOWNS]]
    return labels
