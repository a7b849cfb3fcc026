"""The unit of a series: the one that its file states, or data.unit, or mm where nothing else can be believed."""

from pathlib import Path

import numpy as np

from isohyet.errors import InputError, Offer, counted, offering
from isohyet.kriging.points import thinned
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Series
from isohyet.reading.series.time_step import Spacing
from isohyet.reading.units import Unit, unit_in
from isohyet.records.absent_days import lists_only_rainy_days
from isohyet.records.step_lengths import STEPS_A_YEAR, step_of
from isohyet.records.value_checks import IMPOSSIBLE_MM

# A yearly total in this range, read as mm, is beyond belief in inches or cm. Whole numbers may be tenths of a mm.
SURELY_MM = (450, 6000)
SURELY_MM_IF_WHOLE = 1500


def unit_for(series: Series, context: Context) -> Unit | None:
    """Return the unit that a file states, which outranks data.unit."""
    stated, chosen = series.origin.unit, unit_in(context.options.unit or "")
    if stated and chosen and (stated.mm != chosen.mm or chosen.per not in (None, stated.per)):
        detail = f"{Path(series.origin.source).name} is in {stated.in_words} by its own account"
        context.note("", "unit", detail, "read so; data.unit is for files that state none")
    return stated or chosen


def _yearly_total(group: list[Series], context: Context) -> tuple[float, bool]:
    """Return the median over some series' stations of what a year adds up to, and whether that must be mm."""
    totals: dict[str, np.ndarray] = {}
    whole = True
    for series in group:
        rows = thinned(len(series.values), at_most=200)
        for station, row in zip(series.stations[rows], series.values[rows], strict=True):
            known = np.flatnonzero(np.isfinite(row) & (row >= 0))
            # A few impossible values are faults, and say nothing of the unit.
            is_possible = row[known] <= IMPOSSIBLE_MM[step_of(series.time)]
            known = known[is_possible] if is_possible.sum() > 0.98 * len(known) else known
            if len(known):
                steps = np.ptp(known) + 1 if context.options.absent_days and lists_only_rainy_days(row) else len(known)
                years = steps / STEPS_A_YEAR[step_of(series.time)]
                totals[station.name] = totals.get(station.name, 0) + np.array([row[known].sum(dtype=float), years])
                whole &= not (row[known] % 1).any()
    usual = float(np.median([total / years for total, years in totals.values()] or [0]))
    return usual, SURELY_MM[0] <= usual <= (SURELY_MM_IF_WHOLE if whole else SURELY_MM[1])


def _units_to_offer(series: Series, total: float) -> list[Offer]:
    """Tenths are whole numbers. Rates are usual within a day, and in months or years that add up to very little."""
    values = series.values[:200]
    units = ["mm", "cm", "inches", *([] if (values[np.isfinite(values)] % 1).any() else ["tenths_mm"])]
    units += ["mm/month"] if series.spacing == Spacing("year") and total < SURELY_MM[0] else []
    units += ["inches/day"] if series.spacing == Spacing("month") and total < SURELY_MM[0] / 50 else []
    units += ["m"] if total < SURELY_MM[0] / 20 else []
    units += ["mm/day", "mm/hr"] if total < SURELY_MM[0] / 5 or series.spacing == Spacing("hour") else []
    return offering("unit", *units)


def confirm_mm(unstated: list[Series], context: Context) -> None:
    """Take series that state no unit as mm if nothing else can be believed, and otherwise stop.

    Files of under a year, such as one a month, are judged together.
    """
    short = [series for series in unstated if len(series.time) < 0.9 * STEPS_A_YEAR[step_of(series.time)]]
    groups = [[series] for series in unstated if not any(series is other for other in short)]
    groups += [short] if short and _yearly_total(short, context)[1] else [[series] for series in short]
    for group in groups:
        source = group[0].origin.source
        total, surely_mm = _yearly_total(group, context)
        if not surely_mm:
            raise InputError(
                f"{source}: it states no unit, and its values, about {total:,.0f} a year, "
                "do not settle it. Put the unit in the heading, as in Rainfall (mm).",
                offers=_units_to_offer(group[0], total),
            )
        others = f", like {counted(len(group) - 1, 'other table')}," if len(group) > 1 else ""
        detail = f"{Path(source).name}{others} states no unit; its values add up to about {total:,.0f} a year"
        context.note("", "unit", detail, "read as mm; set data.unit if that is wrong")
