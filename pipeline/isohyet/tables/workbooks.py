"""Excel workbooks. Only the cells that hold something are kept, so a stray far cell costs nothing."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.tables import size_limits
from isohyet.tables.files import File
from isohyet.tables.sheets import DITTO, Column, Sheet

# Texts by row and then column, both counted from 0.
Cells = dict[int, dict[int, str]]
# The first row, the row after the last, and the same of the columns.
Merged = tuple[int, int, int, int]
FARTHEST_GAP = 1000
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def _spell(value: Any) -> str:
    if isinstance(value, datetime.timedelta):
        return "{:02d}:{:02d}".format(*divmod(round(value.total_seconds() / 60), 60))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _xlsx(file: File) -> Iterator[tuple[str, Cells, list[Merged]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True, keep_links=False)
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        cells, width = {}, 0
        for number, row in enumerate(sheet.iter_rows(values_only=True)):
            width += len(row)
            size_limits.check_expansion(file.name, width, len(file.content), "cells", "Clear the unused columns.")
            if texts := {column: _spell(value) for column, value in enumerate(row) if value not in (None, "")}:
                cells[number] = texts
        # Reading row by row is the only way that takes little memory, and it does not list the merged cells.
        with sheet._get_source() as source:
            ranges = [openpyxl.utils.range_boundaries(found.decode()) for found in _MERGED.findall(source.read())]
        yield sheet.title, cells, [(top - 1, bottom, left - 1, right) for left, top, right, bottom in ranges]


def _xls(file: File) -> Iterator[tuple[str, Cells, list[Merged]]]:
    import xlrd

    book = xlrd.open_workbook(file_contents=file.content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def spelt(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _spell(moment if cell.value >= 1 else moment.time())
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else _spell(cell.value)

    for sheet in book.sheets():
        rows = ({n: spelt(cell) for n, cell in enumerate(row) if cell.value != ""} for row in sheet.get_rows())
        yield sheet.name, {number: texts for number, texts in enumerate(rows) if texts}, sheet.merged_cells


def _mark_merged(cells: Cells, ranges: list[Merged]) -> None:
    """Put a ditto mark in the cells that a merged value covers, within the rows and columns that are in use."""
    width = 1 + max(max(texts) for texts in cells.values())
    rows = np.array(sorted(cells))
    for top, bottom, left, right in ranges:
        if left in cells.get(top, {}):
            for row in rows[slice(*np.searchsorted(rows, [top, bottom]))].tolist():
                for column in range(left, min(right, width)):
                    cells[row].setdefault(column, DITTO)


def _refuse_stray(name: str, cells: Cells, columns: list[int]) -> None:
    from openpyxl.utils import get_column_letter

    if len(columns) > 1 and np.diff(columns).max() > FARTHEST_GAP:
        row = max(row for row, texts in cells.items() if columns[-1] in texts)
        cell = f"{get_column_letter(columns[-1] + 1)}{row + 1}"
        raise InputError(f"{name}: the cell {cell} holds {cells[row][columns[-1]]!r}, far from the table. Delete it.")


def _with_one_gap(numbers: list[int]) -> list[int]:
    """Return the rows or columns in use, and one empty one wherever some are skipped."""
    return sorted({*numbers, *(number + 1 for number in numbers[:-1])})


def _sheet(name: str, title: str, cells: Cells, file_bytes: int) -> Sheet:
    used = sorted({column for texts in cells.values() for column in texts})
    _refuse_stray(name, cells, used)
    rows, columns = _with_one_gap(sorted(cells)), _with_one_gap(used)
    size = len(rows) * len(columns)
    size_limits.check_expansion(name, size, file_bytes, "cells", "Delete the cells round the table.")
    texts = [cells.get(row, {}) for row in rows]
    made = [Column.of(pd.Series([row.get(column, "") for row in texts], dtype=object)) for column in columns]
    return Sheet(name, made, np.array(rows) + 1, title=title, typed=True)


def read_workbook(file: File) -> list[Sheet]:
    """Return each sheet that holds anything."""
    import xlrd
    from openpyxl.utils.exceptions import InvalidFileException

    unreadable = (ValueError, KeyError, OSError, SyntaxError, IndexError, zipfile.BadZipFile, InvalidFileException)
    try:
        with warnings.catch_warnings(action="ignore"):
            found = [sheet for sheet in (_xlsx if file.content.startswith(b"PK") else _xls)(file) if sheet[1]]
    except InputError:
        raise
    except (*unreadable, xlrd.XLRDError, xlrd.compdoc.CompDocError) as error:
        raise InputError(f"{file.name}: the workbook cannot be read ({error}). Save it as .xlsx or CSV.") from None
    sheets = []
    for title, cells, merged in found:
        _mark_merged(cells, merged)
        name = f"{file.name} [{title}]" if len(found) > 1 else file.name
        sheets.append(_sheet(name, title, cells, len(file.content)))
    return sheets
