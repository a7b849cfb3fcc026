"""Telling the user how each kind of file was read."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from isohyet.errors import counted, describe
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Series

log = logging.getLogger("isohyet")
MOST_SKIPPED = 12


@dataclass
class _Kind:
    """Tables that were read in the same way."""

    sources: dict[str, None] = field(default_factory=dict)
    stations: dict[str, None] = field(default_factory=dict)
    skipped: dict[str, None] = field(default_factory=dict)
    years: set[int] = field(default_factory=set)


def _unit_words(series: Series, context: Context) -> str:
    if series.origin.unit:
        return f"in {series.origin.unit.in_words}, as stated"
    return f"in {context.options.unit}, as set" if context.options.unit else "taken as mm"


def _step_words(series: Series, context: Context) -> str:
    spacing = series.spacing
    if spacing and spacing.step == "hour":
        return f"sub-daily, summed to days ending at {context.options.day_ends or 'midnight'}"
    if spacing and spacing.step == "part":
        return f"{spacing} totals, summed to months"
    return str(spacing or "one time")


def give_account(parts: list[Series], context: Context) -> None:
    """Log a line for each kind: its layout, stations, step, period and unit, and what was skipped."""
    kinds: dict[tuple[str, str, str], _Kind] = {}
    for series in parts:
        way = series.origin.layout, _step_words(series, context), _unit_words(series, context)
        kind = kinds.setdefault(way, _Kind())
        kind.sources |= dict.fromkeys([series.origin.source, *series.origin.pooled_with])
        kind.stations |= dict.fromkeys(station.name for station in series.stations)
        kind.skipped |= dict.fromkeys(series.origin.skipped)
        kind.years |= set(series.span)
    for (layout, step, unit), kind in kinds.items():
        first, *others = (Path(source).name for source in kind.sources)
        files = f"{first} and {len(others)} more" if others else first
        stations = f"{counted(len(kind.stations), 'station')} ({describe(list(kind.stations))})"
        period = "-".join(map(str, sorted({min(kind.years), max(kind.years)})))
        line = f"Read {files}: {layout}; {stations}; {step}; {period}; {unit}"
        if skipped := list(kind.skipped):
            more = f" and {len(skipped) - MOST_SKIPPED} more" if len(skipped) > MOST_SKIPPED else ""
            line += f"; skipped {', '.join(skipped[:MOST_SKIPPED])}{more}"
        log.info("%s.", line)
