"""`isohyet stats`: every statistic of each station in some records."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from isohyet.answers import map_captions
from isohyet.atlas.stations.idf_table import about_design
from isohyet.atlas.stations.record_statistics import findings_in, summarise
from isohyet.commands.arguments import Tabular, settings_from
from isohyet.errors import Finding, InputError, report, require_known
from isohyet.export.csv_files import findings_table
from isohyet.export.table_files import check_table_file, write_table_file
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.layers.declaration import Listing
from isohyet.layers.families.annual_probability import refitted_line
from isohyet.parallel import computing
from isohyet.reading.records import as_rows, read_records
from isohyet.settings import Overrides, Settings
from isohyet.settings.effects import Work, unused_settings
from isohyet.settings.toml_files import expand
from isohyet.surfaces.station_screening import screened

log = logging.getLogger("isohyet")


def stats(
    files: Tabular | Sequence[Tabular],
    *,
    sites: Tabular | None = None,
    years: str | tuple[int, int] | None = None,
    unit: str | None = None,
    table: str = "stations",
    overrides: Overrides = None,
    out: str | Path | None = None,
) -> pd.DataFrame:
    """Work out the statistics of daily or monthly records. What a record cannot support is NaN, and is logged.

    Args:
        files: Records: files, folders or globs, or a DataFrame, Series or DataArray; or a list of those.
        sites: The stations' positions: a table or a vector file, a DataFrame or a GeoDataFrame.
        years: The years to use, as "1951-1960" or (1951, 1960).
        unit: The unit of files that state none: "mm", "cm", "inches" or "tenths_mm".
        table: "stations" (a row a station), "years", "expected_rainfall", "extremes", "months", "weeks", "rains",
            "spi", "dry_spells", "homogeneity", "idf", "design_years", "quality",
            or "records" for each value as it was read.
        overrides: As for `run`.
        out: A file to write the table to as well, ending in .csv or .xlsx.
    """
    settings = settings_from(
        None, overrides, data__records=files, data__sites=sites, data__years=years, data__unit=unit
    )
    listings = [item.name for item in catalogue.from_records(settings) if isinstance(item, Listing)]
    require_known(
        [table], ["stations", *listings, "homogeneity", "idf", "quality", "records"], "There is no table {!r}."
    )
    if not settings.data.records:
        raise InputError("No file of records was named. Give at least one.")
    if out:
        check_table_file(Path(out), expand(settings.data.records), settings.data.sites)
    report(unused_settings(settings, Work.RECORDS, *([] if table == "records" else [Work.STATISTICS])))
    found = _as_read(settings) if table == "records" else _worked_out(settings, table)
    if out:
        write_table_file(Path(out), table, found)
    return found


def _worked_out(settings: Settings, table: str) -> pd.DataFrame:
    with computing(settings.compute.scheduler) as compute:
        tables = summarise(settings, compute, only=table)
    stations = catalogue.for_stations(settings, tables["stations"]).stations
    findings, placed = findings_in(tables), stations.dropna(subset=["lat", "lon"])
    if len(placed):
        screened(placed, chosen_region(None, Places.of(placed)), findings, trusted=True)
    findings += catalogue.cautions(settings, stations, [table])
    report(about_design(findings) if table in ("idf", "design_years") else findings, most=20)
    if table == "idf" and tables[table].empty:
        fewest = settings.quality.min_years_extremes
        raise InputError(
            f"No gauge has {fewest} usable years of daily or hourly rain, which design depths need. "
            "--table design_years shows why. Give a longer record."
        )
    if line := refitted_line(stations):
        log.info(map_captions.refitted_line(asdict(line)))
    return (tables | {"stations": stations, "quality": findings_table(findings)})[table]


def _as_read(settings: Settings) -> pd.DataFrame:
    findings: list[Finding] = []
    rows = as_rows(read_records(settings.data, settings.quality, findings))
    report(findings, most=20)
    return rows
