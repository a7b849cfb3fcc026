"""CSV that a spreadsheet opens safely."""

import math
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
