"""Working out the declared statistics of a block of stations' records, as far as each record supports them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from isohyet.climatology import periods
from isohyet.errors import Finding, describe
from isohyet.layers.declaration import Listing, Measured, Yearly
from isohyet.records.record import Record
from isohyet.settings.schema import Quality

if TYPE_CHECKING:
    import xarray as xr

Wanted = Sequence[Measured | Listing | Yearly]
# The table of yearly figures, a row a station and year. It serves the kriging, and is no output.
BY_YEAR = "by_year"


class Summary(NamedTuple):
    """The tables by name, the years that were left out, and the statistics that were left empty."""

    tables: dict[str, pd.DataFrame]
    left_out: list[Finding]
    unsupported: list[Finding]


def measure(rain: "xr.DataArray", rules: Quality, wanted: Wanted) -> Summary:
    """Return `stations`, with a row a station, each listing that is wanted, and BY_YEAR."""
    record = Record.of(rain, rules)
    columns = {name: rain[name].to_numpy() for name in ("station", "name", "lat", "lon") if name in rain.coords}
    listings = {BY_YEAR: _by_year(record, [item for item in wanted if isinstance(item, Yearly)])}
    reasons: list[dict[str, None]] = [{} for _ in record.stations]
    for item in (item for item in wanted if not isinstance(item, Yearly)):
        supported = _supported(record, item, reasons)
        if isinstance(item, Listing):
            listings[item.name] = item.rows(record)
        elif supported.all():
            columns[item.column] = item.measure(record)
        else:
            columns[item.column] = np.where(supported, item.measure(record) if supported.any() else np.nan, np.nan)
    unsupported = [
        Finding(name, "unsupported", reason, "left empty")
        for name, own in zip(record.stations, reasons, strict=True)
        for reason in own
    ]
    return Summary(
        {"stations": pd.DataFrame(columns)} | listings, _left_out(record) + _larger_falls(record), unsupported
    )


def _by_year(record: Record, wanted: list[Yearly]) -> pd.DataFrame:
    rows = pd.MultiIndex.from_product([record.stations, record.years], names=["station", "year"])
    table = pd.DataFrame({item.name: item.values(record).ravel() for item in wanted}, rows)
    return table.dropna(how="all").reset_index() if wanted else pd.DataFrame()


def _supported(record: Record, item: Measured | Listing, reasons: list[dict[str, None]]) -> np.ndarray:
    """Return which stations meet all of an item's needs. For each other one, note the first that it fails."""
    supported = np.ones(len(record.stations), dtype=bool)
    for need in item.needs:
        failing = supported & ~need.met(record)
        for row in np.flatnonzero(failing).tolist():
            if reason := need.reason(record, row):
                reasons[row][reason] = None
        supported &= ~failing
    return supported


def _left_out(record: Record) -> list[Finding]:
    """Name the years that the completeness rule leaves out, from each station's first value to its last."""
    findings = []
    for name, has_values, complete in zip(record.stations, record.has_values, record.complete, strict=True):
        begun = np.logical_or.accumulate(has_values)
        not_ended = np.logical_or.accumulate(has_values[::-1])[::-1]
        if (gaps := begun & not_ended & ~complete).any():
            detail = describe(record.years[gaps])
            findings.append(Finding(name, "incomplete year", detail, "left out of the yearly statistics"))
    return findings


def _larger_falls(record: Record) -> list[Finding]:
    """Name the days of incomplete years that pass every day of the complete ones."""
    if not record.is_daily:
        return []
    most = periods.annual_maxima(record.values, record.years[0], np.ones_like(record.complete))
    is_larger = most > np.fmax.reduce(np.where(record.complete, most, np.nan), axis=1, keepdims=True)
    findings = []
    for row in np.flatnonzero(is_larger.any(axis=1) & record.is_long):
        years = np.argsort(-np.where(is_larger[row], most[row], 0))[: is_larger[row].sum()]
        detail = f"its wettest days are in incomplete years: {describe(record.years[years], most[row, years].round(1))}"
        findings.append(Finding(record.stations[row], "larger fall", detail, "not in max_daily; --table idf has them"))
    return findings
