"""The station format of IRI's Climate Data Tool: rows of ids, longitudes, latitudes and perhaps heights, then dates."""

import re

from isohyet.reading.context import Context
from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.tables.blocks import Block
from isohyet.tables.file_types import sheets_in
from isohyet.tables.files import File, head_of
from isohyet.tables.sheets import Kind

_LABELS = re.compile(rb'(?im)^"?lon\w*"?[,;\t ].*\n"?(?:\w+/lat\w*"?[,;\t ]|lat\w*"?[,;\t ].*\n"?\w+/ele?v)')


def recognises(file: File) -> bool:
    """Say whether the last row of positions has the time step in its label, as DAILY/LAT does."""
    head = head_of(file, 2**20)
    return b"/" in head and b"lat" in head.lower() and bool(_LABELS.search(head))


def read(file: File, context: Context) -> list[Series]:
    """Read a column a station, in mm. A ten-day or five-day period is written as its month and its number."""
    (sheet,) = sheets_in(file, context.options.encoding, context.findings)
    sheet = sheet.select(sheet.columns[0].kinds != Kind.BLANK)
    labels = [sheet.columns[0].cell(row).casefold() for row in range(min(len(sheet), 20))]
    top = next(row for row, label in enumerate(labels) if label.startswith("lon")) - 1
    last = next(row for row, label in enumerate(labels) if row > top and "/" in label)
    levels = [[label, *sheet.row(top + below)[1:]] for below, label in enumerate(("date", "lon", "lat"))]
    table = Table(Block(sheet, slice(last + 1, None), levels), file, context)
    return [read_rain(table, layout="CDT", unit=None if context.options.unit else unit_in("mm"))]
