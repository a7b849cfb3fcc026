"""Soundings from the University of Wyoming: its CSV, and its older "Text: List" page."""

import re

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.forecast.qpf.divergence import KNOT_MS
from isohyet.reading.positions import read_positions
from isohyet.reading.table import Table

# Each variable's heading in the CSV, and its place among the columns of the list.
COLUMNS = {
    "pressure_hpa": ("pressure_hPa", 0),
    "height_m": ("geopotential height_m", 1),
    "temperature_c": ("temperature_C", 2),
    "dewpoint_c": ("dew point temperature_C", 3),
    "wind_direction_deg": ("wind direction_degree", 6),
    "wind_speed_ms": ("wind speed_m/s", 7),
}
LIST_WIDTH = 7
LIST_TITLE = re.compile(r"(\w+) [^<>\n]*?Observations at (\d\d)Z (\d\d \w{3} \d{4})")


def is_wyoming_table(table: Table) -> bool:
    """Say whether a table has Wyoming's headings, and no column of stations."""
    return all(heading in table.headings for heading, _ in COLUMNS.values()) and table.find("station") is None


def read_wyoming_table(table: Table) -> pd.DataFrame:
    """Read one ascent. The balloon drifts, so its first level gives the place, which names the station.

    It is let go up to two hours before the hour that it stands for, such as 23:02 for 00 UTC.
    """
    lat, lon = (float(degrees[0]) for degrees in read_positions(table))
    released = pd.Timestamp(table.times(table.need("date"))[0])
    levels = {name: table.numbers(table.headings.index(heading)) for name, (heading, _) in COLUMNS.items()}
    station = f"{abs(lat):.1f}{'S' if lat < 0 else 'N'} {abs(lon):.1f}{'W' if lon < 0 else 'E'}"
    time = (released - pd.Timedelta(minutes=45)).ceil("3h").to_datetime64().astype("M8[s]")
    return pd.DataFrame({"station": station, "lat": lat, "lon": lon, "time": time} | levels)


def read_wyoming_list(source: str, text: str) -> pd.DataFrame:
    """Read each ascent of a page: a title, fixed-width levels, and then the station's position."""
    titles, ascents = list(LIST_TITLE.finditer(text)), []
    for title, end in zip(titles, [*(title.start() for title in titles[1:]), len(text)], strict=True):
        part = text[title.end() : end]
        position = [re.search(rf"Station {axis}: *(-?[\d.]+)", part) for axis in ("latitude", "longitude")]
        lines = re.findall(r"^ {1,5}\d+\.\d(?: .*)?$", part, re.MULTILINE)
        if not position[0] or not position[1] or not lines:
            raise InputError(f"{source}: {title[0]!r} lacks its levels or its position. Save the whole page.")
        levels = {
            name: [float(line[LIST_WIDTH * place : LIST_WIDTH * (place + 1)].strip() or np.nan) for line in lines]
            for name, (_, place) in COLUMNS.items()
        }
        time = (pd.Timestamp(title[3]) + pd.Timedelta(hours=int(title[2]))).to_datetime64().astype("M8[s]")
        ascent = pd.DataFrame(
            {"station": title[1], "lat": float(position[0][1]), "lon": float(position[1][1]), "time": time} | levels
        )
        ascents.append(ascent.assign(wind_speed_ms=ascent["wind_speed_ms"] * (KNOT_MS if "SKNT" in part else 1)))
    return pd.concat(ascents, ignore_index=True)
