"""CSV that a spreadsheet opens safely."""

import math
import re
from pathlib import Path

import pandas as pd

from isohyet.errors import Finding


def _as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula. isohyet's readers take it off."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV, with eight significant digits."""
    written = pd.DataFrame({number: _cells(column) for number, (_, column) in enumerate(table.items())})
    return written.to_csv(index=False, header=[*map(_as_text, table.columns)], lineterminator="\n")


def for_reading(table: pd.DataFrame) -> pd.DataFrame:
    """Round a table for a terminal: rain and percentages to one decimal, positions to three, the rest to three figures.

    >>> table = pd.DataFrame({"lat": [18.53333], "rain_mm": [1114.9083], "x": [0.70512], "n": [1234.56]})
    >>> for_reading(table).values.tolist()
    [[18.533, 1114.9, 0.705, 1235.0]]
    """

    def rounded(column: pd.Series) -> pd.Series:
        if column.dtype.kind != "f":
            return column
        if column.name in ("lat", "lon") or re.search("_(mm|pct|days?|km2)$", str(column.name)):
            return column.astype(float).round(3 if column.name in ("lat", "lon") else 1)
        return column.map(lambda figure: round(figure, 0) if abs(figure) >= 100 else float(f"{figure:.3g}"))

    return pd.concat([rounded(column) for _, column in table.items()], axis="columns")


def _cells(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "f":
        # pandas's own float_format takes four times as long.
        figures = column.to_numpy(float, na_value=math.nan).tolist()
        return pd.Series(["" if math.isnan(figure) else f"{figure:.8g}" for figure in figures], dtype=object)
    return (column if column.dtype.kind in "iubM" else column.map(_as_text)).reset_index(drop=True)


def write_csv(path: Path, table: pd.DataFrame) -> list[Path]:
    """Write a table. One with more than ASCII gets the byte-order mark that Excel needs to show it."""
    text = csv_text(table)
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")
    return [path]


def findings_table(findings: list[Finding]) -> pd.DataFrame:
    """Return findings as the table `quality`."""
    return pd.DataFrame(findings, columns=Finding._fields)
