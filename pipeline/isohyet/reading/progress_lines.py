"""Telling the user how each kind of file was read."""

import logging
from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from isohyet.errors import counted, describe
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Series

log = logging.getLogger("isohyet")
MOST_SKIPPED = 12


def _distinct(lists: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(chain.from_iterable(lists)))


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
    kinds: dict[tuple[str, str, str], list[Series]] = {}
    for series in parts:
        way = series.origin.layout, _step_words(series, context), _unit_words(series, context)
        kinds.setdefault(way, []).append(series)
    for (layout, step, unit), alike in kinds.items():
        sources = _distinct((series.origin.source, *series.origin.pooled_with) for series in alike)
        first, *others = (Path(source).name for source in sources)
        files = f"{first} and {len(others)} more" if others else first
        names = _distinct([station.name for station in series.stations] for series in alike)
        stations = f"{counted(len(names), 'station')} ({describe(names)})"
        years = [year for series in alike for year in series.span]
        period = "-".join(map(str, sorted({min(years), max(years)})))
        line = f"Read {files}: {layout}; {stations}; {step}; {period}; {unit}"
        if skipped := _distinct(series.origin.skipped for series in alike):
            more = f" and {len(skipped) - MOST_SKIPPED} more" if len(skipped) > MOST_SKIPPED else ""
            line += f"; skipped {', '.join(skipped[:MOST_SKIPPED])}{more}"
        log.info("%s.", line)
