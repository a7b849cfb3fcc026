"""Which station each row or column of one table belongs to. station_names.py settles the names over all the files."""

import numpy as np
import pandas as pd

from isohyet.reading import heading_meanings
from isohyet.reading.layouts.column_roles import Roles
from isohyet.reading.layouts.timestamps import Moments
from isohyet.reading.layouts.titles import period_in, place_words, undated
from isohyet.reading.positions import position_in_heading, positions_in_facts, read_positions
from isohyet.reading.series.raw_series import Station
from isohyet.reading.series.time_step import distinct_times
from isohyet.reading.table import Table
from isohyet.tables.dates import years_of
from isohyet.tables.sheets import Kind, kind_of

SAME_STATION_DEG = 0.1


def _folders(table: Table) -> tuple[str, ...]:
    """Return where a table lies. A sheet of a workbook may be named after a district, as a folder may."""
    return (*table.file.folders, table.sheet.title) if table.name != table.file.name else table.file.folders


def _scope(roles: Roles) -> dict[str, str]:
    return {role: name for role, name in roles.captions.places.items() if role != "station"}


def of_columns(table: Table, roles: Roles) -> list[Station]:
    """Return the stations that the headings name: one a column, or one for each group of times."""
    firsts = {name: column for column, name in reversed(roles.rain.items())}
    columns = sorted(firsts.values()) if roles.across else list(roles.rain)
    lat, lon = positions_in_facts(table, columns)
    if len(columns) == 1 and np.isnan(lat[0]):
        lat, lon = read_positions(table, required=False)
        if np.isnan(lat[0]):
            lat, lon = np.array([[roles.captions.lat], [roles.captions.lon]])
    facts = {role: row for role, row in table.facts.items() if role in heading_meanings.PLACE_ROLES}
    stations = []
    for number, column in enumerate(columns):
        name = roles.rain[column]
        north, east = position_in_heading(name) if np.isnan(lat[number]) else (lat[number], lon[number])
        scope = _scope(roles) | {role: row[column] for role, row in facts.items() if row[column]}
        stations.append(Station(name, north, east, scope=scope, folders=_folders(table)))
    return stations


def _unnamed(table: Table, roles: Roles, moments: Moments) -> Station:
    """Return the station of a table that has no column of names: that of its title, its sheet or its file."""
    captions, file, shares_sheet = roles.captions, table.file, not table.block.alone
    own = table.sheet.title if table.name != file.name else file.stem
    titled = captions.places.get("station") or (captions.bare if shares_sheet else "")
    constant = [table.column(column).cell(0) for role, column in roles.places.items() if role not in ("code", "state")]
    # A sheet or a file that is named after the time that it covers is one part of a longer record.
    span, years = period_in(own).span, years_of(moments.time)
    dated = span[0] <= np.median(years) <= span[1] if span else undated(own) != own
    lasting = [undated(own) if place_words(own) else "", titled, *constant, undated(own), undated(file.stem)]
    lasting += [undated(folder) for folder in file.folders[::-1][:2]]
    common = next(filter(None, lasting), own) if dated else titled
    station = Station(own, captions.lat, captions.lon, scope=_scope(roles), folders=file.folders, common=common)
    if titled and (shares_sheet or moments.titled):
        return station._replace(name=titled, common="")
    if moments.titled and dated:
        return station._replace(name=next(filter(None, constant), common))
    scope = station.scope | ({"station": titled} if titled else {})
    of_file = file.stem if own != file.stem and not place_words(own) else ""
    return station._replace(scope=scope, aliases=tuple(filter(None, [titled, *constant[:1], of_file])))


def _naming_column(table: Table, places: dict[str, int], counts: dict[int, int]) -> int | None:
    """Return the column whose cells are the stations' names: the one for that, or else the finest that varies."""
    if "station" in places:
        return places["station"]
    varying = [column for column in places.values() if counts[column] > 1]
    usual = table.find("area")
    if usual in varying and counts[usual] == max(counts.values()):
        return usual
    return next((column for column in varying if column != places.get("code")), next(iter(varying), None))


def of_rows(table: Table, roles: Roles, moments: Moments) -> tuple[list[Station], np.ndarray]:
    """Return a table's stations, and each row's number among them.

    A station is all the columns that say where it is. Without any, each position is a station, named after the file.
    """
    lat, lon = read_positions(table, required=False)
    coded = {column: table.column(column).coded() for column in roles.places.values()}
    counts = {column: len(texts) for column, (_, texts) in coded.items()}
    places = dict(roles.places)
    times_repeat = moments.time.shape[0] == 1 or len(distinct_times(moments.time[:5000, 0])) < min(len(table), 5000)
    if "code" in places and counts[places["code"]] == len(table) > 1 and (not times_repeat or len(places) > 1):
        del counts[places.pop("code")]  # it only numbers the rows
    column = _naming_column(table, places, counts)
    if column is not None:
        unnamed = table.column(column).kinds == Kind.BLANK
        table.refuse(unnamed, column, "is no station name. Give every row its station.")
    starts = _run_starts([coded[at][0] for at in places.values()], lat, lon)
    runs = pd.DataFrame({role: coded[at][0][starts] for role, at in places.items()}, index=range(len(starts)))
    runs["all"] = 0
    number = runs.groupby(list(runs), sort=False).ngroup().to_numpy()
    position = pd.DataFrame({"lat": lat[starts], "lon": lon[starts]})
    away = (position - position.groupby(number).transform("first")).abs().to_numpy()
    moved = (away > (0 if column is None else SAME_STATION_DEG)).any(axis=1)
    if moved.any():
        number = runs.groupby([number, *np.where(moved, position.T, 0)], sort=False, dropna=False).ngroup().to_numpy()
    base = _unnamed(table, roles, moments) if column is None else Station("", folders=_folders(table))
    long_name = table.find("name") if table.find("name") != column else None
    stations = []
    firsts = starts[np.unique(number, return_index=True)[1]]
    for row, (own_lat, own_lon) in zip(firsts.tolist(), position.groupby(number).first().to_numpy(), strict=True):
        cells = {role: table.column(at).cell(row) for role, at in places.items() if at != column}
        scope = _scope(roles) | base.scope | {role: cell for role, cell in cells.items() if kind_of(cell) > Kind.FILLER}
        station = base._replace(scope=scope, long_name=None if long_name is None else table.column(long_name).cell(row))
        if np.isfinite(own_lat + own_lon):
            station = station._replace(lat=own_lat, lon=own_lon)
        if column is not None:
            station = station._replace(name=table.column(column).cell(row))
        elif moved.any():
            station = station._replace(name=f"{base.name} ({own_lat:g}, {own_lon:g})")
            station = station._replace(common=f"{base.common} ({own_lat:g}, {own_lon:g})" if base.common else "")
        stations.append(station)
    return stations, np.repeat(number.astype(np.int32), np.diff(starts, append=len(table)))


def _run_starts(codes: list[np.ndarray], lat: np.ndarray, lon: np.ndarray) -> np.ndarray:
    """Return the rows at which a name or the position changes. Only those need be looked at."""
    changes = np.zeros(len(lat), bool)
    changes[0] = True
    for column in codes:
        changes[1:] |= column[1:] != column[:-1]
    for degrees in (lat, lon):
        changes[1:] |= (degrees[1:] != degrees[:-1]) & ~(np.isnan(degrees[1:]) & np.isnan(degrees[:-1]))
    return np.flatnonzero(changes)
