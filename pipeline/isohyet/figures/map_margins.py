"""What stands round a map: its title, legend and caption."""

import textwrap
from typing import Any

from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from isohyet.figures.basemap import INK, LEFT, Basemap
from isohyet.figures.house import printable
from isohyet.layers.declaration import DATE, Layer
from isohyet.layers.styles import Style

HATCH, HATCH_COLOUR, STIPPLE = "/////", "#ffffffcc", "...."
SYMBOL: dict[str, Any] = {"ls": "", "ms": 5.5, "mec": "white", "mew": 0.5}
MARKS: dict[str, dict[str, Any]] = {
    "discounted gauge": SYMBOL | {"marker": "X", "mfc": "#d55e00"},
    "significant rise": SYMBOL | {"marker": "^", "mfc": "#0045a8"},
    "significant fall": SYMBOL | {"marker": "v", "mfc": "#b2182b"},
}


def title_of(layer: Layer) -> str:
    """Return a layer's title as it reads after its region's name."""
    title = layer.title if layer.title.isascii() else printable(layer.title, layer.name)
    return title[0].lower() + title[1:] if title[1:2].islower() else title


def add_title(sheet: Basemap, region: str, title: str) -> None:
    """Write the title, shrunk to the map's width if need be."""
    text = sheet.text(LEFT, sheet.height - 0.3, f"{printable(region, 'The region')}: {title}", weight="bold", size=11)
    text.set_fontsize(11 * min(1, 0.95 * sheet.inches[0] * sheet.figure.dpi / text.get_window_extent().width))


def add_caption(sheet: Basemap, caption: str) -> None:
    """Write the line of source, period and error."""
    caption = " ".join(word if word.isascii() else printable(word, "…") for word in caption.split())
    sheet.text(LEFT, 0.55, textwrap.fill(caption, 138, max_lines=5), size=6.3, va="top", color="#333333")


def add_scale(sheet: Basemap, layer: Layer, style: Style) -> None:
    """Draw the bar of colours, with its values and unit."""
    cell = sheet.inches[0] / len(style.colours)
    if layer.hatched_from:
        names, offset = [str(code) for code, _ in layer.classes], 0.5
    elif layer.classes or not style.edges:
        names, offset = list(style.labels), 0.5
    else:
        names, offset = [layer.spell(edge) for edge in style.edges], 1
    for number, colour in enumerate(style.colours):
        x, y, width, height = sheet.box(LEFT + number * cell, 1.2, cell, 0.16)
        sheet.figure.add_artist(Rectangle((x, y), width, height, fc=colour, ec=INK, lw=0.4))
        if layer.hatched_from and layer.classes[number][0] >= layer.hatched_from:
            sheet.figure.add_artist(Rectangle((x, y), width, height, fc="none", ec=HATCH_COLOUR, lw=0, hatch=HATCH))
    size = min(7.5, 100 * cell / max(map(len, names)))
    for number, name in enumerate(names):
        sheet.text(LEFT + (number + offset) * cell, 1.16, name, size=size, ha="center", va="top")
    unit = {"class": layer.legend, "0 to 1": "x (0 to 1)", DATE: "date"}.get(layer.unit, layer.unit)
    unit = f"zone: {unit} with this amount or more, to the nearest 10" if layer.hatched_from else unit
    sheet.text(LEFT + sheet.inches[0] / 2, 1.0, unit, size=7.5, weight="bold", ha="center", va="top")


def add_keys(sheet: Basemap, layer: Layer, far_km: float | None, *, islets: bool, marks: list[str]) -> None:
    """Explain the symbols that the map uses."""
    keys: list[Artist] = [Line2D([], [], ls="", marker="o", ms=3, color=INK, label="gauge")]
    keys += [Line2D([], [], label=name, **MARKS[name]) for name in marks]
    if islets:
        keys.append(Line2D([], [], ls="", marker="D", ms=3.3, mfc="white", mec=INK, mew=0.5, label="islet"))
    if far_km:
        keys.append(Patch(fc="#eeeeee", ec="#555555", lw=0, hatch=STIPPLE, label=f"over {far_km:g} km from a gauge"))
    if layer.hatched_from:
        keys.append(Patch(fc="#4a90b8", ec="white", lw=0, hatch=HATCH, label=f"zone {layer.hatched_from} and above"))
    if layer.bold:
        keys.append(Line2D([], [], lw=0.75, color=INK, label="isohyets of the zones' amounts"))
    place = sheet.box(LEFT, 0.62, sheet.inches[0], 0.2)
    sheet.figure.legend(handles=keys, ncols=len(keys), loc="center", bbox_to_anchor=place, fontsize=7)
