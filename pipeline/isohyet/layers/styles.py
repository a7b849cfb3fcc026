"""Each layer's classes and colours, which the maps, the page, the QGIS project and the rasters all share."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from isohyet.errors import InputError, suggest
from isohyet.layers.declaration import Layer

SAFE_COLOURS = ("YlGnBu", "PuBu", "Blues", "YlOrBr", "viridis", "viridis_r", "cividis", "magma")


class Style(NamedTuple):
    """Rising edges between classes, and a colour and a label for each class: one more than there are edges."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]
    labels: tuple[str, ...]

    def classify(self, values: np.ndarray) -> np.ndarray:
        """Return the number of each value's class. A value on an edge is in the class above it."""
        return np.searchsorted(self.edges, values, side="right")


def check_colours(chosen: dict[str, str], layers: list[Layer]) -> None:
    """Refuse a choice of colours for a layer or a colour map that does not exist."""
    names = [layer.name for layer in layers]
    for name, colours in chosen.items():
        if name not in names:
            raise InputError(f"maps.colours.{name}: there is no such layer. {suggest(name, names)}")
        if colours not in colormaps:
            raise InputError(
                f"maps.colours.{name}: {colours!r} is no Matplotlib colour map. {suggest(colours, SAFE_COLOURS)}"
            )


def _edges(layer: Layer, values: np.ndarray) -> list[float]:
    """Take the layer's own edges where the values span enough of them, and round numbers otherwise."""
    least, low, high, most = np.percentile(values, [0, 0.5, 99.5, 100]).tolist()
    own = [edge for edge in layer.edges if least < edge < most]
    if layer.fixed_edges or len(own) >= 5:
        return list(layer.edges if layer.fixed_edges else own)
    if high - low < 10**-layer.decimals:
        return []
    if low >= 0 and high > 3.5 * np.median(values) > 0:
        rounds = np.outer(10.0 ** np.arange(-9, 9), [1, 1.5, 2, 3, 5, 7.5]).ravel()
        return [float(f"{edge:.3g}") for edge in rounds[(rounds > low) & (rounds < high)][-11:]]
    ticks = MaxNLocator(11, steps=[1, 2, 5, 10]).tick_values(low, high)
    return sorted(edge for edge in {*(float(f"{tick:.10g}") for tick in ticks), *layer.bold} if low < edge < high)


def style_of(layer: Layer, values: np.ndarray, colours: str | None = None) -> Style:
    """Return the style for a layer with these values."""
    if layer.classes:
        codes, labels = zip(*layer.classes, strict=True)
        edges = [(low + high) / 2 for low, high in pairwise(codes)]
    elif edges := _edges(layer, values):
        between = (f"{low:g} to {high:g}" for low, high in pairwise(edges))
        labels = (f"under {edges[0]:g}", *between, f"{edges[-1]:g} and over")
    else:
        labels = (f"{np.median(values):.{layer.decimals}f}",)
    shades = np.linspace(0.03, 0.9, len(labels)) if edges else [0.4]
    return Style(tuple(edges), tuple(map(to_hex, colormaps[colours or layer.colours](shades))), labels)
