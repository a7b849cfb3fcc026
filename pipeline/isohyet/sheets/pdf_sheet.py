"""A sheet as a PDF. Its words stay text."""

import io

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from isohyet.figures.house_style import UNDATED
from isohyet.sheets import layout
from isohyet.sheets.declaration import Area, Notes, Sheet, Table
from isohyet.sheets.layout import CAPTION, HEIGHT, MARGIN, NOTE, WIDTH, Placed, Type


def _write(page: Figure, x: float, top: float, words: str, type_: Type, align: str = "left") -> None:
    baseline = HEIGHT - top - 0.76 * type_.leading
    look = {"size": type_.points, "weight": type_.weight, "color": type_.colour, "ha": align}
    page.text(x / WIDTH, baseline / HEIGHT, words, fontdict=look)


def _paragraph(page: Figure, x: float, top: float, lines: list[str], type_: Type) -> float:
    for number, line in enumerate(lines):
        _write(page, x, top + number * type_.leading, line, type_)
    return top + len(lines) * type_.leading


def _table(page: Figure, table: Table, left: float, top: float, width: float) -> None:
    widths = layout.column_widths(table, width)
    for number, (row, lines) in enumerate(zip(table.rows, layout.row_lines(table, width), strict=True)):
        type_, height = layout.type_of(table, number), layout.cell_height(table, lines)
        foot = 1 - (top + height) / HEIGHT
        if number >= table.headings and table.colours:
            corner, colour = ((left + width - widths[-1] + 0.05) / WIDTH, foot), table.colours[number - table.headings]
            page.add_artist(Rectangle(corner, widths[-1] / WIDTH, height / HEIGHT, fc=colour, lw=0))
        _paragraph(page, left, top + 0.012, lines, type_)
        for column, cell in enumerate(row[1:], start=2):
            _write(page, left + sum(widths[:column]), top + 0.012, cell, type_, "right")
        ink = "#d5dbe1" if number >= table.headings else "#52606d" if number + 1 == table.headings else "none"
        page.add_artist(Line2D([left / WIDTH, (left + width) / WIDTH], [foot, foot], lw=0.5, color=ink))
        top += height


def _block(page: Figure, placed: Placed) -> None:
    block, left, top, width, height = placed
    _paragraph(page, left, top, layout.wrapped(block.caption, CAPTION, width), CAPTION)
    below = top + layout.caption_height(block, width)
    if isinstance(block, Table):
        _table(page, block, left, below, width)
    elif isinstance(block, Notes):
        for line in block.lines:
            below = _paragraph(page, left, below, layout.wrapped(line, NOTE, width), NOTE) + 0.3 * NOTE.leading
    else:
        block.draw(Area(page, left, HEIGHT - top - height, width, top + height - below))


def as_pdf(sheet: Sheet) -> bytes:
    """Return the file. Call it within the house style."""
    lines, rows = layout.laid_out(sheet)
    page, content = Figure((WIDTH, HEIGHT)), io.BytesIO()
    for top, words, type_ in lines:
        _write(page, MARGIN, top, words, type_)
    for placed in (placed for row in rows for column in row for placed in column):
        _block(page, placed)
    page.savefig(content, format="pdf", metadata=UNDATED["pdf"] | {"Title": sheet.title})
    return content.getvalue()
