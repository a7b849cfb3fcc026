"""Tables with a row a station that give its wet spells: their x, their counts, or the chance of rain on day r."""

import re

import numpy as np
import pandas as pd

from isohyet.reading.positions import position_columns
from isohyet.reading.station_tables import SPELL_COLUMNS, persistence_in, stations_in
from isohyet.reading.table import Table
from isohyet.tables.words import plain

CHANCE = re.compile(r"rain_day_(\d+)(?:_pct|_percent)?")


def given_chance(day: int) -> str:
    """Return the station table's column for the chance of rain on a day, where a table gives that itself."""
    return f"rain_day_{day}_given_pct"


def has_spells(table: Table) -> bool:
    """Say whether a table has any such column."""
    return _x_column(table) is not None or table.find("spells_1") is not None or bool(_chance_columns(table))


def _x_column(table: Table) -> int | None:
    column = table.find("x")
    return None if column in position_columns(table) else column


def _chance_columns(table: Table) -> dict[int, int]:
    """Return the columns by day: those that data.columns names, and those headed so in a table with no x or counts."""
    has_series = _x_column(table) is not None or table.find("spells_1") is not None
    names = [*([] if has_series else map(plain, table.headings)), *table.own]
    found = {int(day[1]): table.find(name) for name in names if (day := CHANCE.fullmatch(name)) and int(day[1]) > 1}
    return {day: column for day, column in sorted(found.items()) if column is not None}


def read_spells(table: Table) -> pd.DataFrame:
    """Read `x` (with `alpha`), the counts a season by length, the chances, or several of those."""
    if not has_spells(table):
        raise table.error(
            f"there is no column 'x'. The choices are: {', '.join(filter(None, table.headings))}. Name yours with "
            "data.columns.x, or a chance of rain on day 6, say, with data.columns.rain_day_6."
        )
    stations, counted = stations_in(table), table.find("spells_1") is not None
    for name in ["alpha", *SPELL_COLUMNS]:
        column = table.need(name) if counted and name != "alpha" else table.find(name)
        stations[name] = np.nan if column is None else table.numbers(column)
        if column is not None:
            table.refuse(stations[name].to_numpy() < 0, column, "is negative. Correct it, or leave the cell empty.")
    stations["x"] = np.nan if (column := _x_column(table)) is None else persistence_in(table, column)
    # Testing the fit needs whole counts, and so the number of seasons behind the means.
    if counted and (column := table.find("seasons")) is not None:
        stations["seasons"] = table.whole_numbers(column, 1, 500)
    elif counted and (years := table.options.years):
        stations["seasons"] = years[1] - years[0] + 1
    chances = {given_chance(day): _percent(table, column) for day, column in _chance_columns(table).items()}
    return stations.assign(**chances)


def gives_spells(stations: pd.DataFrame) -> pd.Series:
    """Say which rows of what `read_spells` returned have anything to map."""
    has_counts = stations[SPELL_COLUMNS].sum(axis=1, skipna=False) > 0
    return has_counts | stations.filter(regex=r"^x$|^rain_day_\d+_given_pct$").notna().any(axis=1)


def _percent(table: Table, column: int) -> np.ndarray:
    values = table.numbers(column)
    table.refuse((values < 0) | (values > 100), column, "is no chance. Give a percentage, or a fraction of 1.")
    if (values > 1).any():
        return values
    table.note("fractions", f"no chance in {table.headings[column]!r} is over 1", "taken as fractions, not percent")
    return 100 * values
