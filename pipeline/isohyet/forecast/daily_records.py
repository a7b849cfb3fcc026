"""The daily gauge records that a forecast is fitted to, or verified against."""

import xarray as xr

from isohyet.errors import Finding, InputError
from isohyet.reading.records import read_records
from isohyet.settings.schema import Data, Quality


def read_daily(data: Data, rules: Quality, findings: list[Finding]) -> xr.DataArray:
    """Return records that must be daily."""
    if not data.records:
        raise InputError("No records of rainfall were named. Set data.records.")
    records = read_records(data, rules, findings)
    if (step := records[-1].attrs["step"]) != "day":
        name = records[-1]["station"].item(0)
        raise InputError(f"{name} has a {step}ly record, but days are needed. Give daily records.")
    return records[0]
