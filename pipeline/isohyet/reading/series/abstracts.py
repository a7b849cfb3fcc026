"""The tables of a file that only sum up its other tables, and so are no gauges."""

import re
from pathlib import Path

import numpy as np

from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.layouts.titles import place_words
from isohyet.reading.series.raw_series import Series

_ABSTRACT = re.compile("abstract|summary", re.IGNORECASE)
MOST_COMPARED = 100


def without_abstracts(found: list[Series], context: Context) -> list[Series]:
    """Leave out, by name, each table that sums up the others over time or over their gauges."""
    kept = []
    for series in found:
        others = [other for other in found if other is not series] if len(found) <= MOST_COMPARED else []
        if _sums_times(series, found) or _sums_gauges(series, others):
            detail = f"the {series.spacing} table of {Path(series.origin.source).name} sums up the others"
            context.note("", "other table", detail, "skipped")
        else:
            kept.append(series)
    return kept or found


def _coarseness(series: Series) -> int:
    return {"month": 1, "year": 2}.get(series.spacing.step, 0) if series.spacing else 0


def _sums_times(series: Series, found: list[Series]) -> bool:
    finer = [other for other in found if _coarseness(other) < _coarseness(series)] if _coarseness(series) else []
    names = {station.name.casefold() for other in finer for station in other.stations}
    known = all(
        station.name.casefold() in names or not place_words(station.name) or _ABSTRACT.search(station.name)
        for station in series.stations
    )
    years = [year for other in finer for year in other.span]
    return bool(finer) and known and min(years) <= series.span[0] and series.span[1] <= max(years)


def _sums_gauges(series: Series, others: list[Series]) -> bool:
    """Its name or its values may show that a table is the mean or the sum of those that cover the same times."""
    alike = [
        other.values for other in others if other.spacing == series.spacing and np.array_equal(other.time, series.time)
    ]
    if len(series.stations) > 1 or sum(map(len, alike)) < 2:
        return False
    name, gauges, own = series.stations[0].name, np.vstack(alike), series.values[0]
    if _ABSTRACT.search(name) or heading_meanings.sense_of(name).meaning is heading_meanings.Meaning.SUMMARY:
        return True
    wet = np.isfinite(gauges).all(axis=0) & np.isfinite(own) & (own > 0)
    total, own = gauges[:, wet].sum(axis=0), own[wet]
    if len(own) < 10 or np.ptp(gauges[:, wet], axis=0).mean() < 0.05 * own.mean():
        return False
    return any(np.isclose(figure, own, rtol=0.002, atol=0.051).mean() > 0.95 for figure in (total, total / len(gauges)))
