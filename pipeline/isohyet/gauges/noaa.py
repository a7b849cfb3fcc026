"""NOAA's formats: GHCN-Daily (.dly, the long CSV and the wide CSV), Climate Data Online exports, and GSOD."""

import re

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError, describe
from isohyet.gauges.series import Series, gather
from isohyet.gauges.table import Table

_ID = rb"[A-Z]{2}[A-Z0-9]{9}"
DLY = re.compile(rb"\s*" + _ID + rb"\d{6}[A-Z0-9]{4}[ \d-]{5}")
LONG = re.compile(rb'^ *"?' + _ID + rb'"? *([,;\t|]) *"?[\d/.-]{8,10}"? *\1 *"?[A-Z][A-Z0-9]{3}"? *\1', re.M | re.I)
LONG_HEADINGS = b"id date element data_value m_flag q_flag s_flag obs_time".split()


def _series(
    source: str, stations: pd.DataFrame, observations: pd.DataFrame, unit: str | None, findings: list[Finding]
) -> Series:
    """Make a series from observations with the columns row, time, value, failed and unsure."""
    if observations.empty:
        raise InputError(f"{source}: it holds no PRCP values. Give a file with precipitation.")
    row, time = observations["row"].to_numpy(), observations["time"].to_numpy().astype("M8[D]")
    values, unsure = observations["value"].to_numpy(float), observations["unsure"].to_numpy()
    for station in np.unique(row[unsure]):
        detail = f"no whole day was measured on {describe(time[unsure & (row == station)])}"
        findings.append(Finding(stations["station"].iloc[station], "flagged value", detail, "taken as missing"))
    series = gather(source, stations, row, time, np.where(unsure, np.nan, values), findings)
    failed = observations["failed"].to_numpy() & ~np.isnan(values)
    series.unit, series.complete = unit, True
    series.failed = (row[failed], (time[failed] - series.start).astype(int))
    return series


def _from_rows(source: str, rows: pd.DataFrame, findings: list[Finding]) -> Series:
    """Make a series from GHCN's id, time, value and flags. M flag P is a gap presumed dry, which is no observation."""
    row, ids = pd.factorize(rows["id"])
    stations = pd.DataFrame({"station": list(ids), "lat": np.nan, "lon": np.nan})
    observations = rows.assign(
        row=row, value=rows["value"].where(rows["value"] != -9999), failed=rows["q"] != "", unsure=rows["m"] == "P"
    )
    return _series(source, stations, observations, "tenths_mm", findings)


def read_dly(source: str, content: bytes, findings: list[Finding]) -> Series:
    """Read the fixed-width form, a line a month and element. Totals over several days (MDPR) are not read."""
    rows = []
    for number, line in enumerate(content.decode().splitlines(), start=1):
        if line[17:21] != "PRCP":
            continue
        try:
            month = np.datetime64(f"{line[11:15]}-{line[15:17]}")
            for day, date in enumerate(np.arange(month, month + 1, dtype="M8[D]")):
                group = line[21 + 8 * day : 29 + 8 * day]
                rows.append((line[:11], date, int(group[:5]), group[5:6].strip(), group[6:7].strip()))
        except ValueError:
            raise InputError(f"{source}, line {number}: this is no whole .dly line. Fetch the file again.") from None
    return _from_rows(source, pd.DataFrame(rows, columns=["id", "time", "value", "m", "q"]), findings)


def with_headings(content: bytes) -> bytes:
    """Put headings on GHCN-Daily's long CSV, which comes without, in place of anything above its first row."""
    found = LONG.search(content[:2000])
    return found[1].join(LONG_HEADINGS) + b"\n" + content[found.start() :] if found else content


def read_long(table: Table) -> Series:
    """Read the CSV with a row an element."""
    table.select(np.char.upper(table.text(table.need("element")).astype(str)) == "PRCP")
    texts = {
        name: table.text(table.need(heading)) for name, heading in (("id", "id"), ("m", "m_flag"), ("q", "q_flag"))
    }
    rows = pd.DataFrame(texts | {"value": table.numbers(table.need("data_value"))})
    return _from_rows(table.name, rows.assign(time=table.times(table.need("date")).astype("M8[s]")), table.findings)


def is_noaa(table: Table) -> bool:
    """Say whether a table is GSOD, GHCN-Daily's wide CSV or a Climate Data Online export."""
    if table.find("prcp") is None or (station := table.find("station")) is None:
        return False
    marked = table.find("frshtt") is not None or table.find("prcp_attributes") is not None
    return marked or bool(re.fullmatch(r"(GHCND:)?[A-Z]{2}[A-Z0-9]{5}\d{4}", table.cell(0, station)))


def read_wide(table: Table, stations: pd.DataFrame, row: np.ndarray, time: np.ndarray) -> Series:
    """Read a table with PRCP and PRCP_ATTRIBUTES.

    GSOD is in inches. GHCN-Daily is in whole tenths of a millimetre. An export has decimals, and no stated unit.
    """
    column, attributes = table.need("prcp"), table.find("prcp_attributes")
    values = table.numbers(column, rain=True)
    codes, flags = (np.zeros(len(table), int), np.array([""])) if attributes is None else table.coded(attributes)
    unit: str | None
    if table.find("frshtt") is not None or np.isin(flags, list("ABCDEFGHI")).any():
        values = np.where(np.isclose(values, 99.99), np.nan, values)
        unit, failed = "in", np.zeros(len(table), bool)
        unsure = ~np.isin(flags, ["D", "F", "G"])[codes] & ~np.isnan(values)
    else:
        whole = all(not re.search("[.,]", text) for text in table.coded(column)[1])
        if not (whole and attributes is not None) and table.options.unit is None:
            raise InputError(
                f"{table.name}: a Climate Data Online export does not say whether it is in mm or in inches. "
                'Set data.unit (or --unit) to "mm" or "inches", or to "tenths_mm" for GHCN-Daily without its flags.'
            )
        unit = "tenths_mm" if whole and attributes is not None else None
        parts = [[flag.strip() for flag in f"{text},,".split(",")] for text in flags]
        unsure, failed = (np.array(test)[codes] for test in ([p[0] == "P" for p in parts], [p[1] != "" for p in parts]))
    observations = pd.DataFrame({"row": row, "time": time, "value": values, "failed": failed, "unsure": unsure})
    return _series(table.name, stations, observations, unit, table.findings)
