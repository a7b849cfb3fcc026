"""Choosing which of a table's columns of figures hold rainfall, and which station each is of."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError, offering
from isohyet.reading import heading_meanings
from isohyet.reading.heading_meanings import Meaning, Sense
from isohyet.reading.layouts.time_headings import Across
from isohyet.reading.layouts.titles import Captions
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.tables.sheets import Kind
from isohyet.tables.words import words_of

# Where a column's headings disagree, the earlier meaning wins: "Pune" over "Rainy days" is no rainfall.
PRECEDENCE = (Meaning.RUNNING, Meaning.WEATHER, Meaning.ASIDE, Meaning.RAIN, Meaning.SUMMARY, Meaning.NAME)
NOT_RAIN = (Meaning.RUNNING, Meaning.WEATHER, Meaning.ASIDE)
MOST_COMPARED = 200
# The columns of rainfall with the station that each names, if any; and whether their headings say rain.
Chosen = tuple[dict[int, str], bool]


def _sense(table: Table, column: int, parts: list[str]) -> Sense:
    if not table.block.levels:
        return Sense(Meaning.AMOUNT)
    if not parts:
        return Sense(Meaning.AMOUNT if table.parts[column] else Meaning.ASIDE)
    senses = [heading_meanings.sense_of(part) for part in parts]
    meanings = {sense.meaning for sense in senses}
    return Sense(
        next((meaning for meaning in PRECEDENCE if meaning in meanings), Meaning.AMOUNT),
        any(sense.named for sense in senses),
        any(sense.summed for sense in senses),
        any(sense.seasonal for sense in senses),
    )


def _station_in(table: Table, column: int, parts: list[str], *, repeated: bool) -> str:
    """Return a column's station: its chief heading, unless that is the same for others or names nothing."""
    named = [part for part in parts if heading_meanings.sense_of(part).named] or parts
    chief = table.headings[column]
    if repeated and len(named) > 1:
        name = f"{named[-1]} ({', '.join(named[:-1])})"
    else:
        name = chief if chief in named else next(reversed(named), "")
    suffix = re.search(r"[\s_]*[(\[]([^()\[\]]*)[)\]]$|_(mm|cm|in|inch|inches)$", name, re.IGNORECASE)
    return name[: suffix.start()] if suffix and unit_in(suffix[1] or suffix[2] or "") else name


def _named(table: Table, columns: list[int], rest: dict[int, list[str]]) -> dict[int, str]:
    # A heading that all the gauges have is none's name.
    common = set.intersection(*(set(rest[column]) for column in columns)) if len(columns) > 1 else set()
    rest = {column: [part for part in rest[column] if part not in common] or rest[column] for column in columns}
    plain = {column: _station_in(table, column, rest[column], repeated=False) for column in columns}
    counts: dict[str, set[tuple[str, ...]]] = {}
    for column, name in plain.items():
        names = tuple(part for part in rest[column] if heading_meanings.sense_of(part).named)
        counts.setdefault(name, set()).add(names)
    return {
        column: _station_in(table, column, rest[column], repeated=True) if len(counts[name]) > 1 else name
        for column, name in plain.items()
    }


def _unclear(table: Table, columns: list[int], *, may_be_gauges: bool = False) -> InputError:
    senses = {column: _sense(table, column, list(table.parts[column])) for column in columns}
    possible = [column for column, sense in senses.items() if sense.meaning not in NOT_RAIN and not sense.seasonal]
    if not possible and (seasons := ", ".join(table.label(column) for column in senses if senses[column].seasonal)):
        return table.error(f"its columns are seasons' totals ({seasons}). Give each month's rainfall, or the year's.")
    # So many columns with no headings are times, and any one of them would give a part for the whole.
    offers = table.offer_as("rain", possible) if table.block.levels or len(columns) < 12 else []
    lowest = Counter(table.parts[column][-1] for column in possible if table.parts[column])
    offers = offering("columns.rain", *(heading for heading in lowest if lowest[heading] > 1)) or offers
    listed = ", ".join(map(table.label, columns[:30])) or "none"
    return table.error(
        f"it is not clear which column holds the rainfall. It may be: {listed}. "
        + ("Head it Rainfall." if table.block.levels else "Add a row of headings."),
        offering("layout", "stations_across") + offers if may_be_gauges else offers,
    )


def refuse_one_gauges_columns(table: Table, texts: list[int], gauges: list[int]) -> None:
    """One word all down a column of unknown heading may name the gauge, and then the other columns are no gauges."""
    unknown = [at for at in texts if heading_meanings.sense_of(table.headings[at]).meaning is Meaning.NAME]
    if any(table.usual_kind(column) == Kind.WORD and len(table.distinct(column)) == 1 for column in unknown):
        raise _unclear(table, gauges, may_be_gauges=True)


def choose_rain(table: Table, captions: Captions, across: Across, figures: list[int], rows_named: bool) -> Chosen:
    """Choose among the columns of figures. If `rows_named`, the rows say which station they are of."""
    senses = {column: _sense(table, column, across.rest[column]) for column in figures}
    _refuse_unheaded(table, [column for column in figures if not table.parts[column]], len(figures))
    if across.times:
        return _of_times(table, across, senses, rows_named)
    own = [column for column in table.named_by_user("rain") if column in figures]
    if len(own) == 1:
        return {own[0]: ""}, True
    if own and not rows_named:
        return _named(table, own, across.rest), True
    if len(figures) == 1 and not table.parts[figures[0]]:
        return {figures[0]: ""}, False
    candidates = _Candidates.of(table, senses, rows_named)
    if table.options.layout == "stations_across":
        gauges = sorted(candidates.names + candidates.rain + candidates.amounts)
        return _named(table, gauges, across.rest), False
    if candidates.rain:
        return _headed_as_rain(table, candidates, senses, across, rows_named)
    if (column := _only_amount(table, candidates, senses, captions, rows_named)) is not None:
        return {column: ""}, captions.of_rain
    if candidates.running and not candidates.names:
        raise table.error(
            f"the column {table.headings[candidates.running[0]]!r} holds running totals, not each day's "
            "fall. Add a column of the differences.",
            table.offer_as("rain", candidates.running),
        )
    if rows_named or candidates.weather or not candidates.names or table.options.layout == "rows":
        raise _unclear(table, figures, may_be_gauges=bool(candidates.names) and not rows_named)
    return _named(table, sorted(candidates.names + _like_rain(table, candidates.amounts)), across.rest), False


class _Candidates(NamedTuple):
    """A table's columns of figures by what their headings mean. Those worked out from others are among `summaries`."""

    rain: list[int]
    amounts: list[int]
    names: list[int]
    summaries: list[int]
    running: list[int]
    weather: list[int]

    @classmethod
    def of(cls, table: Table, senses: dict[int, Sense], rows_named: bool) -> "_Candidates":
        meanings = {column: sense.meaning for column, sense in senses.items()}
        if not rows_named:
            meanings |= dict.fromkeys(_places_among_asides(table, senses), Meaning.NAME)
            gauges = [column for column, meaning in meanings.items() if meaning in (Meaning.NAME, Meaning.RAIN)]
            meanings |= dict.fromkeys(_worked_out(table, gauges, senses), Meaning.SUMMARY)
        wanted = (Meaning.RAIN, Meaning.AMOUNT, Meaning.NAME, Meaning.SUMMARY, Meaning.RUNNING, Meaning.WEATHER)
        return cls(*([column for column in meanings if meanings[column] is meaning] for meaning in wanted))


def _places_among_asides(table: Table, senses: dict[int, Sense]) -> list[int]:
    """Return the likes of Normal School, as opposed to "Pune normal", which shares a word with another heading."""
    words = {column: set(words_of(" ".join(table.parts[column]))) for column in senses}
    named = [column for column, sense in senses.items() if sense.meaning is Meaning.ASIDE and sense.named]
    uses = Counter(word for own in words.values() for word in own)
    alone = [at for at in named if len(table.parts[at]) == 1 and all(uses[word] == 1 for word in words[at])]
    among_gauges = any(sense.meaning is Meaning.NAME for sense in senses.values())
    return _like_rain(table, alone) if among_gauges else []


def _only_amount(
    table: Table, candidates: _Candidates, senses: dict[int, Sense], captions: Captions, rows_named: bool
) -> int | None:
    """Return the one column that must be the rain although no heading says so, if there is one."""
    names, weather = candidates.names, candidates.weather
    amounts = candidates.amounts or ([] if names else [at for at in candidates.summaries if not senses[at].seasonal])
    amounts = [column for column in amounts if table.unit_of(column)] or amounts
    if len(amounts) == 1 and not senses[amounts[0]].named:
        among_gauges = not (rows_named or weather) and _like_rain(table, names)
        if not among_gauges and (not weather or table.unit_of(amounts[0]) or captions.of_rain):
            return amounts[0]
    is_named = rows_named or "station" in captions.places or (captions.bare and not table.block.alone)
    if is_named and len(names) == 1 and not (weather or amounts) and (table.unit_of(names[0]) or captions.of_rain):
        return names[0]
    return None


def _refuse_unheaded(table: Table, columns: list[int], figures: int) -> None:
    """Stop at figures under no heading, unless they only number the rows or are the table's one column of figures."""
    for column in columns:
        filled = table.column(column).kinds == Kind.NUMBER
        if table.context.ignores(f"column {column + 1}") or not filled.any() or (figures == 1 and column < 4):
            continue
        if _like_rain(table, [column]) and filled.mean() > 0.5 and column:
            raise table.error(
                f"column {column + 1} holds figures but has no heading. Give it one.",
                offering("ignore", [table.label(column)]),
            )


def _like_rain(table: Table, columns: list[int]) -> list[int]:
    """Return the columns that might be rainfall: none negative, some zero, and not just flags or counts."""

    def like(values: np.ndarray) -> bool:
        values = values[~np.isnan(values)]
        return len(values) > 0 and values.min() == 0 and (values.max() > 31 or bool((values % 1).any()))

    return [column for column in columns if like(table.rough_numbers(column))]


def _worked_out(table: Table, gauges: list[int], senses: dict[int, Sense]) -> list[int]:
    """Return the columns that are a sum or a mean of the gauges beside them, by their headings or by their values."""
    plain = [column for column in gauges if not senses[column].summed]
    named = [column for column in gauges if senses[column].summed and senses[column].named and len(plain) > 1]
    found = [column for column in named if any(map(heading_meanings.is_areal_summary, table.parts[column]))]
    suspects = [column for column in gauges if senses[column].summed or column in (gauges[0], *gauges[-2:])]
    for column in reversed(suspects[-10:] if len(gauges) <= MOST_COMPARED else []):
        others = [at for at in plain if at != column and at not in found]
        if column not in found and len(others) > 1 and _is_combination(table, column, others):
            found.append(column)
    return found


def _is_combination(table: Table, column: int, others: list[int]) -> bool:
    """Say whether a column is the sum of some others, or a weighted mean of them."""
    values, own = np.column_stack([table.rough_numbers(at) for at in others]), table.rough_numbers(column)
    rows = (own > 0) & np.isfinite(values).all(axis=1)
    if rows.sum() < max(10, 2 * len(others)):
        return False
    weights, _, rank, _ = np.linalg.lstsq(values[rows], own[rows], rcond=0.01)
    fits = np.isclose(values[rows] @ weights, own[rows], rtol=0.005, atol=0.002 * own[rows].max()).mean() > 0.95
    is_mean = abs(weights.sum() - 1) < 0.02 and weights.min() > -0.02 and weights.max() < 0.95
    return bool(fits and rank == len(others) and (is_mean or np.allclose(weights, 1, atol=0.02)))


def _headed_as_rain(
    table: Table, candidates: _Candidates, senses: dict[int, Sense], across: Across, rows_named: bool
) -> Chosen:
    """Choose where headings say rain: a column a station if each has a name too, and otherwise just one."""
    rain = [column for column in candidates.rain if table.usual_kind(column) != Kind.BLANK] or candidates.rain
    beside = [] if rows_named or candidates.weather else _like_rain(table, candidates.names)
    if len(candidates.rain) > 1 and all(senses[column].named for column in candidates.rain) and not rows_named:
        return _named(table, sorted(candidates.rain + beside), across.rest), True
    for doubt in ("named", "seasonal", "summed"):
        rain = [column for column in rain if not getattr(senses[column], doubt)] or rain
    if len(rain) > 1 and len({unit_in(table.unit_of(column) or "") for column in rain} - {None}) == len(rain):
        rain = [column for column in rain if str(unit_in(table.unit_of(column) or "")) == "mm"] or rain
    if len(rain) > 1 and len({table.headings[column] for column in rain}) == 1:
        raise table.error(
            f"{len(rain)} columns are headed {table.headings[rain[0]]!r}. "
            "Put each station's name in its heading, or in a row above it."
        )
    column, sense = rain[0], senses[rain[0]]
    # A heading that says more than "rain" may be something else, if another column could be the rain.
    rivals = rain[1:]
    if sense.named or sense.seasonal:
        rivals += _like_rain(table, candidates.amounts + ([] if candidates.weather else candidates.names))
        rivals += [at for at in candidates.summaries if sense.seasonal and not senses[at].seasonal]
    if len(beside) > (0 if sense.named or sense.summed else 1):
        raise table.error(
            f"{table.headings[column]!r} may be the only rainfall, or {table.headings[beside[0]]!r} may "
            "be a gauge too. Put Rainfall in each gauge's heading, or remove the other columns.",
            offering("layout", "stations_across") + table.offer_as("rain", [column]),
        )
    if rivals:
        raise _unclear(table, sorted([column, *rivals]))
    # A name in a row below the chief headings is the station's.
    lower_levels = table.block.levels[table.block.main + 1 :]
    below = [level[column] for level in lower_levels if level[column] in across.rest[column]]
    names = [part for part in below if heading_meanings.sense_of(part).meaning is Meaning.NAME]
    return {column: names[-1] if names and not rows_named else ""}, True


def _of_times(table: Table, across: Across, senses: dict[int, Sense], rows_named: bool) -> Chosen:
    """Choose among columns that are times. Each time may stand once for each station."""
    timed = [column for column in across.times if senses[column].meaning not in NOT_RAIN]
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
            raise table.error(
                f"the heading {table.headings[column]!r} stands twice. Say in the headings, or in a "
                "row above or below them, which station or quantity each is; or remove one."
            )
    months = {given["month"] for given in across.times.values() if "month" in given}
    strange = [at for at, sense in senses.items() if at not in across.times and sense.meaning is Meaning.NAME]
    among = [at for at in strange if min(timed) - 1 <= at <= max(timed) + 1 and _like_rain(table, [at])]
    if among and (0 < len(months) < 12 or any(min(timed) < at < max(timed) for at in among)):
        listed = ", ".join(repr(table.headings[column]) for column in among[:6])
        offers = offering("ignore", [*map(table.label, among)]) if len(months) in (0, 12) else []
        raise table.error(f"{listed} stands among the times but is none. Correct it.", offers)
    return named, any(senses[column].meaning is Meaning.RAIN for column in timed)
