"""What stands round a map: its title, legend and caption. Places on the sheet are in inches."""

import textwrap
from typing import Any

from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from isohyet.figures.basemap import BORDERS, INK, LEFT, Basemap
from isohyet.figures.class_fills import Fill
from isohyet.figures.house_style import has_font, printable
from isohyet.layers.declaration import DATE, Layer
from isohyet.layers.styles import Style

STIPPLE: dict[str, Any] = {"fc": "none", "ec": "#666666", "hatch": "...", "lw": 0}
SYMBOL: dict[str, Any] = {"ls": "", "ms": 5.5, "mec": "white", "mew": 0.5}
MARKS: dict[str, dict[str, Any]] = {
    "discounted gauge": SYMBOL | {"marker": "X", "mfc": "#d55e00"},
    "significant rise": SYMBOL | {"marker": "^", "mfc": "#0045a8"},
    "significant fall": SYMBOL | {"marker": "v", "mfc": "#b2182b"},
}
BAR_BOTTOM, BAR_HEIGHT, MOST_TICKS = 1.32, 0.16, 14


def mark(sheet: Basemap, name: str) -> dict[str, Any]:
    """Return the look of one of MARKS on a sheet."""
    return MARKS[name] | ({"mfc": INK} if sheet.is_grey else {})


def title_of(region: str, layer: Layer, lead: str = "") -> str:
    """Return the user's title as it is, or the layer's after its region's name and any `lead`."""
    title = layer.title if has_font(layer.title) else layer.name.replace("_", " ")
    if layer.has_own_title:
        return lead + title
    title = title[0].lower() + title[1:] if title[1:2].islower() else title
    return f"{printable(region, 'The region')}: {lead}{title}"


def add_title(sheet: Basemap, title: str) -> None:
    """Write the title, on two lines if it is long, and shrunk to the map's width if need be."""
    lines = title if len(title) <= 85 else textwrap.fill(title, len(title) // 2 + 12)
    text = sheet.text(LEFT, sheet.height - 0.42, lines, weight="bold", size=11 if lines == title else 10, va="bottom")
    room = 0.98 * sheet.inches[0] * sheet.figure.dpi
    text.set_fontsize(float(text.get_fontsize()) * min(1, room / text.get_window_extent().width))


def wrapped(caption: str, width: int) -> str:
    """Wrap each of a caption's lines, without the words that no font can show."""
    lines = (" ".join(word if has_font(word) else "…" for word in line.split()) for line in caption.splitlines())
    return "\n".join(textwrap.fill(line, width, max_lines=3) for line in lines)


def add_caption(sheet: Basemap, caption: str) -> None:
    """Write the lines of source, method and error, smaller if they are many."""
    text = wrapped(caption, 142)
    text, size = (text, 6.15) if text.count("\n") < 6 else (wrapped(caption, 163), 5.5)
    sheet.text(LEFT, 0.68, text, size=size, va="top", color="#333333")


def add_note(sheet: Basemap, words: str) -> None:
    """Say something within the map's top edge."""
    box = {"fc": "white", "ec": INK, "lw": 0.4, "pad": 2.5}
    axes = sheet.axes
    axes.text(0.5, 0.985, words, transform=axes.transAxes, size=8, ha="center", va="top", bbox=box, zorder=10)


def add_scale(sheet: Basemap, layer: Layer, style: Style, fills: list[Fill]) -> None:
    """Draw the bar of classes. The values of contours stand between its boxes, and a zone's number in its box."""
    cell, is_zones = sheet.inches[0] / len(fills), layer.hatched_from is not None
    for number, fill in enumerate(fills):
        x, y, width, height = sheet.box(LEFT + number * cell, BAR_BOTTOM, cell, BAR_HEIGHT)
        for look in (fill, {"fc": "none", "ec": INK, "lw": 0.4}):
            sheet.figure.add_artist(Rectangle((x, y), width, height, **look))
        if is_zones:
            middle = LEFT + (number + 0.5) * cell, BAR_BOTTOM + BAR_HEIGHT / 2
            box = {"fc": "white", "ec": "none", "pad": 0.7}
            zone = f"zone {layer.classes[number][0]}"
            sheet.text(*middle, zone, size=5.8, ha="center", va="center_baseline", bbox=box)
    is_named = (layer.classes and not is_zones) or not style.edges
    names, offset = (list(style.labels), 0.5) if is_named else ([layer.spell(edge) for edge in style.edges], 1)
    every = -(-len(names) // MOST_TICKS)
    size = min(7.5, 100 * cell * every / max(map(len, names)))
    for number, name in list(enumerate(names))[::every]:
        sheet.text(LEFT + (number + offset) * cell, BAR_BOTTOM - 0.04, name, size=size, ha="center", va="top")
    units = {"class": layer.legend, "0 to 1": "x, from 0 to 1: the higher, the longer spells last", DATE: "date"}
    unit = f"{layer.unit} with this amount or more" if is_zones else units.get(layer.unit, layer.unit)
    sheet.text(LEFT + sheet.inches[0] / 2, BAR_BOTTOM - 0.2, unit, size=7.5, weight="bold", ha="center", va="top")


def add_keys(sheet: Basemap, *, far_km: float | None, islets: bool, marks: list[str], towns: bool, bold: bool) -> None:
    """Explain the symbols that the map uses."""
    keys: list[Artist] = [Line2D([], [], ls="", marker="o", ms=3, color=INK, label="gauge")]
    keys += [Line2D([], [], label=name, **mark(sheet, name)) for name in marks]
    for is_shown, marker, name in ((towns, "s", "town"), (islets, "D", "islet")):
        if is_shown:
            keys.append(Line2D([], [], ls="", marker=marker, ms=3, mfc="white", mec=INK, mew=0.5, label=name))
    keys += [Line2D([], [], label=f"{kind} border", **BORDERS[kind]) for kind in sheet.borders]
    if far_km:
        keys.append(Patch(label=f"over {far_km:g} km from a gauge", **STIPPLE))
    if bold:
        keys.append(Line2D([], [], lw=0.75, color=INK, label="a zone's amount"))
    spacing = {"columnspacing": 1.2, "handletextpad": 0.4, "labelspacing": 0.1, "fontsize": 6.8}
    place = sheet.box(LEFT, 0.74, sheet.inches[0], 0.2)
    sheet.figure.legend(handles=keys, ncols=min(len(keys), 6), loc="center", bbox_to_anchor=place, **spacing)
