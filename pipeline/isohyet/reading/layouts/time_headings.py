"""Times that run across a table, in its headings: hours, days, months, years or whole dates."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from isohyet.errors import offering
from isohyet.reading.table import Table
from isohyet.reading.units import without_unit
from isohyet.tables import dates, numbers
from isohyet.tables.sheets import Kind, kind_of
from isohyet.tables.words import month_number, plain

_NUMBERED = re.compile(r"(?P<prefix>[a-z]*?)_?(?P<number>\d{1,4})(?:_0|st|nd|rd|th|_?(?P<suffix>h|hrs?))?")
_PREFIXES = {
    "hour": {"h", "hr", "hour", "hrf"},
    "day": {"", "d", "day", "drf", "rf", "rain", "value", "x"},
    "month": {"", "m", "month", "rf", "rain", "value", "x"},
    "year": {"", "y", "yr", "year", "rf", "rain", "rainfall", "x"},
    "dekad": {"", "d", "dek", "dekad"},
}
_ORDINALS = {"i": 1, "ii": 2, "iii": 3, "first": 1, "second": 2, "third": 3}
_HOUR_RANGE = re.compile(r"\d\d?(?::?00)? ?(?:-|–|to) ?(\d\d?)(?::?00)?(?: ?h\w*)?")
_DATED_BAND = re.compile(
    r"[xX]?(\d{4}[._-]?\d\d(?:[._-]?\d\d)?)(?:_([A-Za-z].*))?|(?:([A-Za-z_]+)_)(\d{4}[._-]?\d\d[._-]?\d\d)"
)
LAYOUT_PARTS = {"hours_across": "hour", "days_across": "day", "months_across": "month", "years_across": "year"}
# What one level of headings gives: by column, some parts of the time and the words that are left.
Found = dict[int, tuple[dict[str, Any], str]]


@dataclass
class Across:
    """By column, the parts of the time that its headings give, and what else they say."""

    times: dict[int, dict[str, Any]] = field(default_factory=dict)
    rest: dict[int, list[str]] = field(default_factory=dict)

    @property
    def parts(self) -> set[str]:
        """The parts of the time that run across."""
        return {part for given in self.times.values() for part in given}


def times_across(table: Table, columns: list[int], have: set[str]) -> Across:
    """Read the levels of headings from the top. `have` names the parts of the time that the rows already give."""
    across = Across(rest={column: [] for column in columns})
    for level in table.levels:
        texts = {column: level[column] for column in columns if level[column]}
        found = {} if table.options.layout in ("rows", "stations_across") else _level(table, texts, have | across.parts)
        for column, text in texts.items():
            given, rest = found.get(column, ({}, text))
            if given:
                across.times.setdefault(column, {}).update(given)
            if rest:
                across.rest[column].append(rest)
    # A month's total stands under its month too, but lacks a day.
    most = max(map(len, across.times.values()), default=0)
    across.times = {column: given for column, given in across.times.items() if len(given) == most}
    return across


def _level(table: Table, texts: dict[int, str], have: set[str]) -> Found:
    has_day = bool(have & {"date", "day", "day_of_year", "month_day"})
    has_month = bool(have & {"date", "month", "first_of_month", "day_of_year", "month_day"})
    has_year = bool(have & {"date", "year", "first_of_month"})
    if has_day and "hour" not in have and (found := _hours(table, texts)):
        return found
    if not has_month and (found := _dates(table, texts, has_year=has_year) or _months(texts)):
        return found
    if (not has_year or "one_year" in have) and (found := _years(table, texts, alone=has_month and not has_year)):
        return found
    return {} if has_day else _counts(table, texts, has_month=has_month, under_month="month" in have)


def _numbers(texts: dict[int, str], part: str) -> dict[int, int]:
    found = {column: _NUMBERED.fullmatch(plain(without_unit(text))) for column, text in texts.items()}
    return {
        column: int(match["number"])
        for column, match in found.items()
        if match and (match["prefix"] in _PREFIXES[part] or (part == "hour" and match["suffix"]))
    }


def _given(part: str, values: dict[int, Any]) -> Found:
    return {column: ({part: value}, "") for column, value in values.items()}


def _hours(table: Table, texts: dict[int, str]) -> Found:
    clocks = {column: text for column, text in texts.items() if re.fullmatch(r"\d\d?:\d\d(:00)?( ?[aApP][mM])?", text)}
    if len(clocks) > 1:
        return _given("hour", dict(zip(clocks, dates.parse_clock(np.array(list(clocks.values()))), strict=True)))
    hours = _numbers(texts, "hour")
    hours |= {at: int(found[1]) or 24 for at, text in texts.items() if (found := _HOUR_RANGE.fullmatch(text))}
    bare = {column: hour for column, hour in _numbers(texts, "day").items() if texts[column].isdecimal()}
    if table.options.layout == "hours_across":
        hours |= bare
    elif sorted(bare.values()) in (list(range(24)), list(range(1, 25))):
        raise table.error(
            "the 24 numbered columns may be hours or stations. Head them H01 to H24, or with the stations' names.",
            offering("layout", "hours_across", "stations_across"),
        )
    steps = set(np.diff(sorted(hours.values())).tolist())
    whole_day = len(steps) == 1 and min(steps) * len(hours) in (24, 2400)
    if not whole_day and table.options.layout != "hours_across":
        return {}
    return _given("hour", dict(zip(hours, dates.parse_clock(np.array(list(map(str, hours.values())))), strict=True)))


def _dates(table: Table, texts: dict[int, str], *, has_year: bool) -> Found:
    dated, rest = {}, {}
    for column, text in texts.items():
        if band := _DATED_BAND.fullmatch(text):
            dated[column], rest[column] = re.sub(r"[._]", "-", band[1] or band[4]), band[2] or band[3] or ""
        elif kind_of(text) == Kind.DATE:
            dated[column], rest[column] = text, ""
    # "2000-01" is January among months, and a split year among its like.
    split = [column for column in dated if dates.split_year(texts[column])]
    if 2 * len(split) > len(dated) and (len(split) > 1 or not _DATED_BAND.fullmatch(texts[split[0]])):
        return {}
    pairs = {column: dates.month_and_day(text) for column, text in dated.items()}
    months = [pair[0] for pair in pairs.values() if pair]
    if months and len(months) == len(pairs) and (has_year or months[:3] == months[:1] * 3):
        by_tens = {pair[1] for pair in pairs.values() if pair} == {1, 2, 3}
        finer = "dekad" if by_tens else "day"
        return {column: ({"month": pair[0], finer: pair[1]}, "") for column, pair in pairs.items() if pair}
    if has_year or not dated:
        return {}
    headings = list(dated.values())
    try:
        moments = dates.parse(np.array(headings), table.options.date_order, table.options.two_digit_years_from)
    except numbers.CellError as error:
        raise table.error(f"the heading {headings[error.index]!r} {error.problem}", error.offers) from None
    table.context.used.update(("date_order", "two_digit_years_from"))
    return {column: ({"date": moment}, rest[column]) for column, moment in zip(dated, moments, strict=True)}


def _months(texts: dict[int, str]) -> Found:
    initials = [column for column, text in texts.items() if len(text) == 1 and text.isalpha()]
    if "".join(texts[column] for column in initials).upper() == "JFMAMJJASOND":
        return _given("month", {column: month for month, column in enumerate(initials, start=1)})
    found: Found = {}
    for column, text in texts.items():
        words = [word for word in re.split(r"[\s_.-]+|(?=[(\[])", text) if word]
        named = [word for word in words if month_number(word)]
        others = [word for word in words if word not in named]
        if len(named) == 1 and len(others) == 1 and (dekad := _dekad(others[0])):
            found[column] = {"month": month_number(named[0]), "dekad": dekad}, ""
        elif len(named) == 1:
            found[column] = {"month": month_number(named[0])}, " ".join(others)
    return found if len({given["month"] for given, _ in found.values()}) >= 3 else {}


def ordinal(text: str) -> int:
    """Return the number in 2, II, 2nd, second or D2, or 0."""
    return _numbers({0: text}, "dekad").get(0) or _ORDINALS.get(plain(text), 0)


def _dekad(text: str) -> int:
    return ordinal(text) if ordinal(text) <= 3 else 0


def _years(table: Table, texts: dict[int, str], *, alone: bool) -> Found:
    years = {column: year for column, year in _numbers(texts, "year").items() if 1800 <= year <= dates.LAST_YEAR}
    found: Found = {column: ({"year": year, "split": False}, "") for column, year in years.items()}
    for column, text in texts.items():
        if year := dates.split_year(text):
            found[column] = {"year": year, "split": True}, ""
    return found if len(found) > 1 or alone or table.options.layout == "years_across" else {}


def _counts(table: Table, texts: dict[int, str], *, has_month: bool, under_month: bool) -> Found:
    """Return headings that count from 1: the days of a month or of a year, ten-day periods, or months."""
    days, asked = _numbers(texts, "day"), LAYOUT_PARTS.get(table.options.layout or "")
    counted = set(days.values())
    labelled = all(re.match(r"day", texts[column], re.IGNORECASE) for column in days)
    if not has_month and counted >= set(range(1, 366)):
        return _given("day_of_year", days)
    tens = _numbers(texts, "dekad")
    if not has_month and set(tens.values()) == set(range(1, 37)):
        return {column: ({"month": (n + 2) // 3, "dekad": (n - 1) % 3 + 1}, "") for column, n in tens.items()}
    if days and max(counted) <= 31 and (counted >= set(range(1, 29)) or labelled or asked == "day"):
        return _given("day", days)
    months = _numbers(texts, "month")
    named = set(months.values())
    if not has_month and named and max(named) <= 12 and (len(named) == 12 or asked == "month"):
        return _given("month", months)
    dekads = {column: _dekad(text) for column, text in texts.items() if _dekad(text)}
    repeated = len(set(dekads.values())) < len(dekads)
    spelt_out = repeated or not all(texts[column].isdecimal() for column in dekads)
    return _given("dekad", dekads) if under_month and set(dekads.values()) == {1, 2, 3} and spelt_out else {}
