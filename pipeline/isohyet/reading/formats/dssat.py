"""DSSAT's weather files (.WTH): fixed width, each value under the end of its heading, with rain in mm."""

import datetime
import re
from string import ascii_letters

import numpy as np

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Origin, Series, Station
from isohyet.reading.series.repeated_times import series_of
from isohyet.reading.units import unit_in
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables import dates, numbers
from isohyet.tables.files import File, as_utf8, head_of

MISSING = -99
POSITIONS = (("LAT", "WTHLAT", "LATITUDE"), ("LONG", "WTHLONG", "LONGITUD", "LONGITUDE"))


def recognises(file: File) -> bool:
    """Say whether a file has DSSAT's line of daily headings."""
    return bool(re.search(rb"(?mi)^@ *DATE .*\bRAIN\b", head_of(file)))


def _fields(headings: str, line: str) -> dict[str, str]:
    """Return a line's values by heading. A letter may follow a value, as its flag, and a minus may touch it."""
    names = list(re.finditer(r"[^\s@]+", headings.upper()))
    if len(words := re.sub(r"(?<=[\d.a-zA-Z])-(?=[\d.])", " -", line).split()) == len(names):
        return {name[0]: word for name, word in zip(names, words, strict=True)}
    starts = [0, *(name.end() for name in names)]
    return {
        name[0]: line[start : name.end()].lstrip(ascii_letters).strip()
        for name, start in zip(names, starts, strict=False)
    }


def _number(text: str) -> float:
    value = float(text.rstrip(ascii_letters) or "nan")
    return UNKNOWN if value == MISSING else value


def _position(site: dict[str, str]) -> tuple[float, float] | None:
    """Return the position in a line about the site, if it has the headings. -99, or 0 for both, is no position."""
    texts = [next((site[name] for name in names if name in site), None) for names in POSITIONS]
    if None in texts:
        return None
    lat, lon = numbers.parse_degrees(np.array(texts))
    return (lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 and (lat or lon) else None


def read(file: File, context: Context) -> list[Series]:
    """Read RAIN. A two-digit year is taken as the latest that is not in the future, unless a setting says otherwise."""
    lines = as_utf8(file, context.options.encoding, context.findings).decode().split("\n")
    century = context.options.two_digit_years_from or datetime.date.today().year - 99
    title, code, headings, days, rain = "", file.stem[:4], "", [], []
    position, lacks_century = (np.nan, np.nan), False
    for number, line in enumerate(lines, start=1):
        if line.startswith(("*", "$")):
            title = title or line.partition(":")[2].strip()
        elif line.startswith("@"):
            headings = line
        elif line.strip() and not line.lstrip().startswith("!"):
            fields = _fields(headings, line)
            try:
                if "DATE" not in fields:
                    position, code = _position(fields) or position, fields.get("INSI", code)
                    continue
                year, day = dates.full_year(fields["DATE"].zfill(5)[:-3], century), int(fields["DATE"][-3:])
                lacks_century |= len(fields["DATE"]) <= 5
                days.append(dates.day_of_year(year, day))
                rain.append(_number(fields["RAIN"]))
            except (ValueError, numbers.CellError):
                wanted = "day, as 01001 and its values" if "DATE" in fields else "position, as 18.52 73.86"
                raise InputError(f"{file.name}, line {number}: this is no DSSAT {wanted}. Correct it.") from None
    if lacks_century:
        context.used.add("two_digit_years_from")
        if not context.options.two_digit_years_from:
            action = f"read from {min(days)}; see data.two_digit_years_from"
            context.note("", "century", f"{file.stem} has two-digit years", action)
    station = Station(title or code, *position, scope={"code": code}, folders=file.folders, aliases=(code, file.stem))
    origin = Origin(file.name, "DSSAT", unit_in("mm"))
    return [series_of(origin, [station], np.array(days, "M8[D]"), np.array([rain]), context, "day")]
