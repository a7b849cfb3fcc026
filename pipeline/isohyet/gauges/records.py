"""Reading rain records of any layout into one checked array."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from isohyet.errors import Finding, InputError, describe, suggest
from isohyet.gauges import conventions, grids, noaa, quality
from isohyet.gauges.layouts import LayoutError, read_layout
from isohyet.gauges.positions import read_sites, site_key
from isohyet.gauges.series import Series, join
from isohyet.gauges.table import tables_in
from isohyet.progress import with_progress
from isohyet.settings import Settings
from isohyet.settings.loading import expand
from isohyet.settings.schema import Data, Quality
from isohyet.tables.files import File, as_utf8, head_of, open_files


def read_records(data: Data, rules: Quality, findings: list[Finding]) -> list[xr.DataArray]:
    """Return the records as station x time in mm, NaN where missing: one array of days, one of months, or both."""
    parts: list[Series] = []
    spans = []
    paths = expand(data.records)
    for path in with_progress(paths, len(paths), "reading"):
        for file in open_files(path) if str(path) != data.sites else ():
            own: list[Finding] = []
            count = len(parts)
            for series in _read(file, data, own):
                spans += [series.start.astype("M8[Y]"), series.time[-1].astype("M8[Y]")]
                _treat_failed(series, data, rules, own)
                conventions.settle(series, data, own)
                series.cut(data.years)
                if series.values.size and not np.isnan(series.values).all():
                    parts.append(series)
            if len(parts) > count:
                findings += own
            elif not data.years:
                findings.append(Finding("", "empty record", f"{Path(file.name).name} holds no values", "left out"))
    if not parts:
        if data.years and spans:
            held = f"The records run from {min(spans)} to {max(spans)}"
            raise InputError(f"There is no rainfall in data.years, {data.years[0]}-{data.years[1]}. {held}.")
        raise InputError(
            f"{', '.join(map(str, data.records))}: there is no rainfall value. Check the files and data.missing."
        )
    del series, file
    kinds = [[part for part in parts if part.monthly == monthly] for monthly in (False, True)]
    parts.clear()
    arrays = [join(kind, findings) for kind in kinds if kind]
    if len(arrays) == 2 and (both := np.intersect1d(arrays[0]["station"], arrays[1]["station"])).size:
        raise InputError(f"{both[0]} has both a daily and a monthly record. Leave one of them out of data.records.")
    sites = read_sites(data.sites, data, findings) if data.sites else None
    for records in arrays:
        findings += quality.check_values(records, rules)
        if sites is not None:
            _place(records, sites, findings)
    return arrays


def read_daily(settings: Settings, findings: list[Finding]) -> xr.DataArray:
    """Return records that must be daily."""
    if not settings.data.records:
        raise InputError("No records of rainfall were named. Set data.records.")
    records = read_records(settings.data, settings.quality, findings)
    if records[-1].attrs["step"] != "day":
        raise InputError(
            f"{records[-1]['station'].item(0)} has a monthly record, but days are needed. Give daily records."
        )
    return records[0]


def _read(file: File, data: Data, findings: list[Finding]) -> Iterator[Series]:
    if file.content.startswith(grids.NETCDF_MARKS):
        yield grids.read_netcdf(file, data, findings)
        return
    if file.suffix == ".grd":
        yield grids.read_grd(file, data, findings)
        return
    head = head_of(file)
    if noaa.DLY.match(head):
        yield noaa.read_dly(file.name, as_utf8(file, data.encoding, findings), findings)
        return
    if noaa.LONG.search(head):
        file = File(file.name, noaa.with_headings(as_utf8(file, data.encoding, findings)))
    tables = list(tables_in(file, data, findings))
    unread = []
    for table in tables:
        try:
            yield read_layout(table)
        except LayoutError as error:
            unread.append(error)
            table.note("other sheet", "it is in no layout of rainfall", "skipped")
    if unread and len(unread) == len(tables):
        raise unread[0]


def _treat_failed(series: Series, data: Data, rules: Quality, findings: list[Finding]) -> None:
    """List the values that failed the provider's checks, and drop them unless asked not to."""
    if series.failed is None:
        return
    rows, steps = series.failed
    first, last = data.years or (0, 9999)
    year = (series.start + steps).astype("M8[Y]").astype(int) + 1970
    drop = rules.flagged == "drop"
    for row in np.unique(rows[wanted := (year >= first) & (year <= last)]):
        detail = f"failed the provider's check on {describe(series.start + steps[wanted & (rows == row)])}"
        action = 'taken as missing; quality.flagged = "keep" keeps it' if drop else "kept"
        findings.append(Finding(series.stations["station"].iloc[row], "flagged value", detail, action))
    if drop:
        series.values[rows, steps] = np.nan


def _place(records: xr.DataArray, sites: dict[str, tuple[float, float]], findings: list[Finding]) -> None:
    """Give stations their positions from the table of sites, which outranks the records' own."""
    position = np.column_stack([records["lat"], records["lon"]])
    names = records["station"].to_numpy()
    for row, spellings in enumerate(zip(names, records.coords.get("name", records["station"]).to_numpy(), strict=True)):
        key = next((key for name in spellings if (key := site_key(str(name))) in sites), None)
        if key is not None:
            position[row] = sites[key]
        elif np.isnan(position[row]).any():
            hint = suggest(site_key(names[row]), sites) if len(names) < 200 else ""
            detail = f"data.sites does not list it. {hint if hint.startswith('Did') else ''}".strip()
            findings.append(Finding(names[row], "no site", detail, "it has no position"))
    records.coords.update({"lat": ("station", position[:, 0]), "lon": ("station", position[:, 1])})
