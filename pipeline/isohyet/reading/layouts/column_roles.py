"""Giving every column of a record a role. One that is left over is skipped by name, or stops the read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from isohyet.errors import InputError, Offer, offering
from isohyet.reading import heading_meanings
from isohyet.reading.heading_meanings import Meaning
from isohyet.reading.layouts import shapes, total_rows
from isohyet.reading.layouts.rain_columns import choose_rain, refuse_one_gauges_columns
from isohyet.reading.layouts.time_columns import time_columns
from isohyet.reading.layouts.time_headings import LAYOUT_PARTS, Across, times_across
from isohyet.reading.layouts.titles import Captions, captions_of
from isohyet.reading.positions import position_columns
from isohyet.reading.table import Table, refuse_extra_cells
from isohyet.settings.value_types import as_list
from isohyet.tables.sheets import Kind

FEWEST_FIGURES = 20
LONG_RUN = 12
_NAME = re.compile(r"^\D")
_TIME_WORD = re.compile(
    r"^(i+|iv|first|second|third|morning|evening|night|day|am|pm|(week|wk|hour|q|w) ?\d+)$", re.IGNORECASE
)


class NoRecordError(InputError):
    """A table that surely holds no record of rain, and may be skipped if others do. `reason` says why in brief."""

    def __init__(self, message: str, reason: str = "", offers: Iterable[Offer] = ()) -> None:
        super().__init__(message, offers=offers)
        self.reason = reason


@dataclass
class Roles:
    """The columns of a record. `rain` has each column of rainfall with the station that it names, if it names one."""

    captions: Captions
    time: dict[str, int]
    places: dict[str, int]
    across: dict[int, dict[str, Any]] = field(default_factory=dict)
    rain: dict[int, str] = field(default_factory=dict)
    surely_rain: bool = False
    element: int | None = None
    skipped: list[str] = field(default_factory=list)


def assign_roles(table: Table) -> Roles:
    """Work out what each column is, and leave only the rows of readings in the table."""
    if not len(table):
        raise NoRecordError(f"{table.name}: there are no rows below the headings. Add the data.", "it has no rows")
    shapes.date_a_report(table)
    used = [column for column in range(len(table.parts)) if table.parts[column] or table.usual_kind(column)]
    own = [column for role in ("rain", "station") for column in table.named_by_user(role)]
    table.set_aside |= {column for column in used if _is_ignored(table, column)}
    for rule in (shapes.read_shape, shapes.join_halves):
        rule(table, [column for column in used if column not in table.set_aside and column not in own])
    ignored = [column for column in used if column in table.set_aside]
    free = [column for column in used if column not in table.set_aside]
    time = time_columns(table, [column for column in free if column not in own])
    free = [column for column in free if column not in time.values()]
    roles = Roles(captions_of(table), time, _place_columns(table, free))
    total_rows.drop_other_rows(table, roles.time, roles.places.values())
    refuse_extra_cells(table)
    _fill_down(table, roles)
    roles.element = _keep_rain_rows(table, free)
    if roles.element is not None:
        roles.captions = replace(roles.captions, of_rain=True)
    facts = [*position_columns(table), *(table.find(role) for role in ("unit", "span", "name")), roles.element]
    free = [column for column in free if column not in (*roles.places.values(), *facts)]
    for column in free:
        table.lift_unit(column)
    figures = [column for column in free if _holds_figures(table, column) or column in table.named_by_user("rain")]
    across = times_across(table, figures, _parts_in_rows(table, time))
    _check_timed(table, roles, across, figures)
    texts = [column for column in free if column not in figures]
    _weigh_texts(table, roles, texts)
    roles.rain, roles.surely_rain = choose_rain(table, roles.captions, across, figures, _places_vary(table, roles))
    if len(set(roles.rain.values())) > 1 and not (roles.surely_rain or table.options.layout):
        refuse_one_gauges_columns(table, texts, list(roles.rain))
    roles.surely_rain |= roles.element is not None
    roles.across = {column: across.times[column] for column in roles.rain if column in across.times}
    left = [column for column in (*free, *ignored) if column not in (*roles.rain, *roles.places.values())]
    roles.skipped = [table.label(column) for column in sorted(left)]
    return roles


def _is_ignored(table: Table, column: int) -> bool:
    return any(map(table.context.ignores, {*table.parts[column], table.label(column)}))


def _holds_figures(table: Table, column: int) -> bool:
    """Say whether a column holds numbers. A few words among them are faults, which reading it will name."""
    kind = table.usual_kind(column)
    if kind != Kind.WORD:
        return kind <= Kind.NUMBER
    kinds = table.column(column).kinds
    numbers_too = np.count_nonzero(kinds == Kind.NUMBER) >= 0.2 * np.count_nonzero(kinds == Kind.WORD)
    listed = table.column(column).words_where(lambda text: text in table.options.missing).any()
    amounts = table.column(column).words_where(lambda text: re.fullmatch(r"[\d.,]+ ?[a-z\"]{1,4}", text)).mean() > 0.5
    return bool(numbers_too or listed or amounts)


def _place_columns(table: Table, free: list[int]) -> dict[str, int]:
    """Return the columns that say which station a row is of, by role, from the finest to the coarsest."""
    if own := table.named_by_user("station"):
        wider = tuple(heading_meanings.PLACE_ROLES)[1:]
        roles = [heading_meanings.role_of(table.headings[column], wider) for column in own]
        coarser = {role or table.headings[column]: column for role, column in zip(roles[:-1], own, strict=False)}
        return {"station": own[-1]} | dict(reversed(coarser.items()))
    places: dict[str, int] = {}
    for role in heading_meanings.PLACE_ROLES:
        column = table.find(role)
        if column in free and column not in places.values() and _names_places(table, column, role):
            places[role] = column
    return places


def _names_places(table: Table, column: int, role: str) -> bool:
    """Say whether a column holds names or codes. A gauge may be called City, and an ID may only number the rows."""
    kind = table.usual_kind(column)
    if kind != Kind.NUMBER:
        return kind != Kind.DATE and (role == "station" or kind > Kind.FILLER)
    texts = table.distinct(column)
    if role == "station":
        amounts = any(re.fullmatch(r"0([.,]0*)?", text) for text in texts) and any("." in text for text in texts)
        return not amounts and not table.unit_of(column)
    if heading_meanings.bare(table.headings[column]) == "index" and len(texts) > len(table) / 2:
        return False
    return "0" not in texts and not any("." in text for text in texts)


def _fill_down(table: Table, roles: Roles) -> None:
    """Fill in the names and the coarser parts of the time, where each is written once for many rows."""
    parts = [roles.time[part] for part in total_rows.FINEST_FIRST if part in roles.time]
    for column in (*roles.places.values(), *parts[1:], *position_columns(table)):
        if column not in position_columns(table) or _same_blanks(table, column, roles):
            total_rows.fill_down(table, column)
    if len(parts) == 1 and roles.places and (table.column(parts[0]).kinds == Kind.BLANK).mean() >= 0.5:
        total_rows.fill_down(table, parts[0])


def _same_blanks(table: Table, column: int, roles: Roles) -> bool:
    """Say whether each station's first row has a position, so that no station can be given another's."""
    if not roles.places:
        return True
    codes, _ = table.column(next(iter(roles.places.values()))).coded()
    starts = np.flatnonzero(np.diff(codes, prepend=-1))
    return bool((table.column(column)[starts].kinds != Kind.BLANK).all())


def _keep_rain_rows(table: Table, free: list[int]) -> int | None:
    """Where a column says what each row measures, keep the rows of rainfall, and return that column."""
    column = table.find("element")
    if column not in free:
        wordy = (at for at in free if table.usual_kind(at) == Kind.WORD)
        column = next((at for at in wordy if _lists_variables(table.distinct(at))), None)
    if column is None or table.usual_kind(column) != Kind.WORD:
        return None
    codes, texts = table.column(column).coded()
    senses = [heading_meanings.sense_of(text) for text in texts]
    own = [text for text in texts if text in as_list(table.own.get("rain", []))]
    rain = [text for text, sense in zip(texts, senses, strict=True) if sense.meaning is Meaning.RAIN]
    amounts = [text for text, sense in zip(texts, senses, strict=True) if sense.meaning is Meaning.AMOUNT]
    chosen = own or rain or amounts
    if len({text.casefold() for text in chosen}) != 1:
        error = InputError if chosen or len(texts) > 1 else NoRecordError
        unknown = [text for text, sense in zip(texts, senses, strict=True) if sense.meaning is Meaning.NAME]
        raise error(
            f"{table.name}: it is not clear which {table.headings[column]} is the rainfall, of "
            f"{', '.join(texts[:20])}. Keep the rows of rainfall alone, and call them Rainfall.",
            offers=offering("columns.rain", *(chosen or unknown)),
        )
    if own:
        table.context.used.add("columns rain")
    if len(texts) > len(chosen):
        others = [text for text in texts[:12] if text not in chosen]
        table.note("other rows", f"the rows of {', '.join(others)}", "skipped")
    table.select(np.isin(texts, chosen)[codes])
    return column


def _lists_variables(texts: np.ndarray) -> bool:
    """Say whether a column's few words all name things that are measured, rainfall among them."""
    if not 2 <= len(texts) <= 20:
        return False
    names = [text for text in texts if text]
    meanings = [heading_meanings.sense_of(name).meaning for name in names]
    wanted = meanings.count(Meaning.RAIN) + meanings.count(Meaning.AMOUNT)
    has_other = any(heading_meanings.WEATHER.search(name.casefold()) or "ormal" in name for name in names)
    return wanted == 1 and Meaning.NAME not in meanings and (has_other or Meaning.RAIN in meanings)


def _parts_in_rows(table: Table, time: dict[str, int]) -> set[str]:
    """Return the parts of the time that the rows give. Dates may stand for months, or for the days of any year."""
    have = set(time)
    numbered = any(re.search(r"\d", part) for part in table.levels[-1])
    if "date" in time and numbered and not have >= {"year", "month", "day"}:
        moments = table.times(time["date"])
        if (moments.astype("M8[M]") == moments).all() and not have & {"day", "day_of_year"}:
            return have - {"date"} | {"first_of_month"}
        if np.ptp(moments.astype("M8[Y]")).astype(int) == 0 and "lat" not in table.facts:
            return have | {"one_year"}
    return have


def _check_timed(table: Table, roles: Roles, across: Across, figures: list[int]) -> None:
    asked = LAYOUT_PARTS.get(table.options.layout or "")
    if table.options.layout:
        table.context.used.add("layout")
    if asked and asked not in across.parts and (roles.time or across.times):
        raise table.error(f'data.layout is "{table.options.layout}", but no heading gives the {asked}. Unset it.')
    if roles.time.keys() - {"hour", "minute"} or across.times:
        return
    listed = ", ".join(filter(None, table.headings[:12])) + (", ..." if len(table.headings) > 12 else "")
    problem = f"no column holds the time, of {listed}. Head the dates Date, or their parts Year, Month and Day."
    if not table.block.levels:
        problem = "it has no row of headings. Add one, such as Date and Rainfall, or Year and the months."
    count = sum(np.count_nonzero(table.column(column).kinds == Kind.NUMBER) for column in figures)
    a_list = "station" in roles.places or position_columns(table)
    # A spreadsheet's day numbers, from 1908 on.
    serials = [at for at in figures if all(re.fullmatch(r"[3-9]\d{3}|\d{5}", text) for text in table.distinct(at))]
    dated = table.offer_as("date", [at for at in serials if len(table.distinct(at)) >= min(len(table), LONG_RUN)])
    if count < FEWEST_FIGURES or (a_list and len(figures) < LONG_RUN):
        raise NoRecordError(f"{table.name}: {problem}", "it has no dates", dated)
    raise table.error(
        problem, dated + (offering("ignore", [table.sheet.title]) if table.name != table.file.name else [])
    )


def _places_vary(table: Table, roles: Roles) -> bool:
    """Say whether the rows name their stations, so that the columns cannot."""
    columns = [*(column for role, column in roles.places.items() if role != "code"), *position_columns(table)]
    return "station" in roles.places or any(len(table.distinct(column)) > 1 for column in columns)


def _weigh_texts(table: Table, roles: Roles, texts: list[int]) -> None:
    """Decide whether a column of unknown words names the stations. It does if the times repeat without it."""
    meanings = {at: heading_meanings.sense_of(table.headings[at]).meaning for at in texts}
    unknown = [at for at in texts if meanings[at] in (Meaning.NAME, Meaning.AMOUNT)]
    unknown += [at for at in texts if not table.headings[at]]
    unknown = [at for at in unknown if table.usual_kind(at) == Kind.WORD]
    if unknown[:1] == [0] and len(table) == 1 and not roles.time and not roles.places:
        roles.places = {"station": 0}  # one row, with its times across
    unknown = [at for at in unknown if len(table.distinct(at)) > 1]
    if not unknown or "station" in roles.places:
        return
    known = [*roles.time.values(), *roles.places.values(), *position_columns(table)]
    repeats = len(table) - _distinct_rows(table, known)
    if repeats > len(table) / 4:
        total_rows.fill_down(table, best := max(unknown, key=lambda column: _distinct_rows(table, [*known, column])))
        like_names = all(_NAME.search(text) and not _TIME_WORD.search(text) for text in table.distinct(best))
        if like_names and len(table) - _distinct_rows(table, [*known, best]) < repeats / 10:
            roles.places = {"station": best} | roles.places
        return
    for column in unknown if not _places_vary(table, roles) else ():
        codes, names = table.column(column).coded()
        if np.count_nonzero(np.diff(codes)) < len(names) and "" not in names and len(table) >= 2 * len(names):
            heading = table.headings[column]
            raise table.error(
                f"the column {heading!r} may name the stations ({names[0]}, {names[1]}). "
                "Head it Station if it does, or else remove it.",
                table.offer_as("station", [column]) + offering("ignore", [table.label(column)]),
            )


def _distinct_rows(table: Table, columns: list[int]) -> int:
    combined = np.zeros(len(table), np.int64)
    for column in columns:
        codes, texts = table.column(column).coded()
        combined = np.unique(combined * len(texts) + codes, return_inverse=True)[1]
    return int(combined.max(initial=0)) + 1
