"""Upper-air soundings, from tables (with winds as numbers or as ddff) from IGRA2 and from Wyoming."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.forecast.qpf import wyoming
from isohyet.forecast.qpf.ascent import FREEZING_K, GRAVITY
from isohyet.forecast.qpf.divergence import KNOT_MS
from isohyet.forecast.qpf.igra import IGRA, read_igra
from isohyet.reading.context import Context
from isohyet.reading.positions import read_positions
from isohyet.reading.table import Table, tables_in
from isohyet.settings.schema import Data
from isohyet.settings.value_types import InMemory
from isohyet.tables.files import File, as_utf8, head_of, open_files
from isohyet.tables.numbers import CellError

CLASH, MOST_CLASHES = 2, 2  # degrees or metres a second; and levels in an ascent
# Each variable's limits, and its other headings with the factor and offset that convert them.
VARIABLES: dict[str, tuple[float, float, dict[str, tuple[float, float]]]] = {
    "height_m": (-1000, 60_000, {"height_km": (1000, 0), "geopotential_m2s2": (1 / GRAVITY, 0)}),
    "pressure_hpa": (0.01, 1100, {"pressure_mb": (1, 0), "pressure_pa": (0.01, 0)}),
    "temperature_c": (-120, 65, {"t_c": (1, 0), "temperature_k": (1, -FREEZING_K), "t_k": (1, -FREEZING_K)}),
    "dewpoint_c": (-150, 45, {"td_c": (1, 0), "dewpoint_k": (1, -FREEZING_K), "td_k": (1, -FREEZING_K)}),
    "wind_direction_deg": (0, 360, {"wind_dir_deg": (1, 0)}),
    "wind_speed_ms": (
        0,
        170,
        {"wind_speed_m_s": (1, 0), "wind_speed_kt": (KNOT_MS, 0), "wind_speed_knots": (KNOT_MS, 0)},
    ),
}


def read_soundings(
    paths: list[Path | InMemory], options: Data, findings: list[Finding], *, winds_only: bool = False
) -> pd.DataFrame:
    """Return a row a level, with station, lat, lon, time and the six variables. Any variable may be NaN."""
    parts = [part for path in paths for file in open_files(path) for part in _read(file, options, findings, winds_only)]
    levels = pd.concat(parts, ignore_index=True).drop_duplicates() if parts else pd.DataFrame()
    if options.years and len(levels):
        levels = levels[levels["time"].dt.year.between(*options.years)]
    if levels.empty:
        raise InputError(f"{paths[0]}: it holds no soundings. Check the file, and data.years if that is set.")
    return _without_clashes(levels.reset_index(drop=True), findings)


def _read(file: File, options: Data, findings: list[Finding], winds_only: bool) -> list[pd.DataFrame]:
    head = head_of(file)
    if IGRA.match(head):
        return [read_igra(file.name, as_utf8(file, options.encoding, findings).decode(), options.years, findings)]
    if wyoming.LIST_TITLE.search(head.decode(errors="ignore")):
        return [wyoming.read_wyoming_list(file.name, as_utf8(file, options.encoding, findings).decode())]
    return [
        wyoming.read_wyoming_table(table) if wyoming.is_wyoming_table(table) else _from_table(table, winds_only)
        for table in tables_in(file, Context(options, findings), VARIABLES)
        if len(table)
    ]


def _without_clashes(levels: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Leave out a level that has two different readings. Many such mean that two ascents are taken for one.

    Two lines may share a level without clashing, one with its wind and one with its temperature.
    """
    for vertical in ("height_m", "pressure_hpa"):
        keys = ["station", "time", vertical]
        twice = levels[levels[vertical].notna() & levels.duplicated(keys, keep=False)]
        readings = twice.groupby(keys)[["temperature_c", "wind_speed_ms"]]
        clashing = twice[(readings.transform("max") - readings.transform("min") > CLASH).any(axis=1)]
        for (station, time), rows in clashing.groupby(["station", "time"]):
            what = f"two different readings at {vertical} = {rows[vertical].iloc[0]:g} on {time}"
            if rows[vertical].nunique() > MOST_CLASHES:
                raise InputError(f"{station} has {what}, and at other levels. Remove one of the two ascents.")
            findings.append(Finding(station, "level given twice", what, "that level is left out"))
        levels = levels.drop(clashing.index)
    return levels


def _ddff(texts: np.ndarray) -> np.ndarray:
    for index, text in enumerate(texts):
        if text.strip("/-*NA") and not (re.fullmatch(r"\d{1,4}", text) and int(text) < 3700):
            raise CellError(index, "is no ddff wind. Write tens of degrees (00 to 36), then knots, as in 2715.")
    return np.array([float(text) if text.isdigit() else np.nan for text in texts])


def _variable(table: Table, name: str, needed: bool) -> np.ndarray:
    lowest, highest, others = VARIABLES[name]
    for heading, (factor, offset) in ({name: (1.0, 0.0)} | others).items():
        if (column := table.find(heading)) is not None:
            values = table.numbers(column) * factor + offset
            table.refuse(
                (values < lowest) | (values > highest), column, f"cannot be right for {heading}. Check its unit."
            )
            return values
    if needed:
        raise InputError(f"{table.name}: the variable {name} is missing. Add a column of that name.")
    return np.full(len(table), np.nan)


def _from_table(table: Table, winds_only: bool) -> pd.DataFrame:
    lat, lon = read_positions(table)
    names = table.text(station := table.need("station"))
    table.refuse(names == "", station, "is no station name. Give every row its station.")
    time = table.times(table.need("date"))
    if (hour := table.find("hour")) is not None:
        time = time.astype("M8[D]") + table.whole_numbers(hour, 0, 23).astype("m8[h]")
    levels = {"station": names, "lat": lat, "lon": lon, "time": time.astype("M8[s]")}
    coded = next((column for heading in ("ddff", "wind_ddff") if (column := table.find(heading)) is not None), None)
    for name in VARIABLES:
        needed = coded is None if name.startswith("wind") else name == "height_m" or not winds_only
        levels[name] = _variable(table, name, needed)
    if coded is not None:
        tens, knots = np.divmod(table.parsed(coded, _ddff), 100)
        levels |= {"wind_direction_deg": 10 * tens, "wind_speed_ms": KNOT_MS * knots}
    return pd.DataFrame(levels)
