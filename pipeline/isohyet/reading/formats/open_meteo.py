"""Open-Meteo's CSV: a small table of positions, an empty line, and then an hourly table, a daily one or both."""

import re

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.positions import read_positions
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table, blocks_of
from isohyet.settings.value_types import as_list
from isohyet.tables.files import File, head_of

# Precipitation holds rain, showers and snow. Days come first, since they need no summing.
VARIABLES = ("precipitation_sum", "precipitation", "rain_sum", "rain")


def recognises(file: File) -> bool:
    """Say whether a file starts with Open-Meteo's table of positions."""
    return bool(re.match(rb"(?i)\W*(location_id\W+)?latitude\W+longitude\W+elevation\W+utc_offset", head_of(file)))


def read(file: File, context: Context) -> list[Series]:
    """Read the fullest variable of rain. With several places, each is named after the file and its location_id."""
    places, *tables = (Table(block, file, context) for blocks in blocks_of(file, context) for block in blocks)
    wanted = [*as_list(context.options.columns.get("rain", [])), *VARIABLES]
    found = next(((table, name) for name in wanted for table in tables if table.headed(name)), None)
    if found is None:
        raise InputError(f"{file.name}: it holds no precipitation. Export it with precipitation_sum.")
    table, table.own["rain"] = found[0], found[1]
    lat, lon = read_positions(places)
    numbered = "location_id" in table.headings
    if numbered:
        table.own["station"] = "location_id"
    series = read_rain(table, layout="Open-Meteo")
    ids = list(places.text(places.need("location_id"))) if numbered else []
    for number, station in enumerate(series.stations):
        row = ids.index(station.name) if numbered else 0
        name = f"{file.stem} {station.name}" if numbered else station.name
        series.stations[number] = station._replace(name=name, lat=lat[row], lon=lon[row])
    return [series]
