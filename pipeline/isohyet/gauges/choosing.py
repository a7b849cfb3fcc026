"""Choosing which of a table's columns of figures hold rainfall, and which station each is of."""

import re
from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError
from isohyet.gauges import headers
from isohyet.gauges.across import Across
from isohyet.gauges.headers import Meaning, Sense
from isohyet.gauges.table import Table
from isohyet.gauges.titles import Captions
from isohyet.gauges.units import unit_in
from isohyet.tables.sheets import Kind

# Where a column's headings disagree, the earlier meaning wins: "Pune" over "Rainy days" is no rainfall.
PRECEDENCE = (Meaning.RUNNING, Meaning.WEATHER, Meaning.ASIDE, Meaning.RAIN, Meaning.SUMMARY, Meaning.NAME)
NOT_RAIN = (Meaning.RUNNING, Meaning.WEATHER, Meaning.ASIDE, Meaning.SUMMARY)


class Chosen(NamedTuple):
    """The columns of rainfall with the station that each names, if any; and whether their headings say rain."""

    columns: dict[int, str]
    surely_rain: bool


def _sense(table: Table, column: int, parts: list[str]) -> Sense:
    if not table.block.levels:
        return Sense(Meaning.AMOUNT)
    if not parts:
        return Sense(Meaning.AMOUNT if table.parts[column] else Meaning.ASIDE)
    senses = [headers.sense_of(part) for part in parts]
    meaning = next(
        (meaning for meaning in PRECEDENCE if meaning in [sense.meaning for sense in senses]), Meaning.AMOUNT
    )
    return Sense(meaning, any(sense.named for sense in senses), any(sense.summed for sense in senses))


def _station_in(table: Table, column: int, parts: list[str], *, repeated: bool) -> str:
    """Return a column's station: its chief heading, unless that is the same for others or names nothing."""
    named = [part for part in parts if headers.sense_of(part).named] or parts
    chief = table.headings[column]
    name = chief if chief in named and not (repeated and len(named) > 1) else named[-1] if named else ""
    if repeated and len(named) > 1:
        name = f"{named[-1]} ({', '.join(named[:-1])})"
    suffix = re.search(r"[\s_]*[(\[]([^()\[\]]*)[)\]]$|_(mm|cm|in|inch|inches)$", name, re.IGNORECASE)
    return name[: suffix.start()] if suffix and unit_in(suffix[1] or suffix[2] or "") else name


def _named(table: Table, columns: list[int], rest: dict[int, list[str]]) -> dict[int, str]:
    plain = {column: _station_in(table, column, rest[column], repeated=False) for column in columns}
    counts: dict[str, set[tuple[str, ...]]] = {}
    for column, name in plain.items():
        counts.setdefault(name, set()).add(tuple(part for part in rest[column] if headers.sense_of(part).named))
    return {
        column: _station_in(table, column, rest[column], repeated=True) if len(counts[name]) > 1 else name
        for column, name in plain.items()
    }


def _unclear(table: Table, columns: list[int], *, may_be_gauges: bool = False) -> InputError:
    listed = ", ".join(" / ".join(table.parts[column]) or f"column {column + 1}" for column in columns[:30])
    gauges = " If each column is a gauge, list those that are not in data.ignore." if may_be_gauges else ""
    return InputError(
        f"{table.name}: it is not clear which column holds the rainfall, of {listed or 'none with figures'}. "
        f"Name it with data.columns.rain.{gauges}"
    )


def choose_rain(table: Table, captions: Captions, across: Across, figures: list[int], rows_named: bool) -> Chosen:
    """Choose among the columns of figures. If `rows_named`, the rows say which station they are of."""
    senses = {column: _sense(table, column, across.rest[column]) for column in figures}
    _refuse_unheaded(table, [column for column in figures if not table.parts[column]], len(figures))
    if across.times:
        return _of_times(table, across, senses, rows_named)
    own = [column for column in table.named_by_user("rain") if column in figures]
    if len(own) == 1:
        return Chosen({own[0]: ""}, True)
    if own and not rows_named:
        return Chosen(_named(table, own, across.rest), True)
    if len(figures) == 1 and not table.parts[figures[0]]:
        return Chosen({figures[0]: ""}, False)

    def meaning(*wanted: Meaning) -> list[int]:
        return [column for column in figures if senses[column].meaning in wanted]

    if table.options.layout == "stations_across":
        return Chosen(_named(table, meaning(Meaning.NAME, Meaning.RAIN, Meaning.AMOUNT), across.rest), False)
    names, weather = meaning(Meaning.NAME), meaning(Meaning.WEATHER)
    rain = _without_totals(table, meaning(Meaning.RAIN), senses, names)
    if len(rain) > 1 and all(senses[column].named for column in rain) and not rows_named:
        return Chosen(_named(table, sorted(rain + ([] if weather else _like_rain(table, names))), across.rest), True)
    if rain:
        return _one_of(table, rain, senses, across, [] if rows_named or weather else names)
    amounts = meaning(Meaning.AMOUNT) or ([] if names else meaning(Meaning.SUMMARY))
    with_unit = [column for column in amounts if table.unit_of(column)] or amounts
    if len(with_unit) == 1 and not senses[with_unit[0]].named:
        among_gauges = not (rows_named or weather) and _like_rain(table, names)
        if not among_gauges and (not weather or table.unit_of(with_unit[0]) or captions.of_rain):
            return Chosen({with_unit[0]: ""}, captions.of_rain)
    if rows_named and len(names) == 1 and not (weather or amounts) and (table.unit_of(names[0]) or captions.of_rain):
        return Chosen({names[0]: ""}, captions.of_rain)
    if not names and (running := meaning(Meaning.RUNNING)):
        raise InputError(
            f"{table.name}: the column {table.headings[running[0]]!r} holds running totals, not each day's fall. "
            "Add a column of the differences. If it is no running total, name it with data.columns.rain."
        )
    if rows_named or weather or not names or table.options.layout == "rows":
        raise _unclear(table, figures, may_be_gauges=bool(names) and not rows_named)
    return Chosen(
        _named(table, _without_totals(table, sorted(names + _like_rain(table, amounts)), senses, names), across.rest),
        False,
    )


def _refuse_unheaded(table: Table, columns: list[int], figures: int) -> None:
    """Stop at figures under no heading, unless they only number the rows or are the table's one column of figures."""
    for column in columns:
        filled = table.column(column).kinds == Kind.NUMBER
        if table.context.ignores(f"column {column + 1}") or not filled.any() or (figures == 1 and column < 4):
            continue
        if _like_rain(table, [column]) and filled.mean() > 0.5 and column:
            raise InputError(
                f"{table.name}: column {column + 1} holds figures but has no heading. "
                f'Give it one, or set data.ignore = "column {column + 1}".'
            )


def _values(table: Table, column: int) -> np.ndarray:
    """Return a column's numbers for a rough look, without a finding or an error."""
    codes, texts = table.column(column)[slice(0, 20_000)].coded()
    plain = [re.fullmatch(r"-?\d+([.,]\d*)?", text) for text in texts]
    values = np.array([float(found[0].replace(",", ".")) if found else np.nan for found in plain])[codes]
    return np.where(values > -90, values, np.nan)


def _like_rain(table: Table, columns: list[int]) -> list[int]:
    """Return the columns that might be rainfall: none negative, some zero, and not just flags or counts."""

    def like(values: np.ndarray) -> bool:
        values = values[~np.isnan(values)]
        return len(values) > 0 and values.min() == 0 and (values.max() > 31 or bool((values % 1).any()))

    return [column for column in columns if like(_values(table, column))]


def _without_totals(table: Table, columns: list[int], senses: dict[int, Sense], names: list[int]) -> list[int]:
    """Leave out a column that is the sum or the mean of the gauges beside it."""

    def is_total(column: int) -> bool:
        others = [at for at in dict.fromkeys(names + columns) if at != column and not senses[at].summed]
        if len(others) < 2 or len(others) > 200 or not (senses[column].summed or column == max(columns)):
            return False
        values, own = np.column_stack([_values(table, at) for at in others]), _values(table, column)
        wet = own > 1
        total = np.nansum(values[wet], axis=1)
        means = [total / np.maximum(np.isfinite(values[wet]).sum(axis=1), 1)] if senses[column].summed else []
        agree = [
            np.isclose(own[wet], figure, rtol=0.01, atol=0.11).mean() for figure in (total, *means) if wet.sum() > 9
        ]
        return max(agree, default=0) > 0.95

    return [column for column in columns if not is_total(column)]


def _one_of(table: Table, rain: list[int], senses: dict[int, Sense], across: Across, names: list[int]) -> Chosen:
    """Choose the one column of rainfall. `names` are columns beside it that could be gauges."""
    for plainer in (lambda at: not senses[at].named, lambda at: not senses[at].summed):
        rain = [column for column in rain if plainer(column)] or rain
    if len(rain) > 1 and len({unit_in(table.unit_of(column) or "") for column in rain} - {None}) == len(rain):
        rain = [column for column in rain if str(unit_in(table.unit_of(column) or "")) == "mm"] or rain
    if len(rain) > 1:
        if len({table.headings[column] for column in rain}) == 1:
            raise InputError(
                f"{table.name}: {len(rain)} columns are headed {table.headings[rain[0]]!r}. "
                "Put each station's name in its heading, or in a row above it."
            )
        raise _unclear(table, rain)
    (column,) = rain
    doubtful = senses[column].named or senses[column].summed
    if doubtful and (gauges := _like_rain(table, names)):
        raise InputError(
            f"{table.name}: {table.headings[column]!r} may be the only rainfall, or {table.headings[gauges[0]]!r} "
            'may be a gauge too. Name the one with data.columns.rain, or set data.layout = "stations_across".'
        )
    # A name in another row of headings is the station's.
    above = [part for part in across.rest[column] if headers.sense_of(part).meaning is Meaning.NAME]
    return Chosen(
        {column: above[-1] if above and len(table.block.levels) > 1 and not table.find("station") else ""}, True
    )


def _of_times(table: Table, across: Across, senses: dict[int, Sense], rows_named: bool) -> Chosen:
    """Choose among columns that are times. Each time may stand once for each station."""
    timed = [column for column in across.times if senses[column].meaning not in NOT_RAIN[:3]]
    timed = [column for column in timed if senses[column].meaning is Meaning.RAIN] or timed
    own = [column for column in timed if column in table.named_by_user("rain")]
    timed = own if len(own) > 1 else [column for column in timed if not senses[column].summed] or timed
    if not timed:
        raise _unclear(table, list(across.times))
    named = _named(table, timed, across.rest)
    if len(set(named.values())) == 1 or not all(senses[column].named for column in timed):
        named = dict.fromkeys(timed, "")
    elif rows_named:
        raise _unclear(table, timed)
    seen: dict[tuple[str, str], int] = {}
    for column in timed:
        if seen.setdefault((named[column], repr(across.times[column])), column) != column:
            raise InputError(
                f"{table.name}: the heading {table.headings[column]!r} stands twice. Say in the headings, or in a "
                "row above or below them, which station or quantity each is; or remove one."
            )
    months = {given["month"] for given in across.times.values() if "month" in given}
    strange = [at for at, sense in senses.items() if at not in across.times and sense.meaning is Meaning.NAME]
    among = [at for at in strange if min(timed) - 1 <= at <= max(timed) + 1 and _like_rain(table, [at])]
    if among and (0 < len(months) < 12 or any(min(timed) < at < max(timed) for at in among)):
        listed = ", ".join(repr(table.headings[column]) for column in among[:6])
        raise InputError(
            f"{table.name}: {listed} stands among the times but is none. Correct it, or list it in data.ignore."
        )
    return Chosen(named, any(senses[column].meaning is Meaning.RAIN for column in timed))
