"""Tables with a row a station: annual normals, wet spells, or any one quantity."""

from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.positions import position_columns, read_places, read_positions
from isohyet.reading.series.raw_series import MOST_STATIONS
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.settings.value_types import Input
from isohyet.tables.dates import read_month
from isohyet.tables.words import month_number, plain

SPELL_COLUMNS = [*(f"spells_{days}" for days in range(1, 11)), "spells_over_10"]
MONTH_COLUMNS = [f"month {number}" for number in range(1, 13)]
MOST_ANNUAL_MM = 30_000
MOST_YEARS = 300
# Months may miss their year by this share, and by half a millimetre each for rounding.
MONTHS_WITHIN = 0.05


def _stations(table: Table) -> pd.DataFrame:
    if len(table) > MOST_STATIONS:
        raise table.error(f"it has more than the limit of {MOST_STATIONS:,} stations. Thin or split it.")
    lat, lon = read_positions(table)
    column = table.find_any(("station", "area"))
    names = [""] * len(table) if column is None else table.text(column)
    names = [name or f"line {line}" for name, line in zip(names, table.lines, strict=True)]
    return pd.DataFrame({"station": names, "lat": lat, "lon": lon})


def _rainfall(table: Table, column: int, like: int | None = None) -> np.ndarray:
    """Read a column in mm. If it states no unit, it has that of the column `like`, or else data.unit."""
    values = table.rainfall(column)
    stated = table.unit_of(column) or (None if like is None else table.unit_of(like))
    unit = unit_in(stated or table.options.unit or "")
    if unit is None:
        raise table.error(f"the heading {table.headings[column]!r} gives no unit. End it in _mm, or set data.unit.")
    if unit.per not in (None, "month", "year"):
        raise table.error(f"{table.headings[column]!r} is in {unit}, a rate. Give totals, in mm.")
    if (coded := np.isin(values, (9999, 9999.9, 99999))).any():
        table.note("missing code", f"{values[coded][0]:g} in {table.headings[column]!r}", "taken as missing")
    values = np.where(coded, np.nan, values) * unit.mm
    table.refuse(values > MOST_ANNUAL_MM, column, "is more than ever fell in a year. Check the unit and data.missing.")
    return values


def _persistence(table: Table, column: int) -> np.ndarray:
    x = table.numbers(column)
    outside = (x < 0) | (x >= 1)
    table.refuse(outside, column, "is outside 0 to 1. x is a fraction below 1, such as 0.75, not a percentage.")
    return x


def _known(table: Table, stations: pd.DataFrame, known: pd.Series, what: str) -> pd.DataFrame:
    for name in stations["station"][~known]:
        table.context.note(name, "no value", f"{Path(table.name).name} gives no {what}", "left out")
    return _placed(table, stations[known])


def _placed(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    for name in stations["station"][stations["lat"].isna()]:
        table.context.note(name, "no position", f"{Path(table.name).name} puts it at 0, 0", "left out")
    return stations.dropna(subset="lat").reset_index(drop=True)


def read_normals(path: Input, context: Context) -> pd.DataFrame:
    """Read mean annual rainfall, from `annual_mm` or as the sum of twelve monthly columns, and any `annual_sd_mm`."""
    table = read_places(path, context)
    if table.find("annual_mm") is None and table.find("month") is not None:
        return _normals_by_month(table)
    numbers = {column: month_number(heading_meanings.bare(heading)) for column, heading in enumerate(table.headings)}
    months = sorted((column for column, number in numbers.items() if number), key=lambda column: numbers[column] or 0)
    has_months = [numbers[column] for column in months] == list(range(1, 13))
    columns = months if table.find("annual_mm") is None and has_months else [table.need("annual_mm")]
    stations = _stations(table).assign(annual_mean_mm=sum(_rainfall(table, column) for column in columns))
    if has_months:
        stations = _with_months(table, stations, months)
    elif months:
        detail = f"it has {len(months)} monthly columns, not one for each month"
        table.note("no months", detail, "only the year is mapped")
    if (column := table.find("annual_sd")) is not None:
        stations["annual_sd_mm"] = _rainfall(table, column)
    return _known(table, _with_years(table, stations), stations["annual_mean_mm"].notna(), "annual rainfall")


def _with_months(table: Table, stations: pd.DataFrame, columns: list[int]) -> pd.DataFrame:
    """Add the months, where they add up to the year. Those that state no unit are taken in the year's."""
    try:
        months = np.column_stack([_rainfall(table, column, like=table.find("annual_mm")) for column in columns])
    except InputError as error:
        table.note("no months", str(error), "only the year is mapped")
        return stations
    year, total = stations["annual_mean_mm"].to_numpy(), months.sum(axis=1)
    for row in np.flatnonzero(np.abs(total - year) > MONTHS_WITHIN * year + 6):
        detail = f"its months add up to {total[row]:,.0f} mm, but its year is {year[row]:,.0f} mm"
        table.context.note(stations["station"][row], "months disagree", detail, "its months are left out")
        months[row] = np.nan
    return stations.assign(**dict(zip(MONTH_COLUMNS, months.T, strict=True)))


def _with_years(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    """Add how many years each mean is of, if a column headed "years" counts them rather than names them."""
    columns = [column for column, heading in enumerate(table.headings) if plain(heading) == "years"]
    if len(columns) != 1 or table.context.ignores(table.headings[columns[0]]):
        return stations
    texts = table.text(columns[0])
    years = pd.to_numeric(pd.Series(texts), errors="coerce")
    is_count = years.between(1, MOST_YEARS)
    if is_count.mean() <= 0.5:
        return stations
    for name, text in zip(stations["station"][~is_count], texts[~is_count], strict=True):
        table.context.note(name, "years of record", f"{text!r} is no count of years", "taken as the others' median")
    table.note("years of record", "the column 'years' counts each mean's years", "short records get less weight")
    return stations.assign(years=years.where(is_count, years[is_count].median()))


def _normals_by_month(table: Table) -> pd.DataFrame:
    """Read a table with a row for each month of each station. A station that lacks a month has no total."""
    rain = table.named_by_user("rain")
    rain = rain or [at for at, heading in enumerate(table.headings) if heading_meanings.is_rain(heading)]
    rain = rain or [at for at in range(len(table.headings)) if table.unit_of(at) and at not in position_columns(table)]
    if len(rain) != 1:
        raise table.error("it is not clear which column holds the rainfall. Name it with data.columns.rain.")
    rows = _stations(table).assign(month=table.each(table.need("month"), read_month), mm=_rainfall(table, rain[0]))
    place = ["lat", "lon"] if table.find("station") is None else ["station", "lat", "lon"]
    again = "is given twice for its station. Give normals; a record of several years belongs in data.records."
    table.refuse(rows.duplicated([*place, "month"]).to_numpy(), table.need("month"), again)
    groups = rows.groupby(place, sort=False, dropna=False)
    stations = groups.head(1)[["station", "lat", "lon"]].reset_index(drop=True)
    stations["annual_mean_mm"] = groups["mm"].sum(min_count=12).to_numpy()
    months = rows.assign(row=groups.ngroup()).pivot(index="row", columns="month", values="mm")
    stations[MONTH_COLUMNS] = months.reindex(columns=range(1, 13)).to_numpy()
    return _known(table, stations, stations["annual_mean_mm"].notna(), "rainfall for all twelve months")


def read_spells(path: Input, context: Context) -> pd.DataFrame:
    """Read wet spells: `x` (with `alpha`), the counts a season by length, or both."""
    table = read_places(path, context)
    stations = _stations(table)
    counted = table.find("spells_1") is not None
    for name in ["alpha", *SPELL_COLUMNS]:
        column = table.need(name) if counted and name != "alpha" else table.find(name)
        stations[name] = np.nan if column is None else table.numbers(column)
        if column is not None:
            table.refuse(stations[name].to_numpy() < 0, column, "is negative. Correct it, or leave the cell empty.")
    stations["x"] = np.nan if counted and table.find("x") is None else _persistence(table, table.need("x"))
    # Testing the fit needs whole counts, and so the number of seasons behind the means.
    if counted and (column := table.find("seasons")) is not None:
        stations["seasons"] = table.whole_numbers(column, 1, 500)
    elif counted and (years := context.options.years):
        stations["seasons"] = years[1] - years[0] + 1
    known = stations["x"].notna() | (stations[SPELL_COLUMNS].sum(axis=1, skipna=False) > 0)
    return _known(table, stations, known, "x and no full counts")


def quantity_of(heading: str) -> str:
    """Return the station column that a heading stands for: a known one, or the heading's own key."""
    if heading_meanings.bare(heading) in heading_meanings.spellings("annual_mm") and unit_in(heading):
        return "annual_mean_mm"
    return "x" if plain(heading) in heading_meanings.spellings("x") else plain(heading)


def value_column(number: int) -> str:
    """Return the column in which `read_columns` puts one of its headings."""
    return f"column {number}"


def read_columns(path: Input, headings: list[str], context: Context) -> pd.DataFrame:
    """Read any columns. A station is left out of each that it has no value for."""
    table = read_places(path, context, *headings)
    stations = _stations(table)
    if (month := table.find("month")) is not None and stations.duplicated().mean() > 0.5:
        raise table.error(
            f"it has a row for each {table.headings[month]} of each station, so no one value a station. "
            "Keep one month's rows; or for the year's map, give the table as data.normals to `isohyet run`."
        )
    if "annual_mean_mm" in map(quantity_of, headings):
        stations = _with_years(table, stations)
    values = pd.DataFrame({value_column(number): _any_values(table, name) for number, name in enumerate(headings)})
    for heading, column in zip(headings, values, strict=True):
        _known(table, stations.dropna(subset="lat"), values[column].notna()[stations["lat"].notna()], heading)
    return _placed(table, stations.join(values)[values.notna().any(axis=1)])


def _any_values(table: Table, heading: str) -> np.ndarray:
    column, quantity = table.need(heading), quantity_of(heading)
    if quantity == "x":
        return _persistence(table, column)
    if quantity == "annual_mean_mm":
        return _rainfall(table, column)
    values = table.numbers(column, rain=unit_in(heading) is not None)
    change = {"change", "anomaly", "trend", "departure", "difference", "error", "bias"} & set(quantity.split("_"))
    if (quantity.endswith("_mm") or heading_meanings.is_rain(heading)) and not change:
        table.refuse(values < 0, column, "is negative rainfall. Correct it, or put 'anomaly' in the heading.")
    return values
