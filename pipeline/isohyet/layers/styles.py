"""Each layer's classes and colours, which the maps, the page, the QGIS project and the rasters all share."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from isohyet.calendar_words import DATE
from isohyet.climatology import periods
from isohyet.errors import InputError, require_known, suggest
from isohyet.layers.declaration import Layer
from isohyet.settings.schema import Maps

MOST_LEVELS = 40
# The keys of `maps` that take a choice for each layer.
BY_LAYER = ("colours", "titles", "levels", "intervals")
SAFE_COLOURS = ("YlGnBu", "PuBu", "Blues", "YlOrBr", "viridis", "viridis_r", "cividis", "magma")


class Style(NamedTuple):
    """Rising edges between classes, and a colour and a label for each class: one more than there are edges."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]

    def classify(self, values: np.ndarray) -> np.ndarray:
        """Return the number of each value's class. A value on an edge is in the class above it."""
        return np.searchsorted(self.edges, values, side="right")


def by_layers_names(chosen: Maps, layers: dict[str, str]) -> Maps:
    """Return the same choices with layers' names in place of headings. `layers` has those by heading."""
    renamed: dict[str, object] = {
        key: {layers.get(name, name): own for name, own in getattr(chosen, key).items()} for key in BY_LAYER
    }
    panels = {name: [layers.get(each, each) for each in own] for name, own in chosen.panels.items()}
    return chosen.model_copy(update={key: own for key, own in (renamed | {"panels": panels}).items() if own})


def customised(layers: list[Layer], chosen: Maps) -> list[Layer]:
    """Return the layers with the user's titles and levels. Refuse a choice for a layer that cannot take it."""
    by_name = {layer.name: layer for layer in layers}
    for key in BY_LAYER:
        for name in getattr(chosen, key):
            require_known([name], by_name, f"maps.{key}.{{}}: there is no such layer.")
            if key == "levels" and by_name[name].hatched_from:
                _check_merged(by_name[name], chosen.levels[name])
            elif key in ("levels", "intervals") and by_name[name].classes:
                fix = "zones.amounts_mm sets the zones."
                raise InputError(f"maps.{key}.{name}: that layer has classes, not levels. {fix}")
    for name, colours in chosen.colours.items():
        if colours not in colormaps:
            hint = suggest(colours, SAFE_COLOURS)
            raise InputError(f"maps.colours.{name}: {colours!r} is no Matplotlib colour map. {hint}")
    if both := sorted(chosen.levels.keys() & chosen.intervals.keys()):
        raise InputError(f"maps.levels.{both[0]} and maps.intervals.{both[0]} are both set. Keep one.")
    for name, title in chosen.titles.items():
        by_name[name] = replace(by_name[name], title=" ".join(title.split()), usual_title=by_name[name].title)
    for name, levels in chosen.levels.items():
        by_name[name] = replace(by_name[name], edges=tuple(levels), fixed_edges=True)
    for name, interval in chosen.intervals.items():
        by_name[name] = replace(by_name[name], interval=interval)
    return list(by_name.values())


def _check_merged(zones: Layer, levels: list[float]) -> None:
    if odd := [level for level in levels if level not in class_edges(zones)]:
        limits = ", ".join(f"{edge:g}" for edge in class_edges(zones))
        raise InputError(f"maps.levels.{zones.name}: no zone ends at {odd[0]:g}. Keep some of {limits}.")


def class_edges(layer: Layer) -> tuple[float, ...]:
    """Return the values halfway between a layer's classes."""
    return tuple((low + high) / 2 for (low, _), (high, _) in pairwise(layer.classes))


def zones_in(layer: Layer, style: Style) -> list[list[int]]:
    """Return the zones that each class of a style holds."""
    codes = np.array([code for code, _ in layer.classes])
    return [codes[style.classify(codes) == number].tolist() for number in range(len(style.colours))]


def as_printed(layer: Layer, style: Style) -> Style:
    """Return a style with its zones merged, if the user has kept only some of their limits."""
    if not (layer.classes and layer.edges):
        return style
    colours = np.array(style.colours)[np.linspace(0, len(style.colours) - 1, len(layer.edges) + 1).round().astype(int)]
    labels = (f"{low:g} to {high:g}%" for low, high in pairwise([0, *layer.edges, 100]))
    return Style(layer.edges, tuple(colours.tolist()), tuple(labels))


def _multiples(layer: Layer, interval: float, least: float, most: float) -> list[float]:
    first, last = math.floor(least / interval) + 1, math.floor(most / interval)
    if last - first >= MOST_LEVELS:
        raise InputError(
            f"maps.intervals.{layer.name} = {interval:g} makes over {MOST_LEVELS} levels, as the map runs from "
            f"{least:.4g} to {most:.4g}. Use {(most - least) / (MOST_LEVELS - 1):.2g} or more, or set maps.levels."
        )
    return [float(f"{step * interval:.10g}") for step in range(first, last + 1)]


def _edges(layer: Layer, values: np.ndarray) -> list[float]:
    """Take the layer's own edges where the values span enough of them, and round numbers otherwise."""
    least, low, high, most = np.percentile(values, [0, 0.5, 99.5, 100]).tolist()
    if layer.interval:
        return _multiples(layer, layer.interval, least, most)
    own = [edge for edge in layer.edges if least < edge < most]
    if layer.fixed_edges or len(own) >= 5:
        return list(layer.edges if layer.fixed_edges else own)
    if high - low < 10**-layer.decimals:
        return []
    if layer.unit == DATE:
        return _date_edges(low, high)
    if layer.is_centred:
        reach = np.percentile(np.abs(values), 90) or max(-low, high)
        ticks = MaxNLocator(10, steps=[1, 2, 5, 10], symmetric=True).tick_values(-reach, reach)
        return [float(f"{tick:.10g}") + 0.0 for tick in ticks[1:-1]]
    if low >= 0 and high > 3.5 * np.median(values) > 0:
        rounds = np.outer(10.0 ** np.arange(-9, 9), [1, 1.5, 2, 3, 5, 7.5]).ravel()
        return [float(f"{edge:.3g}") for edge in rounds[(rounds > low) & (rounds < high)][-11:]]
    ticks = MaxNLocator(11, steps=[1, 2, 5, 10]).tick_values(low, high)
    return sorted(edge for edge in {*(float(f"{tick:.10g}") for tick in ticks), *layer.bold} if low < edge < high)


def _date_edges(low: float, high: float) -> list[float]:
    """Take round days of each month, as many as fit a legend."""
    starts = np.concatenate([periods.month_edges(2001, 1)[:-1] + shift for shift in (-365, 0, 365)])
    for days in (range(1, 29), range(1, 27, 5), (1, 11, 21), (1, 15), (1,)):
        edges = [float(day) for day in np.add.outer(starts, days).ravel() if low < day < high]
        if len(edges) <= 12:
            break
    return edges


def band_labels(layer: Layer, edges: Sequence[float], values: np.ndarray) -> tuple[str, ...]:
    """Name the bands that some edges make. With none, the one band is named by its values."""
    if not edges:
        usual = float(np.nanmedian(values))
        return (layer.spell(usual) if layer.unit == DATE else f"{usual:.{layer.decimals}f}",)
    between = (f"{layer.spell(low)} to {layer.spell(high)}" for low, high in pairwise(edges))
    under, over = ("before", "later") if layer.unit == DATE else ("under", "over")
    return f"{under} {layer.spell(edges[0])}", *between, f"{layer.spell(edges[-1])} and {over}"


def style_of(layer: Layer, values: np.ndarray, colours: str | None = None) -> Style:
    """Return the style for a layer with these values."""
    if layer.classes:
        edges, labels = list(class_edges(layer)), tuple(label for _, label in layer.classes)
    else:
        edges = _edges(layer, values)
        labels = band_labels(layer, edges, values)
    first_shade, last_shade, only_shade = (0.08, 0.92, 0.5) if layer.is_centred else (0.03, 0.9, 0.4)
    shades = np.linspace(first_shade, last_shade, len(labels)) if edges else [only_shade]
    chosen = colormaps[colours or layer.colours](np.array(layer.shades or shades, dtype=float))
    return Style(tuple(edges), tuple(map(to_hex, chosen)), labels)
