"""A grid of cells, with no row yet taken for headings. Each column holds each of its distinct texts once."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from isohyet.tables import dates, numbers
from isohyet.tables.words import month_number

# What stands in the cells that a merged cell covers. People type the same mark for "as above".
DITTO = '"'
DITTO_MARKS = (DITTO, "-do-", "- do -", "do.", "ditto", "〃", ",,", "''")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\ufeff\u200e\u200f\u2060"))
_GUARDED = re.compile(r"""^'(?=[=+\-@\d])|^="(.*)"$""")
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d\.?(e[-+]?\d+)?")
_DEGREES = re.compile(r"""[nsew]? ?-?\d[\d.,]* ?[°º˚][\d.,'′’´"″” ]*[nsew]?|\d+(\.\d+| \d\d( \d\d)?) ?[nsew]""")
Rows = np.ndarray | slice


class Kind(IntEnum):
    """What a cell looks like. A filler is a mark such as NA, a dash or NIL. The last three are figures."""

    BLANK = 0
    FILLER = 1
    WORD = 2
    NUMBER = 3
    DATE = 4
    MONTH = 5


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
    untidy = ("| ", " |", "  ", "|'", "|=")
    return joined.isascii() and joined.isprintable() and not any(mark in joined for mark in untidy)


@lru_cache(maxsize=2**18)
def kind_of(text: str) -> Kind:
    """Return what a tidy text looks like.

    >>> [kind_of(text).name for text in ("1,204.5", "Jan-91", "Sept", "NIL", "Pune")]
    ['NUMBER', 'DATE', 'MONTH', 'FILLER', 'WORD']
    """
    if text.casefold() in ("", *DITTO_MARKS):
        return Kind.BLANK
    if text.replace(".", "", 1).isdecimal():
        return Kind.NUMBER
    text = numbers.western(text)
    if dates.looks_like_date(text):
        return Kind.DATE
    if _NUMBER.fullmatch(text) or _DEGREES.fullmatch(text):
        return Kind.NUMBER
    if numbers.is_filler(text):
        return Kind.FILLER
    return Kind.MONTH if month_number(text) else Kind.WORD


@dataclass(frozen=True)
class Column:
    """Either `codes` into distinct texts, with the `text_kinds` of those, or no codes and the values as numbers."""

    codes: np.ndarray | None
    values: np.ndarray
    text_kinds: np.ndarray | None = None

    @classmethod
    def of(cls, series: pd.Series) -> "Column":
        """Return a column of a table that pandas has read."""
        if series.dtype.kind in "fiu":
            precision = np.float32 if series.dtype == np.float32 else float
            return cls(None, series.to_numpy(dtype=precision, na_value=np.nan))
        if isinstance(series.dtype, pd.CategoricalDtype):
            codes, distinct = series.cat.codes.to_numpy(copy=True), series.cat.categories
        else:
            codes, distinct = pd.factorize(series)
            codes = codes.astype(np.int32)
        texts = distinct.to_numpy(object).tolist()
        if not (distinct.inferred_type == "string" and _all_tidy(texts)):
            texts = list(map(tidy, texts))
        texts.append("")  # which the code -1, for an empty cell, picks
        kinds = (Kind.DATE if len(text) > 10 and dates.STAMP.fullmatch(text) else kind_of(text) for text in texts)
        return cls(codes, np.array(texts, dtype=object), np.fromiter(kinds, np.uint8, len(texts)))

    def __getitem__(self, rows: Rows) -> "Column":
        if self.codes is None:
            return Column(None, self.values[rows])
        return Column(self.codes[rows], self.values, self.text_kinds)

    @property
    def kinds(self) -> np.ndarray:
        """Each cell's Kind."""
        if self.codes is None or self.text_kinds is None:
            return np.where(np.isnan(self.values), np.uint8(Kind.BLANK), np.uint8(Kind.NUMBER))
        return self.text_kinds.take(self.codes)

    def cell(self, row: int) -> str:
        """Return one cell as text."""
        if self.codes is not None:
            return self.values[self.codes[row]]
        return "" if np.isnan(self.values[row]) else tidy(float(self.values[row]))

    def is_absent(self, row: int) -> bool:
        """Say whether one of a text file's first lines ends before this column, rather than leaving it empty."""
        return self.codes is not None and self.codes[row] == -1

    def coded(self) -> tuple[np.ndarray, np.ndarray]:
        """Return codes, and just the distinct texts that the rows use."""
        codes, used = pd.factorize(self.values if self.codes is None else self.codes, use_na_sentinel=False)
        if self.codes is not None:
            return codes.astype(np.int32), self.values[used]
        texts = ["" if np.isnan(value) else tidy(float(value)) for value in used]
        return codes.astype(np.int32), np.array(texts, dtype=object)

    def words_where(self, test: Callable[[str], object]) -> np.ndarray:
        """Say which cells are words that pass a test. Each distinct word is tested once."""
        if self.codes is None or self.text_kinds is None:
            return np.zeros(len(self.values), dtype=bool)
        passed = self.text_kinds == Kind.WORD
        passed[passed] = [bool(test(text)) for text in self.values[passed]]
        return passed.take(self.codes)


@dataclass(frozen=True)
class Sheet:
    """A text file, a worksheet or a Parquet table. `name` is for messages, and `lines` numbers the rows.

    `headings` are given where the format holds them apart, as rows. `typed` says that numbers were stored as numbers.
    In a `spaced` sheet, spaces separate the cells, so a line of prose is many cells and an empty cell is none.
    """

    name: str
    columns: Sequence[Column]
    lines: np.ndarray | pd.RangeIndex
    title: str = ""
    headings: list[list[str]] = field(default_factory=list)
    typed: bool = False
    spaced: bool = False
    row_word: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, number: int) -> list[str]:
        """Return one row as text."""
        return [column.cell(number) for column in self.columns]

    def select(self, rows: Rows) -> "Sheet":
        """Return some rows."""
        return replace(self, columns=[column[rows] for column in self.columns], lines=self.lines[rows])

    def between(self, first: int, stop: int) -> "Sheet":
        """Return a range of columns."""
        return replace(self, columns=self.columns[first:stop])


def sheet_of(name: str, frame: pd.DataFrame) -> Sheet:
    """Return a table that is already parsed, with its columns' names as headings."""
    columns = [Column.of(frame.iloc[:, number]) for number in range(frame.shape[1])]
    headings = [[tidy(heading) for heading in frame.columns]]
    return Sheet(name, columns, pd.RangeIndex(1, len(frame) + 1), headings=headings, typed=True, row_word="row")
