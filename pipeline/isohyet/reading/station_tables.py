"""Tables with a row a station: annual normals, or any columns."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import InputError, suggest
from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.heading_meanings import Meaning
from isohyet.reading.positions import DRIFT_COLUMN, position_columns, read_places, read_positions
from isohyet.reading.rainy_day_tables import rainy_days_in
from isohyet.reading.series.raw_series import MOST_STATIONS
from isohyet.reading.table import Table
from isohyet.reading.units import UNITS_TO_OFFER, unit_in
from isohyet.settings.schema import Data
from isohyet.settings.value_types import Input, as_list
from isohyet.tables.dates import looks_like_date, read_month
from isohyet.tables.sheets import Kind
from isohyet.tables.words import month_number, plain

SPELL_COLUMNS = [*(f"spells_{days}" for days in range(1, 11)), "spells_over_10"]
MONTH_COLUMNS = [f"month {number}" for number in range(1, 13)]
MOST_ANNUAL_MM = 30_000
MOST_YEARS = 300
# Codes for a missing value. The whole numbers could be rain, unless they are this many times every other value.
CODES, WHOLE_CODES, CODE_ABOVE = (999.9, 999.99, 9999.9), (999, 9999, 99999), 1.25
# Months may miss their year by this share, and by half a millimetre each for rounding.
MONTHS_WITHIN = 0.05


def _name_column(table: Table) -> int | None:
    """Return the column of the stations' names: by its heading, or else the first of words that nearly all differ."""
    column = table.find_any(("station", "area"))
    if column is not None and (table.find("station") is not None or len(table.distinct(column)) > 0.8 * len(table)):
        return column
    for other, heading in enumerate(table.headings):
        is_words = table.usual_kind(other) == Kind.WORD and other not in position_columns(table)
        if is_words and len(table.distinct(other)) > 0.8 * len(table) and not table.context.ignores(heading):
            if not heading_meanings.role_of(heading, heading_meanings.PLACE_ROLES):
                table.note(
                    "names", f"{heading!r} is taken for the stations' names", "data.columns.station names another"
                )
            return other
    return column


def stations_in(table: Table) -> pd.DataFrame:
    """Return each row's station and position."""
    if len(table) > MOST_STATIONS:
        raise table.error(f"it has more than the limit of {MOST_STATIONS:,} stations. Thin or split it.")
    lat, lon = read_positions(table)
    column = _name_column(table)
    names = [""] * len(table) if column is None else table.text(column)
    names = [name or f"line {line}" for name, line in zip(names, table.lines, strict=True)]
    return pd.DataFrame({"station": names, "lat": lat, "lon": lon})


def _rainfall(table: Table, column: int, like: int | None = None) -> np.ndarray:
    """Read a column in mm. If it states no unit, it has that of the column `like`, or else data.unit."""
    values = table.rainfall(column)
    stated = table.unit_of(column) or (None if like is None else table.unit_of(like))
    if not stated:
        table.context.used.add("unit")
    unit = unit_in(stated or table.options.unit or "")
    if unit is None:
        raise table.error(f"the heading {table.headings[column]!r} gives no unit. End it in _mm.", UNITS_TO_OFFER)
    if unit.per not in (None, "month", "year"):
        raise table.error(f"{table.headings[column]!r} is in {unit}, a rate. Give totals, in mm.")
    if (coded := np.isin(values, (9999, 9999.9, 99999))).any():
        table.note("missing code", f"{values[coded][0]:g} in {table.headings[column]!r}", "taken as missing")
    values = np.where(coded, np.nan, values) * unit.mm
    table.refuse(values > MOST_ANNUAL_MM, column, "is more than ever fell in a year. Check the unit and data.missing.")
    return values


def persistence_in(table: Table, column: int) -> np.ndarray:
    """Read a column of x."""
    x = table.numbers(column)
    outside = (x < 0) | (x >= 1)
    table.refuse(outside, column, "is outside 0 to 1. x is a fraction below 1, such as 0.75, not a percentage.")
    return x


def note_empty(table: Table, names: pd.Series, what: str) -> None:
    """Name the stations for which a table lacks something."""
    for name in names:
        table.context.note(name, "no value", f"{Path(table.name).name} gives no {what}", "left out")


def placed(table: Table, stations: pd.DataFrame) -> pd.DataFrame:
    """Return the stations that have a position, and name the others."""
    for name in stations["station"][stations["lat"].isna()]:
        table.context.note(name, "no position", f"{Path(table.name).name} puts it at 0, 0", "left out")
    return stations.dropna(subset="lat").reset_index(drop=True)


def drift_in(table: Table, heading: str | None) -> dict[str, np.ndarray]:
    """Return the column that is to be a drift, if any is."""
    if heading is None:
        return {}
    if (column := table.find(heading)) is None:
        raise table.error(
            f"kriging.drifts names {heading!r}, which is no file or column. {suggest(heading, table.headings)}"
        )
    return {DRIFT_COLUMN: table.numbers(column)}


def _annual_column(table: Table) -> int | None:
    named = table.named_by_user("annual") or (table.named_by_user("rain") if table.find("month") is None else [])
    return named[-1] if named else table.find("annual_mm")


def _month_columns(table: Table) -> tuple[list[int], bool]:
    """Return the columns that are headed by a month, in order, and whether they are one for each."""
    numbers = {column: month_number(heading_meanings.bare(heading)) for column, heading in enumerate(table.headings)}
    months = sorted((column for column, number in numbers.items() if number), key=lambda column: numbers[column] or 0)
    return months, [numbers[column] for column in months] == list(range(1, 13))


def has_normals(table: Table) -> bool:
    """Say whether a table has mean annual rainfall in its columns."""
    return _annual_column(table) is not None or _month_columns(table)[1]


def _unclaimed_figures(table: Table) -> list[int]:
    """Return the columns of figures that no heading shows to be anything but a year's rain."""
    claimed = {*position_columns(table), *(table.find(role) for role in ("elevation", "code", "station", "year"))}
    senses = {at: heading_meanings.sense_of(text) for at, text in enumerate(table.headings) if not month_number(text)}
    likely = [at for at, sense in senses.items() if sense.meaning is not Meaning.WEATHER and not sense.seasonal]
    return [column for column in likely if column not in claimed and table.usual_kind(column) == Kind.NUMBER]


def is_by_month(table: Table) -> bool:
    """Say whether a table of normals has a row for each month of each station."""
    return table.find("month") is not None and _annual_column(table) is None


def read_normals(table: Table) -> pd.DataFrame:
    """Read mean annual rainfall, from its column or as the sum of twelve monthly ones, and any `annual_sd_mm`."""
    if is_by_month(table):
        return _normals_by_month(table)
    if not has_normals(table):
        hint = suggest("annual_mm", filter(None, table.headings))
        offers = table.offer_as("annual", _unclaimed_figures(table))
        raise table.error(f"there is no column 'annual_mm'. {hint} Give one of them that heading.", offers)
    annual, (months, has_months) = _annual_column(table), _month_columns(table)
    columns = months if annual is None else [annual]
    stations = stations_in(table).assign(annual_mean_mm=sum(_rainfall(table, column) for column in columns))
    if has_months:
        stations = _with_months(table, stations, months)
    elif months:
        detail = f"it has {len(months)} monthly columns, not one for each month"
        table.note("no months", detail, "only the year is mapped")
    if (column := table.find("annual_sd")) is not None:
        stations["annual_sd_mm"] = _rainfall(table, column)
    return _with_years(table, stations).assign(**rainy_days_in(table))


def _with_months(table: Table, stations: pd.DataFrame, columns: list[int]) -> pd.DataFrame:
    """Add the months, where they add up to the year. Those that state no unit are taken in the year's."""
    try:
        months = np.column_stack([_rainfall(table, column, like=_annual_column(table)) for column in columns])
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
        raise table.error(
            "it is not clear which column holds the rainfall. Head it Rainfall.",
            table.offer_as("rain", rain or _unclaimed_figures(table)),
        )
    rows = stations_in(table).assign(month=table.each(table.need("month"), read_month), mm=_rainfall(table, rain[0]))
    place = ["lat", "lon"] if table.find("station") is None else ["station", "lat", "lon"]
    again = "is given twice for its station. Give normals; a record of several years belongs in data.records."
    table.refuse(rows.duplicated([*place, "month"]).to_numpy(), table.need("month"), again)
    groups = rows.groupby(place, sort=False, dropna=False)
    stations = groups.head(1)[["station", "lat", "lon"]].reset_index(drop=True)
    stations["annual_mean_mm"] = groups["mm"].sum(min_count=12).to_numpy()
    months = rows.assign(row=groups.ngroup()).pivot(index="row", columns="month", values="mm")
    stations[MONTH_COLUMNS] = months.reindex(columns=range(1, 13)).to_numpy()
    return stations


def quantity_of(heading: str, data: Data | None = None) -> str:
    """Return the station column that a heading stands for: a known one, or the heading's own key."""
    for role, column in (("annual", "annual_mean_mm"), ("x", "x")):
        if data and plain(heading) in map(plain, as_list(data.columns.get(role, []))):
            return column
    if heading_meanings.bare(heading) in heading_meanings.spellings("annual_mm") and unit_in(heading):
        return "annual_mean_mm"
    return "x" if plain(heading) in heading_meanings.spellings("x") else plain(heading)


def value_column(number: int) -> str:
    """Return the column in which `read_columns` puts one of its headings."""
    return f"column {number}"


def headings_among(path: Input, data: Data) -> Iterator[str]:
    """Yield the entries of data.value that are a heading as they stand, commas and all."""
    for heading in data.headings:
        with suppress(InputError):
            read_places(path, Context(data, []), heading).need(heading)
            yield heading


def read_columns(path: Input, context: Context, drift: str | None) -> pd.DataFrame:
    """Read the columns of data.value, and that of any drift. A station is left out of each that it has no value for."""
    headings = context.options.headings
    table = read_places(path, context, *headings)
    stations = stations_in(table)
    if (month := table.find("month")) is not None and stations.duplicated().mean() > 0.5:
        raise table.error(
            f"it has a row for each {table.headings[month]} of each station, so no one value a station. "
            "Keep one month's rows; or for the year's map, give the table as data.normals to `isohyet run`."
        )
    if any(quantity_of(heading, table.options) == "annual_mean_mm" for heading in headings):
        stations = _with_years(table, stations).assign(**rainy_days_in(table))
    values = pd.DataFrame({value_column(number): _any_values(table, name) for number, name in enumerate(headings)})
    for heading, column in zip(headings, values, strict=True):
        note_empty(table, stations["station"][values[column].isna() & stations["lat"].notna()], heading)
        if _is_rain(table, heading) and quantity_of(heading, table.options) != "annual_mean_mm":
            is_code = _codes_among(values[column].to_numpy())
            for name, code in zip(stations["station"][is_code], values[column][is_code], strict=True):
                context.note(name, "missing code", f"{heading} is {code:g}", "taken as missing")
            values[column] = values[column].mask(is_code)
    values = values.assign(**drift_in(table, drift))
    return placed(table, stations.join(values)[values.notna().any(axis=1)])


def _codes_among(rain: np.ndarray) -> np.ndarray:
    is_code, is_whole = np.isin(rain, CODES), np.isin(rain, WHOLE_CODES)
    return is_code | (is_whole & (rain > CODE_ABOVE * np.fmax.reduce(rain[~(is_code | is_whole)], initial=0)))


def _is_rain(table: Table, heading: str) -> bool:
    return bool(
        unit_in(heading)
        or table.options.unit
        or looks_like_date(heading.casefold())
        or heading_meanings.is_rain(heading)
    )


def _any_values(table: Table, heading: str) -> np.ndarray:
    column, quantity = table.need(heading), quantity_of(heading, table.options)
    if quantity == "x":
        table.context.used.add("columns x")
        return persistence_in(table, column)
    if quantity == "annual_mean_mm":
        table.context.used.add("columns annual")
        return _rainfall(table, column)
    is_rain = _is_rain(table, heading)
    if not unit_in(heading):
        table.context.used.add("unit")
        if is_rain and not table.options.unit:
            table.note("no unit", f"{heading!r} states none", "used as it is; data.unit puts one on the maps")
    values = table.numbers(column, rain=is_rain)
    change = {"change", "anomaly", "trend", "departure", "difference", "error", "bias"} & set(quantity.split("_"))
    if (quantity.endswith("_mm") or heading_meanings.is_rain(heading)) and not change:
        table.refuse(values < 0, column, "is negative rainfall. Correct it, or put 'anomaly' in the heading.")
    return values
