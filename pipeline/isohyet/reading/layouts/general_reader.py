"""The general reader: from a table whose columns have their roles to a series."""

import re

import numpy as np

from isohyet.errors import Offer, offering
from isohyet.reading import heading_meanings
from isohyet.reading.layouts import station_columns
from isohyet.reading.layouts.column_roles import NoRecordError, Roles, assign_roles
from isohyet.reading.layouts.period_headings import refuse_other_periods, refuse_other_spans
from isohyet.reading.layouts.timestamps import Moments, future_cells, moments_of
from isohyet.reading.series.raw_series import Origin, Series
from isohyet.reading.series.repeated_times import Observations, TwoValuesError, gather, series_of
from isohyet.reading.table import Table
from isohyet.reading.units import UNITS_TO_OFFER, Unit, unit_beside_name, unit_in
from isohyet.records.missing_marks import CARRIED, UNKNOWN
from isohyet.tables.words import plain

ACROSS_NAMES = {
    "hour": "hours",
    "day": "days",
    "day_of_year": "days",
    "dekad": "ten-day periods",
    "date": "dates",
    "month": "months",
    "year": "years",
}


def read_rain(table: Table, *, layout: str | None = None, unit: Unit | None = None) -> Series:
    """Read a table of any layout. A named format passes its name, and the unit that its files leave unsaid."""
    roles = assign_roles(table)
    if roles.captions.of_other_weather and not roles.surely_rain:
        raise NoRecordError(
            f"{table.name}: by its title it holds no rainfall. If it does, head the column Rainfall.",
            "its title names another quantity",
        )
    moments = moments_of(table, roles)
    refuse_other_periods(table, roles, moments)
    refuse_other_spans(table, roles, moments)
    # One gauge alone may have flags beside it, which `_observe` reads.
    gauges = len(roles.rain) > 1 and any(roles.rain.values()) and not roles.across
    if gauges and moments.real.all() and len(np.unique(moments.time)) == len(table):
        return _column_a_station(table, roles, moments, layout, unit)
    observations, rows = _observe(table, roles, moments, layout, unit)
    if (span := table.find("span")) is not None and len(roles.rain) == 1:
        observations = _with_spans(observations, table.numbers(span)[rows])
    try:
        return gather(observations, table.context)
    except TwoValuesError as error:
        error.offers += _telling_apart(table, roles)
        raise


def _telling_apart(table: Table, roles: Roles) -> list[Offer]:
    """Offer each column that was skipped, and has only a few values, as part of the stations' names."""
    skipped = [column for column in range(len(table.parts)) if table.label(column) in roles.skipped]
    few = [table.label(column) for column in skipped if 1 < len(table.distinct(column)) <= len(table) / 2]
    names = [name for name in few if heading_meanings.sense_of(name).meaning is not heading_meanings.Meaning.WEATHER]
    coarser = [table.label(column) for column in reversed(roles.places.values())]
    return offering("columns.station", *([*coarser, name] if coarser else name for name in names))


def _origin(table: Table, roles: Roles, moments: Moments, layout: str | None, unit: Unit | None) -> Origin:
    if layout is None and roles.across:
        given = next(iter(roles.across.values()))
        layout = next(f"{name} across" for part, name in ACROSS_NAMES.items() if part in given)
    elif layout is None:
        layout = "a column a station" if any(roles.rain.values()) else "a row a reading"
    if any(roles.rain.values()) and roles.skipped:
        table.note("other columns", f"not taken for gauges: {', '.join(dict.fromkeys(roles.skipped[:20]))}", "skipped")
    return Origin(
        table.name,
        layout,
        unit,
        tuple(roles.skipped),
        surely_rain=roles.surely_rain,
        ends_at_midnight=moments.ends_at_midnight,
    )


def _own_unit(table: Table, column: int, gauge: str) -> Unit | None:
    """Return the unit in a column's headings. "CMS College" is a name, and states none."""
    part = table.unit_of(column) or ""
    is_name = gauge and heading_meanings.sense_of(part).meaning is heading_meanings.Meaning.NAME
    return unit_beside_name(part) if is_name else unit_in(part)


def _for_every_gauge(table: Table, stated: list[Unit | None], of_table: Unit | None) -> list[Unit | None]:
    """Give the gauges that state no unit the table's. Another gauge's is no guide, unless that is the usual mm."""
    own = next(filter(None, stated))
    other = of_table or unit_in(table.options.unit or "") or (own if own.mm == 1 else None)
    if other is None:
        raise table.error(
            f"some gauges are in {own.in_words}, and the others state no unit. Put it in their headings.",
            UNITS_TO_OFFER,
        )
    if other != own:
        table.note("unit", f"some gauges are in {own.in_words}", f"the others are read in {other.in_words}")
    return [unit or other for unit in stated]


def _units(table: Table, roles: Roles, unit: Unit | None) -> tuple[Unit | None, np.ndarray]:
    """Return the table's unit, and the factor (rows x columns) that brings each cell to it."""
    stated = [_own_unit(table, column, name) for column, name in roles.rain.items()]
    if any(stated) and None in stated and any(roles.rain.values()) and not roles.across:
        stated = _for_every_gauge(table, stated, roles.captions.unit or unit)
    index = np.arange(len(stated))[None]
    for column in (table.find("unit"), roles.element):
        if column is not None and not any(stated):
            codes, texts = table.column(column).coded()
            if any(map(unit_in, texts)):
                stated, index = [unit_in(text) for text in texts], codes[:, None]
    known = list(dict.fromkeys(filter(None, stated)))
    if len(known) > 1 and (None in stated or len({unit.per for unit in known}) > 1):
        raise table.error(f"it mixes the units {', '.join(map(str, known))}. State the same one for all.")
    if len(known) > 1:
        return known[0], np.array([own.mm / known[0].mm for own in stated if own])[index]
    return known[0] if known else roles.captions.unit or unit, np.ones((1, 1))


def _column_a_station(table: Table, roles: Roles, moments: Moments, layout: str | None, unit: Unit | None) -> Series:
    """Read a column at a time, since such a table can be very large."""
    unit, factors = _units(table, roles, unit)
    stations = station_columns.of_columns(table, roles)
    _refuse_twins(table, roles)
    values = np.empty((len(roles.rain), len(table)), np.float32)
    for number, column in enumerate(roles.rain):
        values[number] = table.readings(column) * np.broadcast_to(factors, values.T.shape)[:, number]
    keep = ~future_cells(table, moments.time, np.reshape(np.isfinite(values).any(axis=0), (-1, 1)))[:, 0]
    time, values = (moments.time[:, 0], values) if keep.all() else (moments.time[keep, 0], values[:, keep])
    return series_of(_origin(table, roles, moments, layout, unit), stations, time, values, table.context, moments.step)


def _refuse_twins(table: Table, roles: Roles) -> None:
    """Stop at two columns of one name, unless a row of districts or positions tells them apart."""
    seen = set()
    for column, name in roles.rain.items():
        told = name.casefold(), *(row[column] for row in table.facts.values())
        if told in seen:
            raise table.error(
                f"two columns are headed {name!r}. Give the gauges different names, here and among "
                f'the sites, such as "{name} (its district)".'
            )
        seen.add(told)


def observe_rows(table: Table, layout: str, unit: Unit | None) -> Observations:
    """Read a named format that lists its dry days, and leave it a row an observation, so that its flags can be read."""
    roles = assign_roles(table)
    observations, rows = _observe(table, roles, moments_of(table, roles), layout, unit)
    table.select(rows)
    return observations._replace(origin=observations.origin._replace(lists_dry_days=True))


def _observe(
    table: Table, roles: Roles, moments: Moments, layout: str | None, unit: Unit | None
) -> tuple[Observations, np.ndarray]:
    """Return every cell of rainfall with its station and time, and which rows are kept.

    A day that does not exist may hold only a filler.
    """
    unit, factors = _units(table, roles, unit)
    columns = list(roles.rain)
    values = np.column_stack([table.readings(column) for column in columns])
    values = values if (factors == 1).all() else values * factors
    values[_flagged_missing(table, roles)] = UNKNOWN
    for place, column in enumerate(columns):
        unreal = ~np.broadcast_to(moments.real, values.shape)[:, place] & (values[:, place] > 0)
        table.refuse(unreal & np.isfinite(values[:, place]), column, "falls on a day that does not exist. Correct it.")
    if any(roles.rain.values()):
        if not roles.across:
            _refuse_twins(table, roles)
        stations = station_columns.of_columns(table, roles)
        names = list(dict.fromkeys(roles.rain.values()))
        by_column = [names.index(name) for name in roles.rain.values()] if roles.across else range(len(columns))
        number = np.array(by_column)[None]
    else:
        stations, by_row = station_columns.of_rows(table, roles, moments)
        number = by_row[:, None]
    keep = moments.real & ~future_cells(table, moments.time, np.isfinite(values))
    kept_cells = np.broadcast_to(keep, values.shape)
    cells = [np.broadcast_to(array, values.shape) for array in (number, moments.time, values)]
    flat = [array.reshape(-1) if keep.all() else array[kept_cells] for array in cells]
    origin = _origin(table, roles, moments, layout, unit)
    return Observations(origin, stations, flat[0], flat[1], flat[2], moments.step), kept_cells[:, 0]


def _flagged_missing(table: Table, roles: Roles) -> np.ndarray:
    """Mark the rows of one column of rain whose flag says that the value is missing, whatever stands there."""
    flagged = np.zeros(len(table), bool)
    for column, heading in enumerate(table.headings if len(roles.rain) == 1 else ()):
        if re.fullmatch(r"(rain\w*_|data_)?(status|flag|qc|quality|remarks?)(_flag)?", plain(heading)):
            flagged |= table.each(column, lambda text: text.casefold() in ("missing", "no data", "not recorded"))
    return flagged


def _with_spans(observations: Observations, days: np.ndarray) -> Observations:
    """Mark the days before each reading that covers several as carried into it."""
    long = np.flatnonzero((days > 1) & (days <= 366))
    rows = np.repeat(long, days[long].astype(int) - 1)
    back = np.concatenate([np.empty(0), *(np.arange(1, days[row]) for row in long)]).astype("m8[D]")
    return observations._replace(
        station=np.append(observations.station, observations.station[rows]),
        time=np.append(observations.time, observations.time[rows] - back),
        values=np.append(observations.values, np.full(len(rows), CARRIED)),
    )
