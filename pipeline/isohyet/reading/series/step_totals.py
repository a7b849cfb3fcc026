"""From a series as it was written to totals for consecutive days, months or years."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from isohyet.errors import InputError, describe, offering
from isohyet.reading.context import Context
from isohyet.reading.series.raw_series import Series, empty
from isohyet.reading.series.time_step import MONTH_PARTS, Spacing, distinct_times, spacing_of
from isohyet.reading.units import SECONDS_IN, Unit
from isohyet.records.missing_marks import UNKNOWN
from isohyet.records.plausibility import RUNNING, is_running_total, restarts_daily
from isohyet.records.sliding_peaks import peaks_of, step_minutes
from isohyet.records.step_lengths import PRECISIONS
from isohyet.records.value_checks import NINES
from isohyet.tables import dates
from isohyet.tables.dates import DAY_MINUTES, within_years


def pooled(parts: list[Series]) -> list[Series]:
    """Put together the series that make sense only with their neighbours.

    A file of a few times cannot show its step, and a day of hourly readings may begin in one file and end in the next.
    """
    groups: dict[object, list[Series]] = {}
    for place, series in enumerate(parts):
        partial = series.spacing is None or series.spacing.step in ("hour", "days")
        key = (series.numbers.tobytes(), series.origin.unit) if partial else place
        groups.setdefault(key, []).append(series)
    result = []
    for group in groups.values():
        first, time = group[0], np.concatenate([series.time.astype("M8[m]") for series in group])
        if len(group) == 1 or len(np.unique(time)) < len(time):
            result += group
            continue
        order = np.argsort(time)
        values, time = np.hstack([series.values for series in group])[:, order], time[order]
        days = time.astype("M8[D]")
        hourly = any(series.spacing == Spacing("hour") for series in group) or len(np.unique(days)) < len(days)
        spacing = Spacing("hour") if hourly else spacing_of(days)
        span = min(series.span[0] for series in group), max(series.span[1] for series in group)
        origin = first.origin._replace(pooled_with=tuple(series.origin.source for series in group[1:]))
        result.append(Series(origin, first.stations, time if hourly else days, values, spacing, span, first.numbers))
    return result


def regular(series: Series, unit: Unit | None, context: Context) -> Series:
    """Return totals for consecutive days, months or years, in the amount of a unit that may be a rate."""
    per = unit.per if unit else None
    spacing = series.spacing or Spacing(per if per in ("month", "year") else "day")
    source = series.origin.source
    if spacing.step == "days":
        raise InputError(
            f"{source}: its dates are {spacing.size} days apart, and such totals make up neither days nor months. "
            "Give daily or monthly rainfall."
        )
    if (per, spacing.step) == ("month", "year"):
        scale(series.values, 12)
    elif per in ("month", "year") and per != spacing.step:
        problem = f"{source}: its unit is {unit}, but its values are {spacing}. Correct the unit."
        raise InputError(problem, offers=offering("step", per))
    is_dated = series.time.dtype != np.dtype("M8[Y]") and not context.options.step
    if per in SECONDS_IN and spacing.step == "year" and is_dated and series.time[0].astype("M8[M]").astype(int) % 12:
        problem = f"{source}: it has one rate a year, which may be a year's or one month's. Give its times bounds."
        raise InputError(problem, offers=offering("step", "month", "year"))
    if spacing.step in ("hour", "part") and context.rules.implausible == "drop":
        _without_running_totals(series, context)
    if spacing.step in ("hour", "part") and (unit is None or unit.mm == 1):
        _drop_nines(series, NINES["day" if spacing.step == "hour" else "month"], context)
    if spacing.step == "hour":
        day = _day_of(series, context)
        time, values = _days_of_hours(series, day, per, context)
        if not series.origin.gridded:
            _keep_peaks(series, day, unit, context)
    elif spacing.step == "part":
        time, values = _months_of_parts(series, spacing.size, per)
    else:
        time, values = series.time.astype(PRECISIONS[spacing.step]), series.values
        if len(distinct_times(time)) < len(time):
            fix = "Unset data.step, or correct the dates."
            raise InputError(f"{source}: it has several values a {spacing.step}. {fix}")
        if per in SECONDS_IN and (per, spacing.step) != ("day", "day"):
            days = ((time + 1).astype("M8[D]") - time.astype("M8[D]")).astype(int)
            scale(values, days * 86_400 / SECONDS_IN[str(per)])
    return _consecutive(replace(series, time=time, values=values, spacing=spacing), context.options.years)


def scale(values: np.ndarray, factor: np.ndarray | float) -> None:
    """Multiply values in place, a station at a time."""
    for row in values:
        row[:] = row.astype(float) * factor


def _consecutive(series: Series, years: tuple[int, int] | None) -> Series:
    wanted = within_years(series.time, years)
    time, values = series.time[wanted], series.values[:, wanted]
    if not len(time) or (time[-1] - time[0]).astype(int) + 1 == len(time):
        return replace(series, time=time, values=values)
    every = np.arange(time[0], time[-1] + 1)
    spread = empty(series.origin.source, len(values), len(every), int(np.count_nonzero(~np.isnan(values))))
    spread[:, (time - time[0]).astype(int)] = values
    return replace(series, time=every, values=spread)


def _without_running_totals(series: Series, context: Context) -> None:
    """Empty such gauges in place, or stop if there is no other."""
    is_hourly = series.spacing == Spacing("hour")
    running = [
        number
        for number, row in enumerate(series.values[:200])
        if is_running_total(row) or (is_hourly and restarts_daily(row, series.time))
    ]
    if 2 * len(running) >= len(series.values[:200]):
        raise InputError(
            f"{series.origin.source}: the values of {series.stations[running[0]].name} keep rising, as running totals "
            "do. Give the fall between readings."
        )
    for number in running:
        context.note(series.stations[number].name, "not rain", RUNNING, "set aside; give the fall between readings")
        series.values[number] = np.nan


def _drop_nines(series: Series, codes: np.ndarray, context: Context) -> None:
    """Take out codes such as 999.9 while they can still be told, before they are added to other readings."""
    for station, row in zip(series.stations, series.values, strict=True):
        if (coded := np.isin(row, codes)).any():
            context.note(station.name, "missing code", describe(series.time[coded], row[coded]), "taken as missing")
            row[coded] = UNKNOWN


def _sums(values: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the total of each group of times, and how many readings it has."""
    measured = np.isfinite(values) & (values >= 0)
    totals = np.add.reduceat(np.where(measured, values, 0), starts, axis=1, dtype=float)
    return totals, np.add.reduceat(measured, starts, axis=1, dtype=np.int32)


def _months_of_parts(series: Series, count: int, per: str | None) -> tuple[np.ndarray, np.ndarray]:
    """Add ten-day or five-day totals up to months. A month that lacks one is missing."""
    days, months = series.time.astype("M8[D]"), series.time.astype("M8[M]")
    starts = np.array(MONTH_PARTS[count])
    part = np.searchsorted(starts, (days - months).astype(int) + 1, side="right") - 1
    if len(np.unique(months.astype(int) * count + part)) < len(days):
        raise InputError(f"{series.origin.source}: it has several values in a ten-day period. Unset data.step.")
    values = series.values
    if per in SECONDS_IN:
        month_days = ((months + 1).astype("M8[D]") - months).astype(int)
        lengths = np.where(part == count - 1, month_days + 1 - starts[-1], starts[1] - starts[0])
        scale(values, lengths * 86_400 / SECONDS_IN[str(per)])
    time, firsts = np.unique(months, return_index=True)
    totals, readings = _sums(values, firsts)
    return time, np.where(readings == count, totals, np.where(readings > 0, UNKNOWN, np.nan)).astype(np.float32)


def _day_of(series: Series, context: Context) -> np.ndarray:
    """Return the day that each reading counts for."""
    time = series.time.astype("M8[m]")
    if ends := context.options.day_ends:
        context.used.add("day_ends")
        minute = int(dates.parse_clock(np.array([ends]))[0]) or DAY_MINUTES
        return (time + np.timedelta64(DAY_MINUTES - 1 - minute, "m")).astype("M8[D]")
    return (time - np.timedelta64(int(_midnight_ends_a_day(series, context)), "m")).astype("M8[D]")


def _midnight_ends_a_day(series: Series, context: Context) -> bool:
    """A record that runs from 01:00 to midnight ends its days there. One from midnight to 23:00 starts them."""
    minutes = series.time.astype("M8[m]").astype(np.int64)
    if series.origin.ends_at_midnight or len(minutes) < 2 or (minutes % DAY_MINUTES).all():
        return True
    interval, first, last = np.median(np.diff(minutes)), minutes[0] % DAY_MINUTES, minutes[-1] % DAY_MINUTES
    may_end, may_start = first == interval or last == 0, first == 0 or last == DAY_MINUTES - interval
    if may_end == may_start:
        detail = f"{Path(series.origin.source).name} does not show which day a reading at midnight is of"
        context.note("", "midnight", detail, 'taken as the new day\'s; data.day_ends = "24:00" gives it to the old')
    return bool(may_end and not may_start)


def _whole_days(time: np.ndarray, day: np.ndarray, count: int) -> np.ndarray | None:
    """Say which days have all their readings, or return None if a station's readings come at no set times.

    `day` is each reading's number among `count` days. The interval may change within a record.
    """
    minutes, readings = time.astype(np.int64), np.bincount(day, minlength=count)
    gaps, often = np.unique(np.diff(minutes), return_counts=True)
    steps = (DAY_MINUTES % gaps == 0) & (often >= 0.1 * often.sum()) & (gaps < DAY_MINUTES)
    if len(gaps) and often[steps].sum() >= 0.8 * often.sum():
        within = np.diff(day) == 0
        whole = np.zeros(count, bool)
        for gap in gaps[steps]:
            even = np.bincount(day[1:][within & (np.diff(minutes) == gap)], minlength=count)
            whole |= (even == readings - 1) & (readings == DAY_MINUTES // gap)
        return whole
    _, times_read = np.unique(minutes % DAY_MINUTES, return_counts=True)
    usual = times_read >= 0.5 * np.count_nonzero(readings)
    return readings >= usual.sum() if times_read[usual].sum() >= 0.95 * len(minutes) else None


def _omits_dry(readings: np.ndarray) -> bool:
    """Hardly any gauge has rain in three hours of four. A log of wet hours may still open each month with a zero."""
    return bool(np.count_nonzero(readings == 0) < np.count_nonzero(readings > 0) / 3)


def _days_of_hours(
    series: Series, day_of: np.ndarray, per: str | None, context: Context
) -> tuple[np.ndarray, np.ndarray]:
    """Add readings up to days. A day that lacks one is missing, unless absent readings are dry."""
    time = series.time.astype("M8[m]")
    days, firsts, day = np.unique(day_of, return_index=True, return_inverse=True)
    may_omit_dry = not series.origin.lists_dry_days
    absent_are_dry = context.options.absent_days == "dry" and may_omit_dry and not per
    result = np.empty((len(series.values), len(days)), np.float32)
    for number, (station, row) in enumerate(zip(series.stations, series.values, strict=True)):
        if not (entered := ~np.isnan(row)).any():
            result[number] = np.nan
            continue
        (totals,), (readings,) = _sums(row[None], firsts)
        whole = (readings > 0) & (readings == np.add.reduceat(entered, firsts, dtype=int))
        if absent_are_dry:
            context.used.add("absent_days")
        else:
            complete = _whole_days(time[entered], day[entered], len(days))
            is_patchy = complete is None or not (row == 0).any() or complete[readings > 0].mean() < 0.5
            if complete is None or (may_omit_dry and entered.sum() > 20 and is_patchy and _omits_dry(row)):
                raise InputError(
                    f"{series.origin.source}: {station.name} has readings at no set times, or few that are dry, as "
                    "when amounts are written down only when it rains. Give daily totals.",
                    offers=offering("absent_days", "dry"),
                )
            whole &= complete
        if per in SECONDS_IN:
            totals = totals * 86_400 / np.maximum(readings, 1) / SECONDS_IN[str(per)]
        partial = ~whole & np.logical_or.reduceat(entered, firsts)
        result[number] = np.where(whole, totals, np.where(partial, UNKNOWN, np.nan))
        if partial.any():
            detail = f"some readings are lacking on {describe(days[partial])}"
            context.note(station.name, "incomplete day", detail, "taken as missing")
    return days, result


def _keep_peaks(series: Series, day: np.ndarray, unit: Unit | None, context: Context) -> None:
    """Keep each day's wettest hours before the readings are lost."""
    minutes = series.time.astype("M8[m]").astype(np.int64)
    for station, row in zip(series.stations, series.values, strict=True):
        if step := step_minutes(minutes[~np.isnan(row)], omits_dry=_omits_dry(row)):
            is_read, rate = np.isfinite(row) & (row >= 0), 60 * step / SECONDS_IN[unit.per] if unit and unit.per else 1
            mm = row[is_read].astype(float) * rate * (unit.mm if unit else 1)
            if len(mm) and (peaks := peaks_of(minutes[is_read], day[is_read], mm, step)):
                context.peaks.setdefault(station.name, []).append(peaks)
