"""Printed maps of the layers."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import contourpy
import numpy as np
import shapely
import xarray as xr
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from isohyet.figures import map_margins as margins
from isohyet.figures.basemap import INK, Basemap
from isohyet.figures.class_fills import Fill, fills_of
from isohyet.figures.contour_labels import DENSE_GAUGES, label_contours
from isohyet.figures.house_style import Printing, house_style, save
from isohyet.figures.map_smoothing import Smoother
from isohyet.figures.place_labels import Label, Lettering
from isohyet.geography.boundaries import Region
from isohyet.geography.contours import widened
from isohyet.geography.grid import KM_A_DEGREE, Grid
from isohyet.kriging.points import Places
from isohyet.layers.declaration import DATE, Layer
from isohyet.layers.styles import Style

MOST_CELLS_ACROSS = 1100


class Extras(NamedTuple):
    """What a map shows besides its layer. `marks` gives some of the gauges a symbol, by its name."""

    gauges: Places
    marks: dict[str, np.ndarray]
    labels: list[Label]
    caption: str


def _is_dark(fills: list[Fill]) -> np.ndarray:
    return to_rgba_array([fill["fc"] for fill in fills])[:, :3] @ [0.3, 0.59, 0.11] < 0.58


@dataclass(frozen=True)
class MapMaker:
    """Draws one map after another on the same sheet. Land over `far_km` from a gauge is stippled."""

    region: Region
    grid: Grid
    printing: Printing
    far_km: float
    basins: tuple[shapely.Geometry, ...] = ()
    is_paper: bool = False
    generalise: bool = True
    _distances: dict[bytes, np.ndarray] = field(default_factory=dict, compare=False)
    _smoother: dict[bytes, Smoother] = field(default_factory=dict, compare=False)

    @property
    def thin(self) -> int:
        """Every so many cells are drawn, since the sheet cannot show more."""
        return math.ceil(max(self.grid.mask.shape) / MOST_CELLS_ACROSS)

    @cached_property
    def sheet(self) -> Basemap:
        """The sheet, which is made only if a map has to be drawn."""
        sheet = Basemap(self.region, is_grey=self.is_paper)
        sheet.outlines(self.basins)
        return sheet

    @cached_property
    def mesh(self) -> np.ndarray:
        """The projected centres of the cells that are drawn, as x and y."""
        grid = self.grid
        return np.moveaxis(self.sheet.xy(*np.meshgrid(grid.lon[:: self.thin], grid.lat[:: self.thin])), 2, 0).copy()

    @cached_property
    def islets(self) -> np.ndarray:
        """A point (lon, lat) on each lone island that is too small to show its colour."""
        parts = shapely.get_parts(self.region.shape)
        size = np.ptp(np.reshape(self.region.shape.bounds, (2, 2)), axis=0).max() / 300
        small = shapely.area(parts) < size**2
        points = shapely.point_on_surface(parts[small])
        large = shapely.multipolygons(parts[~small])
        shapely.prepare(large)
        return shapely.get_coordinates(points[~shapely.dwithin(large, points, 6 * size)])

    @house_style()
    def draw(self, stem: Path, layer: Layer, arrays: xr.Dataset, style: Style, extras: Extras) -> list[Path]:
        """Draw and save one layer's map, and leave the sheet clean."""
        raster, sheet = arrays[layer.name].values, self.sheet
        sheet.figure.set_dpi(self.printing.dpi)
        before = {*sheet.axes.get_children(), *sheet.figure.get_children()}
        fills = fills_of(layer, style, is_paper=self.is_paper)
        drawn = self.as_drawn(raster, style, extras.gauges)
        lines = self._fill(drawn, layer, style, fills)
        self._islets(raster, style, fills)
        veiled = self._veil(extras.gauges, _is_dark(fills)[style.classify(drawn)])
        points, marks = self._gauges(extras)
        lettering = Lettering(sheet, points if len(points) <= DENSE_GAUGES else points[:0])
        # The gauges' own labels come first, and the names of places last.
        left_out = lettering.write_all(label for label in extras.labels if label.kind == "gauge")
        label_contours(lettering, lines, layer, points)
        lettering.write_all(label for label in extras.labels if label.kind != "gauge")
        lowest, highest = style.classify(np.array([np.nanmin(raster), np.nanmax(raster)]))
        if lowest == highest:
            unit = "" if layer.classes or layer.unit == DATE else f" ({layer.unit})"
            margins.add_note(sheet, f"The whole map lies in one class: {style.labels[lowest]}{unit}.")
        margins.add_title(sheet, margins.title_of(self.region.name, layer))
        margins.add_scale(sheet, layer, style, fills)
        margins.add_keys(
            sheet,
            far_km=self.far_km if veiled else None,
            islets=len(self.islets) > 0,
            marks=marks,
            towns=any(label.kind == "town" for label in extras.labels),
            bold=any(len(lines.get(edge, [])) for edge in layer.bold),
        )
        unlabelled = f" Gauges left unlabelled, for want of room or of a font: {left_out}." if left_out else ""
        margins.add_caption(sheet, extras.caption + unlabelled)
        try:
            return save(sheet.figure, stem, self.printing)
        finally:
            for artist in {*sheet.axes.get_children(), *sheet.figure.get_children()} - before:
                artist.remove()

    def as_drawn(self, raster: np.ndarray, style: Style, gauges: Places) -> np.ndarray:
        """Return the cells that are drawn, generalised, and reaching past the coast."""
        drawn = widened(raster, 2 * self.thin)[:: self.thin, :: self.thin]
        if not self.generalise:
            return drawn
        known = np.isfinite(drawn)
        key = gauges.lon.tobytes() + gauges.lat.tobytes() + known.tobytes()
        if key not in self._smoother:
            self._smoother.clear()
            self._smoother[key] = Smoother(known, self._km_to(gauges) / (KM_A_DEGREE * self.grid.step * self.thin))
        return self._smoother[key].generalised(drawn, style.edges)

    def _km_to(self, gauges: Places) -> np.ndarray:
        """Return each drawn cell's distance from the nearest gauge."""
        key, grid = gauges.lon.tobytes() + gauges.lat.tobytes(), self.grid
        if key not in self._distances:
            lon, lat = np.meshgrid(grid.lon[:: self.thin], grid.lat[:: self.thin])
            inside = grid.mask[:: self.thin, :: self.thin]
            distance = np.full(inside.shape, np.nan)
            distance[inside] = Places(lon[inside], lat[inside]).distance_to(gauges)
            self._distances[key] = widened(distance)
        return self._distances[key]

    def _gauges(self, extras: Extras) -> tuple[np.ndarray, list[str]]:
        """Draw the gauges. Return where those on the sheet are, and the marks that they have."""
        sheet = self.sheet
        points = sheet.xy(extras.gauges.lon, extras.gauges.lat)
        on_sheet = sheet.holds(points)
        size = float(np.clip(2000 / max(on_sheet.sum(), 1), 0.6, 7)) ** 0.5
        plain = ~np.any([np.zeros(len(points), dtype=bool), *extras.marks.values()], axis=0)
        sheet.axes.plot(*points[plain].T, "o", ms=size + 0.3, mfc=INK, mec="white", mew=0.17 * size, zorder=7)
        for name, marked in extras.marks.items():
            sheet.axes.plot(*points[marked].T, zorder=7, **margins.mark(sheet, name))
        marks = [name for name, marked in extras.marks.items() if on_sheet[marked].any()]
        return (points[on_sheet] if on_sheet.any() else points), marks

    def _area(self, tracer: Any, low: float, high: float, **look: Any) -> None:
        """Paint what lies between two levels, within the region."""
        (points,), (codes,) = tracer.filled(low, high)
        if points is not None:
            patch = self.sheet.axes.add_artist(PathPatch(Outline(points, codes), **{"lw": 0, "zorder": 1} | look))
            patch.set_clip_path(self.sheet.clip)

    def _tracer(self, raster: np.ndarray) -> Any:
        return contourpy.contour_generator(self.mesh[0], self.mesh[1], raster, fill_type="ChunkCombinedCode")

    def _fill(self, raster: np.ndarray, layer: Layer, style: Style, fills: list[Fill]) -> dict[float, list[np.ndarray]]:
        """Paint the classes and draw the lines between them. Return the lines that are to be labelled."""
        tracer, lows = self._tracer(raster), (-np.inf, *style.edges)
        # Each class is painted over all those below it, so that no hairline shows between two.
        for low, fill in zip(lows, fills, strict=True):
            self._area(tracer, low, np.inf, fc=fill["fc"])
        for hatch, run in groupby(range(len(fills)), lambda number: fills[number]["hatch"]):
            numbers = list(run)
            if hatch:
                low, high = lows[numbers[0]], (*style.edges, np.inf)[numbers[-1]]
                self._area(tracer, low, high, **fills[numbers[0]] | {"fc": "none", "zorder": 2})
        lines = {edge: tracer.lines(edge) for edge in style.edges} if layer.has_interval or self.is_paper else {}
        width, ink = (0.4, "black") if self.is_paper else (0.3, "#22222290")
        for edge, traced in lines.items():
            look = {"lw": width + 0.45, "colors": INK} if edge in layer.bold else {"lw": width, "colors": ink}
            self.sheet.lines(traced, zorder=5, **look).set_clip_path(self.sheet.clip)
        return lines if layer.hatched_from or not layer.classes else {}

    def _islets(self, raster: np.ndarray, style: Style, fills: list[Fill]) -> None:
        """On paper, a hatching cannot show in so small a mark, so grey stands for it."""
        column, row = self.grid.to_cells(self.islets).astype(int).T
        shades = [("#999999" if fill["hatch"] else "white") if self.is_paper else fill["fc"] for fill in fills]
        x, y = self.sheet.xy(*self.islets.T).T
        colours = to_rgba_array(shades)[style.classify(raster[row, column])]
        self.sheet.axes.scatter(x, y, s=11, marker="D", c=colours, ec=INK, lw=0.3, zorder=6)

    def _veil(self, gauges: Places, is_dark: np.ndarray) -> bool:
        """Stipple the land that is far from any gauge, leaving its colours as they are. Say whether there is any."""
        km = self._km_to(gauges)
        for where, ink in ((~is_dark, margins.STIPPLE["ec"]), (is_dark, "#eeeeee")):
            if (where & (km > self.far_km)).any():
                self._area(self._tracer(km * where), self.far_km, np.inf, zorder=2.5, **margins.STIPPLE | {"ec": ink})
        return bool((km > self.far_km).any())
