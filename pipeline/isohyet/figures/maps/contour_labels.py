"""Placing contour labels so that none collides."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from isohyet.figures.maps.place_labels import HALO, Lettering
from isohyet.layers.declaration import Layer

# Distances on the sheet, in inches.
HALF_LABEL, FROM_OTHER_LABELS, FROM_SAME_LABELS, FROM_LINES, FROM_GAUGES = 0.13, 0.3, 1.1, 0.035, 0.06
DENSE_GAUGES = 1000


def _spots(line: np.ndarray, step: float) -> np.ndarray:
    """Return x, y, the angle and the straightness (up to 1) at each step along a line long enough to label."""
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
    if along[-1] < 6 * step:
        return np.empty((0, 4))
    points = np.column_stack([np.interp(np.arange(0, along[-1], step), along, axis) for axis in line.T])
    east, north = (points[2:] - points[:-2]).T
    angle = (np.degrees(np.arctan2(north, east)) + 90) % 180 - 90
    return np.column_stack([points[1:-1], angle, np.hypot(east, north) / (2 * step)])


def _half_box(words: str, angle: float) -> np.ndarray:
    """Return half the width and height, in inches, of the upright box round a turned label."""
    along, across = 0.028 * len(words), 0.04
    cos, sin = np.abs([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    return np.array([along * cos + across * sin, along * sin + across * cos])


def label_contours(
    lettering: Lettering, lines: dict[float, list[np.ndarray]], layer: Layer, gauges: np.ndarray
) -> None:
    """Label contours, the bold first, where they run straight, inside the region and clear of all else."""
    view, inch, dots = lettering.view, lettering.view.metres_per_inch, KDTree(gauges)
    # On a small map no line would have room for a label by the usual rules.
    near = 1 if lettering.base.is_large else 0.55
    taken: list[tuple[float, float, float]] = []
    for level in sorted(lines, key=lambda level: level not in layer.bold):
        vertices = [view.low[None], *(line for at in lines if at != level for line in lines[at])]
        others = KDTree(np.concatenate(vertices), leafsize=64, balanced_tree=False, compact_nodes=False)
        spots = np.concatenate([np.empty((0, 4)), *(_spots(line, near * HALF_LABEL * inch) for line in lines[level])])
        spots = spots[shapely.contains_xy(view.shape, spots[:, 0], spots[:, 1])]
        clear, room = (np.minimum(tree.query(spots[:, :2])[0] / inch, HALF_LABEL) for tree in (dots, others))
        usable = (
            (spots[:, 3] > 0.85)
            & (room > near * FROM_LINES)
            & ((clear > near * FROM_GAUGES) | (len(gauges) > DENSE_GAUGES))
        )
        merit = spots[:, 3] + 4 * (clear + room)
        for x, y, angle, _ in spots[usable][np.argsort(-merit[usable], kind="stable")]:
            gaps = ((np.hypot(x - x0, y - y0) / inch, other == level) for other, x0, y0 in taken)
            is_apart = all(gap > (FROM_SAME_LABELS if same else near * FROM_OTHER_LABELS) for gap, same in gaps)
            if is_apart and lettering.claim(np.array([x, y]), inch * _half_box(layer.spell(level), angle)):
                taken.append((level, x, y))
                weight = "bold" if level in layer.bold else "normal"
                text = lettering.base.axes.text(x, y, layer.spell(level), size=6, weight=weight, rotation=angle)
                text.set(ha="center", va="center", path_effects=HALO, zorder=8)
