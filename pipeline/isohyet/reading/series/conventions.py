"""What a record leaves unsaid: its unit, the meaning of its absent days, and its totals over several days."""

from pathlib import Path

import numpy as np

from isohyet.errors import InputError, counted, describe
from isohyet.kriging.points import thinned
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Series
from isohyet.reading.units import Unit, unit_in
from isohyet.records.missing_marks import CARRIED, UNKNOWN
from isohyet.records.plausibility import STEPS_A_YEAR
from isohyet.records.value_checks import IMPOSSIBLE_MM, NINES

# A yearly total in this range, read as mm, is beyond belief in inches or cm. Whole numbers may be tenths of a mm.
SURELY_MM = (450, 6000)
SURELY_MM_IF_WHOLE = 1500
WET_MONTH_MM = 100
MANY_GAPS = 10
LONGEST_CARRY_DAYS = 31
STEP_NAMES = {"D": "day", "M": "month", "Y": "year"}
# A total over several days: its first day's place in the record, its number of days, and its mm.
Shared = tuple[int, int, float]


def step_of(time: np.ndarray) -> str:
    """Return "day", "month" or "year" for consecutive times."""
    return STEP_NAMES[np.datetime_data(time.dtype)[0]]


def unit_for(series: Series, context: Context) -> Unit | None:
    """Return the unit that a file states, which outranks data.unit."""
    stated, chosen = series.origin.unit, unit_in(context.options.unit or "")
    if stated and chosen and (stated.mm != chosen.mm or chosen.per not in (None, stated.per)):
        detail = f"{Path(series.origin.source).name} is in {stated.in_words} by its own account"
        context.note("", "unit", detail, "read so; data.unit is for files that state none")
    return stated or chosen


def _rainy_only(row: np.ndarray) -> bool:
    """Say whether days are absent here and there, and hardly any that is listed is dry."""
    if 50 * np.count_nonzero(row == 0) > np.count_nonzero(row > 0):
        return False
    days = np.flatnonzero(~np.isnan(row))
    return len(days) >= 10 and int((np.diff(days) > 1).sum()) > len(days) / 20


def refuse_rainy_only(series: Series, context: Context) -> None:
    """Stop at a daily record that seems to leave its dry days out, unless data.absent_days says what they are."""
    if context.options.absent_days or series.origin.lists_dry_days or step_of(series.time) != "day":
        return
    for station, row in zip(series.stations, series.values, strict=True):
        if _rainy_only(row) and np.median(np.diff(np.flatnonzero(~np.isnan(row)))) < 28:
            raise InputError(
                f"{series.origin.source}: {station.name} has many absent days and no dry ones. "
                'Set data.absent_days to "dry" if only rainy days were written down, or else to "missing".'
            )


def _yearly_totals(group: list[Series], context: Context) -> tuple[float, bool]:
    """Return the median over some series' stations of what a year adds up to, and whether all values are whole."""
    totals: dict[str, np.ndarray] = {}
    whole = True
    for series in group:
        rows = thinned(len(series.values), at_most=200)
        for station, row in zip(series.stations[rows], series.values[rows], strict=True):
            known = np.flatnonzero(np.isfinite(row) & (row >= 0))
            if len(known):
                steps = np.ptp(known) + 1 if context.options.absent_days and _rainy_only(row) else len(known)
                years = steps / STEPS_A_YEAR[step_of(series.time)]
                totals[station.name] = totals.get(station.name, 0) + np.array([row[known].sum(dtype=float), years])
                whole &= not (row[known] % 1).any()
    return float(np.median([total / years for total, years in totals.values()] or [0])), whole


def confirm_mm(unstated: list[Series], context: Context) -> None:
    """Take series that state no unit as mm if nothing else can be believed, and otherwise stop.

    Files of under a year, such as one a month, are judged together.
    """

    def evident(group: list[Series]) -> float | None:
        total, whole = _yearly_totals(group, context)
        return total if SURELY_MM[0] <= total <= (SURELY_MM_IF_WHOLE if whole else SURELY_MM[1]) else None

    short = [series for series in unstated if len(series.time) < 0.9 * STEPS_A_YEAR[step_of(series.time)]]
    groups = [[series] for series in unstated if not any(series is other for other in short)]
    groups += [short] if short and evident(short) else [[series] for series in short]
    for group in groups:
        source = group[0].origin.source
        if (total := evident(group)) is None:
            raise InputError(
                f"{source}: it states no unit, and its values, about {_yearly_totals(group, context)[0]:,.0f} a year, "
                'do not settle it. Set data.unit (or --unit) to "mm", "cm", "inches" or "tenths_mm".'
            )
        others = f", like {counted(len(group) - 1, 'other table')}," if len(group) > 1 else ""
        detail = f"{Path(source).name}{others} states no unit; its values add up to about {total:,.0f} a year"
        context.note("", "unit", detail, "read as mm; set data.unit if that is wrong")


def shared_totals(name: str, time: np.ndarray, row: np.ndarray, context: Context) -> list[Shared]:
    """Return a station's totals over several days, and mark all their days as unknown.

    People also write a star for a missing day. It is that if the stars do not nearly always lead up to some rain.
    """
    carried = row == CARRIED
    if not carried.any():
        return []
    edges = np.flatnonzero(np.diff(carried, prepend=False, append=False))
    firsts, readings = edges[::2], edges[1::2]
    following = np.append(row, np.nan)[readings]
    usable = np.isfinite(following) & (following > 0) & (readings - firsts < LONGEST_CARRY_DAYS)
    row[carried] = UNKNOWN
    if step_of(time) != "day" or usable.mean() < 0.8:
        context.note(name, "starred days", f"a mark stands for {describe(time[carried])}", "taken as missing")
        return []
    # A code stays where it is, for the check of values to find.
    usable &= ~np.isin(following, NINES["day"]) & (following <= IMPOSSIBLE_MM["month"])
    if not usable.any():
        return []
    row[readings[usable]] = UNKNOWN
    detail = f"totals over several days end on {describe(time[readings[usable]], following[usable])}"
    action = 'counted in their months, but as no day\'s fall; data.missing = "*" makes a star a missing day'
    context.note(name, "shared total", detail, action)
    return [
        (int(first), int(last - first + 1), float(mm))
        for first, last, mm in zip(firsts[usable], readings[usable], following[usable], strict=True)
    ]


def fill_dry(name: str, time: np.ndarray, row: np.ndarray, listed: slice, context: Context) -> None:
    """Make absent days or months dry, in the years that have entries. A silent month that is usually wet stays missing.

    `time` runs over whole years. Months are filled only within the `listed` part, since a table may start in June.
    """
    absent, daily = np.isnan(row), step_of(time) == "day"
    month = (time.astype("M8[M]") - time[0].astype("M8[M]")).astype(int)
    entries = np.bincount(month, np.isfinite(row)).reshape(-1, 12) > 0
    totals = np.bincount(month, np.where(np.isfinite(row), np.fmax(row, 0), 0)).reshape(-1, 12)
    usual = np.ma.median(np.ma.array(totals, mask=~entries), axis=0).filled(0)
    active = entries.any(axis=1, keepdims=True)
    silent = active & ~entries & (usual >= WET_MONTH_MM) & (entries.sum(axis=0) >= active.sum() / 2)
    dry = absent & (active & ~silent).ravel()[month]
    if not daily:
        dry[: listed.start] = dry[listed.stop :] = False
    _note_true_gaps(name, time, row, dry & (usual >= WET_MONTH_MM)[month % 12], context)
    row[dry] = 0
    if dry.any():
        context.used.add("absent_days")
        detail = f"{counted(int(dry.sum()), step_of(time))} without an entry"
        context.note(name, "absent days", detail, "taken as dry, as set")
    if silent.any():
        months = describe(time[0].astype("M8[M]") + np.flatnonzero(silent))
        context.note(name, "silent months", f"no entry in the usually wet {months}", "left missing")


def _note_true_gaps(name: str, time: np.ndarray, row: np.ndarray, filled_wet: np.ndarray, context: Context) -> None:
    """Name the years that do list their dry days, and yet have gaps in the wet months. Those may not have been dry."""
    years, starts = np.unique(time.astype("M8[Y]"), return_index=True)
    dry, listed, gaps = (
        np.add.reduceat(marks, starts, dtype=int) for marks in (row == 0, np.isfinite(row), filled_wet)
    )
    if (doubtful := (2 * dry > listed) & (gaps >= MANY_GAPS)).any():
        detail = f"{describe(years[doubtful])} list their dry days, so their gaps in wet months may hide rain"
        context.note(name, "doubtful years", detail, "taken as dry, as set; their totals may be too low")


def note_omitted_dry_days(name: str, time: np.ndarray, row: np.ndarray, context: Context) -> None:
    """Point out the years in which a record lists few days, most of them wet."""
    if np.count_nonzero(np.isnan(row)) < 100:
        return
    years, starts = np.unique(time.astype("M8[Y]"), return_index=True)
    listed, wet = (
        np.add.reduceat(marks, starts, dtype=int) for marks in (np.isfinite(row), np.isfinite(row) & (row > 0))
    )
    runs = np.add.reduceat(np.diff(np.isnan(row), prepend=False), starts, dtype=int)
    if (omitting := (listed < 250) & (wet >= np.maximum(20, 0.6 * listed)) & (runs >= 10)).any():
        detail = f"few days are listed, most of them wet, in {describe(years[omitting])}"
        context.note(
            name, "dry days left out", detail, 'left missing; data.absent_days = "dry" takes absent days as dry'
        )
