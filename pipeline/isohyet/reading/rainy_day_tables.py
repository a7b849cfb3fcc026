"""The rainy days of a table of normals. They tell a false mean from a real rain shadow, and guide the map of x."""

import numpy as np
import pandas as pd

from isohyet.calendar_words import SHORT_MONTHS
from isohyet.reading.table import Table
from isohyet.settings import bundled
from isohyet.tables.words import plain

# IMD's rainy day, which a table is taken to count.
RAINY_DAY_MM = 2.5
DAYS_COLUMN, WETTEST_COLUMN = "rainy_days_mean", "wettest_month_rainy_days"
# These stand after all the other columns of a station table, which are older.
LAST_COLUMNS = ("years", DAYS_COLUMN, WETTEST_COLUMN)
BY_MONTH = [f"{month.lower()}_rainy_days" for month in SHORT_MONTHS]
BUNDLED_DAYS = "stations/normals_days_1991_2020.csv"


def _from_months(days: np.ndarray) -> dict[str, np.ndarray]:
    return {DAYS_COLUMN: days.sum(axis=1).round(3), WETTEST_COLUMN: days.max(axis=1)}


def rainy_days_in(table: Table) -> dict[str, np.ndarray]:
    """Return the columns that `jan_rainy_days` to `dec_rainy_days` give, or else `rainy_days`, or none."""
    found = {plain(heading): at for at, heading in enumerate(table.headings) if not table.context.ignores(heading)}

    def counts(heading: str, most: int) -> np.ndarray:
        days = table.numbers(found[heading])
        table.refuse((days < 0) | (days > most), found[heading], f"is no count of days. Give 0 to {most}, or a blank.")
        return days

    if found.keys() >= set(BY_MONTH):
        return _from_months(np.column_stack([counts(heading, 31) for heading in BY_MONTH]))
    heading = next((heading for heading in ("rainy_days", DAYS_COLUMN) if heading in found), None)
    return {DAYS_COLUMN: counts(heading, 366)} if heading else {}


def with_bundled_days(normals: pd.DataFrame) -> pd.DataFrame:
    """Give rows of the bundled normals their years of record and their rainy days."""
    days = pd.read_csv(bundled(BUNDLED_DAYS), index_col="station").loc[normals["station"]]
    return normals.assign(years=days["years"].to_numpy(), **_from_months(days[BY_MONTH].to_numpy()))
