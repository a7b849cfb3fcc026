"""Writing names on a map so that none covers another, or a gauge."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import patheffects

from isohyet.figures.fonts import has_font, printable
from isohyet.figures.maps.basemap import INK, Basemap
from isohyet.geography.boundaries import bundled_districts

HALO = [patheffects.withStroke(linewidth=2, foreground="white")]
# Where a name may stand beside its point, the best first.
SIDES = ((0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
# An area's name may stand anywhere near its middle, the nearest first.
ROUND_THE_MIDDLE = sorted(
    product(np.arange(-2, 2.1, 0.25).tolist(), repeat=2), key=lambda side: np.hypot(2 * side[0], side[1])
)
GAP_INCHES = 0.035
LOOKS: dict[str, dict[str, Any]] = {
    "gauge": {"size": 6.5, "color": INK},
    "town": {"size": 6, "color": INK, "style": "italic"},
    "area": {"size": 7.5, "color": INK, "weight": "bold"},
    "district": {"size": 6, "color": "#444444"},
}


class Label(NamedTuple):
    """Words for a point. The kind is one of LOOKS."""

    kind: str
    words: str
    lon: float
    lat: float


def area_label(name: str, figures: list[str], shape: shapely.Geometry) -> Label:
    """Put an area's name and some lines, of which any may be empty, in its widest part. A district drops its state."""
    name = name.partition(",")[0] if name in bundled_districts() else name
    words = "\n".join(filter(None, [printable(name, ""), *figures]))
    return Label("area", words, *shapely.maximum_inscribed_circle(shape).coords[0])


class Lettering:
    """`taken` has the boxes that are no longer free, as west, south, east and north in metres."""

    def __init__(self, base: Basemap, dots: np.ndarray) -> None:
        """Start with the gauges' dots and the scale bar taken."""
        radius = 0.02 * base.view.metres_per_inch
        self.base, self.view = base, base.view
        self.taken = np.vstack([np.hstack([dots - radius, dots + radius]), *base.taken])

    def claim(self, centre: np.ndarray, half: np.ndarray) -> bool:
        """Take a box if it is free and on the sheet, and say whether it was."""
        low, high = centre - half, centre + half
        is_on_sheet = (low > self.view.low).all() and (high < self.view.high).all()
        if not is_on_sheet or ((self.taken[:, :2] < high) & (self.taken[:, 2:] > low)).all(axis=1).any():
            return False
        self.taken = np.vstack([self.taken, [*low, *high]])
        return True

    def write_all(self, labels: Iterable[Label]) -> int:
        """Write those on the sheet for which there is room, in order. Return how many of gauges or areas were not."""
        left_out = 0
        for label in labels:
            point = self.view.xy(np.array([label.lon]), np.array([label.lat]))[0]
            if self.view.holds(point):
                is_written = has_font(label.words) and self._write(label, point)
                left_out += label.kind in ("gauge", "area") and not is_written
        return left_out

    def _write(self, label: Label, point: np.ndarray) -> bool:
        axes, inch = self.base.axes, self.view.metres_per_inch
        text = axes.text(point[0], point[1], label.words, ha="center", va="center", zorder=8, **LOOKS[label.kind])
        half = (np.array(text.get_window_extent().size) / self.base.sheet.figure.dpi / 2 + 0.008) * inch
        for side in {"district": ((0, 0), *SIDES), "area": ROUND_THE_MIDDLE}.get(label.kind, SIDES):
            if self.claim(centre := point + (half + GAP_INCHES * inch) * side, half):
                text.set(position=centre, path_effects=HALO)
                if label.kind == "town":
                    axes.plot(*point, "s", ms=2.2, mfc="white", mec=INK, mew=0.5, zorder=6.5)
                    self.claim(point, np.full(2, 0.02 * inch))
                return True
        text.remove()
        return False
