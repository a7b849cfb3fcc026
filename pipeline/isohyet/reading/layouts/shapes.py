"""Where headings are unknown or absent, a table's shape may say what they are: twelve columns after a year are months.

Each rule gives the columns the headings that the rest of the reader knows, with a note.
"""

import re

import numpy as np
import pandas as pd

from isohyet.calendar_words import SHORT_MONTHS
from isohyet.reading import heading_meanings
from isohyet.reading.heading_meanings import Meaning
from isohyet.reading.layouts.time_columns import time_columns
from isohyet.reading.layouts.titles import day_named
from isohyet.reading.table import Table
from isohyet.tables import dates, numbers
from isohyet.tables.sheets import Column, Kind
from isohyet.tables.words import month_number, months_of_a_language, words_of

PART_OF_DAY = re.compile(r"(?<![^\W_])(morning|evening|night|day|am|pm|[0-2]\d:?[03]0)(?![^\W_])", re.IGNORECASE)
HALVES = ({"day", "night"}, {"morning", "evening"}, {"am", "pm"})
# Nearly everywhere some month has less than this, and nearly nowhere a whole year.
DRIEST_MONTH_MM = 100
MOST_COLUMNS = 100


def read_shape(table: Table, free: list[int]) -> None:
    """Head those of some columns that their place shows to be a part of the time."""
    if len(free) > MOST_COLUMNS:
        return
    time = time_columns(table, free)
    if "date" not in time:
        _translate_months(table, free)
    if not time.keys() & {"date", "year"}:
        _head_calendar(table, [column for column in free if _is_unknown(table, column)])
        time = time_columns(table, free)
    figures = [at for at in free if at not in time.values() and table.usual_kind(at) in (Kind.NUMBER, Kind.FILLER)]
    if "month" not in time and "date" not in time and table.options.layout in (None, "months_across"):
        _complete_months(table, [column for column in free if column not in time.values()])
        if time.keys() == {"year"}:
            _head_twelve(table, [column for column in figures if column > time["year"]])
    elif not table.block.levels and time.keys() <= {"date", "year", "month"}:
        _head_days(table, [column for column in figures if column > max(time.values())])


def date_a_report(table: Table) -> None:
    """A table of places with their rain and no times is of the day that its title or its name gives."""
    free = list(range(len(table.parts)))
    if len(free) > MOST_COLUMNS or not (day := day_named(table)):
        return
    senses = [heading_meanings.sense_of(table.headings[at]) for at in free if table.usual_kind(at) == Kind.NUMBER]
    rain = [sense for sense in senses if sense.meaning is Meaning.RAIN and not sense.summed and not sense.named]
    is_timed = any(month_number(word) for heading in table.headings for word in words_of(heading))
    if len(rain) == 1 and not is_timed and not time_columns(table, free):
        table.note("headings", "it has no dates", "taken for the one day that its title or its name gives")
        table.append("Date", Column.of(pd.Series(day, range(len(table)), dtype=object)))


def _is_unknown(table: Table, column: int) -> bool:
    heading = table.headings[column]
    has_role = month_number(heading) or heading_meanings.label_role(heading) or re.fullmatch(r"[\d_-]+", heading)
    return not has_role and (not table.block.levels or heading_meanings.sense_of(heading).meaning is Meaning.NAME)


def _give(table: Table, headings: dict[int, str], check: str = "headings") -> None:
    if headings:
        pairs = [f"{table.headings[column]!r} as {heading}" for column, heading in headings.items()]
        shown = pairs if len(pairs) <= 3 else [*pairs[:2], f"and so on to {pairs[-1]}"]
        table.note(check, "some headings are unknown or absent", f"by their places, read {', '.join(shown)}")
    for column, heading in headings.items():
        table.rename(column, heading)


def _head_calendar(table: Table, unknown: list[int]) -> None:
    """Years are whole numbers that count up by one. Months and days may follow them."""
    for column in unknown[:6]:
        years = table.rough_numbers(column)
        years = np.unique(years[np.isfinite(years)])
        if len(years) and dates.FIRST_YEAR <= years[0] <= years[-1] <= dates.LAST_YEAR and not (years % 1).any():
            headings = {column: "Year"}
            for after, (part, most) in enumerate({"Month": 12, "Day": 31}.items(), start=column + 1):
                if after - 1 in headings and after in unknown:
                    counts = set(table.rough_numbers(after).tolist()) == set(range(1, most + 1))
                    headings |= {after: part} if counts else {}
            if len(headings) > 1 or (len(years) > 1 and (np.diff(years) == 1).mean() > 0.7):
                return _give(table, headings)
    return None


def _translate_months(table: Table, free: list[int]) -> None:
    """Put months that are named in another language, among the headings or down a column, into English."""
    unknown = [column for column in free if _is_unknown(table, column)]
    if table.block.levels and len(unknown) >= 2 and 10 <= len(free) <= 30:
        months = months_of_a_language([table.headings[column] for column in free])
        for column in (column for column in free if table.headings[column] in months):
            table.rename(column, SHORT_MONTHS[months[table.headings[column]] - 1])
    for column in free[:6]:
        is_wordy = np.count_nonzero(table.column(column).kinds[:1000] == Kind.WORD) > 1
        if is_wordy and 9 <= len(texts := table.distinct(column)) <= 14 and (months := months_of_a_language([*texts])):
            english = {text: SHORT_MONTHS[month - 1] for text, month in months.items()}
            table.put(column, table.rewritten(column, lambda text: english.get(text, text)))  # noqa: B023


def _complete_months(table: Table, columns: list[int]) -> None:
    """An unknown heading is the absent month whose place it has: among the others, within twelve, or of its initial."""
    known = {column: month for column in columns if (month := month_number(table.headings[column]))}
    shifts = {(month - column) % 12 for column, month in known.items()}
    if len(known) < 3 or len(shifts) > 1:
        return
    (shift,), first, last = shifts, min(known), max(known)
    strange = {at for at in columns if table.usual_kind(at) == Kind.NUMBER and _is_unknown(table, at)}
    januaries = range(first - (first + shift - 1) % 12, -1, -12)[:1]
    years = [set(range(start, start + 12)) for start in (*januaries, first)]
    year = next((year for year in years if known.keys() <= year <= strange | known.keys()), set())
    due = {column: SHORT_MONTHS[(column + shift - 1) % 12] for column in sorted(strange)}
    beside = {at for at in strange & {first - 1, last + 1} if table.headings[at][:1].upper() == due[at][0]}
    placed = (year | beside | set(range(first, last))) if len(known) < 12 else set()
    _give(table, {column: month for column, month in due.items() if column in placed})


def _head_twelve(table: Table, figures: list[int]) -> None:
    """Twelve gauges' years would be wetter than months, more alike, and steadier from year to year."""
    run = [column for column in figures if _is_unknown(table, column)]
    if len(run) not in (12, 13) or run[-1] - run[0] >= len(run):
        return
    values = np.ma.masked_invalid([table.rough_numbers(column) for column in run])
    if len(run) == 13 and not np.ma.allclose(values[:12].sum(axis=0), values[12], rtol=0.05):
        return
    means = values[:12].mean(axis=1)
    varies = means.max() > 8 * means.min() or np.ma.median(values[:12].std(axis=1) / means) > 0.45
    if (means.min() < DRIEST_MONTH_MM and varies) or not table.block.levels or table.options.layout:
        _give(table, dict(zip(run, [*SHORT_MONTHS, "Total"], strict=False)), "taken for months")


def _head_days(table: Table, figures: list[int]) -> None:
    """After a month, 31 columns of figures are its days. Each may have a flag beside it."""
    for stride in (1, 2):
        days = list(range(figures[0], figures[0] + 31 * stride, stride)) if figures else [-1]
        if set(days) <= set(figures) and len(table.parts) <= days[-1] + 3:
            table.set_aside |= set(range(days[0], len(table.parts))) - set(days)
            return _give(table, {column: f"Day {day}" for day, column in enumerate(days, start=1)})
    return None


def join_halves(table: Table, free: list[int]) -> None:
    """Add up two columns whose headings differ only as day and night do, unless a third has the whole."""
    wanted = (Meaning.RAIN, Meaning.AMOUNT)
    rests = {at: PART_OF_DAY.sub("", table.headings[at]) for at in free if table.usual_kind(at) == Kind.NUMBER}
    rain = [at for at, rest in rests.items() if heading_meanings.sense_of(rest).meaning in wanted]
    parts = {word.casefold() for column in rain for word in PART_OF_DAY.findall(table.headings[column])}
    if len(rain) != 2 or parts not in HALVES or rests[rain[0]] != rests[rain[1]] or "rain" in table.own:
        return
    halves = np.array([table.readings(column) for column in rain])
    if table.options.absent_days == "dry":
        halves[np.isnan(halves) & ~np.isnan(halves).all(axis=0)] = 0
    is_unknown = (np.isinf(halves) | (halves < 0)).any(axis=0)
    whole = np.where(is_unknown, numbers.MISSING_CODES[-1], np.where(is_unknown, 0, halves).sum(axis=0))
    table.note("headings", f"{table.label(rain[0])!r} and {table.label(rain[1])!r} are halves of a day", "added up")
    table.put(rain[0], Column(None, whole))
    table.rename(rain[0], f"Rainfall {rests[rain[0]]}")
    table.set_aside.add(rain[1])
