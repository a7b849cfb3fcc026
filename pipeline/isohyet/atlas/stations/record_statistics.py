"""From the inputs to a table with a row a station, and the tables that go with it."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from isohyet.atlas.stations.homogeneity_table import homogeneity_table, without_false_trends
from isohyet.atlas.stations.idf_table import design_findings, idf_table
from isohyet.atlas.stations.station_tables import read_blocks, read_station_tables
from isohyet.errors import Finding, counted
from isohyet.export.csv_files import findings_table
from isohyet.layers import catalogue
from isohyet.layers.declaration import Listing, Measured, Yearly
from isohyet.layers.families import design_depths
from isohyet.layers.families.annual_totals import TOTALS
from isohyet.layers.station_statistics import BY_YEAR, Summary, Wanted, measure
from isohyet.parallel import Compute
from isohyet.settings import Settings
from isohyet.settings.schema import Data, Persistence, Quality
from isohyet.store.products import Products

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("isohyet")
# `stations` and `quality`, and from records each declared listing and BY_YEAR.
Tables = dict[str, pd.DataFrame]


def summarise(settings: Settings, compute: Compute, only: str | None = None) -> Tables:
    """Read the inputs, and return their tables. `only` names the one listing that is wanted."""
    return _summariser(settings, compute, only)()


def summarise_into(products: Products, settings: Settings, hashes: dict[str, str], compute: Compute) -> Tables:
    """Like `summarise`, by way of the cache. `hashes` are those of the input files."""
    cached = products.make("statistics", ".cache/stations", _write_tables, _summariser(settings, compute), hashes)
    return {Path(name).stem: pd.read_parquet(products.folder / name) for name in cached.files}


def findings_in(tables: Tables) -> list[Finding]:
    """Return the findings of this stage."""
    return [Finding(*row) for row in tables["quality"].itertuples(index=False)]


def _summariser(settings: Settings, compute: Compute, only: str | None = None) -> Callable[[], Tables]:
    """Return the work to do, holding only the settings that it needs: a change in any other need not redo it."""
    if settings.data.records:
        only = design_depths.TABLE if only == "idf" else only
        wanted = [item for item in catalogue.from_records(settings) if only is None or _is_wanted(item, only)]
        idf = partial(idf_table, options=settings.design, pooling=settings.extremes)
        return partial(_from_records, settings.data, settings.quality, wanted, idf, compute)
    return partial(_from_tables, settings.data, settings.persistence, settings.kriging.drift_column)


def _is_wanted(item: Measured | Listing | Yearly, table: str) -> bool:
    """Every listing has its say in `quality`, by what the stations lack for it."""
    return (
        table in (item.name, "quality") if isinstance(item, Listing) else isinstance(item, Measured) or item is TOTALS
    )


def _write_tables(folder: Path, summariser: Callable[[], Tables], _hashes: dict[str, str]) -> list[Path]:
    folder.mkdir()
    written = []
    for name, table in summariser().items():
        written.append(folder / f"{name}.parquet")
        table.to_parquet(written[-1])
    return written


def _from_tables(data: Data, spells: Persistence, drift: str | None) -> Tables:
    findings: list[Finding] = []
    stations = read_station_tables(data, spells, drift, findings)
    return {"stations": stations, "quality": findings_table(findings)}


def _from_records(
    data: Data, rules: Quality, wanted: Wanted, idf: Callable[..., pd.DataFrame], compute: Compute
) -> Tables:
    from isohyet.atlas.stations import last_checks  # late, as it loads every reader

    findings: list[Finding] = []
    blocks = read_blocks(data, rules, findings)
    log.info("Working out the statistics of %s", counted(sum(map(len, blocks)), "station"))
    parts = compute.map_slow(_summarise_block, (rules, wanted), blocks, "statistics")
    findings += [finding for part in parts for finding in part.left_out]
    findings += [finding for part in parts for finding in part.unsupported]
    tables = {name: pd.concat([part.tables[name] for part in parts], ignore_index=True) for name in parts[0].tables}
    if not tables["stations"]["years"].any():
        findings.append(last_checks.why_no_year(blocks, data, rules))
    findings += last_checks.months_as_stations(blocks) + last_checks.cells_as_stations(blocks)
    tables["homogeneity"] = homogeneity_table(tables[BY_YEAR], tables["stations"], rules.min_years_extremes)
    tables["stations"] = without_false_trends(tables["stations"], tables["homogeneity"], findings)
    if (years := tables.get(design_depths.TABLE)) is not None:
        tables["idf"] = idf(years, tables["stations"])
        findings += design_findings(years, tables["stations"], rules.min_years_extremes)
    return tables | {"quality": findings_table(findings)}


def _summarise_block(shared: tuple[Quality, Wanted], rain: "xr.DataArray") -> Summary:
    return measure(rain, *shared)
