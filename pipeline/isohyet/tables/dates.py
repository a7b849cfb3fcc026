"""Dates as people write them. A whole column has one order of day and month."""

import datetime
import re
from contextlib import suppress
from functools import lru_cache

import numpy as np

from isohyet.tables.numbers import CellError, western
from isohyet.tables.words import month_number

FIRST_YEAR, LAST_YEAR = 1700, 2200
_CLOCK = re.compile(
    r"(?:[t ,]+)(\d\d?)(?::(\d\d)(?::[\d.]+)?|(?=z|\s*utc))\s*([ap]m)?\s*(z|utc|gmt|ist|[-+]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_ISO_DAYS = re.compile(r"(?:(?:1[7-9]|2[01])\d\d-\d\d-\d\d)++", re.ASCII)
_SERIAL = re.compile(r"\d{1,5}(\.\d+)?")
_NOT_A_DATE = "is not a date. Write dates as 1951-06-30, or check data.date_order."


@lru_cache(maxsize=2**17)
def _fields(text: str) -> tuple[list[str], str | None, int]:
    """Return a date's three fields, their order where the spelling shows it, and the minute of the day."""
    text, minutes = _WEEKDAY.sub("", western(text)), 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
        text, minutes = text[: clock.start()], 60 * hour + int(clock[2] or 0)
    if re.fullmatch(r"(1[7-9]|2[01])\d\d[01]\d[0-3]\d(\d\d)?", text):
        return [text[:4], text[4:6], text[6:8]], "ymd", minutes + 60 * int(text[8:] or 0)
    fields = re.findall(r"\d+|[^\d\s/.,'-]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    named = next((place for place, field in enumerate(fields) if not field.isdecimal()), None)
    if named is not None:
        fields[named] = str(month_number(fields[named]))
    if len(fields) == 2 and 4 in map(len, fields):
        return [*sorted(fields, key=len, reverse=True), "1"], "ymd", minutes
    if len(fields) != 3 or not all(field.isdecimal() for field in fields):
        raise ValueError(text)
    return (
        fields,
        "ymd" if len(fields[0]) == 4 else {0: "mdy", 1: "dmy"}.get(named if named is not None else 2),
        minutes,
    )


def _shown_order(unsure: dict[int, list[str]]) -> str:
    """Return the order that a day past the 12th gives away."""
    day_first = [index for index, fields in unsure.items() if int(fields[0]) > 12]
    month_first = [index for index, fields in unsure.items() if int(fields[1]) > 12]
    if day_first and month_first:
        odd = min(day_first, month_first, key=len)[0]
        raise CellError(odd, "has day and month the other way round from other rows. Correct it; see data.date_order.")
    if not day_first and not month_first:
        raise CellError(min(unsure), 'may be day first or month first. Set data.date_order to "dmy" or "mdy".')
    return "dmy" if day_first else "mdy"


def parse(texts: np.ndarray, order: str | None, two_digit_years_from: int | None) -> np.ndarray:
    """Read dates as datetime64 to the minute. A month without a day is its first. A time zone is not applied.

    >>> parse(np.array(["1/2/2004", "13-02-2004 08:30", "3 Mar 2004"]), None, None).astype(str).tolist()
    ['2004-02-01T00:00', '2004-02-13T08:30', '2004-03-03T00:00']
    """
    if _ISO_DAYS.fullmatch("".join(texts)) and all(len(text) == 10 for text in texts):
        with suppress(ValueError):
            return texts.astype("M8[D]").astype("M8[m]")
    # A spreadsheet's day numbers, counted from 1900. A column of small numbers alone would be years or days.
    if all(_SERIAL.fullmatch(text) for text in texts) and (days := texts.astype(float)).max() > LAST_YEAR:
        return np.datetime64("1899-12-30T00:00") + np.round(1440 * days).astype("m8[m]")
    split = []
    for index, text in enumerate(texts):
        try:
            split.append(_fields(text))
        except ValueError:
            raise CellError(index, _NOT_A_DATE) from None
    unsure = {index: fields for index, (fields, shown, _) in enumerate(split) if shown is None}
    if unsure and order is None:
        order = _shown_order(unsure)
    minutes = []
    for index, text in enumerate(texts):
        try:
            minutes.append(_minutes(text, order, two_digit_years_from))
        except ValueError as error:
            raise CellError(index, str(error)) from None
    return np.array(minutes, dtype=np.int64).astype("M8[m]")


@lru_cache(maxsize=2**17)
def _minutes(text: str, order: str | None, two_digit_years_from: int | None) -> int:
    """Return the minutes since 1970. The cache serves the many files of a network, which repeat the same dates."""
    fields, shown, minutes = _fields(text)
    part = dict(zip(shown or order or "", fields, strict=True))
    year = int(part["y"])
    if len(part["y"]) <= 2:
        if two_digit_years_from is None:
            raise ValueError("has no century. Set data.two_digit_years_from to the record's first year.")
        year = two_digit_years_from + (year - two_digit_years_from) % 100
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"lies outside the years {FIRST_YEAR} to {LAST_YEAR}. Correct it.")
    try:
        return 1440 * (datetime.date(year, int(part["m"]), int(part["d"])) - datetime.date(1970, 1, 1)).days + minutes
    except (ValueError, OverflowError):
        raise ValueError(_NOT_A_DATE) from None


def parse_months(texts: np.ndarray) -> np.ndarray:
    """Read months, by name or by number, as 1 to 12."""
    months = [int(float(text)) if re.fullmatch(r"\d\d?(\.0)?", text) else month_number(text) for text in texts]
    for index, month in enumerate(months):
        if not 1 <= month <= 12:
            raise CellError(index, "is not a month. Write 1 to 12, or the month's name.")
    return np.array(months, dtype=int)
