"""Fitting a sheet to one page: breaking its lines, and giving each block its place."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from isohyet.errors import InputError
from isohyet.sheets.declaration import Block, Column, Notes, Picture, Sheet, Table

WIDTH, HEIGHT, MARGIN = 8.27, 11.69, 0.6
ROOM, GAP, LEAST_PICTURE = WIDTH - 2 * MARGIN, 0.2, 1.4
# Between columns, for each point of their type.
CELL_GAP = 0.013
# And in inches, where there is room.
MOST_EXTRA = 0.2


class Type(NamedTuple):
    """A size in points, a weight and an ink."""

    points: float
    weight: str = "normal"
    colour: str = "#1d2733"

    @property
    def leading(self) -> float:
        """The height of a line."""
        return 1.4 * self.points / 72


TITLE, SUBTITLE = Type(17, "bold", "#12395b"), Type(9, colour="#52606d")
LEAD, ANSWER = Type(10.5, "bold"), Type(10)
CAPTION, NOTE, SOURCE = Type(8.5, "bold", "#12395b"), Type(8), Type(6.5, colour="#52606d")


@lru_cache(maxsize=10_000)
def width_of(words: str, type_: Type) -> float:
    """Return how wide some words are, in the house style's fonts."""
    font = FontProperties(size=type_.points, weight=type_.weight)
    return text_to_path.get_text_width_height_descent(words, font, ismath=False)[0] / 72


def wrapped(text: str, type_: Type, width: float) -> list[str]:
    """Break text into lines at its spaces, and within any word that is longer than a line. A figure keeps its mm."""
    lines, used, space = [""], 0.0, 0.32 * type_.points / 72
    words = re.findall(r"\S*\d mm\b\S*|\S+", text)[::-1]
    while words:
        if (own := width_of(word := words.pop(), type_)) > width and len(word) > 1:
            middle = word.find("-", 1, -1) + 1 or len(word) // 2
            words += [word[middle:], word[:middle]]
        elif lines[-1] and used + space + own > width:
            lines, used = [*lines, word], own
        else:
            gap = "" if re.search(r"\w-$", lines[-1]) else " "
            lines[-1], used = f"{lines[-1]}{gap}{word}".lstrip(), used + space * bool(lines[-1]) + own
    return lines


def type_of(table: Table, row: int) -> Type:
    """Return the type of one of a table's rows."""
    return Type(table.points, "bold" if row < table.headings else "normal")


def column_widths(table: Table, width: float) -> list[float]:
    """Give each column of figures what it needs and some of any spare room, and the first column the rest."""
    columns = list(zip(*table.rows, strict=True))[1:]
    widths = [
        CELL_GAP * table.points + max(width_of(cell, type_of(table, row)) for row, cell in enumerate(column))
        for column in columns
    ]
    first = max(width_of(row[0], type_of(table, number)) for number, row in enumerate(table.rows)) + GAP
    extra = min(max(width - first - sum(widths), 0) / len(widths), MOST_EXTRA)
    widths = [own + extra for own in widths]
    return [max(width - sum(widths), 0.6), *widths]


def row_lines(table: Table, width: float) -> list[list[str]]:
    """Return the lines of each row's first cell."""
    first = column_widths(table, width)[0]
    return [wrapped(row[0], type_of(table, number), first) for number, row in enumerate(table.rows)]


def cell_height(table: Table, lines: Sequence[str]) -> float:
    """Return the height of a table's row."""
    return Type(table.points).leading * (len(lines) + (0.25 if table.points > 5 else 0))


def caption_height(block: Block, width: float) -> float:
    """Return the height of a block's caption."""
    return CAPTION.leading * len(wrapped(block.caption, CAPTION, width)) + 0.04


def _height(block: Block | Column, width: float) -> float:
    if isinstance(block, Column):
        return sum(_height(own, width) + GAP for own in block.blocks) - GAP
    if isinstance(block, Table):
        own = sum(cell_height(block, lines) for lines in row_lines(block, width))
    elif isinstance(block, Notes):
        own = sum(NOTE.leading * (len(wrapped(line, NOTE, width)) + 0.3) for line in block.lines)
    else:
        own = LEAST_PICTURE
    return caption_height(block, width) + own


class Placed(NamedTuple):
    """A block, with its left edge and its top measured from the page's, and its size."""

    block: Block
    left: float
    top: float
    width: float
    height: float


class Layout(NamedTuple):
    """Lines of text across the page, each with its top and its type; and the blocks, by row and column."""

    lines: list[tuple[float, str, Type]]
    rows: list[list[list[Placed]]]


def _lines(paragraphs: Sequence[tuple[str, Type]], top: float) -> tuple[list[tuple[float, str, Type]], float]:
    lines = []
    for text, type_ in paragraphs:
        for line in wrapped(text, type_, ROOM):
            lines.append((top, line, type_))
            top += type_.leading
        top += {SUBTITLE: 0.14, SOURCE: 0}.get(type_, 0.04)
    return lines, top


def _stacked(item: Block | Column, left: float, top: float, width: float, height: float) -> list[Placed]:
    *upper, last = item.blocks if isinstance(item, Column) else [item]
    placed, foot = [], top + height
    for block in upper:
        placed.append(Placed(block, left, top, width, _height(block, width)))
        top += placed[-1].height + GAP
    return [*placed, Placed(last, left, top, width, foot - top)]


def laid_out(sheet: Sheet) -> Layout:
    """Place everything. Call it within the house style."""
    answer = [(text, ANSWER if number else LEAD) for number, text in enumerate(sheet.answer)]
    head, top = _lines([(sheet.title, TITLE), (sheet.subtitle, SUBTITLE), *answer], MARGIN)
    sources = [(text, SOURCE) for text in sheet.sources]
    foot_top = HEIGHT - MARGIN - _lines(sources, 0)[1]
    widths = []
    for row in sheet.rows:
        shares = row.widths or [1] * len(row.blocks)
        widths.append([(ROOM - GAP * (len(shares) - 1)) * share / sum(shares) for share in shares])
    heights = [max(map(_height, row.blocks, own)) for row, own in zip(sheet.rows, widths, strict=True)]
    weights = [row.weight * any(isinstance(block, Picture) for block in row.blocks) for row in sheet.rows]
    if (spare := foot_top - top - sum(heights) - GAP * (len(heights) + 0.5)) < 0:
        raise InputError(f"The sheet for {sheet.title[:60]} does not fit on one page. Shorten its names and titles.")
    rows: list[list[list[Placed]]] = []
    for row, own, least, weight in zip(sheet.rows, widths, heights, weights, strict=True):
        height, top = least + spare * weight / max(sum(weights), 1), top + GAP * (1 if rows else 0.6)
        lefts = [MARGIN + sum(own[:number]) + GAP * number for number in range(len(own))]
        rows.append(
            [
                _stacked(block, left, top, width, height)
                for block, left, width in zip(row.blocks, lefts, own, strict=True)
            ]
        )
        top += height
    return Layout(head + _lines(sources, foot_top)[0], rows)
