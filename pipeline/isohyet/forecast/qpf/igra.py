"""Soundings from the Integrated Global Radiosonde Archive, version 2: fixed width, with flags touching the numbers."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.forecast.qpf.ascent import dewpoint_c

IGRA = re.compile(rb"\s*#[A-Z0-9]{11} \d{4} \d\d \d\d \d\d ")
IGRA_FIELDS = {
    "pressure_hpa": (9, 15, 0.01),
    "height_m": (16, 21, 1),
    "temperature_c": (22, 27, 0.1),
    "humidity_pct": (28, 33, 0.1),
    "depression": (34, 39, 0.1),
    "wind_direction_deg": (40, 45, 1),
    "wind_speed_ms": (46, 51, 0.1),
}


def read_igra(source: str, text: str, years: tuple[int, int] | None, findings: list[Finding]) -> pd.DataFrame:
    """Return a row a level. Some soundings give relative humidity instead of the dewpoint's depression."""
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
    from_humidity = dewpoint_c(levels["temperature_c"].to_numpy(), levels.pop("humidity_pct").to_numpy())
    dewpoint = (levels["temperature_c"] - levels.pop("depression")).to_numpy()
    return levels.assign(dewpoint_c=np.where(np.isnan(dewpoint), from_humidity, dewpoint))
