"""Text tables: CSV and its kin."""

import csv
import io
import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.tables import limits
from isohyet.tables.sheets import Column, Kind, Sheet, kind_of

SAMPLE_LINES = 300
SEPARATORS = ",;\t|"
WIDE = 100
CATEGORIES_FROM_BYTES = 2**22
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


def read_delimited(name: str, content: bytes) -> Sheet:
    """Read UTF-8 text with plain line ends. The separator is told from the content."""
    content = re.sub(rb"\Asep=.\n", b"\n", content)
    if not content or content.isspace():
        raise InputError(f"{name}: the file is empty. Give a table with a row of headings.")
    rows = content.count(b"\n") + (not content.endswith(b"\n"))
    limits.check_table(name, rows, 1)
    separator = _separator(content)
    width = _widest(content, separator)
    limits.check_table(name, rows, width)
    # Every cell takes memory, even one that a short or empty line leaves out.
    if rows * (width + 4) > limits.ALWAYS_ALLOWED + 2 * len(content):
        raise InputError(
            f"{name}: its {rows:,} lines of up to {width:,} cells are nearly all empty, which is past the limit. "
            "Remove the empty lines, or the stray long one."
        )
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
    columns = [Column.of(column) for _, column in frame.items()]
    for row, line in enumerate(islice(io.BytesIO(content), min(SAMPLE_LINES, len(frame)))):
        if line.count(b'"') % 2:  # a cell runs over several lines, so the lines are no longer the rows
            break
        for column in columns[len(_cells(line.decode(), separator)) :]:
            if column.codes is not None and not column.cell(row):
                column.codes[row] = -1
    return Sheet(name, columns, pd.RangeIndex(1, len(frame) + 1), spaced=separator == " ")
