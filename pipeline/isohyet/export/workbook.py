"""tables.xlsx: the tables as one workbook, with units in their headings and figures rounded for reading."""

import io
import re
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from isohyet.layers.declaration import Layer

MOST_CELLS = 200_000
# Elsewhere a column may share a layer's name and not its unit, as a month's rainy days do.
SHEETS_OF_LAYERS = ("stations", "districts", "states", "polygons")
# By the end of a column's name: its unit and its decimals.
ENDINGS = {
    "_mm_per_decade": ("mm a decade", 1),
    "_mm": ("mm", 1),
    "_pct": ("%", 1),
    "_km2": ("km²", 0),
    "_days_mean": ("days a year", 1),
    "_weeks_mean": ("weeks a year", 1),
    "_days": ("days", 1),
    "_day": ("day of the year", 0),
    "_p": ("p-value", 4),
    "_lat": ("°N", 4),
    "_lon": ("°E", 4),
}


def write_workbook(path: Path, tables: dict[str, pd.DataFrame], layers: list[Layer], sources: list[str]) -> list[Path]:
    """Write a sheet a table, after one that lists them. A table that is too long to browse is left to its CSV."""
    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(content, options) as book:
        book.set_properties({"created": datetime(1980, 1, 1)})
        rows = [
            (name, len(table), "" if table.size <= MOST_CELLS else f"Too long: see tables/{name}.csv")
            for name, table in tables.items()
        ]
        notes = [*sources, "An empty cell is a figure that the record cannot support. The CSV files have every digit."]
        contents = pd.DataFrame([*rows, *(("", None, note) for note in notes)], columns=["sheet", "rows", "note"])
        for name, table in ({"contents": contents} | tables).items():
            if table.size <= MOST_CELLS:
                _add_sheet(book, name, table, layers if name in SHEETS_OF_LAYERS else [])
    path.write_bytes(content.getvalue())
    return [path]


def _unit_and_decimals(column: str, layers: list[Layer]) -> tuple[str, int | None]:
    for layer in layers:
        if re.sub("_p(05|95)$", "", column) == layer.name:
            return layer.unit, layer.decimals
    return next((found for ending, found in ENDINGS.items() if f"_{column}".endswith(ending)), ("", None))


def _add_sheet(book: xlsxwriter.Workbook, name: str, table: pd.DataFrame, layers: list[Layer]) -> None:
    sheet, heading = book.add_worksheet(name), book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
    sheet.freeze_panes(1, 1)
    sheet.set_row(0, 32)
    for number, (column, cells) in enumerate(table.items()):
        is_figure = cells.dtype.kind == "f"
        unit, decimals = _unit_and_decimals(str(column), layers) if cells.dtype.kind in "fi" else ("", None)
        title = f"{re.sub('_(mm|pct|km2)$', '', str(column))} ({unit})" if unit else str(column)
        sheet.write_string(0, number, title, heading)
        if is_figure:
            cells = cells.where(np.isfinite(cells)).astype(float).round(3 if decimals is None else decimals)
        widest = 0 if is_figure else cells.astype(str).str.len().max() if len(cells) else 0
        shown = book.add_format({"num_format": f"{0:.{decimals}f}"}) if is_figure and decimals is not None else None
        sheet.set_column(number, number, min(max(len(str(column)), np.nan_to_num(widest), 8) + 2, 70), shown)
        write = sheet.write_number if is_figure else sheet.write
        for row, cell in zip(np.flatnonzero(cells.notna()).tolist(), cells.dropna().tolist(), strict=True):
            (sheet.write_string if isinstance(cell, str) else write)(row + 1, number, cell)
