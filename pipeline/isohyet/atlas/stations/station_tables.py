"""Reading records into blocks of stations, or reading tables that have a row a station."""

import logging
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from isohyet.atlas.input_files import is_bundled, station_tables
from isohyet.errors import Finding, InputError, counted
from isohyet.kriging.field import MIN_STATIONS
from isohyet.layers.families.spell_persistence import fit_spell_table
from isohyet.reading.advice import BELIEVABLE_MM, Outcome, advising
from isohyet.reading.context import Context
from isohyet.reading.excluded_stations import excluded_among
from isohyet.reading.positions import read_places
from isohyet.reading.rainy_day_tables import with_bundled_days
from isohyet.reading.spell_tables import gives_spells, has_spells, read_spells
from isohyet.reading.station_tables import (
    drift_in,
    has_normals,
    is_by_month,
    note_empty,
    placed,
    read_columns,
    read_normals,
)
from isohyet.reading.table import Table
from isohyet.settings.schema import Data, Persistence, Quality
from isohyet.settings.value_types import Input

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("isohyet")
BLOCK_VALUES, BLOCK_STATIONS = 2_000_000, 250


class Kind(NamedTuple):
    """What a station table can give: its roles in data.columns, and how to find it, read it and tell a gap."""

    what: str
    roles: tuple[str, ...]
    is_in: Callable[[Table], bool]
    read: Callable[[Table], pd.DataFrame]
    gives: Callable[[pd.DataFrame], pd.Series]


KINDS = {
    "normals": Kind(
        "annual rainfall", ("annual",), has_normals, read_normals, lambda rows: rows["annual_mean_mm"].notna()
    ),
    "spells": Kind("x or other measure of spells", ("x", "rain_day"), has_spells, read_spells, gives_spells),
}


def read_blocks(data: Data, rules: Quality, findings: list[Finding]) -> "list[xr.DataArray]":
    """Return the records in blocks of stations, each small enough to be one task."""
    from isohyet.reading.records import read_records

    if data.table or any(table and not is_bundled(kind, table) for kind, table in data if kind in KINDS):
        detail = "data.records is set beside a station table"
        findings.append(Finding("", "unused table", detail, "the records alone are used"))
    log.info("Reading the records")
    blocks = []
    for records in read_records(data, rules, findings):
        size = max(1, min(BLOCK_VALUES // records.sizes["time"], BLOCK_STATIONS))
        blocks += [records[start : start + size] for start in range(0, len(records), size)]
    return blocks


def read_station_tables(data: Data, spells: Persistence, drift: str | None, findings: list[Finding]) -> pd.DataFrame:
    """Return the stations of the tables in use, one table below the other."""
    with advising(data, lambda _: lambda other: _outcome_of(_read_tables(other, spells, drift, []))):
        return _read_tables(data, spells, drift, findings)


def _outcome_of(stations: pd.DataFrame) -> Outcome | None:
    words = counted(len(stations), "station")
    if "annual_mean_mm" in stations:
        if not BELIEVABLE_MM[0] <= (usual := stations["annual_mean_mm"].median()) <= BELIEVABLE_MM[1]:
            return None
        words += f", usually of {usual:,.0f} mm a year"
    return Outcome(words, stations.to_csv().encode())


def _read_tables(data: Data, spells: Persistence, drift: str | None, findings: list[Finding]) -> pd.DataFrame:
    context, sources = Context(data, findings), station_tables(data)
    if "table" in sources:
        parts = [read_columns(sources["table"], context, drift)]
        parts = [with_bundled_days(parts[0])] if is_bundled("normals", sources["table"]) else parts
    else:
        parts = [_read_table(source, sources, context, spells, drift) for source in dict.fromkeys(sources.values())]
        findings += _samples_mixed_in(data, sources)
    context.note_unused(records=False)
    table = pd.concat(parts, ignore_index=True)
    excluded = excluded_among(table["station"].tolist(), context)
    return table[~table["station"].isin(excluded)].reset_index(drop=True)


def _samples_mixed_in(data: Data, sources: dict[str, Input]) -> list[Finding]:
    samples = [
        kind for kind, source in sources.items() if is_bundled(kind, source) and getattr(data, kind) != "bundled"
    ]
    if len(samples) != 1 or len(sources) == 1:
        return []
    detail = f"data.{samples[0]} is the sample that came with isohyet, and is mapped beside your table"
    return [Finding("", "sample table", detail, "used; remove its line to do without")]


def _read_table(
    source: Input, sources: dict[str, Input], context: Context, spells: Persistence, drift: str | None
) -> pd.DataFrame:
    """Read the kinds that a table is named as, and any other that it has and no other table is named as."""
    named = [kind for kind, own in sources.items() if own == source]
    is_sample = is_bundled(named[0], source)
    table = read_places(source, Context(Data(), context.findings) if is_sample else context)
    kinds = {kind: KINDS[kind].read(table) for kind in named}
    for kind in () if is_sample or ("normals" in named and is_by_month(table)) else KINDS.keys() - kinds:
        kinds |= _unasked(kind, table, sources)
    has = {kind: KINDS[kind].gives(rows) for kind, rows in sorted(kinds.items())}
    stations = reduce(_side_by_side, (kinds[kind] for kind in has))
    for kind, is_given in has.items():
        note_empty(table, stations["station"][~is_given], KINDS[kind].what)
    stations = stations.assign(**drift_in(table, None if is_by_month(table) else drift))
    stations = placed(table, stations[reduce(or_, has.values())])
    stations = fit_spell_table(stations, spells, context.findings) if "spells" in kinds else stations
    stations.insert(3, "table", named[0])
    return with_bundled_days(stations) if is_sample and "normals" in named else stations


def _unasked(kind: str, table: Table, sources: dict[str, Input]) -> dict[str, pd.DataFrame]:
    """Read a kind of column that a table was not named for, or say why not."""
    try:
        if not KINDS[kind].is_in(table):
            return {}
        if kind not in sources:
            rows = KINDS[kind].read(table)
            if KINDS[kind].gives(rows).sum() >= MIN_STATIONS:
                return {kind: rows}
        why = f"data.{kind} names another table" if kind in sources else f"under {MIN_STATIONS} stations have it"
    except InputError as error:
        if any(role.startswith(KINDS[kind].roles) for role in table.own):
            raise
        why = str(error).rstrip(".")
    table.note("column left", f"its {KINDS[kind].what} is not mapped: {why}", "the rest is mapped")
    return {}


def _side_by_side(first: pd.DataFrame, second: pd.DataFrame) -> pd.DataFrame:
    return first.join(second.drop(columns=["station", "lat", "lon"]))
