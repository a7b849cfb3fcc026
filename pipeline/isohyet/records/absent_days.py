"""Days that a record does not list. They may be missing, or dry days that no one wrote down."""

import numpy as np

from isohyet.calendar_words import MONTH_NAMES
from isohyet.errors import Finding, InputError, counted, describe, offering
from isohyet.records.step_lengths import step_of

WET_MONTH_MM = 100
MANY_GAPS = 10


def lists_only_rainy_days(row: np.ndarray) -> bool:
    """Say whether days are absent here and there, and hardly any that is listed is dry."""
    if 50 * np.count_nonzero(row == 0) > np.count_nonzero(row > 0):
        return False
    days = np.flatnonzero(~np.isnan(row))
    return len(days) >= 10 and int((np.diff(days) > 1).sum()) > len(days) / 20


def refuse_rainy_only(source: str, name: str, row: np.ndarray) -> None:
    """Stop at a daily record that seems to leave its dry days out."""
    if lists_only_rainy_days(row) and np.median(np.diff(np.flatnonzero(~np.isnan(row)))) < 28:
        raise InputError(
            f"{source}: {name} has many absent days and no dry ones, as when only rainy days are written down. "
            "Add the dry days, as 0.",
            offers=offering("absent_days", "dry", "missing"),
        )


def months_covered(marked: np.ndarray) -> str:
    """Name the marked months of twelve, if they are one run that leaves some out.

    >>> months_covered(np.isin(np.arange(12), [10, 11, 0])), months_covered(np.isin(np.arange(12), [2, 4]))
    ('November to January', '')
    """
    firsts, lasts = (np.flatnonzero(marked & ~np.roll(marked, step)) for step in (1, -1))
    return " to ".join(dict.fromkeys(MONTH_NAMES[at[0]].title() for at in (firsts, lasts))) if len(firsts) == 1 else ""


def fill_dry(name: str, time: np.ndarray, row: np.ndarray, listed: slice, findings: list[Finding]) -> None:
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
    _note_true_gaps(name, time, row, dry & (usual >= WET_MONTH_MM)[month % 12], findings)
    row[dry] = 0
    if dry.any():
        detail = f"{counted(int(dry.sum()), step_of(time))} without an entry"
        findings.append(Finding(name, "absent days", detail, "taken as dry, as set"))
    # A desert's list of rainy days may well have none in some months.
    if dry.any() and (given := entries.sum(axis=0) > 0).sum() <= (6 if daily else 11):
        own = months_covered(given) or counted(int(given.sum()), "month")
        action = "the rest are dry, as set, so the annual figures hold those months alone"
        findings.append(Finding(name, "part of the year", f"only {own} ever had an entry", action))
    if silent.any():
        months = describe(time[0].astype("M8[M]") + np.flatnonzero(silent))
        findings.append(Finding(name, "silent months", f"no entry in the usually wet {months}", "left missing"))


def _by_year(time: np.ndarray, *marks: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the years, and for each array of marks how many each year has."""
    years, starts = np.unique(time.astype("M8[Y]"), return_index=True)
    return years, *(np.add.reduceat(marked, starts, dtype=int) for marked in marks)


def _note_true_gaps(
    name: str, time: np.ndarray, row: np.ndarray, filled_wet: np.ndarray, findings: list[Finding]
) -> None:
    """Name the years that do list their dry days, and yet have gaps in the wet months. Those may not have been dry."""
    years, dry, listed, gaps = _by_year(time, row == 0, np.isfinite(row), filled_wet)
    if (doubtful := (2 * dry > listed) & (gaps >= MANY_GAPS)).any():
        detail = f"{describe(years[doubtful])} list their dry days, so their gaps in wet months may hide rain"
        findings.append(Finding(name, "doubtful years", detail, "taken as dry, as set; their totals may be too low"))


def note_omitted_dry_days(name: str, time: np.ndarray, row: np.ndarray, findings: list[Finding]) -> None:
    """Point out the years in which a record lists few days, most of them wet."""
    if np.count_nonzero(np.isnan(row)) < 100:
        return
    known, changes = np.isfinite(row), np.diff(np.isnan(row), prepend=False)
    years, listed, wet, runs = _by_year(time, known, known & (row > 0), changes)
    if (omitting := (listed < 250) & (wet >= np.maximum(20, 0.6 * listed)) & (runs >= 10)).any():
        detail = f"few days are listed, most of them wet, in {describe(years[omitting])}"
        action = 'left missing; data.absent_days = "dry" takes absent days as dry'
        findings.append(Finding(name, "dry days left out", detail, action))
