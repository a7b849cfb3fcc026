"""How each class of a map is filled: in colour, or in greys and black hatching as in the papers."""

from typing import Any

import numpy as np
from matplotlib.colors import to_rgba_array

from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style, zones_in

ZONE_HATCH = "/////"
# From open to dense. None has dots, which mark the land that is far from a gauge.
HATCHES = ("", "//", "\\" * 4, "xxxx", "//////", "++++++", "xxxxxxxx")
# In grey, hatched zones take these by turns, so that two of one pattern are far apart in shade.
GREY_ZONE_HATCHES = ("//////", "\\" * 6, "xxxxx")
DARKEST = 0.25
Fill = dict[str, Any]


def fills_of(layer: Layer, style: Style, *, is_paper: bool, is_small: bool = False) -> list[Fill]:
    """Return the look of each class. On paper no two are alike: a few are hatched, and many or small ones shaded."""
    count, faces = len(style.colours), list(style.colours)
    hatches = [""] * count
    if layer.hatched_from is not None and not (is_paper and is_small and count > len(HATCHES)):
        patterns = GREY_ZONE_HATCHES if is_paper else (ZONE_HATCH,)
        first = sum(zones[0] < layer.hatched_from for zones in zones_in(layer, style))
        hatches[first:] = [patterns[number % len(patterns)] for number in range(count - first)]
    if is_paper and (layer.hatched_from is not None or is_small or count > len(HATCHES)):
        faces = [f"{grey:.3f}" for grey in np.linspace(1, DARKEST, count)]
    elif is_paper:
        faces, hatches = ["white"] * count, list(HATCHES[:count])
    fills = [{"fc": face, "hatch": hatch, "lw": 0} for face, hatch in zip(faces, hatches, strict=True)]
    inks = ["#444444" if is_paper and not dark else "#ffffffcc" for dark in is_dark(fills)]
    return [fill | {"ec": ink} for fill, ink in zip(fills, inks, strict=True)]


def is_dark(fills: list[Fill]) -> np.ndarray:
    """Say on which of some fills a pale ink shows best."""
    return to_rgba_array([fill["fc"] for fill in fills])[:, :3] @ [0.3, 0.59, 0.11] < 0.58
