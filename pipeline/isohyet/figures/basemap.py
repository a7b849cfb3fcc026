"""The sheet that maps are drawn on: projection, land, borders, graticule and scale bar."""

from collections.abc import Iterable
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import TransformedPath

from isohyet.figures.house_style import new_figure
from isohyet.geography.boundaries import Region, bundled_areas, india, polygonal
from isohyet.geography.contours import shared_borders
from isohyet.geography.terrain import bundled_covers

SEA, LAND, INK = "#eef4f8", "#e6e4df", "#222222"
WIDTH, LEFT, RIGHT, TOP, BOTTOM = 7.2, 0.55, 0.2, 0.5, 1.75
# Contours are the only unbroken lines within a region.
BORDERS: dict[str, dict[str, Any]] = {
    "state": {"color": "#4d4d4d", "linewidth": 0.45, "linestyle": (0, (6, 2.5, 1.2, 2.5))},
    "district": {"color": "#4d4d4d", "linewidth": 0.35, "linestyle": (0, (1.2, 2.5))},
}


class Basemap:
    """A figure with an equal-area map of a region, and room below it for a legend and a caption.

    Everything is projected once, in metres, and drawn in the axes' own coordinates.
    """

    def __init__(self, region: Region, *, is_grey: bool = False) -> None:
        self.is_grey = is_grey
        self.borders: list[str] = []
        west, south, east, north = region.shape.bounds
        self.projection = ccrs.LambertAzimuthalEqualArea((west + east) / 2, (south + north) / 2)
        self.shape = self.project(shapely.segmentize(region.shape, 0.25))
        shapely.prepare(self.shape)
        low, high = np.reshape(shapely.total_bounds([self.shape, self.project(region.also_shown)]), (2, 2))
        half = (high - low) / 2 + 0.04 * (high - low).max()
        half = np.maximum(half, half[::-1] * (0.85, 0.55))
        self.low, self.high = (low + high) / 2 - half, (low + high) / 2 + half
        self.inches = np.array([1, half[1] / half[0]]) * (WIDTH - LEFT - RIGHT)
        self.metres_per_inch = 2 * half[0] / self.inches[0]
        self.height = self.inches[1] + TOP + BOTTOM
        self.figure = new_figure(WIDTH, self.height, None)
        self.axes = self.figure.add_axes(self.box(LEFT, BOTTOM, *self.inches), projection=self.projection)
        self.axes.set(xlim=(self.low[0], self.high[0]), ylim=(self.low[1], self.high[1]), autoscale_on=False)
        self.axes.spines["geo"].set_linewidth(0.6)
        self.outline = self.path(self.shape)
        self.clip = TransformedPath(self.outline, self.axes.transData)
        if bundled_covers(np.array([west, east]), np.array([south, north])):
            self._surroundings(region)
        self.axes.add_artist(PathPatch(self.outline, fc="none", ec=INK, lw=0.45, zorder=6))
        self._graticule()
        self.scale_bar = self._scale_bar(self.project(region.also_shown))

    def box(self, left: float, bottom: float, width: float, height: float) -> tuple[float, float, float, float]:
        """Turn a rectangle in inches into fractions of the figure."""
        return left / WIDTH, bottom / self.height, width / WIDTH, height / self.height

    def text(self, x: float, y: float, words: str, **look: Any) -> Text:
        """Write on the sheet, at a place in inches."""
        return self.figure.text(x / WIDTH, y / self.height, words, **look)

    def xy(self, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
        """Project points to metres."""
        return self.projection.transform_points(ccrs.PlateCarree(), np.asarray(lon), np.asarray(lat))[..., :2]

    def holds(self, points: np.ndarray) -> np.ndarray:
        """Say which projected points lie on the map."""
        return ((points > self.low) & (points < self.high)).all(axis=-1)

    def project(self, geometry: shapely.Geometry) -> shapely.Geometry:
        """Project a geometry to metres."""
        return shapely.transform(geometry, lambda points: self.xy(*points.T))

    def path(self, shape: shapely.Geometry) -> Path:
        """Return projected polygons as one path, without detail too fine to print."""
        shape = shapely.orient_polygons(polygonal(shape.simplify(self.metres_per_inch / 400)))
        rings = shapely.get_rings(shapely.get_parts(shape))
        return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))

    def lines(self, lines: list[np.ndarray], **style: Any) -> LineCollection:
        """Draw projected lines."""
        collection = LineCollection(lines, **style)
        self.axes.add_collection(collection, autolim=False)
        return collection

    def area(self, shape: shapely.Geometry, **look: Any) -> None:
        """Draw polygons that are given in degrees."""
        self.axes.add_artist(PathPatch(self.path(self.project(shape)), **look))

    def outlines(self, shapes: Iterable[shapely.Geometry]) -> None:
        """Draw the user's own polygons."""
        for shape in shapes:
            self.area(shape, fc="none", ec=INK, lw=1.1, zorder=6)

    def _surroundings(self, region: Region) -> None:
        self.axes.set_facecolor("white" if self.is_grey else SEA)
        for land in (bundled_areas("land").geometry.iloc[0], *([] if region.is_india else [india()])):
            self.area(land.segmentize(1), fc="#eeeeee" if self.is_grey else LAND, ec="none", zorder=0)
        for kind in ("state",) if region.is_india else BORDERS:
            areas = bundled_areas("states") if kind == "state" else region.clip(bundled_areas("districts"))
            borders = self.project(shared_borders(areas.geometry.to_numpy()))
            lines = shapely.simplify(borders, self.metres_per_inch / 400)
            if shapely.intersects(lines, shapely.box(*self.low, *self.high)).any():
                traced = [shapely.get_coordinates(line) for line in lines]
                # A pale line under the dashes shows on dark colours.
                self.lines(traced, zorder=3.9, color="#ffffff70", linewidth=BORDERS[kind]["linewidth"])
                self.lines(traced, zorder=4, **BORDERS[kind])
                self.borders.append(kind)

    def _graticule(self) -> None:
        """Draw meridians and parallels, labelled where they meet the lower and the left edge."""
        along = np.linspace(self.low, self.high, 200)
        edges = (along[:, 0], np.full(200, self.low[1])), (np.full(200, self.low[0]), along[:, 1])
        bottom, left = (ccrs.PlateCarree().transform_points(self.projection, *edge)[:, :2] for edge in edges)
        pad = 0.3 * np.ptp(bottom[:, 0])
        spans = (bottom[0, 0] - pad, bottom[-1, 0] + pad), (max(left[0, 1] - pad, -89), min(left[-1, 1] + pad, 89))
        step = np.diff(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(*bottom[[0, -1], 0]))[0]
        lines = []
        for axis, (degrees, letters) in enumerate(((bottom[:, 0], "EW"), (left[:, 1], "NS"))):
            for value in np.arange(np.ceil(spans[axis][0] / step), spans[axis][1] / step) * step:
                ends = np.full(60, value), np.linspace(*spans[1 - axis], 60)
                lines.append(self.xy(*ends[:: 1 - 2 * axis]))
                if degrees[2] < value < degrees[-3]:
                    at = np.interp(value, degrees, np.linspace(0, self.inches[axis], 200))
                    text = f"{abs(value):.6g}°{letters[bool(value < 0)]}"
                    if axis:
                        self.text(LEFT - 0.04, BOTTOM + at, text, size=7, ha="right", va="center")
                    else:
                        self.text(LEFT + at, BOTTOM - 0.05, text, size=7, ha="center", va="top")
        self.lines(lines, colors="#8a8a8a", lw=0.25, alpha=0.6, zorder=3)

    def _scale_bar(self, gauges: shapely.Geometry) -> tuple[float, ...]:
        """Draw a scale bar in a corner that is clear of the region and of gauges, and return its box."""
        inch = self.metres_per_inch
        km = max(size for size in np.outer(10.0 ** np.arange(-2, 5), [1, 2, 5]).ravel() if size * 1000 <= 1.3 * inch)
        xs = self.low[0] + 0.3 * inch, self.high[0] - 0.4 * inch - 1000 * km
        ys = self.low[1] + 0.2 * inch, self.high[1] - 0.4 * inch
        boxes = [shapely.box(x, y, x + 1000 * km, y + 0.2 * inch) for y in ys for x in xs]
        corner = min(boxes, key=lambda box: shapely.intersects([self.shape, gauges], box.buffer(0.15 * inch)).tolist())
        x, y = corner.bounds[:2]
        ticks = [np.array([[x + 500 * km * part, y], [x + 500 * km * part, y + 0.05 * inch]]) for part in range(3)]
        self.lines([np.array([[x, y], [x + 1000 * km, y]]), *ticks], colors=INK, lw=0.8, zorder=9)
        for part, text in ((0, "0"), (1, f"{km:g} km")):
            self.axes.text(x + 1000 * km * part, y + 0.07 * inch, text, size=7, ha="center", va="bottom", zorder=9)
        return corner.buffer(0.1 * inch).union(shapely.Point(x + 1000 * km + 0.25 * inch, y)).bounds
