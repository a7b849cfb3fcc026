"""Screening each station's record: what its marks and its gaps mean, and whether it can be rain at all."""

from dataclasses import dataclass

import numpy as np

from isohyet.errors import Finding
from isohyet.records.absent_days import fill_dry, note_omitted_dry_days
from isohyet.records.plausibility import RUNNING, YEARLY_MM, why_not_rain
from isohyet.records.shared_totals import Shared, shared_totals
from isohyet.records.step_lengths import STEPS_A_YEAR, step_of
from isohyet.settings.schema import Quality


@dataclass
class Joined:
    """Totals in mm as stations x whole years, with marks. For each station there is what its files had in common.

    `numbers` are the stations' places among all stations, and `listed` the range of times that its files cover.
    """

    numbers: np.ndarray
    time: np.ndarray
    values: np.ndarray
    sources: list[str]
    listed: list[slice]
    surely_rain: np.ndarray
    gridded: np.ndarray


def screen(
    joined: Joined, names: list[str], absent_days: str | None, rules: Quality, findings: list[Finding]
) -> tuple[list[int], dict[str, list[Shared]]]:
    """Settle the marks and the gaps in place. Return the rows to keep, and by station the totals over several days."""
    time, step = joined.time, step_of(joined.time)
    kept, shared = [], {}
    for row, (name, values) in enumerate(zip(names, joined.values, strict=True)):
        if totals := shared_totals(name, time, values, findings):
            shared[name] = totals
        if absent_days == "dry" and step != "year" and not joined.gridded[row]:
            fill_dry(name, time, values, joined.listed[row], findings)
        elif step == "day" and not absent_days and not joined.gridded[row]:
            note_omitted_dry_days(name, time, values, findings)
        values[np.isinf(values)] = np.nan
        why = why_not_rain(values, time, step, surely_rain=joined.surely_rain[row])
        # No setting keeps a year that is wetter than any on Earth.
        is_impossible = why and np.nanmean(values, dtype=float) * STEPS_A_YEAR[step] > YEARLY_MM[1]
        if why and (rules.implausible == "drop" or is_impossible):
            remedy = "" if is_impossible or why == RUNNING else '; quality.implausible = "keep" keeps it'
            findings.append(Finding(name, "not rain", why, f"set aside{remedy}"))
            continue
        if why:
            findings.append(Finding(name, "not rain", why, "kept, as set"))
        kept.append(row)
    return kept, shared
