"""What a record leaves unsaid: its unit, and the meaning of its absent days."""

from pathlib import Path

import numpy as np

from isohyet.errors import Finding, InputError, describe
from isohyet.gauges.headers import MM_PER_UNIT
from isohyet.gauges.series import Series
from isohyet.kriging.points import thinned
from isohyet.settings.schema import Data

# A yearly total in this range, read as mm, is beyond belief in inches or cm. Whole numbers may be tenths of a mm.
SURELY_MM = (450, 6000)
SURELY_MM_IF_WHOLE = 1500
WET_MONTH_MM = 100


def settle(series: Series, options: Data, findings: list[Finding]) -> None:
    """Bring a series to mm, and fill in the dry days that it leaves out. Refuse it where either is unclear."""
    rainy_only = _lists_rainy_days_only(series)
    if rainy_only.any() and options.absent_days is None:
        raise InputError(
            f"{series.source}: {series.stations['station'].iloc[rainy_only.argmax()]} has many absent days and no dry "
            'ones. Set data.absent_days to "dry" if only rainy days were written down, or else to "missing".'
        )
    unit = series.unit or options.unit or _evident_unit(series, rainy_only, findings)
    if options.unit and MM_PER_UNIT[options.unit] != MM_PER_UNIT[unit]:
        detail = f"{Path(series.source).name} is in {unit} by its own account"
        findings.append(Finding("", "unit", detail, f"read as {unit}; data.unit is for files that state none"))
    if MM_PER_UNIT[unit] != 1:
        for row in series.values:
            row[:] = row.astype(float) * MM_PER_UNIT[unit]
    if options.absent_days == "dry" and not series.monthly and not series.complete:
        _fill_dry_days(series, findings)


def _lists_rainy_days_only(series: Series) -> np.ndarray:
    suspect = np.zeros(len(series.values), dtype=bool)
    for number, row in enumerate(() if series.monthly or series.complete else series.values):
        if 50 * np.count_nonzero(row == 0) <= np.count_nonzero(row > 0):
            days = np.flatnonzero(~np.isnan(row))
            suspect[number] = len(days) >= 10 and np.count_nonzero(np.diff(days) > 1) > len(days) / 20
    return suspect


def _evident_unit(series: Series, rainy_only: np.ndarray, findings: list[Finding]) -> str:
    sample = thinned(len(series.values), at_most=200)
    values = np.where(series.values[sample] >= 0, series.values[sample], np.nan)
    known = ~np.isnan(values)
    span = values.shape[1] - known[:, ::-1].argmax(axis=1) - known.argmax(axis=1)
    steps = np.where(rainy_only[sample], span, known.sum(axis=1))
    yearly = np.nansum(values, axis=1)[steps > 0] / steps[steps > 0] * (12 if series.monthly else 365.25)
    total = float(np.median(yearly)) if len(yearly) else 0
    whole = not (values[known] % 1).any()
    if not SURELY_MM[0] <= total <= (SURELY_MM_IF_WHOLE if whole else SURELY_MM[1]):
        raise InputError(
            f"{series.source}: it states no unit, and its values, about {total:,.0f} a year, do not settle it. "
            'Set data.unit (or --unit) to "mm", "cm", "inches" or "tenths_mm".'
        )
    detail = f"{Path(series.source).name} states no unit; its values add up to about {total:,.0f} a year"
    findings.append(Finding("", "unit", detail, "read as mm; set data.unit if that is wrong"))
    return "mm"


def _fill_dry_days(series: Series, findings: list[Finding]) -> None:
    """Make absent days dry, in the years that have entries. A silent month that is usually wet stays missing."""
    time = np.arange(series.start.astype("M8[Y]"), series.time[-1].astype("M8[Y]") + 1, dtype="M8[D]")
    before = int((series.start - time[0]).astype(int))
    padding = ((0, 0), (before, len(time) - before - series.values.shape[1]))
    blank = np.pad(np.isnan(series.values), padding, constant_values=True)
    series.start, series.values = time[0], np.pad(series.values, padding, constant_values=np.nan)
    month = (time.astype("M8[M]") - time[0].astype("M8[M]")).astype(int)
    for name, row, absent in zip(series.stations["station"], series.values, blank, strict=True):
        entries = np.bincount(month, ~absent).reshape(-1, 12) > 0
        totals = np.bincount(month, np.fmax(row, 0)).reshape(-1, 12)
        usual = np.ma.median(np.ma.array(totals, mask=~entries), axis=0).filled(0)
        active = entries.any(axis=1, keepdims=True)
        silent = active & ~entries & (usual >= WET_MONTH_MM) & (entries.sum(axis=0) >= active.sum() / 2)
        dry = absent & (active & ~silent).ravel()[month]
        row[dry] = 0
        if dry.any():
            findings.append(Finding(name, "absent days", f"{dry.sum():,} days have no entry", "taken as dry, as set"))
        if silent.any():
            months = describe(time[0].astype("M8[M]") + np.flatnonzero(silent))
            findings.append(Finding(name, "silent months", f"no entry in the usually wet {months}", "left missing"))
