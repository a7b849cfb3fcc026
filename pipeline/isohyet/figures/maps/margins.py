"""What stands round a map: its title, legend and caption. Each goes above or below all that the sheet has so far."""

import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from isohyet.calendar_words import DATE
from isohyet.figures.fonts import has_font, printable
from isohyet.figures.maps.basemap import BORDERS, INK, Basemap
from isohyet.figures.maps.class_fills import Fill
from isohyet.figures.maps.sheet import MARGIN, Sheet
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style, zones_in

STIPPLE: dict[str, Any] = {"fc": "none", "ec": "#666666", "hatch": "...", "lw": 0}
SYMBOL: dict[str, Any] = {"ls": "", "ms": 5.5, "mec": "white", "mew": 0.5}
MARKS: dict[str, dict[str, Any]] = {
    "discounted gauge": SYMBOL | {"marker": "X", "mfc": "#d55e00"},
    "significant rise": SYMBOL | {"marker": "^", "mfc": "#0045a8"},
    "significant fall": SYMBOL | {"marker": "v", "mfc": "#b2182b"},
}
BAR_HEIGHT, KEY_WIDTH, SMALLEST_TYPE = 0.16, 0.2, 6
# The width of a usual letter and of a bold one, and the height of a line, in inches for each point of the type's size.
LETTER, BOLD_LETTER, LINE = 0.0074, 0.0086, 0.0168


class Keys(NamedTuple):
    """Which symbols a map uses. `far_km` is set if it has stippled land, and `bold` says what a heavy line is.

    `noun` is what its stations are called.
    """

    far_km: float | None
    islets: bool
    marks: list[str]
    towns: bool
    bold: str
    noun: str


def stipple(base: Basemap) -> dict[str, Any]:
    """Return the look of land that is far from a gauge. On a small map, large dots would pass for gauges."""
    return STIPPLE if base.is_large else STIPPLE | {"hatch": "." * 8, "ec": "#888888"}


def mark(base: Basemap, name: str) -> dict[str, Any]:
    """Return the look of one of MARKS on a map."""
    return MARKS[name] | ({"mfc": INK} if base.is_grey else {}) | ({} if base.is_large else {"ms": 4.2, "mew": 0.35})


def title_of(region: str, layer: Layer, lead: str = "", *, drawn: bool = True) -> str:
    """Return the user's title as it is, or the layer's after its region's name and any `lead`."""
    if layer.usual_title and (not drawn or has_font(layer.title)):
        return lead + layer.title
    title = layer.usual_title or layer.title
    title = title if not drawn or has_font(title) else layer.name.replace("_", " ")
    title = title[0].lower() + title[1:] if title[1:2].islower() else title
    return f"{printable(region, 'The region') if drawn else region}: {lead}{title}"


def lines_of(words: str, inches: float, letter_inches: float) -> list[str]:
    """Break some words into lines of near-equal length that fit a width. Only a word that is too long is split.

    >>> lines_of("(a) Thiruvananthapuram", 20, 1), lines_of("one two three four five", 20, 1)
    (['(a)', 'Thiruvananthapuram'], ['one two three', 'four five'])
    """
    most = max(8, int(inches / letter_inches))
    lines, longest_word = textwrap.wrap(words, most), max(map(len, words.split()), default=1)
    narrower = (textwrap.wrap(words, width) for width in range(longest_word, most))
    return next((even for even in narrower if len(even) == len(lines)), lines)


def add_title(sheet: Sheet, title: str) -> None:
    """Write the title, on as many lines as it needs."""
    x, size = (MARGIN, 8.5) if sheet.is_narrow else (sheet.left, 11 if len(title) < 70 else 10)
    room = sheet.left + sheet.room - x
    lines = lines_of(title, room, size * BOLD_LETTER)
    text = sheet.text(x, sheet.top + 0.08, "\n".join(lines), weight="bold", size=size, va="bottom")
    width, height = np.array(text.get_window_extent().size) / sheet.figure.dpi
    text.set_fontsize(size * min(1, room / width))
    sheet.top += 0.08 + height + 0.1 * (not sheet.is_narrow)


def add_caption(sheet: Sheet, caption: str) -> None:
    """Write the lines of source, method and error, without the words that no font can show."""
    x = MARGIN if sheet.is_narrow else sheet.left
    letters = int((sheet.left + sheet.room - x) / (SMALLEST_TYPE * LETTER))
    parts = [" ".join(word if has_font(word) else "…" for word in line.split()) for line in caption.splitlines()]
    text = sheet.text(x, sheet.bottom - 0.07, "", size=SMALLEST_TYPE, va="top", color="#333333")
    # A line of capitals is wider than its count of letters says.
    for most in (letters, int(0.88 * letters)):
        lines = [line for part in parts for line in textwrap.wrap(part, most)]
        text.set_text("\n".join(lines))
        if text.get_window_extent().width / sheet.figure.dpi <= sheet.left + sheet.room - x:
            break
    sheet.bottom -= 0.09 + len(lines) * SMALLEST_TYPE * LINE


def add_note(base: Basemap, words: str) -> None:
    """Say something within the map's top edge."""
    size, box = 8 if base.is_large else SMALLEST_TYPE, {"fc": "white", "ec": INK, "lw": 0.4, "pad": 2.5}
    text, axes = "\n".join(lines_of(words, 0.9 * base.view.inches[0], size * LETTER)), base.axes
    axes.text(0.5, 0.985, text, transform=axes.transAxes, size=size, ha="center", va="top", bbox=box, zorder=10)


def add_scale(sheet: Sheet, layer: Layer, style: Style, fills: list[Fill]) -> None:
    """Draw the bar of classes. The values of contours stand between its boxes, and a zone's number in its box."""
    cell, is_zones, size = sheet.room / len(fills), layer.hatched_from is not None, 6.5 if sheet.is_narrow else 7.5
    top = sheet.bottom - 0.1
    bottom = (_name_zones(sheet, zones_in(layer, style), top) if is_zones else top) - BAR_HEIGHT
    for number, fill in enumerate(fills):
        for look in (fill, {"fc": "none", "ec": INK, "lw": 0.4}):
            corner = sheet.left + number * cell, bottom
            sheet.figure.add_artist(Rectangle(corner, cell, BAR_HEIGHT, transform=sheet.inches, **look))
    is_named = (layer.classes and not is_zones) or not style.edges
    if is_named:
        names = [
            "\n".join(textwrap.wrap(label, int(cell / (size * LETTER)), break_long_words=False))
            for label in style.labels
        ]
    else:
        names = [layer.spell(edge) for edge in style.edges]
    # Values that would touch stand in two rows, and only if that is not enough are some left out.
    boxes_a_name = 1 if is_named else int((max(map(len, names)) + 0.6) * size * BOLD_LETTER / cell) + 1
    every, rows = -(-boxes_a_name // 2), min(boxes_a_name, 2)
    for number, name in list(enumerate(names))[::every]:
        x, y = sheet.left + (number + (0.5 if is_named else 1)) * cell, bottom - 0.04
        if number // every % rows:
            sheet.figure.add_artist(
                Line2D([x, x], [bottom, y - size * LINE + 0.02], lw=0.3, c=INK, transform=sheet.inches)
            )
            y -= size * LINE
        sheet.text(x, y, name, size=size, ha="center", va="top")
    bottom -= 0.07 + size * LINE * max(name.count("\n") + rows for name in names)
    units = {"class": layer.legend, "0 to 1": "x, from 0 to 1: the higher, the longer spells last", DATE: "date"}
    amount = layer.panel.heading.removesuffix(" a year") if layer.panel else "this amount"
    unit = f"{layer.unit} with {amount} or more" if is_zones else units.get(layer.unit, layer.unit)
    lines = lines_of(unit, sheet.room, size * BOLD_LETTER)
    sheet.text(sheet.left + sheet.room / 2, bottom, "\n".join(lines), size=size, weight="bold", ha="center", va="top")
    sheet.bottom = bottom - len(lines) * size * LINE


def _name_zones(sheet: Sheet, zones: list[list[int]], top: float) -> float:
    """Write each box's zones in it, or above a bar whose boxes are small. Return where the bar's top then is."""
    cell, names = sheet.room / len(zones), [f"{own[0]}-{own[-1]}" if len(own) > 1 else str(own[0]) for own in zones]
    look: dict[str, Any] = {"size": SMALLEST_TYPE, "ha": "center", "va": "center_baseline", "zorder": 5}
    if (max(map(len, names)) + 8) * SMALLEST_TYPE * LETTER < cell:
        names = [f"zone{'s' * ('-' in name)} {name}" for name in names]
        y, look["bbox"] = top - BAR_HEIGHT / 2, {"fc": "white", "ec": "none", "pad": 0.7}
    else:
        y, top = top - 0.01, top - 0.08
        sheet.text(sheet.left - 0.14, y, "zone", **look)
    for number, name in enumerate(names):
        sheet.text(sheet.left + (number + 0.5) * cell, y, name, **look)
    return top


def add_keys(base: Basemap, used: Keys) -> None:
    """Explain the symbols that a sheet's maps use, in as few rows as fit. Matplotlib's legend is slow to lay out."""
    sheet, dot = base.sheet, {"ls": "", "ms": 3, "mec": INK, "mew": 0.5}
    keys: dict[str, dict[str, Any]] = {"gauge": dot | {"marker": "o", "mfc": INK}}
    keys |= {name: mark(base, name) for name in used.marks}
    for is_shown, marker, name in ((used.towns, "s", "town"), (used.islets, "D", "islet")):
        keys |= {name: dot | {"marker": marker, "mfc": "white"}} if is_shown else {}
    keys |= {f"{kind} border": BORDERS[kind] for kind in base.borders}
    keys |= {f"over {used.far_km:g} km from a gauge": stipple(base)} if used.far_km else {}
    keys = {name.replace("gauge", used.noun): look for name, look in keys.items()}
    keys |= {used.bold: {"lw": 0.75, "color": INK}} if used.bold else {}
    size, rows = SMALLEST_TYPE if sheet.is_narrow else 6.8, list[dict[str, float]]([{}])
    for name, look in keys.items():
        width = (0.1 if "marker" in look else KEY_WIDTH) + 0.14 + len(name) * size * LETTER
        rows += [{}] if sum(rows[-1].values()) + width > sheet.width - MARGIN else []
        rows[-1][name] = width
    for row in rows:
        sheet.bottom -= 0.02 + size * LINE
        x = (sheet.width if sheet.is_narrow else 2 * sheet.left + sheet.room) / 2 - sum(row.values()) / 2 + 0.05
        for name, width in row.items():
            after = _add_symbol(sheet, x, sheet.bottom, keys[name])
            sheet.text(after + 0.04, sheet.bottom, name, size=size, va="center_baseline")
            x += width
    sheet.bottom -= 0.05


def _add_symbol(sheet: Sheet, x: float, y: float, look: dict[str, Any]) -> float:
    """Draw a marker, a line or a pattern, and return where it ends."""
    if "hatch" in look:
        sheet.figure.add_artist(Rectangle((x, y - 0.045), KEY_WIDTH, 0.09, transform=sheet.inches, **look))
        return x + KEY_WIDTH
    along = [x + 0.05] if "marker" in look else [x, x + KEY_WIDTH]
    sheet.figure.add_artist(Line2D(along, [y] * len(along), transform=sheet.inches, **look))
    return x + (0.1 if "marker" in look else KEY_WIDTH)
