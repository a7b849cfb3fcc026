"""Daily rain as SWAT, SWAT+ and HEC-HMS read it."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError, describe, report
from isohyet.export.csv_files import write_csv

# SWAT makes up the rain of a day that has this value.
MISSING = -99


class Daily(NamedTuple):
    """`rain` has a row for every day and a column a place; `places` has each one's `lat`, `lon` and `elevation`."""

    rain: pd.DataFrame
    places: pd.DataFrame

    def named(self) -> Iterable[tuple[str, pd.Series, np.ndarray]]:
        """Yield each place with a short name in small letters. The names rise, as SWAT+ finds them by bisection."""
        digits = max(3, len(str(len(self.places))))
        for number, (name, own) in enumerate(self.places.iterrows()):
            plain = re.sub("[^a-z0-9]", "", unicodedata.normalize("NFKD", str(name).lower()))
            yield f"p{number + 1:0{digits}}{plain[:8]}", own, self.rain.iloc[:, number].fillna(MISSING).to_numpy()


def _write(path: Path, lines: Iterable[str]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\r\n")
    return path


def _swat(daily: Daily, folder: Path) -> list[Path]:
    index, written = ["ID,NAME,LAT,LONG,ELEVATION"], []
    for number, (name, own, mm) in enumerate(daily.named(), start=1):
        index.append(f"{number},{name},{own['lat']:.4f},{own['lon']:.4f},{own['elevation']:.0f}")
        written.append(_write(folder / f"{name}.txt", [f"{daily.rain.index[0]:%Y%m%d}", *map("{:.2f}".format, mm)]))
    return [*written, _write(folder / "pcp.txt", index)]


def _swat_plus(daily: Daily, folder: Path) -> list[Path]:
    days, written = pd.DatetimeIndex(daily.rain.index), []
    dates = [f"{year:4}{day:5}" for year, day in zip(days.year, days.day_of_year, strict=True)]
    for name, own, mm in daily.named():
        site = f"{days.year.nunique():4}{0:10}{own['lat']:10.3f}{own['lon']:10.3f}{own['elevation']:10.3f}"
        head = [f"{name}.pcp: daily rain in mm, by isohyet", "nbyr     tstep       lat       lon      elev", site]
        written.append(_write(folder / f"{name}.pcp", [*head, *map("{}{:11.5f}".format, dates, mm)]))
    return [*written, _write(folder / "pcp.cli", ["pcp.cli: by isohyet", "filename", *(own.name for own in written)])]


def _hms(daily: Daily, folder: Path) -> list[Path]:
    """HEC-HMS stamps a day's rain with the time at which the day ends."""
    names, ends = [name for name, *_ in daily.named()], pd.DatetimeIndex(daily.rain.index) + pd.Timedelta(days=1)
    rows = (
        f"{end.day:02}{end.month_name()[:3]}{end.year},00:00," + ",".join(map("{:.2f}".format, mm))
        for end, mm in zip(ends, daily.rain.to_numpy(), strict=True)
    )
    written = [_write(folder / "rain.csv", [",".join(["end_date", "end_time", *names]), *rows])]
    try:
        from hecdss import HecDss, RegularTimeSeries

        HecDss.set_global_debug_level(0)
    except (ImportError, OSError):
        fix = "paste rain.csv's columns, or on Windows or Linux pip install hecdss"
        report([Finding("", "no DSS file", "HEC's library hecdss is not there", fix)])
        return written
    with HecDss(str(folder / "rain.dss")) as file:
        for name, _, mm in daily.named():
            path = f"/ISOHYET/{name.upper()}/PRECIP-INC//1Day/ESTIMATED/"
            file.put(
                RegularTimeSeries.create(
                    mm, list(ends.to_pydatetime()), units="MM", data_type="PER-CUM", interval="1Day", path=path
                )
            )
    return [*written, folder / "rain.dss"]


WRITERS = {"swat": _swat, "swat+": _swat_plus, "hms": _hms}


def check_gaps(daily: Daily, model: str) -> list[Finding]:
    """SWAT can do without some days, and HEC-HMS cannot."""
    if not len(gaps := daily.rain.index[daily.rain.isna().any(axis=1)].strftime("%Y-%m-%d")):
        return []
    detail, fix = f"too few gauges report on {describe(gaps)}", "choose --from and --to, or lower series.min_gauges"
    if model == "hms":
        raise InputError(f"HEC-HMS needs every day, but {detail}. To do without those, {fix}.")
    return [Finding("", "made up by the model", detail, f"written as {MISSING}, for which SWAT makes up rain; {fix}")]


def write_model_inputs(daily: Daily, model: str, folder: Path) -> list[Path]:
    """Write a model's files, and names.csv to say which place each is of."""
    folder.mkdir(parents=True, exist_ok=True)
    names = daily.places.rename_axis("place").reset_index().assign(file=[name for name, *_ in daily.named()])
    return [*WRITERS[model](daily, folder), *write_csv(folder / "names.csv", names)]
