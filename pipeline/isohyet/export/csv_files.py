"""CSV that a spreadsheet opens safely."""

from pathlib import Path

import pandas as pd

from isohyet.errors import Finding


def _as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula. isohyet's readers take it off."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")) else cell


def csv_text(table: pd.DataFrame) -> str:
    """Return a table as CSV, with eight significant digits."""
    words = [name for name in table if table[name].dtype.kind not in "fiubM"]
    guarded = table.assign(**{name: table[name].map(_as_text) for name in words}).rename(columns=_as_text)
    return guarded.to_csv(index=False, float_format="%.8g", lineterminator="\n")


def write_csv(path: Path, table: pd.DataFrame) -> list[Path]:
    """Write a table. One with more than ASCII gets the byte-order mark that Excel needs to show it."""
    text = csv_text(table)
    path.write_text(text, encoding="utf-8" if text.isascii() else "utf-8-sig", newline="")
    return [path]


def findings_table(findings: list[Finding]) -> pd.DataFrame:
    """Return findings as the table `quality`."""
    return pd.DataFrame(findings, columns=Finding._fields)
