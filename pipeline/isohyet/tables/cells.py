"""From a file to grids of cells: delimited text, workbooks and Parquet."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.tables.files import File, as_utf8

HEAD_ROWS = 60
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 150_000_000, 50_000, 1_000_000_000
WIDE = 100
# Says how much a row of cells looks like headings.
HeadingScore = Callable[[list[str]], int]


class Cells(NamedTuple):
    """Headings, the cells below them (columns by number, rows by line number), and the titles above."""

    name: str
    stem: str
    headings: list[str]
    body: pd.DataFrame
    titles: str = ""
    typed: bool = False
    row_word: str = "line"


def heading_row(rows: list[list[str]], score: HeadingScore) -> tuple[int, int]:
    """Return the row with the most known headings (of those, the fullest and first), and how many it has.

    A row of few cells above a wide table is a title, whatever it says.
    """
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = np.median([count for count in filled if count] or [0])
    ranks = [
        (score(row[:200]) * (2 * count >= usual and not row[0].startswith("# ")), count, -number)
        for number, (row, count) in enumerate(zip(rows, filled, strict=True))
        if count
    ]
    known, _, number = max(ranks, default=(0, 0, 0))
    return (-number, known) if known else (next((row for row, count in enumerate(filled) if count >= usual), 0), 0)


def read_cells(file: File, encoding: str | None, score: HeadingScore, findings: list[Finding]) -> Iterator[Cells]:
    """Yield the file's table, or one for each sheet. The format is told from the content."""
    if file.content.startswith(b"PAR1"):
        yield _parquet(file)
    elif file.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _workbook(file, score)
    else:
        yield _delimited(file, as_utf8(file, encoding, findings), score)


def _check_rows(file: File, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{file.name}: it has more than the limit of {MOST_ROWS:,} rows. Split it into several files.")


def _parquet(file: File) -> Cells:
    """Read a few columns at a time, and a column-a-station table in single precision, to keep the memory low."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns: dict[str, pd.Series] = {}
    try:
        parquet = pq.ParquetFile(pa.BufferReader(file.content))
        names = parquet.schema_arrow.names
        if len(names) * parquet.metadata.num_rows > MOST_CELLS:
            raise InputError(f"{file.name}: it has more than the limit of {MOST_CELLS:,} cells. Split it.")
        _check_rows(file, parquet.metadata.num_rows)
        for start in range(0, len(names), WIDE):
            batch = parquet.read(names[start : start + WIDE])
            for name, column in zip(batch.column_names, batch.columns, strict=True):
                series = column.to_pandas(strings_to_categorical=True, date_as_object=False)
                # A copy lets Arrow use its own memory again for the next batch.
                columns[name] = (
                    series.astype(np.float32).copy() if len(names) > WIDE and series.dtype.kind == "f" else series
                )
    except pa.ArrowException as error:
        raise InputError(f"{file.name}: the Parquet file cannot be read ({error}). Write it again.") from None
    pa.default_memory_pool().release_unused()
    # pandas stores an index that has no name under this one.
    if (index := columns.pop("__index_level_0__", None)) is not None and index.dtype.kind == "M":
        columns = {"date": index} | columns
    body = pd.DataFrame(dict(enumerate(columns.values())), copy=False)
    body.index += 1
    return Cells(file.name, file.stem, list(columns), body, typed=True, row_word="row")


def _spell(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ")
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _workbook(file: File, score: HeadingScore) -> Iterator[Cells]:
    import xlrd

    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = pd.read_excel(io.BytesIO(file.content), None, header=None, dtype=object, na_filter=False)
    except (ValueError, KeyError, OSError, ImportError, SyntaxError, zipfile.BadZipFile, xlrd.XLRDError) as error:
        raise InputError(f"{file.name}: the workbook cannot be read ({error}). Save it as .xlsx or CSV.") from None
    sheets = {title: sheet.map(_spell).astype(object) for title, sheet in sheets.items() if not sheet.empty}
    for title, sheet in sheets.items():
        head = sheet.head(HEAD_ROWS).to_numpy().tolist()
        row, _ = heading_row(head, score)
        body = sheet.iloc[row + 1 :].set_axis(range(row + 2, len(sheet) + 1))
        name, stem = (f"{file.name} [{title}]", str(title)) if len(sheets) > 1 else (file.name, file.stem)
        yield Cells(name, stem, head[row], body, " ".join(" ".join(line) for line in head[:row]), typed=True)


def _split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    return [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]


def _delimited(file: File, content: bytes, score: HeadingScore) -> Cells:
    content = re.sub(rb"\Asep=.\n", b"\n", content)
    _check_rows(file, content.count(b"\n"))
    lines = [line.decode() for line in islice(io.BytesIO(content), HEAD_ROWS)]
    if not "".join(lines).strip():
        raise InputError(f"{file.name}: the file is empty. Give a table with a row of headings.")

    def merit(separator: str) -> tuple[bool, bool, int, int]:
        rows = _split(lines, separator)
        row, known = heading_row(rows, score)
        several = len(rows[row]) > 1
        return (
            several and known > 0 and separator != " ",
            several,
            known,
            sum(len(r) == len(rows[row]) for r in rows[row:]),
        )

    try:
        separator = max(",;\t| ", key=merit)
        rows = _split(lines, separator)
        row, _ = heading_row(rows, score)
        # A quoted heading may run over several lines.
        rest = "".join(lines[row:]) if lines[row].count('"') % 2 else lines[row]
        headings = (
            _split([rest], separator)[0]
            if rest == lines[row]
            else next(csv.reader(io.StringIO(rest), delimiter=separator))
        )
        below = row + 1 + "".join(headings).count("\n")
        if len(headings) > MOST_COLUMNS:
            raise InputError(f"{file.name}: it has more than the limit of {MOST_COLUMNS:,} columns. Split it.")
        body = pd.read_csv(
            io.BytesIO(content[len("".join(lines[:below]).encode()) :] or b"\n"),
            sep=r"\s+" if separator == " " else separator,
            names=range(max(len(headings), *map(len, rows)) + 2),
            dtype="category" if len(content) > 2**24 else object,  # categories save memory, but cost time
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=len(headings) < WIDE,
        )
    except (csv.Error, pd.errors.ParserError) as error:
        cause = re.sub(r"(line|row) (\d+)", lambda found: f"{found[1]} {int(found[2]) + below}", str(error).strip())
        raise InputError(f"{file.name}: {cause}. Look there for a stray separator or quotation mark.") from None
    body.index += below + 1
    for column in body.columns[len(headings) :]:
        if (extra := body[column].isin([cell for cell in body[column].dropna().unique() if cell.strip()])).any():
            raise InputError(
                f"{file.name}, line {extra.idxmax()}: the row has more cells than there are headings. "
                "Put quotes round values that hold the separator (decimal commas, names), or add the heading."
            )
    return Cells(file.name, file.stem, headings, body.iloc[:, : len(headings)], " ".join(lines[:row]))
