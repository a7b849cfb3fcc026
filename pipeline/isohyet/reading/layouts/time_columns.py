"""Finding the columns that say when: the date, or its year, month, day and hour."""

import re

import numpy as np

from isohyet.errors import offering
from isohyet.reading import heading_meanings
from isohyet.reading.table import Table
from isohyet.tables import dates
from isohyet.tables.sheets import Kind

_CLOCK_ONLY = re.compile(r"\d\d?(:\d\d?(:\d\d?)?\s*([ap]m)?|\s*[ap]m|\d\d ?[a-z])\D*", re.IGNORECASE)
_UNNAMED = re.compile(r"|index|id|stations|unnamed.*|column_\d+|level_\d")
DAY_PARTS = ("date", "day", "day_of_year", "month_day")
NUMBER_RANGES = {"month": (1, 12), "day": (1, 31), "hour": (0, 2400), "year": (0, dates.LAST_YEAR)}


def time_columns(table: Table, free: list[int]) -> dict[str, int]:
    """Return the column of each part of the time. A heading proposes a part, and the cells decide which it is."""
    found: dict[str, list[tuple[int, int]]] = {}
    own = {column: role for role in heading_meanings.TIME_ROLES for column in table.named_by_user(role)}
    for column in free:
        said, rank = (own[column], -1) if column in own else _said(table, column)
        if column in own and said != "date" and table.usual_kind(column) == Kind.WORD:
            found.setdefault(own[column], []).append((rank, column))
        elif role := _shown(table, column, said, weak=column not in own and rank >= 100):
            found.setdefault(role, []).append((rank if role == said else max(rank, 200), column))
    # Beside a date, a column headed Time that holds numbers is the hour.
    for role, columns in list(found.items()):
        for rank, column in [item for item in columns if _may_be_hours(table, item[1])]:
            if any(at != column for day in DAY_PARTS for _, at in found.get(day, [])):
                found[role] = [item for item in columns if item[1] != column]
                found.setdefault("hour", []).append((rank, column))
    parts = {role: min(columns)[1] for role, columns in found.items() if columns}
    _refuse_second_date(table, [column for _, column in found.get("date", [])], free)
    if "date" in parts and "year" not in parts:
        weekdays = [at for at in parts.values() if heading_meanings.bare(table.headings[at]) == "mon" and at not in own]
        parts = {role: column for role, column in parts.items() if column not in weekdays}
    return parts


def _may_be_hours(table: Table, column: int) -> bool:
    numeric = heading_meanings.bare(table.headings[column]) == "time" and table.usual_kind(column) == Kind.NUMBER
    return numeric and all(len(text) <= 4 for text in _sample(table, column, Kind.NUMBER))


def _refuse_second_date(table: Table, columns: list[int], free: list[int]) -> None:
    """Stop at another column of dates that stands between columns of figures and differs, as it may date the later."""
    figures = [column for column in free if table.usual_kind(column) == Kind.NUMBER and column not in columns]
    for column in columns[1:]:
        between = any(columns[0] < at < column for at in figures) and any(at > column for at in figures)
        if between and table.column(column).cell(0) != table.column(columns[0]).cell(0):
            heading = table.headings[column]
            raise table.error(
                f"{heading!r} is a second column of dates. If it starts another table, head it "
                f"{table.headings[columns[0]]!r} too. If not, remove it.",
                offering("ignore", [heading]),
            )


def _said(table: Table, column: int) -> tuple[str | None, int]:
    """Return the part that a column's headings name, and a rank: lower for a likelier spelling."""
    for part in reversed(table.parts[column]):
        if role := heading_meanings.time_role(part):
            spelt, known = heading_meanings.bare(part), heading_meanings.spellings(role)
            if spelt in heading_meanings.WEAK_TIMES:
                return (role, 100) if len(table.parts[column]) == 1 else (None, 300)
            return role, known.index(spelt) if spelt in known else 50
    return None, 300


def _shown(table: Table, column: int, said: str | None, *, weak: bool) -> str | None:
    """Return the part of the time that a column holds."""
    kind = table.usual_kind(column)
    if kind == Kind.MONTH:
        names_places = heading_meanings.role_of(table.headings[column], heading_meanings.PLACE_ROLES)
        return "month" if said or not names_places else None
    if kind == Kind.DATE:
        return _of_dates(_sample(table, column, kind), said)
    if kind == Kind.NUMBER and (said or _UNNAMED.fullmatch(heading_meanings.bare(table.headings[column]))):
        return _of_numbers(_sample(table, column, kind), said, weak=weak)
    # Words under "Day" are weekdays. Under another heading they are faults, which reading the column will name.
    return said if kind == Kind.WORD and not weak and said in ("date", "year", "month", "dekad", "fortnight") else None


def _sample(table: Table, column: int, kind: Kind) -> list[str]:
    cells = table.column(column)[slice(None, None, 1 + len(table) // 100_000)]
    return list(cells[cells.kinds == kind].coded()[1][:2000])


def _of_dates(texts: list[str], said: str | None) -> str:
    if all(map(_CLOCK_ONLY.fullmatch, texts)):
        return "hour"
    if all(map(dates.split_year, texts)) and (said == "year" or len(texts) > 1):
        return "year"
    # "Jan-01" is a month of 2001, unless the days of a month run on in the same way.
    if said != "month" and all(map(dates.month_and_day, texts)):
        months = [pair[0] for pair in map(dates.month_and_day, texts[:3]) if pair]
        if texts[0][0].isdecimal() or months == months[:1] * 3:
            return "month_day"
    return "date"


def _of_numbers(texts: list[str], said: str | None, *, weak: bool) -> str | None:
    try:
        values = np.array([float(text) for text in texts])
    except ValueError:
        return None if weak else said
    low, high, usual = values.min(), values.max(), np.median(values)
    whole = not (values % 1).any()
    are_years = whole and low >= dates.FIRST_YEAR and high <= dates.LAST_YEAR
    if said is None:
        if whole and all(re.fullmatch(r"(1[7-9]|2[01])\d\d(0[1-9]|1[0-2])([0-3]\d|[1-6])?", text) for text in texts):
            return "date"
        return "year" if are_years and len(values) > 1 and (np.abs(np.diff(values)) == 1).mean() > 0.8 else None
    if said == "year" and not are_years and (values % 1).mean() > 0.1 and np.ptp(values % 1) > 0.1:
        return None  # the year's total
    if weak:
        lowest, highest = NUMBER_RANGES[said]
        return said if whole and lowest <= low and high <= highest else None
    if said in ("year", "month", "day") and usual > 100_000:
        return "date"
    if said in ("date", "day") and whole and (high <= 31 or (said == "day" and usual <= 31)):
        return "day"
    if said in ("date", "day") and whole and high <= 366:
        return "day_of_year"
    return "year" if said == "date" and are_years else said
