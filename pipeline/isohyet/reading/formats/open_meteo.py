"""Open-Meteo's CSV: a small table of positions, an empty line, and then an hourly table, a daily one or both."""

import re
from functools import partial

import numpy as np

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.positions import read_positions
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table, blocks_of
from isohyet.settings.value_types import as_list
from isohyet.tables.files import File, head_of
from isohyet.tables.sheets import Column

# Precipitation holds rain, showers and snow. Days come first, since they need no summing.
VARIABLES = ("precipitation_sum", "precipitation", "rain_sum", "rain")


def recognises(file: File) -> bool:
    """Say whether a file starts with Open-Meteo's table of positions."""
    return bool(re.match(rb"(?i)\W*(location_id\W+)?latitude\W+longitude\W+elevation\W+utc_offset", head_of(file)))


def _rain_columns(table: Table, variable: str) -> list[int]:
    """Return a variable's column, or one for each model that was asked for."""
    names = [re.sub(r" \(.*", "", heading) for heading in table.headings]
    of_model = re.compile(rf"{re.escape(variable)}_(?!sum|hours|probability)\w+")
    return table.headed(variable) or [column for column, name in enumerate(names) if of_model.fullmatch(name)]


def _choose_rain(tables: list[Table], file: File, context: Context) -> Table:
    """Return the table with the fullest variable, named as its rain. Showers are rain too."""
    for variable in [*as_list(context.options.columns.get("rain", [])), *VARIABLES]:
        for table in tables:
            if len(found := _rain_columns(table, variable)) > 1:
                raise table.error("it holds the rain of several models. Export one.", table.offer_as("rain", found))
            if not found:
                continue
            table.own["rain"] = heading = table.headings[found[0]]
            if variable.startswith("rain") and (showers := table.headed(heading.replace("rain", "showers", 1))):
                table.put(found[0], Column(None, table.numbers(found[0]) + table.numbers(showers[0])))
                table.note("headings", "it has rain and showers apart", "added up")
            return table
    raise InputError(f"{file.name}: it holds no precipitation. Export it with precipitation_sum.")


def _local_time(offset: int, text: str) -> str:
    return str(np.datetime64(int(text) + offset, "s")) if re.fullmatch(r"-?\d+", text) else text


def read(file: File, context: Context) -> list[Series]:
    """Read the fullest variable of rain. With several places, each is named after the file and its location_id.

    An hour's value is that of the hour before its time. Unix times are in GMT.
    """
    places, *tables = (Table(block, file, context) for blocks in blocks_of(file, context) for block in blocks)
    table = _choose_rain(tables, file, context)
    time, offset = table.need("time"), int(places.numbers(places.need("utc_offset_seconds"))[0])
    table.put(time, table.rewritten(time, partial(_local_time, offset)))
    lat, lon = read_positions(places)
    numbered = "location_id" in table.headings
    if numbered:
        table.own["station"] = "location_id"
    series = read_rain(table, layout="Open-Meteo")
    series.origin = series.origin._replace(ends_at_midnight=True)
    ids = list(places.text(places.need("location_id"))) if numbered else []
    for number, station in enumerate(series.stations):
        if numbered and station.name not in ids:
            raise InputError(f"{file.name}: place {station.name} has days, but no row among the positions. Add it.")
        row = ids.index(station.name) if numbered else 0
        name = f"{file.stem} {station.name}" if numbered else station.name
        series.stations[number] = station._replace(name=name, lat=lat[row], lon=lon[row])
    return [series]
