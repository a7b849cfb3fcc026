"""Printed maps of the layers."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import contourpy
import numpy as np
import shapely
from matplotlib.colors import to_rgba_array
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from isohyet.figures import map_margins as margins
from isohyet.figures.basemap import INK, Basemap
from isohyet.figures.contour_labels import label_contours
from isohyet.figures.house import Printing, house_style, save
from isohyet.geography.boundaries import Region
from isohyet.geography.grid import Grid
from isohyet.geography.outlines import widened
from isohyet.kriging.points import Places
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.layers.surfaces import Surfaces

MOST_CELLS_ACROSS = 1100


@dataclass(frozen=True)
class MapMaker:
    """Draws one map after another on the same sheet. Land over `far_km` from a gauge is veiled."""

    region: Region
    grid: Grid
    printing: Printing
    far_km: float
    basins: tuple[shapely.Geometry, ...] = ()
    _far: dict[bytes, Outline | None] = field(default_factory=dict, compare=False)

    @property
    def thin(self) -> int:
        """Every so many cells are drawn, since the sheet cannot show more."""
        return math.ceil(max(self.grid.mask.shape) / MOST_CELLS_ACROSS)

    @cached_property
    def sheet(self) -> Basemap:
        """The sheet, which is made only if a map has to be drawn."""
        sheet = Basemap(self.region)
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
        near = shapely.STRtree(parts[~small]).query(points, "dwithin", 6 * size)[0]
        return shapely.get_coordinates(np.delete(points, near))

    @house_style()
    def draw(
        self,
        stem: Path,
        layer: Layer,
        surfaces: Surfaces,
        style: Style,
        gauges: Places,
        marks: dict[str, np.ndarray],
        caption: str,
    ) -> list[Path]:
        """Draw and save one layer's map, and leave the sheet clean. `marks` gives some gauges a symbol, by its name."""
        raster = surfaces.raster(layer)
        sheet = self.sheet
        sheet.figure.set_dpi(self.printing.dpi)
        before = {*sheet.axes.get_children(), *sheet.figure.get_children()}
        lines = self._fill(widened(raster, 2 * self.thin)[:: self.thin, :: self.thin], layer, style)
        self._islets(raster, style)
        veiled = self._veil(gauges)
        points = sheet.xy(gauges.lon, gauges.lat)
        size = float(np.clip(2000 / len(points), 0.6, 7))
        plain = ~np.any([np.zeros(len(points), dtype=bool), *marks.values()], axis=0)
        sheet.axes.plot(*points[plain].T, "o", ms=size**0.5 + 0.3, mfc=INK, mec="white", mew=0.17 * size**0.5, zorder=7)
        for name, marked in marks.items():
            sheet.axes.plot(*points[marked].T, zorder=7, **margins.MARKS[name])
        label_contours(sheet, lines, layer, points)
        margins.add_title(sheet, self.region.name, margins.title_of(layer))
        margins.add_scale(sheet, layer, style)
        margins.add_keys(
            sheet,
            layer,
            self.far_km if veiled else None,
            islets=len(self.islets) > 0,
            marks=list(marks),
        )
        margins.add_caption(sheet, caption)
        try:
            return save(sheet.figure, stem, self.printing)
        finally:
            for artist in {*sheet.axes.get_children(), *sheet.figure.get_children()} - before:
                artist.remove()

    def _area(self, tracer: Any, low: float, high: float, **look: Any) -> Outline | None:
        """Paint what lies between two levels, within the region."""
        (points,), (codes,) = tracer.filled(low, high)
        if points is None:
            return None
        self._paint(outline := Outline(points, codes), **look)
        return outline

    def _paint(self, outline: Outline, **look: Any) -> None:
        patch = self.sheet.axes.add_artist(PathPatch(outline, **{"lw": 0, "zorder": 1} | look))
        patch.set_clip_path(self.sheet.clip)

    def _tracer(self, raster: np.ndarray) -> Any:
        return contourpy.contour_generator(self.mesh[0], self.mesh[1], raster, fill_type="ChunkCombinedCode")

    def _fill(self, raster: np.ndarray, layer: Layer, style: Style) -> dict[float, list[np.ndarray]]:
        """Paint the classes and draw the lines between them. Return the lines that are to be labelled."""
        tracer = self._tracer(raster)
        # Each class is painted over all those below it, so that no hairline shows between two.
        for low, colour in zip((-np.inf, *style.edges), style.colours, strict=True):
            self._area(tracer, low, np.inf, fc=colour)
        if layer.hatched_from is not None:
            self._area(
                tracer,
                layer.hatched_from - 5,
                np.inf,
                fc="none",
                ec=margins.HATCH_COLOUR,
                hatch=margins.HATCH,
                zorder=2,
            )
        lines = {edge: tracer.lines(edge) for edge in style.edges} if layer.has_interval else {}
        for edge, traced in lines.items():
            look = {"lw": 0.75, "colors": INK} if edge in layer.bold else {"lw": 0.3, "colors": "#22222290"}
            self.sheet.lines(traced, zorder=5, **look).set_clip_path(self.sheet.clip)
        return lines if layer.hatched_from or not layer.classes else {}

    def _islets(self, raster: np.ndarray, style: Style) -> None:
        column, row = self.grid.to_cells(self.islets).astype(int).T
        colours = to_rgba_array(style.colours)[style.classify(raster[row, column])]
        x, y = self.sheet.xy(*self.islets.T).T
        self.sheet.axes.scatter(x, y, s=11, marker="D", c=colours, ec=INK, lw=0.3, zorder=6)

    def _veil(self, gauges: Places) -> bool:
        """Fade and stipple the land that is far from any gauge. Say whether there is any."""
        look = {"fc": "#ffffff38", "ec": "#55555590", "hatch": margins.STIPPLE, "zorder": 2.5}
        key, grid = gauges.lon.tobytes() + gauges.lat.tobytes(), self.grid
        if key not in self._far:
            lon, lat = np.meshgrid(grid.lon[:: self.thin], grid.lat[:: self.thin])
            inside = grid.mask[:: self.thin, :: self.thin]
            distance = np.full(inside.shape, np.nan)
            distance[inside] = Places(lon[inside], lat[inside]).distance_to(gauges)
            self._far[key] = self._area(self._tracer(widened(distance)), self.far_km, np.inf, **look)
        elif (outline := self._far[key]) is not None:
            self._paint(outline, **look)
        return self._far[key] is not None
