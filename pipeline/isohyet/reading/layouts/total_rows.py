"""The rows of a record that are no readings, and the cells that are left empty to mean "as above"."""

import re
from collections.abc import Collection

import numpy as np

from isohyet.reading import heading_meanings
from isohyet.reading.table import Table
from isohyet.tables import numbers
from isohyet.tables.sheets import Kind

FINEST_FIRST = ("hour", "date", "month_day", "day_of_year", "day", "dekad", "fortnight", "month", "year")
_TOTAL = re.compile(r"\b(total|average|mean|avg)\b", re.IGNORECASE)
_DATE_LIKE = re.compile(r"^\W*\d|\d\W\d")


def drop_other_rows(table: Table, time: dict[str, int], places: Collection[int]) -> None:
    """Skip, by name, the rows of totals and notes. Any other row that has no time will be an error."""
    labels = sorted({*time.values(), *places, 0})
    other = table.rows_where(labels, heading_meanings.is_summary_label)
    finest = next((time[part] for part in FINEST_FIRST if part in time), None)
    if finest is not None:
        untimed = table.column(finest).kinds < Kind.NUMBER
        other &= untimed | table.rows_where(places, _TOTAL.search)
        other |= _closing_notes(table, finest, untimed)
        other |= _sums(table, np.flatnonzero(untimed & ~other), ~untimed & ~other, labels)
        other |= _empty(table, np.flatnonzero(untimed & ~other), labels)
    elif places:
        unnamed = np.all([table.column(column).kinds == Kind.BLANK for column in places], axis=0)
        other |= _sums(table, np.flatnonzero(unnamed), ~unnamed & ~other, labels)
    skipped = [(int(table.lines[row]), next(filter(None, table.sheet.row(row)))) for row in np.flatnonzero(other)[:3]]
    skipped += [(title.line, title.text) for title in table.block.footers]
    if skipped:
        count = np.count_nonzero(other) + len(table.block.footers)
        listed = ", ".join(f"{table.sheet.row_word} {line} ({text[:40]!r})" for line, text in skipped[:3])
        more = f" and {count - 3} more" if count > 3 else ""
        table.note("other rows", f"totals or notes: {listed}{more}", "skipped")
    table.select(~other)


def _closing_notes(table: Table, finest: int, untimed: np.ndarray) -> np.ndarray:
    """Mark the last rows, if they have prose where a time belongs. A mistyped date is no prose."""
    prose = table.column(finest).words_where(lambda text: not _DATE_LIKE.search(text) and len(text) > 3)
    timed = np.flatnonzero(~untimed)
    if table.usual_kind(finest) == Kind.MONTH or not len(timed):
        return np.zeros(len(table), bool)
    return prose & (np.arange(len(table)) > timed[-1])


def _empty(table: Table, rows: np.ndarray, labels: list[int]) -> np.ndarray:
    """Mark the rows without a time that hold no figure either."""
    empty = np.zeros(len(table), bool)
    if len(rows):
        others = [table.column(column)[rows].kinds for column in range(len(table.parts)) if column not in labels]
        blank_time = np.all([table.column(column)[rows].kinds != Kind.WORD for column in labels], axis=0)
        empty[rows] = blank_time & np.all(np.array(others, ndmin=2) < Kind.NUMBER, axis=0) if others else False
    return empty


def _sums(table: Table, candidates: np.ndarray, readings: np.ndarray, labels: list[int]) -> np.ndarray:
    """Mark the unlabelled rows that hold the sums, means or extremes of the rows above them."""
    summed = np.zeros(len(table), bool)
    if not len(candidates) or len(candidates) > 2000:
        return summed
    columns = [at for at in range(len(table.parts)) if at not in labels and table.usual_kind(at) == Kind.NUMBER][:40]
    values = np.column_stack([np.empty((len(table), 0)), *(_lenient(table, column) for column in columns)])
    start = 0
    for row in candidates.tolist():
        given = ~np.isnan(values[row])
        for first in {0, start}:
            above = values[first:row][readings[first:row]][:, given]
            if given.any() and len(above) > 1:
                total, count = np.nansum(above, axis=0), np.maximum(np.isfinite(above).sum(axis=0), 1)
                figures = (total, total / count, np.fmax.reduce(above))
                agree = [np.isclose(figure, values[row, given], rtol=0.002, atol=0.051).mean() for figure in figures]
                summed[row] |= max(agree) >= 0.8
        if summed[row] and row + 1 < len(table) and readings[row + 1]:
            start = row + 1
    return summed


def _lenient(table: Table, column: int) -> np.ndarray:
    cells = table.column(column)
    codes, texts = cells.coded()
    values = np.full(len(texts), np.nan)
    numeric = np.unique(codes[cells.kinds == Kind.NUMBER])
    try:
        values[numeric] = numbers.parse(texts[numeric], table.decimal_mark or ".", [], rain=True)
    except numbers.CellError:
        return values[codes]
    return np.where(values >= 0, values, np.nan)[codes]


def fill_down(table: Table, column: int) -> None:
    """Fill a column's empty cells from above, if it is written that way: each value once, at the head of its rows."""
    cells = table.column(column)
    blank = cells.kinds == Kind.BLANK
    if not blank.any() or blank[0]:
        return
    codes, texts = cells.coded()
    repeated = (codes[1:] == codes[:-1]) & ~blank[1:]
    all_dittos = "" not in texts
    if all_dittos or not repeated.any():
        table.put(column, cells[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))])
