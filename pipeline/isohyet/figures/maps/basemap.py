"""What a map is drawn on: its frame, land, borders, graticule and scale bar."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import TransformedPath

from isohyet.figures.maps.sheet import Sheet
from isohyet.figures.maps.view import View

SEA, LAND, INK = "#eef4f8", "#e6e4df", "#222222"
# Contours are the only unbroken lines within a region.
BORDERS: dict[str, dict[str, Any]] = {
    "state": {"color": "#4d4d4d", "linewidth": 0.45, "linestyle": (0, (6, 2.5, 1.2, 2.5))},
    "district": {"color": "#4d4d4d", "linewidth": 0.35, "linestyle": (0, (1.2, 2.5))},
}


class Basemap:
    """One map on a sheet, with its lower left corner at a place. It starts as the region's outline alone."""

    def __init__(self, sheet: Sheet, view: View, corner: tuple[float, float], *, is_grey: bool = False) -> None:
        self.sheet, self.view, self.corner, self.is_grey = sheet, view, corner, is_grey
        self.borders: list[str] = []
        # The boxes that no label may cover, as west, south, east and north.
        self.taken: list[tuple[float, ...]] = []
        self.axes = sheet.add_axes(*corner, *view.inches, projection=view.projection)
        self.axes.set(xlim=(view.low[0], view.high[0]), ylim=(view.low[1], view.high[1]), autoscale_on=False)
        self.axes.spines["geo"].set_linewidth(0)
        self.clip = TransformedPath(view.outline, self.axes.transData)
        self.axes.add_artist(PathPatch(view.outline, fc="none", ec=INK, lw=0.45 if self.is_large else 0.3, zorder=6))

    @classmethod
    def whole(cls, sheet: Sheet, view: View, *, is_grey: bool) -> "Basemap":
        """Return a sheet's only map, with all its furniture."""
        base = cls(sheet, view, (sheet.left, 0), is_grey=is_grey)
        base.add_surroundings()
        base.add_graticule(meridians=True, parallels=True)
        base.add_scale_bar()
        return base

    @property
    def is_large(self) -> bool:
        """Whether it has room for detail."""
        return bool(self.view.inches[0] > 4)

    def lines(self, lines: list[np.ndarray], **style: Any) -> LineCollection:
        """Draw projected lines."""
        collection = LineCollection(lines, **style)
        self.axes.add_collection(collection, autolim=False)
        return collection

    def outlines(self, shapes: Iterable[shapely.Geometry]) -> None:
        """Draw the user's own polygons, which are in degrees."""
        for shape in shapes:
            path = self.view.path(self.view.project(shape))
            self.axes.add_artist(PathPatch(path, fc="none", ec=INK, lw=1.1 if self.is_large else 0.7, zorder=6))

    def add_surroundings(self) -> None:
        """Draw the frame, and the sea, land and borders where those are known."""
        self.axes.spines["geo"].set_linewidth(0.6)
        if not self.view.has_surroundings:
            return
        self.axes.set_facecolor("white" if self.is_grey else SEA)
        # In grey, a shade would pass for one of the classes, so other land is only outlined.
        for land in self.view.land[:1] if self.is_grey else self.view.land:
            look = {"fc": "none", "ec": "#999999", "lw": 0.3} if self.is_grey else {"fc": LAND, "ec": "none"}
            self.axes.add_artist(PathPatch(land, zorder=0, **look))
        for kind, lines in self.view.borders.items():
            look = BORDERS[kind] | ({} if self.is_large else {"linewidth": 0.65 * BORDERS[kind]["linewidth"]})
            # A pale line under the dashes shows on dark colours.
            self.lines(lines, zorder=3.9, color="#ffffff70", linewidth=look["linewidth"])
            self.lines(lines, zorder=4, **look)
            self.borders.append(kind)

    def add_graticule(self, *, meridians: bool, parallels: bool) -> None:
        """Draw both kinds of line. Those asked for are labelled, where they meet the lower and the left edge."""
        view, (x, y), size = self.view, self.corner, 7 if self.is_large else 6.5
        along = np.linspace(view.low, view.high, 200)
        bottom = view.degrees(along[:, 0], np.full(200, view.low[1]))
        left = view.degrees(np.full(200, view.low[0]), along[:, 1])
        pad = 0.3 * np.ptp(bottom[:, 0])
        spans = (bottom[0, 0] - pad, bottom[-1, 0] + pad), (max(left[0, 1] - pad, -89), min(left[-1, 1] + pad, 89))
        locator = MaxNLocator(int(np.clip(1.7 * view.inches[0], 3, 8)), steps=[1, 2, 5, 10])
        step, lines = np.diff(locator.tick_values(*bottom[[0, -1], 0]))[0], []
        for axis, (degrees, letters) in enumerate(((bottom[:, 0], "EW"), (left[:, 1], "NS"))):
            for value in np.arange(np.ceil(spans[axis][0] / step), spans[axis][1] / step) * step:
                ends = np.full(60, value), np.linspace(*spans[1 - axis], 60)
                lines.append(view.xy(*ends[:: 1 - 2 * axis]))
                at = float(np.interp(value, degrees, np.linspace(0, view.inches[axis], 200)))
                text = f"{abs(value):.6g}°{letters[bool(value < 0)]}"
                if axis and parallels and 0.06 < at < view.inches[1] - 0.06:
                    self.sheet.text(x - 0.04, y + at, text, size=size, ha="right", va="center")
                elif not axis and meridians and 0.12 < at < view.inches[0] - 0.12:
                    self.sheet.text(x + at, y - 0.05, text, size=size, ha="center", va="top")
        self.lines(lines, colors="#8a8a8a", lw=0.25, alpha=0.6, zorder=3)
        self.sheet.bottom = min(self.sheet.bottom, y - 0.16 * meridians)

    def add_scale_bar(self) -> None:
        """Draw a scale bar in the corner that is clearest of the region and of the gauges round it."""
        view, inch = self.view, self.view.metres_per_inch
        longest = min(1.3, 0.3 * view.inches[0]) * inch / 1000
        km = max(size for size in np.outer(10.0 ** np.arange(-2, 5), [1, 2, 5]).ravel() if size <= longest)
        inset = (0.3 if self.is_large else 0.12) * inch
        xs = view.low[0] + inset, view.high[0] - inset - 0.16 * inch - 1000 * km
        ys = view.low[1] + 0.67 * inset, view.high[1] - 0.67 * inset - 0.2 * inch
        boxes = [shapely.box(x, y, x + 1000 * km + 0.2 * inch, y + 0.17 * inch) for y in ys for x in xs]
        gauges = view.project(view.region.also_shown)

        def covered(box: shapely.Geometry) -> tuple[float, bool]:
            return shapely.clip_by_rect(view.shape, *box.buffer(inset / 2).bounds).area, gauges.intersects(box)

        corner = min(boxes, key=covered)
        if not self.is_large:
            west, south, east, north = corner.buffer(0.02 * inch).bounds
            backing = Rectangle((west, south), east - west, north - south, fc="white", lw=0, alpha=0.85, zorder=8.5)
            self.axes.add_artist(backing)
        x, y = corner.bounds[:2]
        ticks = [np.array([[x + 500 * km * part, y], [x + 500 * km * part, y + 0.05 * inch]]) for part in range(3)]
        self.lines([np.array([[x, y], [x + 1000 * km, y]]), *ticks], colors=INK, lw=0.8, zorder=9)
        # A short bar has no room for its zero.
        marks = (
            ((0, "0"), (1, f"{km:g} km"))
            if 1000 * km > 0.45 * inch
            else ((0.5 + 0.1 * inch / (1000 * km), f"{km:g} km"),)
        )
        for part, text in marks:
            size = 7 if self.is_large else 6
            self.axes.text(x + 1000 * km * part, y + 0.07 * inch, text, size=size, ha="center", va="bottom", zorder=9)
        self.taken.append(corner.buffer(0.08 * inch).bounds)
