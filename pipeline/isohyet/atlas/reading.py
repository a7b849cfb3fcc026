"""The first stage: from records or station tables to the table of stations."""

import logging
from pathlib import Path

import pandas as pd

from isohyet.errors import Finding
from isohyet.gauges import stations
from isohyet.layers.derived import fit_spell_table, unsupported
from isohyet.parallel import Compute
from isohyet.settings import Settings, bundled
from isohyet.settings.schema import Data
from isohyet.store.products import BUNDLED_TABLES, table_paths

log = logging.getLogger("isohyet")
Tables = dict[str, pd.DataFrame]
BLOCK_VALUES = 2_000_000
SPELL_YEARS = (1951, 1960)
CREDITS = {
    "normals": "IMD normals, 1991-2020 (WMO, NOAA NCEI); these are not Singh's 460 stations of 1901-60",
    "spells": "Srinivasan's Table 1, May-October 1951-60, at modern station positions",
}


def findings_in(tables: Tables) -> list[Finding]:
    """Return the findings of this stage."""
    return [Finding(*row) for row in tables["quality"].itertuples(index=False)]


def read_stations(settings: Settings, compute: Compute) -> Tables:
    """Return `stations` and `quality`, and for records also `years`, `expected_rainfall` and `extremes`."""
    findings: list[Finding] = []
    if settings.data.records:
        tables = _from_records(settings, compute, findings)
    else:
        parts = [_from_table(kind, path, settings, findings) for kind, path in table_paths(settings).items()]
        tables = {"stations": pd.concat(parts, ignore_index=True)}
    return tables | {"quality": pd.DataFrame(findings, columns=Finding._fields, dtype=object)}


def _from_table(kind: str, path: Path, settings: Settings, findings: list[Finding]) -> pd.DataFrame:
    if kind == "table":
        return stations.read_column(path, str(settings.data.value), settings.data, findings)
    options = Data(years=SPELL_YEARS) if path == bundled(BUNDLED_TABLES[kind]) else settings.data
    if kind == "normals":
        table = stations.read_normals(path, options, findings)
    else:
        table = fit_spell_table(stations.read_spells(path, options, findings), settings, findings)
    table.insert(3, "table", kind)
    return table


def _from_records(settings: Settings, compute: Compute, findings: list[Finding]) -> Tables:
    from isohyet.gauges.records import read_records
    from isohyet.layers.statistics import station_statistics

    if settings.data.normals or settings.data.spells or settings.data.table:
        findings.append(
            Finding("", "unused table", "data.records is set beside a station table", "the records alone are used")
        )
    log.info("Reading the records")
    blocks = []
    for records in read_records(settings, findings):
        size = max(1, min(BLOCK_VALUES // records.sizes["time"], 250))
        blocks += [records[start : start + size] for start in range(0, len(records), size)]
    log.info("Working out the statistics of %d station(s)", sum(map(len, blocks)))
    parts = compute.map_slow(station_statistics, settings, blocks, "statistics")
    tables = {name: pd.concat([part[name] for part in parts], ignore_index=True) for name in parts[0]}
    findings += findings_in(tables) + unsupported(tables["stations"], settings)
    return tables


def credit(settings: Settings, gauges: pd.DataFrame) -> str:
    """Return the source and period of some rows of the station table."""
    data, paths = settings.data, table_paths(settings)
    kind = gauges["table"].iloc[0] if "table" in gauges else "table"
    if kind in BUNDLED_TABLES and paths[kind] == bundled(BUNDLED_TABLES[kind]):
        return CREDITS[kind]
    names = [Path(pattern).name for pattern in data.records] or [paths[kind].name]
    source = data.source or ", ".join(names[:2]) + (f" and {len(names) - 2} more" if len(names) > 2 else "")
    years = data.years
    if "first_year" in gauges and gauges["first_year"].notna().any():
        years = int(gauges["first_year"].min()), int(gauges["last_year"].max())
    return f"{source}, {years[0]}-{years[1]}" if years else source if data.source else f"{source}, period not stated"
