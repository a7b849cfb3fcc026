"""What a gauge's own record says, in plain words, from its row of the station table."""

import calendar
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from isohyet.answers import brief
from isohyet.calendar_words import SHORT_MONTHS, spell_day
from isohyet.errors import counted

SIGNIFICANT_BELOW = 0.05
DISCOUNTED = "Its mean is probably false, so the maps discount it."


def gauge_brief(name: str, row: Mapping[str, float], layers: Sequence[Mapping[str, Any]] = ()) -> list[str]:
    """Say the chief things that a gauge's record shows, as `brief` does for a place on the map."""
    if "annual_mean_mm" not in row or any(layer["name"] in row for layer in layers):
        return gauge_sentences(row, {}, layers)[: brief.MOST_OTHER_SENTENCES]
    said = [brief.PHRASES["gets"].format(name=name, amount=brief.about(row["annual_mean_mm"]))]
    said += brief.when(monthly_means(row))
    counts = ((re.fullmatch(r"annual_dependable_(\d+)_counted_mm", column), mm) for column, mm in row.items())
    for found, mm in [(found, mm) for found, mm in counts if found][:1]:
        said.append(brief.PHRASES["dependable"].format(years=brief.in_years(int(found[1])), amount=brief.about(mm)))
    if "annual_sd_mm" in row and "annual_max_mm" in row:
        said.append(
            f"Its driest year had {row['annual_min_mm']:,.0f} mm, and its wettest {row['annual_max_mm']:,.0f} mm."
        )
    if "first_year" in row:
        span = f"{row['first_year']:.0f}-{row['last_year']:.0f}"
        doubt = f"this rests on {counted(int(row['years']), 'complete year')} ({span})"
        if "annual_sd_mm" in row:
            error = _student(row["years"] - 1) * row["annual_sd_mm"] / math.sqrt(row["years"])
            low, high = (brief.about(max(row["annual_mean_mm"] + sign * error, 0)) for sign in (-1, 1))
            doubt += f", so its long-run average is likely {low} to {high} mm" if low != high else ""
        said.append(brief.PHRASES["how_sure"].format(doubt=doubt))
    elif "years" in row:
        said.append(
            brief.PHRASES["how_sure"].format(doubt=f"its normal rests on about {counted(round(row['years']), 'year')}")
        )
    return said


def _student(freedom: float) -> float:
    """Return Student's t for a 90% interval, within 2% from 3 degrees of freedom. SciPy is too slow to load here.

    >>> [round(_student(freedom), 2) for freedom in (1, 4, 29)]
    [6.31, 2.13, 1.7]
    """
    return {1: 6.314, 2: 2.92}.get(int(freedom), 1.645 + 1.524 / freedom + 1.42 / freedom**2 + 0.98 / freedom**3)


def monthly_means(row: Mapping[str, float]) -> list[float]:
    """Return a gauge's twelve months, or none if it lacks any."""
    names = [month.lower() for month in SHORT_MONTHS]
    means = [row.get(f"{name}_standard_mean_mm", row.get(f"{name}_mean_mm", math.nan)) for name in names]
    return [] if math.isnan(sum(means)) else means


def gauge_sentences(
    row: Mapping[str, float], seasons: Mapping[str, str], layers: Sequence[Mapping[str, Any]] = ()
) -> list[str]:
    """Say each figure that the row has, and its value of any mapped column. It must hold no NaN."""
    read = [f"{layer['title']}: it read {row[layer['name']]:g}." for layer in layers if layer["name"] in row]
    # A mapped column may be named like a statistic, and yet lack those that go with it.
    own = {column: value for column, value in row.items() if all(column != layer["name"] for layer in layers)}
    return [*read, *_year(own), *_months(own, seasons), *_days(own), *_extremes(own), *_change(own)]


def _year(row: Mapping[str, float]) -> Iterator[str]:
    if "first_year" in row:
        span = f"from {row['first_year']:.0f} to {row['last_year']:.0f}"
        yield f"It has {counted(int(row['years']), 'complete year')}, {span}."
    elif row.get("years") == 0:
        yield "It has no complete year."
    elif "years" in row:
        yield f"Its normal rests on about {counted(round(row['years']), 'year')}."
    if "annual_mean_mm" in row:
        yield f"Its average year brought {row['annual_mean_mm']:,.0f} mm."
    if "annual_sd_mm" in row and "annual_max_mm" in row:
        yield f"Its driest year brought {row['annual_min_mm']:,.0f} mm, and its wettest {row['annual_max_mm']:,.0f} mm."
    if "annual_sd_mm" in row:
        yield f"From year to year its rain varied by about {row['annual_sd_mm']:,.0f} mm (one standard deviation)."
    for column, mm in row.items():
        if found := re.fullmatch(r"annual_dependable_(\d+)_counted_mm", column):
            yield f"{found[1]}% of its years brought at least {mm:,.0f} mm."
    if "drought_years_pct" in row:
        yield f"{row['drought_years_pct']:.0f}% of its years were droughts, a standard deviation below the mean."


def _months(row: Mapping[str, float], seasons: Mapping[str, str]) -> Iterator[str]:
    if means := monthly_means(row):
        yield f"Its wettest month is {calendar.month_name[means.index(max(means)) + 1]}, with {max(means):,.0f} mm."
    for name, months in seasons.items():
        if f"{name}_mean_mm" in row:
            yield f"Its season of {months} brought {row[f'{name}_mean_mm']:,.0f} mm on average."


def _days(row: Mapping[str, float]) -> Iterator[str]:
    if "rainy_days_mean" in row:
        heavy = sum(row.get(f"{kind}_days_mean", math.nan) for kind in ("heavy", "very_heavy", "extremely_heavy"))
        more = "" if math.isnan(heavy) else f", and {heavy:.1f} days with 64.5 mm or more"
        yield f"A year had {row['rainy_days_mean']:.0f} rainy days{more}."
    if "onset_day" in row and "withdrawal_day" in row:
        onset, withdrawal = spell_day(row["onset_day"]), spell_day(row["withdrawal_day"])
        yield f"When they came, its rains started about {onset} and ended about {withdrawal}."
    if "second_onset_day" in row:
        onset, withdrawal = spell_day(row["second_onset_day"]), spell_day(row["second_withdrawal_day"])
        yield f"It has a lesser rainy season too, from about {onset} to {withdrawal}."
    if "onset_75_day" in row:
        yield f"In 3 years of 4 they had started by {spell_day(row['onset_75_day'])}."
    if row.get("rains_failed_pct"):
        yield f"They failed to come in {row['rains_failed_pct']:.0f}% of years."
    if "x" in row:
        yield f"Its wet-spell persistence x is {row['x']:.2f}."
    if "rain_day_2_counted_pct" in row:
        yield f"{row['rain_day_2_counted_pct']:.0f}% of its wet spells went on for a second day."


def _extremes(row: Mapping[str, float]) -> Iterator[str]:
    if "max_daily_mean_mm" in row:
        yield f"The wettest day of a year brought {row['max_daily_mean_mm']:,.0f} mm on average."
    if "max_daily_record_mm" in row:
        yield f"The wettest day of all its complete years brought {row['max_daily_record_mm']:,.1f} mm."
    for column, mm in row.items():
        if found := re.fullmatch(r"(max_daily_(\d+)y)_mm", column):
            likely = f"likely {row[f'{found[1]}_p05_mm']:,.0f} to {row[f'{found[1]}_p95_mm']:,.0f}"
            yield f"Once in {found[2]} years on average, a day brings it {mm:,.0f} mm or more ({likely})."
    if row.get("max_daily_fit_p", 1) < SIGNIFICANT_BELOW:
        yield "Those levels fit its maxima badly. Try another extremes.distribution: gumbel, gev or lognormal."


def _change(row: Mapping[str, float]) -> Iterator[str]:
    if "annual_trend_p" in row:
        slope, p_value = row["annual_trend_mm_per_decade"], row["annual_trend_p"]
        verdict = "more than chance would explain" if p_value < SIGNIFICANT_BELOW else "which may well be chance"
        change = f"{'rose' if slope > 0 else 'fell'} by {abs(slope):,.0f} mm a decade"
        yield f"Its annual rain {change}, {verdict} (p = {p_value:.2g})."
