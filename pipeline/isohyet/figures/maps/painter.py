"""Painting a layer on a base map: its classes, contours, gauges and labels."""

import math
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from scipy.ndimage import maximum_filter, minimum_filter

from isohyet.calendar_words import DATE
from isohyet.figures.maps import margins
from isohyet.figures.maps.basemap import INK, Basemap
from isohyet.figures.maps.class_fills import Fill, is_dark
from isohyet.figures.maps.contour_labels import DENSE_GAUGES, label_contours
from isohyet.figures.maps.place_labels import Label, Lettering
from isohyet.figures.maps.smoothing import Smoother
from isohyet.figures.maps.view import View
from isohyet.geography.contours import widened
from isohyet.geography.grid import KM_A_DEGREE, Grid
from isohyet.kriging.points import Places
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style, class_edges

MOST_CELLS_AN_INCH = 170
# No land is smoothed less than if it lay this far from a gauge, since finer detail would not print.
LEAST_GAP_INCHES = 0.07
# Where three lines or more fall within this width they would print as a black band, so the shades alone are left.
CROWDED_INCHES = 0.035


class Extras(NamedTuple):
    """What a map shows besides its layer.

    `marks` gives some gauges a symbol, by its name. `noun` is for the key, and `if_flat` is said on a map of one value.
    """

    gauges: Places
    marks: dict[str, np.ndarray]
    labels: list[Label]
    noun: str = "gauge"
    if_flat: str = ""


class Look(NamedTuple):
    """The layer that gives a figure its title and scale, that scale's classes, and their fills."""

    layer: Layer
    style: Style
    fills: list[Fill]


def _unhatched_limit(look: Look) -> float | None:
    """Return the edge from which zones are hatched, on a map too small for hatching. A heavy line stands for that."""
    first = look.layer.hatched_from
    if first is None or any(fill["hatch"] for fill in look.fills):
        return None
    return next((edge for edge in look.style.edges if first - 10 < edge < first), None)


class Painter:
    """Paints any number of layers of one grid at one size. Land over `far_km` from a gauge is stippled."""

    def __init__(self, view: View, grid: Grid, far_km: float, *, generalise: bool) -> None:
        self.view, self.grid, self.far_km, self.generalise = view, grid, far_km, generalise
        # Every so many cells are drawn, since the sheet cannot show more.
        self.thin = math.ceil(max(grid.mask.shape) / (MOST_CELLS_AN_INCH * view.inches[0]))
        self.lon, self.lat = np.meshgrid(grid.lon[:: self.thin], grid.lat[:: self.thin])
        self.mesh = np.moveaxis(view.xy(self.lon, self.lat), 2, 0).copy()
        self._distances: dict[bytes, np.ndarray] = {}
        self._smoother: dict[bytes, Smoother] = {}

    @cached_property
    def islets(self) -> np.ndarray:
        """A point (lon, lat) on each lone island that is too small to show its colour."""
        shape = self.view.region.shape
        parts, size = shapely.get_parts(shape), np.ptp(np.reshape(shape.bounds, (2, 2)), axis=0).max() / 300
        small = shapely.area(parts) < size**2
        points = shapely.point_on_surface(parts[small])
        large = shapely.multipolygons(parts[~small])
        shapely.prepare(large)
        return shapely.get_coordinates(points[~shapely.dwithin(large, points, 6 * size)])

    def paint_classes(self, base: Basemap, raster: np.ndarray, look: Look, gauges: Places) -> tuple[np.ndarray, Any]:
        """Paint the classes alone. Return the cells as they were drawn, and what traced them."""
        drawn, fills = self._as_drawn(raster, look, gauges), look.fills
        tracer, lows = self._tracer(drawn), (-np.inf, *look.style.edges)
        # Each class is painted over all those below it, so that no hairline shows between two.
        for low, fill in zip(lows, fills, strict=True):
            self._area(base, tracer, low, np.inf, fc=fill["fc"])
        for (hatch, _), run in groupby(range(len(fills)), lambda number: (fills[number]["hatch"], fills[number]["ec"])):
            numbers = list(run)
            if hatch:
                low, high = lows[numbers[0]], (*look.style.edges, np.inf)[numbers[-1]]
                self._area(base, tracer, low, high, **fills[numbers[0]] | {"fc": "none", "zorder": 2})
        return drawn, tracer

    def paint(self, base: Basemap, raster: np.ndarray, look: Look, extras: Extras) -> tuple[margins.Keys, int]:
        """Paint a whole map. Return the symbols that it uses, and how many gauges lost their labels."""
        layer, style, fills = look
        drawn, tracer = self.paint_classes(base, raster, look, extras.gauges)
        lines = self._contours(base, drawn, tracer, look)
        self._islets(base, raster, look)
        veiled = self._veil(base, extras.gauges, is_dark(fills)[style.classify(drawn)])
        points, marks = self._gauges(base, extras)
        lettering = Lettering(base, points if len(points) <= DENSE_GAUGES else points[:0])
        # The areas' and the gauges' own labels come first, and the names of places last.
        left_out = lettering.write_all(label for label in extras.labels if label.kind in ("area", "gauge"))
        label_contours(lettering, lines, layer, points)
        lettering.write_all(label for label in extras.labels if label.kind not in ("area", "gauge"))
        lowest, highest = style.classify(np.array([np.nanmin(raster), np.nanmax(raster)]))
        if lowest == highest:
            unit = "" if layer.classes or layer.unit == DATE else f" ({layer.unit})"
            margins.add_note(base, extras.if_flat or f"The whole map lies in one class: {style.labels[lowest]}{unit}.")
        towns = any(label.kind == "town" for label in extras.labels)
        bold = "a zone's amount" if any(len(lines.get(edge, [])) for edge in layer.bold) else ""
        bold = f"edge of zones {layer.hatched_from} and over" if _unhatched_limit(look) else bold
        keys = margins.Keys(self.far_km if veiled else None, len(self.islets) > 0, marks, towns, bold, extras.noun)
        return keys, left_out

    def _as_drawn(self, raster: np.ndarray, look: Look, gauges: Places) -> np.ndarray:
        """Return the cells that are drawn, generalised, and reaching past the coast."""
        drawn = widened(raster, 2 * self.thin)[:: self.thin, :: self.thin]
        if not self.generalise:
            return drawn
        known = np.isfinite(drawn)
        key = gauges.lon.tobytes() + gauges.lat.tobytes() + known.tobytes()
        if key not in self._smoother:
            self._smoother.clear()
            km = np.maximum(self._km_to(gauges), LEAST_GAP_INCHES * self.view.metres_per_inch / 1000)
            self._smoother[key] = Smoother(known, km / (KM_A_DEGREE * self.grid.step * self.thin))
        # Merged zones keep the lines that they would have apart.
        edges = class_edges(look.layer) if look.layer.classes else look.style.edges
        return self._smoother[key].generalised(drawn, edges)

    def _km_to(self, gauges: Places) -> np.ndarray:
        """Return each drawn cell's distance from the nearest gauge."""
        key = gauges.lon.tobytes() + gauges.lat.tobytes()
        if key not in self._distances:
            inside = self.grid.mask[:: self.thin, :: self.thin]
            distance = np.full(inside.shape, np.nan)
            distance[inside] = Places(self.lon[inside], self.lat[inside]).distance_to(gauges)
            self._distances[key] = widened(distance)
        return self._distances[key]

    def _gauges(self, base: Basemap, extras: Extras) -> tuple[np.ndarray, list[str]]:
        """Draw the gauges. Return where those on the map are, and the marks that they have."""
        points = self.view.xy(extras.gauges.lon, extras.gauges.lat)
        on_map = self.view.holds(points)
        size = (
            float(np.clip(48 * self.view.inches[0] ** 2 / max(on_map.sum(), 1), 0.6, 7 if base.is_large else 4)) ** 0.5
        )
        plain = ~np.any([np.zeros(len(points), dtype=bool), *extras.marks.values()], axis=0)
        base.axes.plot(*points[plain].T, "o", ms=size + 0.3, mfc=INK, mec="white", mew=0.17 * size, zorder=7)
        for name, marked in extras.marks.items():
            base.axes.plot(*points[marked].T, zorder=7, **margins.mark(base, name))
        marks = [name for name, marked in extras.marks.items() if on_map[marked].any()]
        return (points[on_map] if on_map.any() else points), marks

    @staticmethod
    def _area(base: Basemap, tracer: Any, low: float, high: float, **look: Any) -> None:
        """Paint what lies between two levels, within the region."""
        (points,), (codes,) = tracer.filled(low, high)
        if points is not None:
            patch = base.axes.add_artist(PathPatch(Outline(points, codes), **{"lw": 0, "zorder": 1} | look))
            patch.set_clip_path(base.clip)

    def _tracer(self, raster: np.ndarray) -> Any:
        return contourpy.contour_generator(self.mesh[0], self.mesh[1], raster, fill_type="ChunkCombinedCode")

    def _contours(self, base: Basemap, drawn: np.ndarray, whole: Any, look: Look) -> dict[float, list[np.ndarray]]:
        """Draw the lines between the classes, which `whole` traces. Return those that are to be labelled."""
        layer, style, _ = look
        if not (layer.has_interval or base.is_grey):
            return {}
        tracer = self._tracer(self._uncrowded(drawn, style)) if base.is_grey or not base.is_large else whole
        lines = {edge: tracer.lines(edge) for edge in style.edges}
        if limit := _unhatched_limit(look):
            lines[limit] = whole.lines(limit)
        width, ink = (0.4, "black") if base.is_grey and base.is_large else (0.3, "#22222290")
        width *= 1 if base.is_large else 0.7
        for edge, traced in lines.items():
            is_bold = edge in (*layer.bold, _unhatched_limit(look))
            pen = {"lw": 2.5 * width, "colors": INK} if is_bold else {"lw": width, "colors": ink}
            base.lines(traced, zorder=5, **pen).set_clip_path(base.clip)
        return lines if layer.hatched_from or not layer.classes else {}

    def _uncrowded(self, drawn: np.ndarray, style: Style) -> np.ndarray:
        """Return the cells with gaps where their lines would run together."""
        cell_inches = 1000 * KM_A_DEGREE * self.grid.step * self.thin / self.view.metres_per_inch
        classes, known, size = style.classify(drawn), np.isfinite(drawn), round(CROWDED_INCHES / cell_inches) + 1
        highest = maximum_filter(np.where(known, classes, 0), size)
        return np.where(highest - minimum_filter(np.where(known, classes, highest.max()), size) >= 3, np.nan, drawn)

    def _islets(self, base: Basemap, raster: np.ndarray, look: Look) -> None:
        """A hatching cannot show in so small a mark, so on white a grey stands for it."""
        column, row = self.grid.to_cells(self.islets).astype(int).T
        shades = ["#999999" if fill["hatch"] and fill["fc"] == "white" else fill["fc"] for fill in look.fills]
        colours = to_rgba_array(shades)[look.style.classify(raster[row, column])]
        size = 11 if base.is_large else 4
        base.axes.scatter(*self.view.xy(*self.islets.T).T, s=size, marker="D", c=colours, ec=INK, lw=0.3, zorder=6)

    def _veil(self, base: Basemap, gauges: Places, is_on_dark: np.ndarray) -> bool:
        """Stipple the land that is far from any gauge, leaving its colours as they are. Say whether there is any."""
        km = self._km_to(gauges)
        is_far = km > self.far_km
        for where, ink in ((~is_on_dark, margins.stipple(base)["ec"]), (is_on_dark, "#eeeeee")):
            if (where & is_far).any():
                stipple = margins.stipple(base) | {"ec": ink, "zorder": 2.5}
                self._area(base, self._tracer(km * where), self.far_km, np.inf, **stipple)
        return bool(is_far.any())
