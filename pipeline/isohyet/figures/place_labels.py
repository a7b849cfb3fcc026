"""Writing names on a map so that none covers another, or a gauge."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from matplotlib import patheffects

from isohyet.figures.basemap import INK, Basemap
from isohyet.figures.house_style import has_font

HALO = [patheffects.withStroke(linewidth=2, foreground="white")]
# Where a name may stand beside its point, the best first.
SIDES = ((0, 1), (1, 0), (-1, 0), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
GAP_INCHES = 0.035
LOOKS: dict[str, dict[str, Any]] = {
    "gauge": {"size": 6.5, "color": INK},
    "town": {"size": 6, "color": INK, "style": "italic"},
    "district": {"size": 5.5, "color": "#444444"},
}


class Label(NamedTuple):
    """Words for a point. The kind is one of LOOKS."""

    kind: str
    words: str
    lon: float
    lat: float


class Lettering:
    """`taken` has the boxes that are no longer free, as west, south, east and north in metres."""

    def __init__(self, sheet: Basemap, dots: np.ndarray) -> None:
        """Start with the gauges' dots and the scale bar taken."""
        radius = 0.02 * sheet.metres_per_inch
        self.sheet = sheet
        self.taken = np.vstack([np.hstack([dots - radius, dots + radius]), sheet.scale_bar])

    def claim(self, centre: np.ndarray, half: np.ndarray) -> bool:
        """Take a box if it is free and on the sheet, and say whether it was."""
        low, high = centre - half, centre + half
        is_on_sheet = (low > self.sheet.low).all() and (high < self.sheet.high).all()
        if not is_on_sheet or ((self.taken[:, :2] < high) & (self.taken[:, 2:] > low)).all(axis=1).any():
            return False
        self.taken = np.vstack([self.taken, [*low, *high]])
        return True

    def write_all(self, labels: Iterable[Label]) -> int:
        """Write those on the sheet for which there is room, in order. Return how many gauges' labels were not."""
        left_out = 0
        for label in labels:
            point = self.sheet.xy(np.array([label.lon]), np.array([label.lat]))[0]
            if self.sheet.holds(point):
                is_written = has_font(label.words) and self._write(label, point)
                left_out += label.kind == "gauge" and not is_written
        return left_out

    def _write(self, label: Label, point: np.ndarray) -> bool:
        sheet, inch = self.sheet, self.sheet.metres_per_inch
        text = sheet.axes.text(point[0], point[1], label.words, ha="center", va="center", zorder=8, **LOOKS[label.kind])
        half = (np.array(text.get_window_extent().size) / sheet.figure.dpi / 2 + 0.008) * inch
        for side in ((0, 0), *SIDES) if label.kind == "district" else SIDES:
            if self.claim(centre := point + (half + GAP_INCHES * inch) * side, half):
                text.set(position=centre, path_effects=HALO)
                if label.kind == "town":
                    sheet.axes.plot(*point, "s", ms=2.2, mfc="white", mec=INK, mew=0.5, zorder=6.5)
                    self.claim(point, np.full(2, 0.02 * inch))
                return True
        text.remove()
        return False
