"""The gauges' rain as one array, and its blocks of time."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial import KDTree

from isohyet.basins.grid_cells import outlines_of
from isohyet.errors import Finding, InputError, counted, describe
from isohyet.geography.basins import Basins
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.points import Places
from isohyet.reading.records import read_records
from isohyet.records.record import Record
from isohyet.records.step_lengths import PRECISIONS
from isohyet.settings import Settings
from isohyet.settings.schema import Quality
from isohyet.surfaces.findings import overruled_background
from isohyet.surfaces.mean_field import OF_YEARS, USUAL, MeanField, covariates_for, false_gauges, mean_field
from isohyet.surfaces.sites import Sites
from isohyet.surfaces.station_screening import HOW_TO_GIVE_A_UNIT, screened

# The one step that takes in all the dates.
TOTAL = "total"
STEPS = [*PRECISIONS, TOTAL]
ADJECTIVES = {"day": "daily", "month": "monthly", "year": "yearly", TOTAL: "total"}
FALSE_GAUGE = f"left out; {HOW_TO_GIVE_A_UNIT}, or check its position. kriging.discount = false trusts it"


@dataclass(frozen=True)
class History:
    """Rain in mm as steps x sites, NaN where missing. `time` has consecutive days, months or years.

    The places' ratios for each year are counted from the `first_year` of the whole record.
    """

    names: np.ndarray
    places: Places
    time: np.ndarray
    rain: np.ndarray
    first_year: np.datetime64

    @property
    def step(self) -> str:
        """What a row is: "day", "month" or "year"."""
        return next(step for step, unit in PRECISIONS.items() if self.time.dtype == unit)

    @property
    def months(self) -> np.ndarray:
        """Each step's calendar month, from 0."""
        return self.time.astype("M8[M]").astype(int) % 12

    def usual(self, places: Places, name: str = USUAL) -> np.ndarray:
        """Return the usual rain at each step, times its year's ratio (steps x places), at places that know theirs."""
        years = (self.time.astype("M8[Y]") - self.first_year).astype(int)
        return places.covariates[name].T[self.months] * places.covariates[OF_YEARS[name]].T.take(years, 0, mode="clip")

    @property
    def shares(self) -> np.ndarray:
        """The rain over the usual rain, which is what is kriged."""
        return self.rain / self.usual(self.places)

    def during(self, steps: slice) -> "History":
        """Return some of the steps."""
        return replace(self, time=self.time[steps], rain=self.rain[steps])

    def of(self, sites: np.ndarray) -> "History":
        """Return some of the sites."""
        return replace(self, names=self.names[sites], places=self.places[sites], rain=self.rain[:, sites])

    def starts(self, step: str) -> np.ndarray:
        """Return the row at which each day, month or year starts."""
        if step == TOTAL:
            return np.zeros(1, int)
        return np.unique(self.time.astype(PRECISIONS[step]), return_index=True)[1]

    def dates(self, step: str) -> np.ndarray:
        """Return those days, months or years. A total has its first and its last, as text."""
        if step == TOTAL:
            return np.array(["/".join(dict.fromkeys(self.time[[0, -1]].astype(str)))])
        return self.time[self.starts(step)].astype(PRECISIONS[step])

    def summed(self, values: np.ndarray, step: str) -> np.ndarray:
        """Sum any steps x columns to longer steps. One NaN makes its step NaN."""
        return values if step == self.step else np.add.reduceat(values, self.starts(step), dtype=float)

    def blocks(self, step: str, most: int) -> list["History"]:
        """Cut it into blocks of `most` whole steps at the most, none of which crosses a new year."""
        years, starts = self.starts("year"), self.starts(step)
        year = np.searchsorted(years, starts, "right") - 1
        within_year = np.arange(len(starts)) - np.searchsorted(starts, years)[year]
        edges = [*starts[within_year % most == 0], len(self.time)]
        return [self.during(slice(*edges[number : number + 2])) for number in range(len(edges) - 1)]


def spelt(dates: np.ndarray) -> np.ndarray:
    """Return dates for a table: days as they are, a month as 2002-07, and a year as 2002."""
    return dates.astype("M8[s]") if dates.dtype == PRECISIONS["day"] else dates.astype(str).astype(object)


@dataclass(frozen=True)
class Gauges:
    """The records as they were read, each one's site in `history` (-1 if it is not used), and how far they reach.

    Where they are a grid that is to be taken as it is, `cells` has their outlines.
    """

    records: xr.DataArray
    site: np.ndarray
    history: History
    reach_km: float
    mean_field: MeanField
    cells: np.ndarray | None = None


def read_gauges(
    settings: Settings, step: str | None, basins: Basins | None, findings: list[Finding], *, takes_cells: bool
) -> Gauges:
    """Read and screen the records. Their history runs over whole steps, from the first value to the last."""
    data, quality, fewest = settings.data, settings.quality, settings.series.min_gauges
    if not data.records:
        raise InputError("No file of records was named. Give at least one.")
    records = _of_one_step(read_records(data, quality, findings), step, quality, findings)
    placed = _placed(records, findings)
    region = chosen_region(settings.grid.region, Places.of(placed), basins)
    usable = screened(placed, region, findings, trusted=data.trust_positions)
    sites = Sites.of(usable, findings)
    if len(sites.first) < fewest:
        raise InputError(
            f"There are gauges at only {counted(len(sites.first), 'place')}, and series.min_gauges is {fewest}. "
            "Add gauges or their positions, or lower that setting."
        )
    site = np.full(len(records), -1)
    site[usable.index] = sites.number
    values = records.to_numpy() if len(usable) == len(records) else records.to_numpy()[usable.index]
    time = records["time"].to_numpy().astype(PRECISIONS[records.attrs["step"]])
    names = usable["station"].to_numpy()[sites.first]
    history = History(names, sites.places(usable), time, np.ascontiguousarray(sites.mean(values).T), time[0])
    wanted = history.time.astype(PRECISIONS.get(step or TOTAL, history.time.dtype))
    if np.isnan(history.rain).all():
        why = next((f" {own.station}: {own.detail} ({own.action})." for own in findings if "missing" in own.action), "")
        raise InputError(f"No usable value is left in the records.{why} Give records that hold some rain.")
    first, last = wanted[np.isfinite(history.rain).any(axis=1)][[0, -1]]
    history = history.during(slice(np.searchsorted(wanted, first), np.searchsorted(wanted, last, "right")))
    history = replace(history, first_year=history.time[0].astype("M8[Y]"))
    reach_km = settings.series.reach_km or _usual_reach(history.places, settings.maps.far_km)
    if takes_cells and records.attrs["gridded"] and len(history.places) > 1:
        return Gauges(records, site, history, reach_km, MeanField.flat(history.places), outlines_of(history.places))
    known = covariates_for(usable, settings.kriging, findings)
    months = None if history.step == "year" else history.months
    if false := false_gauges(history.places, history.rain, months, known) if settings.kriging.discount else {}:
        for number, ratio in false.items():
            detail = f"it reads {ratio:.2g} times what its neighbours lead one to expect"
            findings.append(Finding(history.names[number], "wrong unit or place", detail, FALSE_GAUGE))
        kept = np.setdiff1d(np.arange(len(history.places)), list(false))
        history, site = history.of(kept), np.where(np.isin(site, kept), np.searchsorted(kept, site), -1)
    means = mean_field(
        history.places, history.rain, months, history.starts("year"), known, settings.kriging.local_above
    )
    if known.usual and not means.pattern:
        findings.append(overruled_background("these records"))
    return Gauges(records, site, replace(history, places=means.at_gauges()), reach_km, means)


def _placed(records: xr.DataArray, findings: list[Finding]) -> pd.DataFrame:
    """Return the gauges that have a position, by their row in the records."""
    gauges = pd.DataFrame({name: records[name].to_numpy() for name in ("station", "lat", "lon")})
    placed = gauges.dropna(subset=["lat", "lon"])
    if placed.empty:
        raise InputError("No gauge has a position. Give a table of station, lat and lon with --sites.")
    if others := gauges["station"].drop(placed.index).tolist():
        detail = f"{counted(len(others), 'gauge')} of {len(gauges)}: {describe(others)}"
        findings.append(Finding("", "no position", detail, "not used; give their positions with --sites"))
    return placed


def _of_one_step(arrays: list[xr.DataArray], step: str | None, rules: Quality, findings: list[Finding]) -> xr.DataArray:
    """Return the records at the step that most gauges have, among those that are no longer than the step wanted."""
    usable = [array for array in arrays if not step or STEPS.index(array.attrs["step"]) <= STEPS.index(step)]
    if not usable:
        has = arrays[0].attrs["step"]
        raise InputError(
            f"The records are {ADJECTIVES[has]}, so they cannot give a {ADJECTIVES[str(step)]} series. "
            f"Ask for --step {has}, or give {ADJECTIVES[str(step)]} records."
        )
    chosen = max(usable, key=len)
    own_step, parts = chosen.attrs["step"], [chosen]
    for other in (array for array in arrays if array is not chosen):
        detail = f"{describe(other['station'].to_numpy())}: {ADJECTIVES[other.attrs['step']]} records"
        if STEPS.index(other.attrs["step"]) < STEPS.index(own_step):
            parts.append(_totals(other, own_step, rules))
            findings.append(Finding("", "other step", detail, f"summed to {own_step}s, like most of the others"))
        else:
            findings.append(Finding("", "other step", detail, f"not used, as the series is built from {own_step}s"))
    if len(parts) == 1:
        return chosen
    joined = xr.concat([part.drop_vars("name", errors="ignore") for part in parts], "station", join="outer")
    ends = joined["time"].to_numpy()[[0, -1]].astype(PRECISIONS[own_step])
    return joined.reindex(time=np.arange(ends[0], ends[1] + 1).astype("M8[s]"))


def _totals(records: xr.DataArray, step: str, rules: Quality) -> xr.DataArray:
    record = Record.of(records, rules)
    totals = record.annual if step == "year" else record.monthly.reshape(len(records), -1)
    starts = np.unique(records["time"].to_numpy().astype(PRECISIONS[step]), return_index=True)[1]
    return records[:, starts].copy(data=totals.astype(np.float32))


def _usual_reach(gauges: Places, far_km: float) -> float:
    """Return maps.far_km, or for a sparse network, twice the usual distance to a gauge's third neighbour."""
    third = KDTree(gauges.xyz).query(gauges.xyz, [min(4, len(gauges))])[0]
    return max(far_km, float(np.round(2 * np.median(third), -1)))
