"""Putting each cell's time together, from its row, its heading and the table's titles."""

import datetime
import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError, offering
from isohyet.reading.layouts.column_roles import NoRecordError, Roles
from isohyet.reading.layouts.time_headings import ordinal
from isohyet.reading.layouts.titles import Period, period_of
from isohyet.reading.table import Table
from isohyet.tables import dates
from isohyet.tables.sheets import Kind
from isohyet.tables.words import words_of

Parts = dict[str, np.ndarray]
PROJECTION_DAYS = 700
NORMALS = " If it holds normals, which are of no one year, give each row a lat and lon, and map it as data.normals."


class Moments(NamedTuple):
    """Times as rows x columns, either of which may be 1. A cell is not `real` if it is a day such as 30 February."""

    time: np.ndarray
    real: np.ndarray
    step: str | None
    titled: bool
    ends_at_midnight: bool


def moments_of(table: Table, roles: Roles) -> Moments:
    """Return the time of each cell of rainfall."""
    parts = _from_rows(table, roles.time)
    across = next(iter(roles.across.values()), {})
    for part in across:
        parts[part] = np.array([given[part] for given in roles.across.values()])[None]
    if "date" in parts and parts["date"].shape[1] == 1 and across and "hour" not in across:
        parts = _split_date(parts.pop("date")) | parts
    titled = "date" not in parts and _add_titles(table, parts)
    time, real = (parts["date"], np.array([[True]])) if "date" in parts else _calendar(table, parts)
    if "hour" in parts and time.dtype != np.dtype("M8[M]"):
        minutes = parts["hour"] + parts.get("minute", 0)
        time = time.astype("M8[D]") + minutes.astype("m8[m]") if minutes.any() else time
    step = "ten_days" if "dekad" in parts and "day" not in parts else None
    return Moments(time, real, step, titled, _times_end_readings(table, roles, parts))


def _times_end_readings(table: Table, roles: Roles, parts: Parts) -> bool:
    """Say whether a heading such as "Hour ending", or a time of 24:00, shows that each time ends its reading."""
    if any({"end", "ending", "ended"} & set(words_of(table.headings[column])) for column in roles.time.values()):
        return True
    if "hour" in parts:
        return bool((parts["hour"] == dates.DAY_MINUTES).any())
    if "date" not in parts or "date" not in roles.time or parts["date"].dtype != np.dtype("M8[m]"):
        return False
    at_midnight = parts["date"][:, 0].view(np.int64) % dates.DAY_MINUTES == 0
    if at_midnight.all():
        return False
    _, texts = table.column(roles.time["date"])[at_midnight].coded()
    return any(re.search(r"(?<![\d:])24:00|\d{8}[T _]?24", text) for text in texts)


def _from_rows(table: Table, time: dict[str, int]) -> Parts:
    century = table.options.two_digit_years_from
    if time.keys() >= {"year", "month", "day"}:
        time = {part: column for part, column in time.items() if part not in ("date", "day_of_year")}
    elif "date" in time:
        is_month = table.times(time["date"]).dtype == np.dtype("M8[M]") if "day" in time else False
        wanted = ("date", "day", "hour", "minute") if is_month else ("date", "hour", "minute")
        time = {part: column for part, column in time.items() if part in wanted}
    parts: Parts = {}
    for part, column in time.items():
        if part == "date":
            parts[part] = table.times(column)
        elif part == "year":
            parts[part] = table.each(column, lambda text: dates.read_year(text, century)).astype(int)
            parts["split"] = np.array([table.usual_kind(column) == Kind.DATE])
            if len(table.column(column).cell(0)) <= 2:
                table.context.used.add("two_digit_years_from")
        elif part == "month":
            parts[part] = table.each(column, dates.read_month).astype(int)
        elif part == "month_day":
            pairs = table.each(column, lambda text: dates.month_and_day(text) or (0, 0))
            table.refuse(pairs[:, 0] == 0, column, "is not a day of a month. Write it as 15-Jan.")
            parts["month"], parts["day"] = pairs.T
        elif part == "fortnight":
            parts["day"] = 1 + 15 * (_ordinals(table, column, 2) - 1)
        elif part == "dekad":
            parts[part] = _ordinals(table, column, 36)
        elif part == "hour":
            parts[part] = table.parsed(column, dates.parse_clock)
        else:
            lowest, highest = {"day": (1, 31), "day_of_year": (1, 366), "minute": (0, 59)}[part]
            parts[part] = table.whole_numbers(column, lowest, highest)
    parts = {part: values[:, None] for part, values in parts.items()}
    return _split_date(parts.pop("date")) | parts if parts.keys() >= {"date", "day"} else parts


def _ordinals(table: Table, column: int, most: int) -> np.ndarray:
    """Read which part of a month or a year each cell is: 2, II, 2nd, second or D2."""
    found = table.each(column, ordinal)
    outside = (found < 1) | (found > most)
    table.refuse(outside, column, f"is not a number from 1 to {most}. Correct it or remove the row.")
    return found


def _split_date(time: np.ndarray) -> Parts:
    """Return the parts of dates, for another column or a heading to overrule one of them."""
    months = time.astype("M8[M]")
    years, month = np.divmod(months.astype(int), 12)
    parts = {"year": 1970 + years, "month": month + 1}
    days = (time.astype("M8[D]") - months).astype(int) + 1
    return parts | {"day": days} if (days > 1).any() else parts


def _add_titles(table: Table, parts: Parts) -> bool:
    """Take a year or a month that the table lacks from its title, sheet or file name. Say whether any was."""
    lacking = ["year"] if "year" not in parts else []
    by_year = "day_of_year" in parts or parts.get("dekad", np.zeros(1)).max() > 3
    if "month" not in parts and parts.keys() & {"day", "dekad"} and not by_year:
        lacking.append("month")
    period = period_of(table) if lacking else Period()
    for part in lacking:
        if (value := getattr(period, part)) is None:
            normals = NORMALS if parts.keys() <= {"month"} else ""
            error = NoRecordError if normals else InputError
            raise error(
                f"{table.name}: nothing says which {part} this table is for. Add a {part.capitalize()} column, or put "
                f"the {part} in a title above it, in the sheet's name or in the file's name.{normals}",
                offers=dates.CENTURIES,  # for a name such as Jan 91
            )
        parts[part] = np.array([[value]])
    if "year" in lacking:
        # Where a month is lacking too, "2001-02" is February.
        is_month = "month" in lacking and period.month == (period.year or 0) % 100 + 1
        parts["split"] = np.array([[period.split and not is_month]])
    return bool(lacking)


def _calendar(table: Table, parts: Parts) -> tuple[np.ndarray, np.ndarray]:
    """Return the dates that some parts make, and which of them exist."""
    years = (parts["year"] - 1970).astype("M8[Y]")
    if "day_of_year" in parts and not parts.keys() >= {"month", "day"}:
        days = years.astype("M8[D]") + parts["day_of_year"] - 1
        return days, days.astype("M8[Y]") == years
    if "dekad" in parts and "day" not in parts:
        month, third = np.divmod(parts["dekad"] - 1, 3)
        parts = {"month": month + 1} | parts | {"day": 1 + 10 * third}
    if "month" not in parts:
        if parts["split"].any():
            table.note("water years", "its years run over two calendar years", "each is counted under its first")
        return years, np.array([[True]])
    months = years.astype("M8[M]") + parts["month"] - 1 + 12 * _years_on(table, parts)
    if "day" not in parts:
        return months, np.array([[True]])
    days = months.astype("M8[D]") + parts["day"] - 1
    return days, days.astype("M8[M]") == months


def _first_month(parts: Parts) -> int:
    """Return the month in which the table's years begin: later than January if its months run on past December."""
    months = parts["month"].ravel()
    steps = np.diff(months) % 12
    if len(months) < 2 or np.isin(steps, (0, 1)).mean() < 0.9:
        return 1
    past_december = np.diff(months) == -11
    if parts["month"].shape[0] == 1 or parts["year"].shape[0] == 1:
        return int(months[0]) if past_december.any() else 1
    new_year = np.diff(parts["year"].ravel()) != 0
    if not past_december.any() or new_year[past_december].any():
        return 1
    return int(Counter(months[1:][new_year].tolist() or [months[0]]).most_common(1)[0][0])


def _years_on(table: Table, parts: Parts) -> np.ndarray | int:
    """Return how many years each month lies after the year that it is listed under."""
    first, split, chosen = _first_month(parts), parts.get("split", np.zeros(1)).any(), table.options.water_year
    if first == 1 and not split:
        return 0
    if chosen:
        table.context.used.add("water_year")
    if chosen == "calendar":
        return 0
    if first == 1:
        if parts["month"].min() == 1 and parts["month"].size > 1:
            raise table.error(
                "its years are split, as 1990-91 is, but its months do not show where a year begins. "
                "Put the months in the order in which they follow one another, such as June to May."
            )
        if parts["month"].min() <= 5:
            raise table.error("it is not clear which of two years its months are in. Give one year.")
        return 0
    if not split and not chosen:
        raise table.error(
            "its months run on past December, so a row may span two years. Write its years as 1990-91. The year "
            "given may be that of the row's start, of its end, or the calendar year of all its months.",
            offering("water_year", "start", "end", "calendar"),
        )
    return (parts["month"] < first).astype(int) - (chosen == "end" and not split)


def future_cells(table: Table, time: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """Return which cells lie in the future and are to be left out. `filled` marks those that hold a value.

    A long run of future dates is a projection, and is kept. A few, far ahead of the rest, are mistyped.
    """
    days = time.astype("M8[D]")
    today = np.datetime64(datetime.date.today()) + 1
    future = days > today
    if not (future & filled).any():
        return future
    dated = np.unique(np.broadcast_to(days, filled.shape)[filled])
    ahead, past = dated[dated > today], dated[dated <= today]
    row = int((future & filled).any(axis=1).argmax())
    first = np.broadcast_to(time, filled.shape)[row][(future & filled)[row]][0].astype("M8[D]")
    gaps = np.diff(np.append(past[-1:], ahead)).astype(int)
    if gaps.max(initial=0) > 366:
        century = " or data.two_digit_years_from" if table.options.two_digit_years_from else ""
        problem = f"{first} lies in the future, far from the other dates"
        raise InputError(f"{table.place(row)}: {problem}. Correct it{century}.")
    where = f"{table.sheet.row_word} {table.lines[row]} is the first of the future dates, {first}"
    if not len(past) or (ahead[-1] - today).astype(int) > PROJECTION_DAYS:
        table.note("future dates", where, "kept, as a projection")
        return np.zeros_like(future)
    table.note("future dates", where, "left out")
    return future
