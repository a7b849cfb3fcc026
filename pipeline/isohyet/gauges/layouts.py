"""Recognising how a table of rainfall is laid out, and reading it as a series."""

import re

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.gauges import headers, noaa
from isohyet.gauges.identity import identify
from isohyet.gauges.positions import position_in_heading
from isohyet.gauges.series import Series, empty, gather
from isohyet.gauges.table import Table
from isohyet.tables import dates
from isohyet.tables.words import month_number, plain

OTHER_WEATHER = re.compile(r"t_?(max|min|avg|mean)|(max_|min_|mean_)?temp.*|humidity|rh|wind.*|pressure|snow|snwd")


class LayoutError(InputError):
    """A table that is in none of the layouts."""


def read_layout(table: Table) -> Series:
    """Read a row a station-day (or station-month), a column a station, days 1 to 31 across, or months across."""
    year, month = table.find("year"), table.find("month")
    days = {headers.day_number(heading): column for column, heading in enumerate(table.headings)}
    months = {month_number(headers.bare(heading)): column for column, heading in enumerate(table.headings)}
    days.pop(0, None)
    months.pop(0, None)
    if not len(table):
        raise LayoutError(f"{table.name}: there are no rows below the headings. Add the data.")
    if table.find("element") is not None and table.find("q_flag") is not None:
        return noaa.read_long(table)
    if sorted(days)[:28] == list(range(1, 29)) and table.find("day") is None and (time := _months(table)) is not None:
        return _across(table, time[:, None].astype("M8[D]") + np.array(list(days)) - 1, list(days.values()), time)
    if len(months) >= 3 and year is not None and month is None:
        starts = (table.whole_numbers(year, dates.FIRST_YEAR, dates.LAST_YEAR) - 1970).astype("M8[Y]").astype("M8[M]")
        time = starts[:, None] + np.array(list(months)) - 1
        if (day := table.find("day")) is None:
            return _across(table, time, list(months.values()))
        days_in = table.whole_numbers(day, 1, 31)[:, None] - 1
        return _across(table, time.astype("M8[D]") + days_in, list(months.values()), time)
    time = _time(table)
    if (column := _rain_column(table)) is None:
        return _column_a_station(table, time)
    stations, row = identify(table)
    if noaa.is_noaa(table):
        return noaa.read_wide(table, stations, row, time)
    series = gather(table.name, stations, row, time, table.numbers(column, rain=True), table.findings)
    series.unit = _unit(table, [column])
    return series


def _months(table: Table) -> np.ndarray | None:
    """Return each row's month, from a year and a month column or from dates that are all the first of a month."""
    year, month = table.find("year"), table.find("month")
    if year is not None and month is not None:
        years = table.whole_numbers(year, dates.FIRST_YEAR, dates.LAST_YEAR)
        return (12 * (years - 1970) + table.parsed(month, dates.parse_months) - 1).astype("M8[M]")
    if (column := table.find("date") if month is None else month) is None:
        return None
    time = table.times(column)
    return time.astype("M8[M]") if (time.astype("M8[D]") == time.astype("M8[M]")).all() else None


def _time(table: Table) -> np.ndarray:
    """Return each row's day, or its month where the rows are monthly."""
    date, day = table.find("date"), table.find("day")
    parts = table.find("year") is not None and table.find("month") is not None
    if parts and date is not None and day is None and all(len(text) <= 2 for text in table.coded(date)[1]):
        date, day = None, date
    if parts and day is not None:
        month = _months(table)
        assert month is not None
        time = month.astype("M8[D]") + table.whole_numbers(day, 1, 31) - 1
        table.refuse(time.astype("M8[M]") != month, day, "is not a day of that month. Correct it or remove the row.")
        return time
    if date is None and day is None:
        if (month := _months(table)) is None:
            raise LayoutError(
                f"{table.name}: no layout fits the headings {', '.join(table.headings[:12])}. A record needs a date "
                "column, or year and month columns. Name them with data.columns, as in data.columns.date."
            )
        return month
    moments = table.times(date if date is not None else table.need("day"))
    distinct = np.unique(pd.unique(moments))
    distinct_days = np.unique(distinct.astype("M8[D]"))
    if len(distinct) > 1.2 * len(distinct_days):
        readings = pd.DataFrame({"station": identify(table)[1], "time": moments}).drop_duplicates()
        if len(readings) > 1.2 * len(readings.assign(time=readings["time"].dt.normalize()).drop_duplicates()):
            raise InputError(f"{table.name}: it has several readings a day. Add them up to daily totals first.")
    month = distinct_days.astype("M8[M]")
    starts, ends = distinct_days == month, distinct_days + 1 == month + 1
    monthly = len(month) > 1 and (starts.all() or ends.all())
    return moments.astype("M8[M]" if monthly else "M8[D]")


def _rain_column(table: Table) -> int | None:
    """Return the one column of rainfall, or None where each column is a station."""
    own = table.options.columns.get("rain")
    found = [column for column, heading in enumerate(table.headings) if headers.is_rain(heading)]
    named = table.find("station") is not None
    if (column := table.find("rain")) is not None and (own or len(found) == 1 or noaa.is_noaa(table)):
        return column
    if len(found) == 1:
        return found[0]
    if named and not found and (column := table.find("value")) is not None and table.find("element") is None:
        return column
    weather = any(OTHER_WEATHER.fullmatch(headers.bare(heading)) for heading in table.headings)
    if own or named or weather:
        raise LayoutError(
            f"{table.name}: it is not clear which column holds the rainfall, of {', '.join(table.headings[:30])}. "
            "Name it with data.columns.rain."
        )
    return None


def _unit(table: Table, columns: list[int]) -> str | None:
    """Return the unit that the headings state, or a `unit` column, or the title above them."""
    units = {headers.unit_of(table.headings[column]) for column in columns} - {None}
    if not units and (column := table.find("unit")) is not None:
        units = {headers.unit_of(text) for text in table.coded(column)[1]} - {None}
    if not units:
        spelt = re.findall(r"\b(tenths of (?:a )?mm|0\.1 ?mm|mm|cm|inches|millimet\w+)\b(?![-/])", table.titles.lower())
        units = {headers.unit_of(word) for word in spelt}
    if len(units) > 1:
        raise InputError(f"{table.name}: it mixes the units {sorted(map(str, units))}. Convert them to one.")
    return units.pop() if units else None


def _across(table: Table, time: np.ndarray, columns: list[int], month: np.ndarray | None = None) -> Series:
    """Read a table whose columns are days or months. Days past their month's end may hold nothing but a filler."""
    stations, row = identify(table)
    values = np.column_stack([table.numbers(column, rain=True) for column in columns])
    real = np.ones(time.shape, bool) if month is None else time.astype("M8[M]") == month.reshape(len(time), -1)
    for place, column in enumerate(columns):
        table.refuse(
            ~real[:, place] & (values[:, place] > 0), column, "falls on a day that the month lacks. Correct it."
        )
    rows = np.broadcast_to(row[:, None], time.shape)
    series = gather(table.name, stations, rows[real], time[real], values[real], table.findings)
    series.unit = _unit(table, columns)
    return series


def _column_a_station(table: Table, time: np.ndarray) -> Series:
    # Without a year beside it, a column headed Mon is the town in Nagaland.
    calendar = ("year", "month") if table.find("year") is not None else ()
    taken = {table.find(role) for role in ("date", *calendar, "day", "lat", "lon", "unit")}
    columns, skipped = [], []
    for column, heading in enumerate(table.headings):
        bare = headers.bare(heading) or plain(heading)
        if headers.SUMMARY.fullmatch(bare) or headers.NO_GAUGE.fullmatch(bare):
            skipped.append(heading or "one with no heading")
        elif column not in taken:
            columns.append(column)
    if skipped:
        table.note("other columns", f"{', '.join(dict.fromkeys(skipped))} are no gauges", "skipped")
    if not columns:
        raise LayoutError(f"{table.name}: there is no column of rainfall. Name it with data.columns.rain.")
    names = [re.sub(r"[\s_]*[(\[_](mm|cm|in|inch|inches)[)\]]?$", "", table.headings[at], flags=re.I) for at in columns]
    stations = pd.DataFrame([(name, *position_in_heading(name)) for name in names], columns=["station", "lat", "lon"])
    if len(columns) == 1 and table.find("lat") is not None:
        stations[["lat", "lon"]] = identify(table)[0][["lat", "lon"]].to_numpy()[:1]
    start = time.min()
    step = (time - start).astype(int)
    values = empty(table.name, len(columns), int(step.max()) + 1)
    repeated = len(np.unique(step)) < len(step)
    for number, column in enumerate(columns):
        rain = table.numbers(column, rain=True)
        if repeated:
            values[number] = gather(table.name, stations[number:][:1], step * 0, time, rain, table.findings).values
        else:
            values[number, step] = rain
    return Series(table.name, stations, start, values, _unit(table, columns))
