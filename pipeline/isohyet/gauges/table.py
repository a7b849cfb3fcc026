"""The one table reader. Every command gets its columns of text, numbers, dates and degrees from here."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError, suggest
from isohyet.gauges import headers
from isohyet.settings.schema import Data
from isohyet.settings.types import Input
from isohyet.tables import dates, numbers
from isohyet.tables.cells import Cells, read_cells
from isohyet.tables.files import File, open_files
from isohyet.tables.words import plain

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u200e\u200f\u2060"))
_GUARDED = re.compile(r"""^'(?=[=+\-@\d])|^="(.*)"$""")


def tidy(cell: Any) -> str:
    """Return a cell as text, without stray spaces, invisible marks, or a spreadsheet's guard on a name."""
    text = f"{cell:.15g}" if isinstance(cell, float) else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    text = " ".join(text.split())
    return _GUARDED.sub(lambda found: found[1] or "", text) if text[:1] in "'=" else text


def _all_tidy(texts: list[str]) -> bool:
    """Say at a glance that no text needs tidying, as is usual."""
    joined = f"|{'|'.join(texts)}|"
    return (
        joined.isascii() and joined.isprintable() and not any(mark in joined for mark in ("| ", " |", "  ", "|'", "|="))
    )


class Table:
    """A table whose columns are found by role and parsed on request, each distinct cell once."""

    def __init__(self, cells: Cells, options: Data, findings: list[Finding]) -> None:
        self.name, self.stem, self.titles, self.typed = cells.name, cells.stem, cells.titles, cells.typed
        self.headings = [tidy(heading) for heading in cells.headings]
        self.row_word = cells.row_word
        self.options, self.findings = options, findings
        self.lines = cells.body.index
        self._columns = [self._column(cells.body[column]) for column in cells.body]
        self._drop_other_rows()

    @staticmethod
    def _column(series: pd.Series) -> tuple[np.ndarray | None, np.ndarray]:
        """Return codes and distinct texts, or None and the values where the file has them as numbers."""
        if series.dtype.kind in "fiu":
            return None, series.to_numpy(dtype=series.dtype if series.dtype == np.float32 else float, na_value=np.nan)
        coded = isinstance(series.dtype, pd.CategoricalDtype)
        codes, distinct = (series.cat.codes.to_numpy(), series.cat.categories) if coded else pd.factorize(series)
        texts = distinct.to_numpy(object).tolist()
        if not (distinct.inferred_type == "string" and _all_tidy(texts)):
            texts = list(map(tidy, texts))
        return codes if coded else codes.astype(np.int32), np.array([*texts, ""], dtype=object)

    def __len__(self) -> int:
        return len(self.lines)

    def _drop_other_rows(self) -> None:
        """Drop empty rows, repeated headings, a row of units, totals, comments and closing notes."""
        filled = np.zeros(len(self), dtype=np.int32)
        other, prose = np.zeros((2, len(self)), dtype=bool)
        for heading, (codes, values) in zip(self.headings, self._columns, strict=True):
            if codes is None:
                filled += ~np.isnan(values)
                continue
            if (first := filled == 0).any():
                wordy = (values != "") & ~np.strings.isdigit(values.astype("U1"))
                stray = np.zeros(len(values), dtype=bool)
                stray[wordy] = [
                    text == heading or text.startswith("# ") or bool(headers.SUMMARY.fullmatch(plain(text)))
                    for text in values[wordy]
                ]
                other |= first & stray[codes]
                prose |= first & wordy[codes]
            filled += (values != "")[codes]
        keep = (filled > 0) & ~other
        if len(self.headings) > 1:
            data_rows = np.flatnonzero(keep & ~(prose & (filled == 1)))
            keep[data_rows[-1] + 1 if len(data_rows) else 0 :] = False
        if keep.any() and prose[top := int(keep.argmax())]:
            units = [self.cell(top, column) for column in range(len(self.headings))]
            if any(unit and not headers.bare(unit) for unit in units) and not re.search(r"\d", "".join(units)):
                self.headings = [
                    f"{heading} {unit}" if headers.unit_of(unit) and not headers.unit_of(heading) else heading
                    for heading, unit in zip(self.headings, units, strict=True)
                ]
                keep[top] = filled[top] = 0
        if len(skipped := self.lines[~keep & (filled > 0)]):
            self.note(
                "other rows", f"{len(skipped)} rows of totals, notes or headings, from line {skipped[0]}", "skipped"
            )
        self.select(keep)

    def select(self, keep: np.ndarray) -> None:
        """Keep only some rows."""
        if not keep.all():
            self.lines = self.lines[keep]
            self._columns = [(None, v[keep]) if codes is None else (codes[keep], v) for codes, v in self._columns]

    def note(self, check: str, detail: str, action: str) -> None:
        """Record a finding about this table."""
        self.findings.append(Finding("", check, f"{Path(self.name).name}: {detail}", action))

    def cell(self, row: int, column: int) -> str:
        """Return one cell as text."""
        codes, values = self._columns[column]
        return tidy(float(values[row])) if codes is None else values[codes[row]]

    def refuse(self, rows: np.ndarray, column: int, problem: str) -> None:
        """Raise an error that points at the first of the marked rows, if any is marked."""
        if rows.any():
            row = int(rows.argmax())
            place = f"{self.name}, {self.row_word} {self.lines[row]}, column {self.headings[column]!r}"
            raise InputError(f"{place}: {self.cell(row, column)!r} {problem}")

    def find(self, role: str) -> int | None:
        """Return the column that plays a role or has this heading, or None. data.columns has the last word."""
        own = {str(name): heading for name, heading in self.options.columns.items()}.get(role)
        wanted = [plain(own)] if own else []
        for spelling in wanted + headers.spellings(role):
            for spell in (plain, headers.bare):
                found = [column for column, heading in enumerate(self.headings) if spell(heading) == spelling]
                if len(found) > 1:
                    raise InputError(f"{self.name}: two columns are headed {self.headings[found[0]]!r}. Rename one.")
                if found:
                    return found[0]
        return None

    def need(self, role: str) -> int:
        """Return the column that plays a role, or raise an error that says how to name it."""
        if (column := self.find(role)) is not None:
            return column
        fix = f" Rename one, or set data.columns.{role}." if role in ("lat", "lon", "date", "station", "rain") else ""
        raise InputError(f"{self.name}: there is no column {role!r}. {suggest(role, filter(None, self.headings))}{fix}")

    def coded(self, column: int) -> tuple[np.ndarray, np.ndarray]:
        """Return a column as codes and the distinct texts that its rows use."""
        codes, values = self._columns[column]
        codes, used = pd.factorize(values if codes is None else codes, use_na_sentinel=False)
        codes = codes.astype(np.int32)
        if values.dtype != object:
            return codes, np.array(["" if np.isnan(value) else tidy(float(value)) for value in used], dtype=object)
        return codes, values[used]

    def text(self, column: int) -> np.ndarray:
        """Return a column as text."""
        codes, texts = self.coded(column)
        return texts[codes]

    def parsed(self, column: int, parse: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Parse a column's distinct texts, and turn a complaint about one of them into an error with its line."""
        codes, texts = self.coded(column)
        try:
            return parse(texts)[codes]
        except numbers.CellError as error:
            self.refuse(codes == error.index, column, error.problem)
            raise

    @cached_property
    def decimal_mark(self) -> str | None:
        """The decimal mark that the table as a whole shows, or None."""
        texts = (text for codes, values in self._columns if codes is not None for text in values[:2000])
        return "." if self.typed else numbers.decimal_mark(texts)

    def numbers(self, column: int, *, rain: bool = False) -> np.ndarray:
        """Return a column as numbers, NaN where missing. In rainfall, a trace and NIL are zero."""
        codes, values = self._columns[column]
        missing = self.options.missing
        if codes is not None:
            mark = self.options.decimal or (lambda: self.decimal_mark)
            values = self.parsed(column, lambda texts: numbers.parse(texts, mark, missing, rain=rain))
        self.refuse(np.isinf(values), column, "is not a finite number. Correct it, or leave the cell empty.")
        values, coded = numbers.without_codes(values, missing)
        if coded:
            self.note("missing code", f"{coded} values such as -999 in {self.headings[column]!r}", "taken as missing")
        return values

    def rainfall(self, column: int) -> np.ndarray:
        """Return a column of rainfall in which a negative value is an error."""
        values = self.numbers(column, rain=True)
        self.refuse(values < 0, column, "is negative rainfall. Correct it, or leave the cell empty if it is missing.")
        return values

    def whole_numbers(self, column: int, lowest: int, highest: int) -> np.ndarray:
        """Return a column of years or days, none of which may be missing."""
        values = self.numbers(column)
        fits = (values >= lowest) & (values <= highest) & (values % 1 == 0)
        self.refuse(~fits, column, f"is not a whole number from {lowest} to {highest}. Correct it or remove the row.")
        return values.astype(int)

    def times(self, column: int) -> np.ndarray:
        """Return a column of dates, with their time of day, as datetime64."""
        options = self.options
        return self.parsed(column, lambda texts: dates.parse(texts, options.date_order, options.two_digit_years_from))


def tables_in(file: File, options: Data, findings: list[Finding], expected: Iterable[str] = ()) -> Iterator[Table]:
    """Yield the tables of a file. `expected` names headings, beyond the usual, that mark the heading row."""
    own = {plain(heading) for heading in (*options.columns.values(), *expected)}
    for cells in read_cells(file, options.encoding, partial(headers.known_headings, own=own), findings):
        yield Table(cells, options, findings)


def read_table(path: Input, options: Data, findings: list[Finding], *needed: str) -> Table:
    """Read the one table in a file that has the needed columns."""
    tables = [table for file in open_files(path) for table in tables_in(file, options, findings, needed)]
    if not tables:
        raise InputError(f"{path}: it holds no table. Give one with the columns {', '.join(needed)}.")
    fitting = [table for table in tables if all(table.find(role) is not None for role in needed)]
    if len(fitting) > 1:
        raise InputError(f"{fitting[0].name} and {fitting[1].name} both fit. Save the table to use by itself.")
    table = fitting[0] if fitting else max(tables, key=len)
    for role in needed:
        table.need(role)
    if not len(table):
        raise InputError(f"{table.name}: there are no rows below the headings. Add the data.")
    return table
