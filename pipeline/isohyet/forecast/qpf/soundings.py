"""Upper-air soundings, from tables (with winds as numbers or as ddff) and from IGRA2 files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.forecast.qpf.ascent import FREEZING_K, GRAVITY
from isohyet.forecast.qpf.divergence import KNOT_MS
from isohyet.gauges.positions import read_positions
from isohyet.gauges.table import Table, tables_in
from isohyet.settings.schema import Data
from isohyet.settings.types import InMemory
from isohyet.tables.files import as_utf8, head_of, open_files
from isohyet.tables.numbers import CellError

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
IGRA = re.compile(rb"\s*#[A-Z0-9]{11} \d{4} \d\d \d\d \d\d ")
IGRA_FIELDS = {
    "pressure_hpa": (9, 15, 0.01),
    "height_m": (16, 21, 1),
    "temperature_c": (22, 27, 0.1),
    "depression": (34, 39, 0.1),
    "wind_direction_deg": (40, 45, 1),
    "wind_speed_ms": (46, 51, 0.1),
}


def read_soundings(
    paths: list[Path | InMemory], options: Data, findings: list[Finding], *, winds_only: bool = False
) -> pd.DataFrame:
    """Return a row a level, with station, lat, lon, time and the six variables. Any variable may be NaN."""
    parts = []
    for file in (file for path in paths for file in open_files(path)):
        if IGRA.match(head_of(file)):
            parts.append(_igra(file.name, as_utf8(file, options.encoding, findings).decode(), options.years, findings))
        else:
            parts += [_from_table(table, winds_only) for table in tables_in(file, options, findings, VARIABLES)]
    levels = pd.concat(parts, ignore_index=True).drop_duplicates() if parts else pd.DataFrame()
    if options.years and len(levels):
        levels = levels[levels["time"].dt.year.between(*options.years)]
    if levels.empty:
        raise InputError(f"{paths[0]}: it holds no soundings. Check the file, and data.years if that is set.")
    for vertical in ("height_m", "pressure_hpa"):
        # Two lines may share a level, one with its wind and one with its temperature, but may not disagree.
        keys = ["station", "time", vertical]
        twice = levels[levels[vertical].notna() & levels.duplicated(keys, keep=False)]
        other = twice.groupby(keys)[["temperature_c", "wind_speed_ms"]]
        if (clash := (other.max() - other.min() > 2).any(axis=1)).any():
            station, time, level = clash.idxmax()
            raise InputError(f"{station} has two different readings at {vertical} = {level:g} on {time}. Remove one.")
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


def _igra(source: str, text: str, years: tuple[int, int] | None, findings: list[Finding]) -> pd.DataFrame:
    rows, header, untimed = [], None, 0
    for number, line in enumerate(text.splitlines(), start=1):
        try:
            if line.startswith("#"):
                wanted = not years or years[0] <= int(line[13:17]) <= years[1]
                untimed += wanted and line[24:26] == "99"
                header = None
                if wanted and line[24:26] != "99":
                    time = np.datetime64(f"{line[13:17]}-{line[18:20]}-{line[21:23]}T{line[24:26]}", "s")
                    header = (line[1:12], int(line[55:62]) / 1e4, int(line[63:71]) / 1e4, time)
            elif header and line.strip():
                rows.append((*header, *(int(line[start:stop]) for start, stop, _ in IGRA_FIELDS.values())))
        except ValueError:
            raise InputError(f"{source}, line {number}: this is no whole IGRA2 line. Fetch the file again.") from None
    if untimed:
        findings.append(Finding("", "no hour", f"{untimed} soundings in {Path(source).name} have no hour", "left out"))
    levels = pd.DataFrame(rows, columns=["station", "lat", "lon", "time", *IGRA_FIELDS]).astype({"time": "M8[s]"})
    for name, (_, _, factor) in IGRA_FIELDS.items():
        levels[name] = levels[name].astype(float).where(~levels[name].isin([-9999, -8888])) * factor
    return levels.assign(dewpoint_c=levels["temperature_c"] - levels.pop("depression"))
