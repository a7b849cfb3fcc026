"""Reading records into blocks of stations, or reading tables that have a row a station."""

import logging
from typing import TYPE_CHECKING

import pandas as pd

from isohyet.atlas.input_files import is_bundled, station_tables
from isohyet.errors import Finding
from isohyet.layers.families.spell_persistence import fit_spell_table
from isohyet.reading.context import Context
from isohyet.reading.excluded_stations import excluded_among
from isohyet.reading.station_tables import read_columns, read_normals, read_spells
from isohyet.settings.schema import Data, Persistence, Quality
from isohyet.settings.value_types import Input

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("isohyet")
BLOCK_VALUES, BLOCK_STATIONS = 2_000_000, 250


def read_blocks(data: Data, rules: Quality, findings: list[Finding]) -> "list[xr.DataArray]":
    """Return the records in blocks of stations, each small enough to be one task."""
    from isohyet.reading.records import read_records

    if data.normals or data.spells or data.table:
        detail = "data.records is set beside a station table"
        findings.append(Finding("", "unused table", detail, "the records alone are used"))
    log.info("Reading the records")
    blocks = []
    for records in read_records(data, rules, findings):
        size = max(1, min(BLOCK_VALUES // records.sizes["time"], BLOCK_STATIONS))
        blocks += [records[start : start + size] for start in range(0, len(records), size)]
    return blocks


def read_station_tables(data: Data, spells: Persistence, findings: list[Finding]) -> pd.DataFrame:
    """Return the stations of the tables in use, one table below the other."""
    context = Context(data, findings)
    parts = [_read_table(kind, source, context, spells) for kind, source in station_tables(data).items()]
    context.note_unused(records=False)
    table = pd.concat(parts, ignore_index=True)
    excluded = excluded_among(table["station"].tolist(), context)
    return table[~table["station"].isin(excluded)].reset_index(drop=True)


def _read_table(kind: str, source: Input, context: Context, spells: Persistence) -> pd.DataFrame:
    if kind == "table":
        return read_columns(source, context.options.headings, context)
    if is_bundled(kind, source):
        context = Context(Data(), context.findings)
    if kind == "normals":
        table = read_normals(source, context)
    else:
        table = fit_spell_table(read_spells(source, context), spells, context.findings)
    table.insert(3, "table", kind)
    return table
