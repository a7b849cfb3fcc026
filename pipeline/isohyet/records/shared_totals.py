"""Totals over several days: a gauge that went unread, and then gave all the rain since its last reading."""

import numpy as np

from isohyet.errors import Finding, describe
from isohyet.records.missing_marks import CARRIED, UNKNOWN
from isohyet.records.step_lengths import step_of
from isohyet.records.value_checks import IMPOSSIBLE_MM, NINES

LONGEST_CARRY_DAYS = 31
# A total over several days: its first day's place in the record, its number of days, and its mm.
Shared = tuple[int, int, float]


def shared_totals(name: str, time: np.ndarray, row: np.ndarray, findings: list[Finding]) -> list[Shared]:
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
        detail = f"a mark stands for {describe(time[carried])}"
        findings.append(Finding(name, "starred days", detail, "taken as missing"))
        return []
    # A code stays where it is, for the check of values to find.
    usable &= ~np.isin(following, NINES["day"]) & (following <= IMPOSSIBLE_MM["month"])
    if not usable.any():
        return []
    row[readings[usable]] = UNKNOWN
    detail = f"totals over several days end on {describe(time[readings[usable]], following[usable])}"
    action = 'counted in their months, but as no day\'s fall; data.missing = "*" makes a star a missing day'
    findings.append(Finding(name, "shared total", detail, action))
    return [
        (int(first), int(last - first + 1), float(mm))
        for first, last, mm in zip(firsts[usable], readings[usable], following[usable], strict=True)
    ]
