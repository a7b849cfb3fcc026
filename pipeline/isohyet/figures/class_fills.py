"""How each class of a map is filled: in colour, or in black hatching as in the papers."""

from typing import Any

from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style

ZONE_HATCH = "/////"
# From open to dense. None has dots, which mark the land that is far from a gauge.
HATCHES = ("", "//", "\\" * 4, "xxxx", "//////", "++++++", "xxxxxxxx")
Fill = dict[str, Any]


def fills_of(layer: Layer, style: Style, *, is_paper: bool) -> list[Fill]:
    """Return the look of each class. On paper, over seven classes share their hatchings, and lines part them."""
    count = len(style.colours)
    if layer.hatched_from is not None:
        hatches = [ZONE_HATCH if code >= layer.hatched_from else "" for code, _ in layer.classes]
    elif not is_paper:
        hatches = [""] * count
    elif count <= len(HATCHES):
        hatches = list(HATCHES[:count])
    else:
        hatches = [HATCHES[4 * number // count] for number in range(count)]
    ink = "#555555" if is_paper else "#ffffffcc"
    return [
        {"fc": "white" if is_paper else colour, "ec": ink, "hatch": hatch, "lw": 0}
        for colour, hatch in zip(style.colours, hatches, strict=True)
    ]
