"""Printed maps of the layers."""

import textwrap
from functools import cached_property
from pathlib import Path

import contourpy
import numpy as np
import shapely
from matplotlib import patheffects
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path as Outline
from scipy.spatial import KDTree

from isohyet.export.basemap import INK, LEFT, RIGHT, WIDTH, Basemap
from isohyet.export.figures import printable, save
from isohyet.geography.outlines import widened
from isohyet.kriging.points import Places
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.layers.surfaces import Surfaces
from isohyet.settings.schema import Maps

MOST_CELLS_ACROSS = 1100
HATCH = "/////"
Raster = np.ndarray


class MapMaker:
    """Draws one map after another on the same sheet."""

    def __init__(self, surfaces: Surfaces, options: Maps) -> None:
        self.surfaces, self.options = surfaces, options
        self.thin = -(-max(surfaces.grid.mask.shape) // MOST_CELLS_ACROSS)
        self._far: dict[bytes, Outline | None] = {}

    @cached_property
    def sheet(self) -> Basemap:
        """The sheet, which is made only if a map has to be drawn."""
        return Basemap(self.surfaces.region)

    @cached_property
    def mesh(self) -> np.ndarray:
        """The projected centres of the cells that are drawn, as x and y."""
        grid = self.surfaces.grid
        return np.moveaxis(self.sheet.xy(*np.meshgrid(grid.lon[:: self.thin], grid.lat[:: self.thin])), 2, 0).copy()

    @cached_property
    def islets(self) -> np.ndarray:
        """A point (lon, lat) on each lone island that is too small to show its colour."""
        parts = shapely.get_parts(self.surfaces.region.shape)
        size = np.ptp(np.reshape(self.surfaces.region.shape.bounds, (2, 2)), axis=0).max() / 300
        small = shapely.area(parts) < size**2
        points = shapely.point_on_surface(parts[small])
        near = shapely.STRtree(parts[~small]).query(points, "dwithin", 6 * size)[0]
        return shapely.get_coordinates(np.delete(points, near))

    def draw(self, stem: Path, layer: Layer, style: Style, gauges: Places, caption: str) -> list[Path]:
        """Draw and save one layer's map, and leave the sheet clean."""
        sheet = self.sheet
        before = {*sheet.axes.get_children(), *sheet.figure.get_children()}
        raster = self.surfaces.raster(layer)
        lines = self._fill(widened(raster, 2 * self.thin)[:: self.thin, :: self.thin], layer, style)
        self._islets(raster, style)
        veiled = self._veil(gauges)
        points = sheet.xy(gauges.lon, gauges.lat)
        size = float(np.clip(2000 / len(points), 0.6, 7))
        sheet.axes.plot(*points.T, "o", ms=size**0.5 + 0.3, mfc=INK, mec="white", mew=0.1 * size**0.5, zorder=7)
        self._label(lines, layer, points)
        self._legend(layer, style, veiled)
        title = printable(layer.title[:40], layer.name) if not layer.title.isascii() else layer.title
        place = printable(self.surfaces.region.name, "The region")
        heading = sheet.figure.text(
            *sheet.box(LEFT, sheet.height - 0.3, 0, 0)[:2],
            f"{place}: {title[0].lower() + title[1:] if title[1:2].islower() else title}",
            weight="bold",
            size=11,
        )
        heading.set_size(min(11, 11 * sheet.inches[0] * sheet.figure.dpi / heading.get_window_extent().width))
        sheet.figure.text(
            *sheet.box(LEFT, 0.55, 0, 0)[:2], textwrap.fill(caption, 138), size=6.3, va="top", color="#333333"
        )
        try:
            return save(sheet.figure, stem, self.options)
        finally:
            for artist in {*sheet.axes.get_children(), *sheet.figure.get_children()} - before:
                artist.remove()

    def _area(self, tracer: contourpy.ContourGenerator, low: float, high: float, **look: object) -> Outline | None:
        """Paint what lies between two levels, within the region."""
        (points,), (codes,) = tracer.filled(low, high)
        if points is None:
            return None
        self._paint(outline := Outline(points, codes), **look)
        return outline

    def _paint(self, outline: Outline, **look: object) -> None:
        patch = self.sheet.axes.add_artist(PathPatch(outline, **{"lw": 0, "zorder": 1} | look))
        patch.set_clip_path(self.sheet.outline, self.sheet.axes.transData)

    def _tracer(self, raster: Raster) -> contourpy.ContourGenerator:
        return contourpy.contour_generator(*self.mesh, raster, fill_type="ChunkCombinedCode")

    def _fill(self, raster: Raster, layer: Layer, style: Style) -> dict[float, list[np.ndarray]]:
        """Paint the classes and draw the lines between them. Return the lines that are to be labelled."""
        tracer = self._tracer(raster)
        # Each class is painted over all those below it, so that no hairline shows between two.
        for low, colour in zip((-np.inf, *style.edges), style.colours, strict=True):
            self._area(tracer, low, np.inf, fc=colour)
        if layer.hatched_from is not None:
            self._area(tracer, layer.hatched_from - 5, np.inf, fc="none", ec="#ffffffcc", hatch=HATCH, zorder=2)
        lines = {edge: tracer.lines(edge) for edge in style.edges} if layer.has_interval else {}
        for edge, traced in lines.items():
            look = {"lw": 0.75, "colors": INK} if edge in layer.bold else {"lw": 0.3, "colors": "#22222290"}
            self.sheet.lines(traced, zorder=5, **look).set_clip_path(self.sheet.outline, self.sheet.axes.transData)
        if layer.classes:
            return lines if layer.hatched_from else {}
        return {edge: lines[edge] for edge in sorted(lines, key=lambda edge: edge not in layer.bold)}

    def _islets(self, raster: Raster, style: Style) -> None:
        column, row = (np.floor(index).astype(int) for index in ~self.surfaces.grid.transform * tuple(self.islets.T))
        colours = to_rgba_array(style.colours)[style.classify(raster[row, column])]
        self.sheet.axes.scatter(*self.sheet.xy(*self.islets.T).T, s=11, marker="D", c=colours, ec=INK, lw=0.3, zorder=6)

    def _veil(self, gauges: Places) -> bool:
        """Fade and stipple the land that is far from any gauge. Say whether there is any."""
        look = {"fc": "#ffffff38", "ec": "#55555590", "hatch": "....", "zorder": 2.5}
        key, grid = gauges.lon.tobytes() + gauges.lat.tobytes(), self.surfaces.grid
        if key not in self._far:
            lon, lat = np.meshgrid(grid.lon[:: self.thin], grid.lat[:: self.thin])
            inside = grid.mask[:: self.thin, :: self.thin]
            distance = np.full(inside.shape, np.nan)
            distance[inside] = Places(lon[inside], lat[inside]).distance_to(gauges)
            self._far[key] = self._area(self._tracer(widened(distance)), self.options.far_km, np.inf, **look)
        elif (outline := self._far[key]) is not None:
            self._paint(outline, **look)
        return self._far[key] is not None

    def _label(self, lines: dict[float, list[np.ndarray]], layer: Layer, gauges: np.ndarray) -> None:
        """Label contours where they run straight, inside the region and clear of gauges, lines and labels."""
        sheet, inch = self.sheet, self.sheet.metres_per_inch
        taken: list[tuple[float, np.ndarray]] = []
        tree, halo = KDTree(gauges), [patheffects.withStroke(linewidth=1.6, foreground="white")]
        vertices = {level: np.concatenate([np.empty((0, 2)), *traced]) for level, traced in lines.items()}
        for level, traced in lines.items():
            others = KDTree(
                np.concatenate([sheet.low[None], *(at for other, at in vertices.items() if other != level)])
            )
            spots = np.concatenate([np.empty((0, 4)), *(_spots(line, 0.13 * inch) for line in traced)])
            spots = spots[shapely.contains_xy(sheet.shape, spots[:, 0], spots[:, 1])]
            clear = np.minimum(tree.query(spots[:, :2])[0] / inch, 0.17)
            usable = (spots[:, 3] > 0.85) & ((clear > 0.11) | (len(gauges) > 300))
            room = np.minimum(others.query(spots[:, :2])[0] / inch, 0.1)
            usable &= (room > 0.035) & (clear > 0.06 * (len(gauges) < 1000))
            for x, y, angle, _ in spots[usable][
                np.argsort(-(spots[:, 3] + 3 * clear + 5 * room)[usable], kind="stable")
            ]:
                if all(
                    np.hypot(x - at[0], y - at[1]) > (1.5 if other == level else 0.36) * inch for other, at in taken
                ):
                    taken.append((level, np.array([x, y])))
                    look = {"size": 6, "weight": "bold" if level in layer.bold else "normal", "path_effects": halo}
                    sheet.axes.text(x, y, f"{level:g}", rotation=angle, ha="center", va="center", zorder=8, **look)

    def _legend(self, layer: Layer, style: Style, veiled: bool) -> None:
        sheet, width = self.sheet, WIDTH - LEFT - RIGHT
        cell = width / len(style.colours)

        def text(x: float, y: float, words: str, **look: object) -> None:
            sheet.figure.text(*sheet.box(x, y, 0, 0)[:2], words, **{"size": 7.5, "ha": "center", "va": "top"} | look)

        for number, colour in enumerate(style.colours):
            x, y, *size = sheet.box(LEFT + number * cell, 1.2, cell, 0.16)
            sheet.figure.add_artist(Rectangle((x, y), *size, fc=colour, ec=INK, lw=0.4))
            if layer.hatched_from is not None and layer.classes[number][0] >= layer.hatched_from:
                sheet.figure.add_artist(Rectangle((x, y), *size, fc="none", ec="#ffffffcc", lw=0, hatch=HATCH))
            if layer.classes or not style.edges:
                words = str(layer.classes[number][0]) if layer.hatched_from else style.labels[number]
                text(
                    LEFT + (number + 0.5) * cell,
                    1.16,
                    words,
                    size=min(7.5, 110 * cell / max(map(len, style.labels))) if not layer.hatched_from else 7.5,
                )
            elif number:
                text(LEFT + number * cell, 1.16, f"{style.edges[number - 1]:g}", size=min(7.5, 24 * cell))
        unit = "mean annual rainfall" if layer.unit == "class" else layer.unit
        zones = f"zone: {unit} with this amount or more, to the nearest 10"
        text(LEFT + width / 2, 1.0, zones if layer.hatched_from else unit, weight="bold")
        keys = [Line2D([], [], ls="", marker="o", ms=3, color=INK, label="gauge")]
        if veiled:
            keys.append(
                Patch(
                    fc="#eeeeee",
                    ec="#555555",
                    lw=0,
                    hatch="....",
                    label=f"over {self.options.far_km:g} km from a gauge",
                )
            )
        if layer.hatched_from:
            keys.append(
                Patch(fc="#4a90b8", ec="white", lw=0, hatch=HATCH, label=f"zone {layer.hatched_from} and above")
            )
        if len(self.islets):
            keys.append(Line2D([], [], ls="", marker="D", ms=3.3, mfc="white", mec=INK, mew=0.5, label="islet"))
        if layer.bold:
            keys.append(Line2D([], [], lw=0.75, color=INK, label="isohyets of the zones' amounts"))
        sheet.figure.legend(
            handles=keys, ncols=5, loc="center", bbox_to_anchor=sheet.box(LEFT, 0.62, width, 0.2), fontsize=7
        )


def _spots(line: np.ndarray, step: float) -> np.ndarray:
    """Return x, y, the angle and the straightness (up to 1) at each step along a line that is long enough to label."""
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
    if along[-1] < 6 * step:
        return np.empty((0, 4))
    points = np.column_stack([np.interp(np.arange(0, along[-1], step), along, axis) for axis in line.T])
    east, north = (points[2:] - points[:-2]).T
    angle = (np.degrees(np.arctan2(north, east)) + 90) % 180 - 90
    return np.column_stack([points[1:-1], angle, np.hypot(east, north) / (2 * step)])
