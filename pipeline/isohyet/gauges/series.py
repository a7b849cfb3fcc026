"""The form in which every reader hands over its rainfall, and the joining of many into one array."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.errors import Finding, InputError, describe
from isohyet.gauges.stations import MOST_STATIONS
from isohyet.tables.words import plain

MOST_VALUES = 600_000_000


@dataclass
class Series:
    """Rainfall (stations x time) on consecutive days or months from `start`, a datetime64[D] or [M].

    `unit` is None where the file does not state it. `complete` says that the format lists dry days.
    `failed` has the station and the step of each value that failed the provider's own checks.
    """

    source: str
    stations: pd.DataFrame
    start: np.datetime64
    values: np.ndarray
    unit: str | None = None
    complete: bool = False
    failed: tuple[np.ndarray, np.ndarray] | None = None

    @property
    def monthly(self) -> bool:
        """Whether the values are monthly totals."""
        return self.start.dtype == np.dtype("M8[M]")

    @property
    def time(self) -> np.ndarray:
        """Each value's day or month."""
        return self.start + np.arange(self.values.shape[1])

    def cut(self, years: tuple[int, int] | None) -> None:
        """Keep only some years."""
        if years:
            edges = np.array([str(years[0]), str(years[1] + 1)], dtype="M8[Y]").astype(self.start.dtype)
            first, last = np.searchsorted(self.time, edges)
            self.start, self.values = self.start + first, np.ascontiguousarray(self.values[:, first:last])


def empty(source: str, stations: int, steps: int) -> np.ndarray:
    """Return an array of missing values, or refuse one past the limits."""
    if stations > MOST_STATIONS or stations * steps > MOST_VALUES:
        raise InputError(
            f"{source}: {stations:,} stations x {steps:,} dates is past the limit of {MOST_STATIONS:,} stations and "
            f"{MOST_VALUES:,} values. Look for a mistyped year, or use fewer stations or years (data.years)."
        )
    return np.full((stations, steps), np.nan, dtype=np.float32)


def _duplicates(name: str, same: np.ndarray, differing: np.ndarray) -> list[Finding]:
    kinds = ((same, "the same value", "one kept"), (differing, "different values", "taken as missing"))
    return [
        Finding(name, "duplicate", f"{what} for {describe(time)}", action) for time, what, action in kinds if len(time)
    ]


def gather(
    source: str, stations: pd.DataFrame, row: np.ndarray, time: np.ndarray, values: np.ndarray, findings: list[Finding]
) -> Series:
    """Lay single observations out as a series. A date given twice counts once, or is missing if the values differ."""
    start = time.min()
    dense = empty(source, len(stations), int((time.max() - start).astype(int)) + 1)
    known = ~np.isnan(values)
    cell = (time - start).view(np.int64)
    cell += row * np.int64(dense.shape[1])
    if not known.all():
        cell, values = cell[known], values[known]
    dense.flat[cell] = values
    if np.count_nonzero(~np.isnan(dense)) < len(cell):
        differing = np.unique(cell[dense.flat[cell] != values.astype(np.float32)])
        same = np.setdiff1d(cell[pd.Index(cell).duplicated()], differing)
        dense.flat[differing] = np.nan
        for station in np.unique(np.concatenate([same, differing]) // dense.shape[1]):
            first, last = station * dense.shape[1], (station + 1) * dense.shape[1]
            own = (
                start + (cells[slice(*np.searchsorted(cells, [first, last]))] - first) for cells in (same, differing)
            )
            findings += _duplicates(stations["station"].iloc[station], *own)
    return Series(source, stations, start, dense)


def _stations_of(parts: list[Series], findings: list[Finding]) -> tuple[pd.DataFrame, np.ndarray]:
    """Return the distinct stations, and the number among them of each part's stations in turn."""
    listed = pd.concat([part.stations for part in parts], ignore_index=True)
    groups = listed.groupby(listed["station"].str.casefold(), sort=False)
    moved = (listed[["lat", "lon"]] - groups[["lat", "lon"]].transform("first")).abs().max(axis=1) > 0.1
    if moved.any():
        for name in listed["station"][moved].unique():
            findings.append(Finding(name, "two places", "files put this name over 10 km apart", "kept as two stations"))
        listed.loc[moved, "station"] = [
            f"{row.station} ({row.lat:g}, {row.lon:g})" for row in listed[moved].itertuples()
        ]
        groups = listed.groupby(listed["station"].str.casefold(), sort=False)
    stations = groups.first().reset_index(drop=True)
    spelt = stations["station"].groupby([plain(name) for name in stations["station"]]).transform("first")
    for name, other in zip(stations["station"], spelt, strict=True):
        if name != other:
            findings.append(Finding(name, "similar names", f"{other!r} is spelt almost alike", "kept as two stations"))
    return stations, groups.ngroup().to_numpy()


def join(parts: list[Series], findings: list[Finding]) -> xr.DataArray:
    """Join series in mm, all daily or all monthly, into one array of whole years. It empties the list as it goes."""
    stations, numbers = _stations_of(parts, findings)
    first = min(part.start for part in parts).astype("M8[Y]")
    last = max(part.time[-1] for part in parts).astype("M8[Y]")
    time = np.arange(first, last + 1, dtype=parts[0].start.dtype)
    values, step = empty("data.records", len(stations), len(time)), "month" if parts[0].monthly else "day"
    conflicts = []
    while parts:
        part = parts.pop(0)
        rows, numbers = np.split(numbers, [len(part.values)])
        offset = int((part.start - time[0]).astype(int))
        for row, new in zip(rows, part.values, strict=True):
            old, known = values[row, offset : offset + len(new)], ~np.isnan(new)
            if (both := known & ~np.isnan(old)).any():
                differing = both & (np.abs(old - new) > 0.051)
                findings += _duplicates(stations["station"][row], part.time[both & ~differing], part.time[differing])
                conflicts.append((row, offset + np.flatnonzero(differing)))
            np.copyto(old, new, where=known)
    for row, steps in conflicts:
        values[row, steps] = np.nan
    coords = {name: ("station", stations[name].to_numpy()) for name in stations} | {"time": time.astype("M8[s]")}
    return xr.DataArray(values, coords, ("station", "time"), "rain", {"units": "mm", "step": step})
