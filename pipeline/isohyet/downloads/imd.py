"""IMD's daily rain on a grid of 0.25 degrees: its yearly files, and its real-time days where a year has none yet."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.downloads.provider import Order, Provider
from isohyet.downloads.transfer import UNFINISHED, Wanted
from isohyet.errors import InputError
from isohyet.reading.formats.imd_grd import SHAPES, SOUTH, WEST

BASE = "https://imdpune.gov.in/cmpg/"
STEP, FIRST_YEAR, USUAL_YEARS = 0.25, 1901, (1991, 2020)
ROWS, COLUMNS = SHAPES[STEP]
DAY_BYTES = 4 * ROWS * COLUMNS
# The newest days may not be out yet.
LAG_DAYS = 3


def _days(year: int) -> pd.DatetimeIndex:
    return pd.date_range(f"{year}-01-01", f"{year}-12-31")


def _grid(name: str, path: str, value: str, days: int, *, optional: bool) -> Wanted:
    def fault(file: Path) -> str | None:
        size = file.stat().st_size
        return None if size == days * DAY_BYTES else f"what came has {size:,} bytes, not {days * DAY_BYTES:,}"

    return Wanted(f"imd/originals/{name}.grd", BASE, path, days * DAY_BYTES, fault, {"rain": value}, optional)


def _of_year(year: int) -> Wanted:
    return _grid(
        f"rain_{year}", "Griddata/rainfall.php", str(year), len(_days(year)), optional=year >= date.today().year - 1
    )


def _of_day(day: date) -> Wanted:
    is_new = day >= date.today() - timedelta(LAG_DAYS)
    return _grid(f"real-time/rain_{day}", "Realtimedata/Rainfall/rain.php", f"{day:%d%m%Y}", 1, optional=is_new)


def _cube(order: Order, year: int) -> np.ndarray:
    """Return days x cells, from the year's own file if there is one."""
    if (path := order.folder / _of_year(year).name).exists():
        return np.fromfile(path, "<f4").reshape(-1, ROWS * COLUMNS)
    cube = np.full((len(_days(year)), ROWS * COLUMNS), -999, np.float32)
    for row, day in enumerate(_days(year).date):
        if (path := order.folder / _of_day(day).name).exists():
            cube[row] = np.fromfile(path, "<f4")
    return cube


def _cut(order: Order, year: int, is_in: np.ndarray) -> bool:
    """Write the region's cells of a year as NetCDF, so that an atlas need not read all India's. Say if it has any."""
    cube = _cube(order, year).reshape(-1, ROWS, COLUMNS)
    rain = xr.DataArray(
        np.where(is_in & (cube > -90), cube, np.nan),
        {"time": _days(year), "lat": SOUTH + STEP * np.arange(ROWS), "lon": WEST + STEP * np.arange(COLUMNS)},
        name="rain",
        attrs={"units": "mm"},
    )[:, is_in.any(axis=1), is_in.any(axis=0)]
    if has_any := bool(rain.notnull().any()):
        part = order.folder / UNFINISHED / "cut.part"
        part.parent.mkdir(exist_ok=True)
        rain.to_netcdf(part, engine="netcdf4", encoding={"rain": {"zlib": True, "complevel": 1}})
        part.replace(order.folder / f"imd/records/rain_{year}.nc")
    return has_any


def gather(order: Order) -> dict[str, Any]:
    """Fetch the years, and cut the region out of them."""
    first, last = order.years or USUAL_YEARS
    if first < FIRST_YEAR or last > (today := date.today()).year:
        raise InputError(f"--years {first}-{last}: IMD's grid runs from {FIRST_YEAR} to this year. Choose among those.")
    is_in = order.holds(*np.meshgrid(WEST + STEP * np.arange(COLUMNS), SOUTH + STEP * np.arange(ROWS)))
    if not is_in.any():
        raise InputError("That --region lies off IMD's grid, which is of India. Try `isohyet get ghcn`.")
    absent = order.fetch([_of_year(year) for year in range(first, min(last + 1, today.year))])
    recent = [
        year
        for year in range(first, last + 1)
        if year == today.year or any(own.optional and own.form == {"rain": str(year)} for own in absent)
    ]
    order.fetch([_of_day(day) for year in recent for day in _days(year).date if day < today])
    (order.folder / "imd/records").mkdir(parents=True, exist_ok=True)
    records = [f"imd/records/rain_{year}.nc" for year in range(first, last + 1) if _cut(order, year, is_in)]
    return order.for_an_atlas(records=records, source="IMD's 0.25-degree grid (Pai and others, 2014)")


PROVIDER = Provider(
    gather,
    "run",
    "Daily gridded rainfall, by the India Meteorological Department, Pune. Cite Pai and others (2014), Mausam 65. "
    "IMD allows no reproduction without its permission, so do not pass these files on. Real-time days rest on fewer "
    "gauges than the yearly files, and differ from them.",
)
