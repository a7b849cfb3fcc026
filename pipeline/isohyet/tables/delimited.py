"""Text tables: CSV and its kin."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.csv

from isohyet.errors import InputError
from isohyet.tables import size_limits
from isohyet.tables.sheets import Column, Kind, Sheet, kind_of

SAMPLE_LINES = 300
SEPARATORS = ",;\t|"
WIDE, EDGE_LINES = 100, 30
CATEGORIES_FROM_BYTES = 2**22
ARROW_BLOCK_BYTES = 2**25
_QUOTED = re.compile(r'"[^"]*"')


def _cells(line: str, separator: str) -> list[str]:
    """Split a line roughly, which is enough to count its cells and see what they look like."""
    bare = _QUOTED.sub("0", line).strip("\n")
    return bare.split() if separator == " " else [cell.strip() for cell in bare.split(separator)]


class _Merit(NamedTuple):
    """How well a separator splits some lines: the figures that it sets free, and the lines that agree on a width."""

    figures: int
    agreeing: int
    splits_words: bool

    @classmethod
    def of(cls, lines: list[str], separator: str) -> "_Merit":
        rows = [row for line in lines if len(row := _cells(line, separator)) > 1]
        kinds = [[kind_of(cell) for cell in row[:50]] for row in rows]
        figures = sum(kind >= Kind.NUMBER for row in kinds for kind in row)
        wordy = any(not re.search(r"\d", row[0] + row[-1]) for row in rows)
        return cls(figures, max(Counter(map(len, rows)).values(), default=0), wordy)


def _separator(content: bytes) -> str:
    sample = [line[:20_000].decode(errors="ignore") for line in islice(io.BytesIO(content), SAMPLE_LINES)]
    lines = [line for line in sample if line.strip() and not line.startswith("#")] or sample
    merits = {separator: _Merit.of(lines, separator) for separator in SEPARATORS}
    best = max(SEPARATORS, key=merits.__getitem__)
    # Spaces also stand within names and dates, so they separate only where nothing else does. A decimal comma
    # splits the rows of numbers, but not their headings.
    rare = merits[best].agreeing < len(lines) / 4
    decimal = best == "," and not merits[best].splits_words
    return " " if (rare or decimal) and _Merit.of(lines, " ").figures > 1.5 * merits[best].figures else best


def _widest(content: bytes, separator: str) -> int:
    """Return the most cells that any line has, or a little more."""
    widest, start = 0, 0
    while start < len(content):
        stop = content.find(b"\n", start + 2**22) + 1 or len(content)
        text = np.frombuffer(content, np.uint8, stop - start, start)
        if separator == " ":
            gap = (text == ord(" ")) | (text == ord("\t"))
            marks = gap & ~np.append(False, gap[:-1])
        else:
            marks = text == ord(separator)
        line_starts = np.append(0, np.flatnonzero(text[:-1] == ord("\n")) + 1)
        widest, start = max(widest, int(np.add.reduceat(marks, line_starts, dtype=np.int32).max())), stop
    return widest + 1


def _evened(content: bytes, separator: str, width: int) -> bytes:
    """Fill out the short lines at the top and at the foot, which are titles and notes."""

    def fills(lines: Iterable[bytes]) -> Iterator[bytes]:
        for line in lines:
            lacking = width - 1 - _QUOTED.sub("", line.decode()).count(separator)
            yield line.rstrip(b"\n") + separator.encode() * lacking + b"\n"

    start, stop = 0, len(content)
    for _ in range(EDGE_LINES):
        start, stop = content.find(b"\n", start) + 1 or len(content), content.rfind(b"\n", 0, max(stop - 1, 0)) + 1
    stop = max(start, stop)
    top, foot = (b"".join(fills(io.BytesIO(part))) for part in (content[:start], content[stop:]))
    is_even = len(top) + len(foot) <= start + len(content) - stop + 1
    return content if is_even else b"".join([top, memoryview(content)[start:stop], foot])


def _of_wide_rectangle(content: bytes, separator: str, rows: int, width: int) -> list[Column] | None:
    """Read a large, wide table with Arrow, which is far quicker at that than pandas.

    Return None for any other, and wherever the two might differ: at uneven rows, or at odd quotation marks.
    """
    if width < WIDE or len(content) <= CATEGORIES_FROM_BYTES or separator == " ":
        return None
    if content.count(b'"') % 2 or b' "' in content:
        return None
    names, texts = list(map(str, range(width))), pyarrow.dictionary(pyarrow.int32(), pyarrow.string())
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.py_buffer(_evened(content, separator, width)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=ARROW_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, texts)),
        )
    except pyarrow.ArrowInvalid:
        return None
    return [Column.of(column.to_pandas()) for column in table.columns] if table.num_rows == rows else None


def _of_any_shape(name: str, content: bytes, separator: str, width: int) -> list[Column]:
    try:
        frame = pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if separator == " " else separator,
            names=range(width),
            dtype="category" if len(content) > CATEGORIES_FROM_BYTES else object,  # smaller, but slower to start
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=separator != "\t",
            low_memory=width < WIDE,
        )
    except (csv.Error, pd.errors.ParserError) as error:
        cause = re.sub(r"row (\d+)", lambda found: f"line {int(found[1]) + 1}", str(error).strip())
        raise InputError(f"{name}: {cause}. Look there for a stray separator or quotation mark.") from None
    return [Column.of(column) for _, column in frame.items()]


def read_delimited(name: str, content: bytes) -> Sheet:
    """Read UTF-8 text with plain line ends. The separator is told from the content."""
    content = re.sub(rb"\Asep=.\n", b"\n", content)
    if not content or content.isspace():
        raise InputError(f"{name}: the file is empty. Give a table with a row of headings.")
    rows = content.count(b"\n") + (not content.endswith(b"\n"))
    size_limits.check_table(name, rows, 1)
    separator = _separator(content)
    width = _widest(content, separator)
    size_limits.check_table(name, rows, width)
    # Every cell takes memory, even one that a short or empty line leaves out.
    if rows * (width + 4) > size_limits.ALWAYS_ALLOWED + 2 * len(content):
        raise InputError(
            f"{name}: its {rows:,} lines of up to {width:,} cells are nearly all empty, which is past the limit. "
            "Remove the empty lines, or the stray long one."
        )
    columns = _of_wide_rectangle(content, separator, rows, width) or _of_any_shape(name, content, separator, width)
    count = len(columns[0].kinds)
    for row, line in enumerate(islice(io.BytesIO(content), min(SAMPLE_LINES, count))):
        if line.count(b'"') % 2:  # a cell runs over several lines, so the lines are no longer the rows
            break
        for column in columns[len(_cells(line.decode(), separator)) :]:
            if column.codes is not None and not column.cell(row):
                column.codes[row] = -1
    return Sheet(name, columns, pd.RangeIndex(1, count + 1), spaced=separator == " ")
