"""One table as a file of its own, in the format that its name asks for."""

from pathlib import Path

import pandas as pd

from isohyet.errors import InputError
from isohyet.export.csv_files import write_csv


def check_table_file(path: Path, records: list, sites: object) -> None:
    """Refuse a name that is of no table, or that is one of the inputs."""
    if path.suffix.lower() not in (".csv", ".xlsx") or path.is_dir():
        raise InputError(f"--out {path}: name a file that ends in .csv or .xlsx.")
    if str(path.resolve()) in map(str, [*records, sites]):
        raise InputError(f"--out {path}: that is one of the inputs, which would be lost. Choose another name.")


def write_table_file(path: Path, name: str, table: pd.DataFrame) -> None:
    """Write the table as CSV, or as a workbook with units in its headings."""
    from isohyet.export.workbook import MOST_CELLS, write_workbook

    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix.lower() == ".csv":
        write_csv(path, table)
    elif table.size > MOST_CELLS:
        raise InputError(
            f"--out {path}: the table is past a workbook's limit of {MOST_CELLS:,} cells. Write it as .csv."
        )
    else:
        write_workbook(path, {name: table.astype(dict.fromkeys(table.select_dtypes("datetime"), str))}, [], [])
