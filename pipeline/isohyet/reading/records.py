"""Reading rain records of any layout into checked arrays: read, name, bring to totals in mm, join and check."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.errors import Finding, InputError, offering
from isohyet.progress import with_progress
from isohyet.reading import sites
from isohyet.reading.advice import Outcome, Trial, advising
from isohyet.reading.context import Context
from isohyet.reading.excluded_stations import excluded_among
from isohyet.reading.formats import read_file
from isohyet.reading.layouts.column_roles import NoRecordError
from isohyet.reading.progress_lines import give_account
from isohyet.reading.record_trials import outcome_of, sample_of
from isohyet.reading.series import step_totals, unstated_units
from isohyet.reading.series.joined_files import join
from isohyet.reading.series.raw_series import Series, Station
from isohyet.reading.series.station_names import settle_names
from isohyet.records import value_checks
from isohyet.records.absent_days import refuse_rainy_only
from isohyet.records.neighbour_checks import check_against_neighbours
from isohyet.records.plausibility import RUNNING
from isohyet.records.screening import Joined, screen
from isohyet.records.step_lengths import PRECISIONS, step_of
from isohyet.settings.schema import Data, Quality
from isohyet.store.record_files import record_files, unread_folders
from isohyet.tables.files import File, open_files

Account = Callable[[list[Series], Context], None]


def read_records(data: Data, rules: Quality, findings: list[Finding]) -> list[xr.DataArray]:
    """Return the records as station x time in mm, NaN where missing: an array each for days, months and years.

    Its attribute `step` says which, and `shared` has each station's totals over several days.
    `peaks` has the wettest hours of those that were read within the day.
    It is `gridded` if every station is a cell of a grid.
    """
    context = Context(data, findings, rules)
    for folder in unread_folders(data.records):
        context.note("", "other folder", f"{folder} is a folder within a folder of records", "skipped; name it too")
    with advising(data, lambda error: trial_of(data, rules, error.args[0])):
        return _read(_files(data), context, give_account)


def trial_of(data: Data, rules: Quality, complaint: str) -> Trial:
    """Return what tries other settings on a sample of the records."""
    sample, is_whole = sample_of(_files(data), complaint)

    def trial(other: Data) -> Outcome | None:
        context = Context(other, [], rules)
        found = outcome_of(_read(sample, context, lambda *_: None), rules)
        caveats = [f", but {own.detail}" for own in context.findings if own.check == "part of the year"][:1]
        return found and found._replace(words=found.words + ("".join(caveats) if is_whole else ", in a sample"))

    return trial


def _files(data: Data) -> Iterator[File]:
    paths = [path for path in record_files(data.records) if str(path) != data.sites]
    for path in with_progress(paths, len(paths), "reading"):
        yield from open_files(path)


def _read(files: Iterable[File], context: Context, tell: Account) -> list[xr.DataArray]:
    data, findings = context.options, context.findings
    parts = _read_files(files, context)
    stations = _name_stations(parts, context)
    parts = _without(excluded_among([station.name for station in stations], context), parts)
    parts = step_totals.pooled(parts)
    tell(parts, context)
    _to_totals(parts, context)
    if data.sites:
        stations = sites.place(stations, sites.read_sites(data.sites, context), context)
    by_step = {step: [series for series in parts if step_of(series.time) == step] for step in PRECISIONS}
    parts.clear()
    joined = [join(group, stations, context) for group in by_step.values() if group]
    _refuse_two_steps(joined, stations)
    judged: list[Finding] = []
    arrays = [_as_array(records, stations, context, judged) for records in joined]
    findings.extend(judged)
    if not any(map(len, arrays)):
        first = next(finding for finding in judged if finding.check == "not rain")
        fix = "Give the fall between readings." if first.detail == RUNNING else "Check the column and its unit."
        raise InputError(f"{joined[0].sources[0]}: {first.station} cannot be rain, as {first.detail}. {fix}")
    if any(finding.check == "absent days" for finding in judged):
        context.used.add("absent_days")
    context.note_unused(records=True)
    return [array for array in arrays if len(array)]


def as_rows(arrays: list[xr.DataArray]) -> pd.DataFrame:
    """Return station, date and rain_mm for every value. A month's date is as 2002-07, and a year's as 2002."""
    tables = []
    for records in arrays:
        values = records.to_numpy()
        row, column = np.nonzero(~np.isnan(values))
        time = records["time"].to_numpy()
        if records.attrs["step"] != "day" or len(arrays) > 1:
            time = time.astype(PRECISIONS[records.attrs["step"]]).astype(str).astype(object)
        rain = values[row, column].astype(float).round(3)
        stations = records["station"].to_numpy()
        tables.append(pd.DataFrame({"station": stations[row], "date": time[column], "rain_mm": rain}))
    return pd.concat(tables, ignore_index=True)


def _read_files(files: Iterable[File], context: Context) -> list[Series]:
    """Read every file. One that surely holds no record is skipped by name, if any other holds one."""
    data = context.options
    parts: list[Series] = []
    unread: list[NoRecordError] = []
    for file in files:
        own = replace(context, findings=[])
        try:
            found = read_file(file, own)
        except NoRecordError as error:
            if not error.reason:
                raise
            unread.append(error)
            context.note("", "other file", f"{Path(file.name).name} is no record, as {error.reason}", "skipped")
            continue
        parts += found
        if any(np.isfinite(series.values).any() for series in found):
            context.findings.extend(own.findings)
        elif not data.years:
            context.note("", "empty record", f"{Path(file.name).name} holds no values", "left out")
    if unread and not parts:
        raise unread[0]
    filled = [series for series in parts if np.isfinite(series.values).any()]
    if not filled:
        raise _no_rainfall(parts, data)
    return filled


def _no_rainfall(parts: list[Series], data: Data) -> InputError:
    if data.years and parts:
        held = f"{min(series.span[0] for series in parts)} to {max(series.span[1] for series in parts)}"
        first, last = data.years
        return InputError(f"There is no rainfall in data.years, {first}-{last}. The records run from {held}.")
    files = ", ".join(map(str, data.records))
    return InputError(f"{files}: there is no rainfall value. Check the files and data.missing.")


def _name_stations(parts: list[Series], context: Context) -> list[Station]:
    """Return the distinct stations, and give each series its own among them."""
    stations, numbers = settle_names([station for series in parts for station in series.stations], context)
    own = np.split(numbers, np.cumsum([len(series.stations) for series in parts])[:-1])
    for series, mine in zip(parts, own, strict=True):
        series.stations, series.numbers = [stations[number] for number in mine], mine
    return stations


def _without(names: set[str], parts: list[Series]) -> list[Series]:
    """Drop some stations before their values can sway a guess of the unit, or stop the run."""
    kept = []
    for series in parts:
        rows = [row for row, station in enumerate(series.stations) if station.name not in names]
        if len(rows) == len(series.stations):
            kept.append(series)
        elif rows:
            own = [series.stations[row] for row in rows]
            kept.append(replace(series, stations=own, values=series.values[rows], numbers=series.numbers[rows]))
    return kept


def _to_totals(parts: list[Series], context: Context) -> None:
    """Bring each series to totals in mm for consecutive days, months or years, in place so that memory is freed."""
    unstated = []
    for place, series in enumerate(parts):
        unit = unstated_units.unit_for(series, context)
        series = step_totals.regular(series, unit, context)
        parts[place] = series
        if not len(series.time):
            continue
        if step_of(series.time) == "day" and not (context.options.absent_days or series.origin.lists_dry_days):
            for station, row in zip(series.stations, series.values, strict=True):
                refuse_rainy_only(series.origin.source, station.name, row)
        if unit is None:
            unstated.append(series)
        elif unit.mm != 1:
            step_totals.scale(series.values, unit.mm)
    if not any(len(series.time) for series in parts):
        raise _no_rainfall(parts, context.options)
    if not any(np.isfinite(series.values).any() for series in parts):
        whole = "day" if step_of(parts[0].time) == "day" else "month"
        problem = f"{parts[0].origin.source}: no {whole} has all its readings. Give whole ones, with the dry readings."
        raise InputError(problem, offers=[] if parts[0].origin.lists_dry_days else offering("absent_days", "dry"))
    unstated_units.confirm_mm(unstated, context)
    parts[:] = [series for series in parts if len(series.time)]


def _refuse_two_steps(joined: list[Joined], stations: list[Station]) -> None:
    steps_of: dict[int, Joined] = {}
    for records in joined:
        for row, number in enumerate(records.numbers.tolist()):
            if (other := steps_of.setdefault(number, records)) is not records:
                kinds = [step_of(item.time).replace("day", "dai") + "ly" for item in (other, records)]
                raise InputError(
                    f"{records.sources[row]}: {stations[number].name} has both a {kinds[0]} and a {kinds[1]} record. "
                    "Leave one file out of data.records, or name one sheet in data.ignore."
                )


def _as_array(joined: Joined, stations: list[Station], context: Context, findings: list[Finding]) -> xr.DataArray:
    """Return the stations that pass the screening, with their names and positions, and their values checked."""
    time, step = joined.time, step_of(joined.time)
    names = [stations[number].name for number in joined.numbers]
    kept, shared = screen(joined, names, context.options.absent_days, context.rules, findings)
    own = [stations[number] for number in joined.numbers[kept]]
    coords = {"station": ("station", np.array([station.name for station in own], object))}
    if any(station.long_name is not None for station in own):
        coords["name"] = "station", np.array([station.long_name for station in own], object)
    coords["lat"] = "station", np.array([station.lat for station in own], float)
    coords["lon"] = "station", np.array([station.lon for station in own], float)
    values = joined.values if len(kept) == len(joined.values) else joined.values[kept]
    attributes = {"units": "mm", "step": step, "shared": shared, "gridded": bool(joined.gridded[kept].all())}
    attributes["peaks"] = context.peaks
    records = xr.DataArray(values, coords | {"time": time.astype("M8[s]")}, ("station", "time"), "rain", attributes)
    findings.extend(value_checks.check_values(records, context.rules))
    findings.extend([] if attributes["gridded"] else check_against_neighbours(records, context.rules))
    return records
