"""Numbers and degrees as people write them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from isohyet.errors import InputError, Offer, offering

MISSING_WORDS = {
    "",
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "none",
    "missing",
    "m",
    "nd",
    "nr",
    "?",
    "no data",
    "not available",
    "n.r.",
}
# Marks of a day whose amount is included in the next reading.
CARRIED_WORDS = {"*", "acc", "accum", "accumulated", "→", "->", "↓"}
DRY_WORDS = {
    "t",
    "tr",
    "tr.",
    "trace",
    "traces",
    "nil",
    "dry",
    "no rain",
    "no rainfall",
    "norain",
    "zero",
    "निरंक",
    "शून्य",
}
SHEET_ERRORS = {"#num!", "#div/0!", "#value!", "#ref!", "#name?", "#null!", "#spill!", "#calc!", "#error!"}
MISSING_CODES = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -9999.9, -99999.0)
_SHOWS = {
    mark: re.compile(
        rf"[-+]?(?:\d*\{mark}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}})\{mark}\d+|[\d\{other}]+\{other}\d{{3}}\{mark}\d+)"
    )
    for mark, other in (".,", ",.")
}
_MARKS = str.maketrans("−–－．，", "---.,")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:_\d\d\d?)*_\d{3}(?:\.\d*)?")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_DEGREES = re.compile(
    r"([nsew]?)\s*([-+]?)(\d+(?:\.\d+)?)(?:[\s°º˚od:-]+(\d+(?:\.\d+)?)(?:[\s'′’´m:-]+(\d+(?:\.\d+)?))?)?"
    r"""[\s°º˚'′’´"″”]*([nsew]?)"""
)
Cell = TypeVar("Cell")
Value = TypeVar("Value")


class CellError(Exception):
    """A complaint about one of a column's distinct texts. The table adds the file and the line."""

    def __init__(self, index: int, problem: str, offers: Iterable[Offer] = ()) -> None:
        self.index, self.problem, self.offers = index, problem, list(offers)


def read_each(cells: Iterable[Cell], read: Callable[[Cell], Value]) -> list[Value]:
    """Read cells one by one. `read` complains with a ValueError, which becomes a CellError for that cell."""
    values = []
    try:
        for cell in cells:
            values.append(read(cell))
    except ValueError as error:
        raise CellError(len(values), error.args[0], getattr(error, "offers", ())) from None
    return values


def western(text: str) -> str:
    """Return text in lower case, with ASCII digits, minus signs and spaces."""
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(c, c)) for c in text).translate(_MARKS)
    return text.lower()


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that some texts show, or None if they show neither or both. "1,234" shows nothing."""
    marks = {mark for text in texts for mark, pattern in _SHOWS.items() if mark in text and pattern.fullmatch(text)}
    return marks.pop() if len(marks) == 1 else None


def _is_missing(text: str) -> bool:
    return text in MISSING_WORDS or text in CARRIED_WORDS or text in SHEET_ERRORS or not text.strip("-—*.")


def is_filler(text: str) -> bool:
    """Say whether a text in lower case stands in for a number: a mark of a missing value, or of a dry day."""
    return _is_missing(text) or text in DRY_WORDS


def _mark_of_column(texts: np.ndarray, mark_of_table: Callable[[], str | None]) -> str | None:
    commas = any("," in text for text in texts)
    first_with_point = next((text for text in texts if "." in text), "0.0")
    # A point is the decimal mark unless something says otherwise, so the usual column needs no search.
    if not commas and _SHOWS["."].fullmatch(first_with_point):
        return "."
    return decimal_mark(texts) or mark_of_table() or (None if commas else ".")


def parse(texts: np.ndarray, mark: str | Callable[[], str | None], missing: list[str], *, rain: bool) -> np.ndarray:
    """Read numbers. `mark` is the decimal mark, or gives the table's where neither a number nor its column shows it.

    >>> parse(np.array(["1.234,5", "TR", "NA", "0,5"]), lambda: None, [], rain=True).tolist()
    [1234.5, 0.0, nan, 0.5]
    """
    found = mark if isinstance(mark, str) else _mark_of_column(texts, mark)
    own_missing = {western(word) for word in missing}

    def read(cell: str) -> float:
        if found == "." and cell.replace(".", "", 1).isdecimal():
            return float(cell)
        text = western(cell)
        if _is_missing(text) or text in own_missing:
            return np.nan
        if rain and text in DRY_WORDS:
            return 0
        own = found if isinstance(mark, str) else decimal_mark([text]) or found
        if own is None and "," in text and not re.search("[a-z]", text):
            problem = "may have a decimal comma or a thousands comma. Write decimals with a point, and no commas."
            raise InputError(problem, offers=offering("decimal", ",", "."))
        text = re.sub(r"[. ']" if own == "," else r"[, ']", "_", text).replace(",", ".")
        if text == '"':
            fix = "Give each day its own value, or empty them all."
            raise ValueError(f"stands for a cell that is merged with the one before. {fix}")
        if re.fullmatch(r"[\d.]+_?[*#†]+", text):
            raise ValueError('has a mark after its number. Remove it, or explain it in a last line, as "* estimated".')
        if not (_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)):
            problem = "is not a number. Correct it, write 0 if it means no rain, or empty the cell if it means missing."
            raise InputError(problem, offers=offering("missing", [cell]))
        return float(text)

    return np.array(read_each(texts, read), dtype=float)


def missing_codes(values: np.ndarray, missing: list[str]) -> np.ndarray:
    """Return the flat positions of the usual missing codes, and of the user's."""
    own = [float(code) for code in missing if _PLAIN.fullmatch(code)]
    suspect = values < -90
    if own:
        suspect |= np.isin(values, np.array(own, dtype=values.dtype))
    candidates = np.flatnonzero(suspect)
    return candidates[np.isclose(values.flat[candidates][:, None], [*MISSING_CODES, *own], rtol=1e-6).any(axis=1)]


def codes_among(values: np.ndarray, missing: list[str]) -> list[str]:
    """Return those of the user's missing codes that some values hold."""
    return [code for code in missing if _PLAIN.fullmatch(code) and np.isclose(values, float(code), rtol=1e-6).any()]


def without_codes(values: np.ndarray) -> np.ndarray:
    """Return the values with the usual missing codes as NaN."""
    values = values.copy()
    values.flat[missing_codes(values, [])] = np.nan
    return values


def parse_degrees(texts: np.ndarray) -> np.ndarray:
    """Read decimal degrees, or degrees, minutes and seconds, with or without the hemisphere.

    >>> parse_degrees(np.array(["18°54'N", "72 49 12 E", "12,5 S", ""])).round(2).tolist()
    [18.9, 72.82, -12.5, nan]
    """
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        text = western(text).replace(",", ".")
        if _PLAIN.fullmatch(text):
            values[index] = float(text)
        elif not _is_missing(text):
            found = _DEGREES.fullmatch(text)
            if not found or max(float(found[4] or 0), float(found[5] or 0)) >= 60:
                raise CellError(index, "is not a position. Write 18.9, or degrees and minutes as 18°54'N.")
            sign = -1 if found[2] == "-" or {found[1], found[6]} & {"s", "w"} else 1
            values[index] = sign * (float(found[3]) + float(found[4] or 0) / 60 + float(found[5] or 0) / 3600)
    return without_codes(values)
