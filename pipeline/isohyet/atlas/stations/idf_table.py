"""Depth and intensity by duration and return period, from the table of the years' maxima."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from isohyet.climatology.design import durations, tails, yearly_maxima
from isohyet.climatology.design.tails import Belief
from isohyet.errors import Finding, counted
from isohyet.layers.families import design_depths
from isohyet.layers.families.design_depths import YEARS
from isohyet.records.design_maxima import FAULTY
from isohyet.settings import bundled
from isohyet.settings.schema import Design, Extremes

COLUMNS = "station duration_h return_period depth_mm p05 p95 intensity_mm_per_h basis".split()
SAME_SITE_DEGREES = 0.03
OF_DESIGN = ("design", "no design depths", "record fall")
OF_OTHER_STATISTICS = ("incomplete year", "unsupported", "unlike Singh", "two seasons", "larger fall", "no usable year")


def _maxima(years: pd.DataFrame) -> Iterator[tuple[float, np.ndarray]]:
    """Yield each duration with the maxima that count, raised to what a sliding window would have caught."""
    read, step = years["read_pct"].to_numpy()[None] / 100, years["step_h"].iloc[0]
    is_faulty = years["note"].str.contains(FAULTY).to_numpy(bool)
    for column in years:
        if found := re.fullmatch(r"max_(\d+)(h|min)_mm", column):
            hours, most = int(found[1]) / (1 if found[2] == "h" else 60), np.where(is_faulty, np.nan, years[column])
            counts = years["used"].to_numpy(bool) if hours == 24 else yearly_maxima.counted(most[None], read)[0]
            if counts.sum() > 3 and np.ptp(most[counts]) > 0:
                yield hours, most[counts] * durations.fixed_interval_factor(hours / step)


def _of_station(name: str, years: pd.DataFrame, before: Belief, periods: tuple[float, ...]) -> list[list]:
    depths = {hours: tails.depths_with_limits(most, periods, before) for hours, most in _maxima(years)}
    by_rule = durations.FROM_DAILY_HOURS if years["step_h"].iloc[0] == 24 else ()
    depths |= {hours: durations.from_daily(depths[24], hours) for hours in by_rule}
    order = sorted(depths)
    ordered = durations.in_order(np.array([depths[hours] for hours in order]), np.array(order))
    return [
        [
            name,
            hours,
            period,
            *figures.round(1),
            round(figures[0] / hours, 2),
            "from_daily" if hours in by_rule else "measured",
        ]
        for hours, own in zip(order, ordered, strict=True)
        for period, figures in zip(periods, own.T, strict=True)
    ]


def idf_table(years: pd.DataFrame, stations: pd.DataFrame, options: Design, pooling: Extremes) -> pd.DataFrame:
    """Return a row for each duration and period of each station that has years enough."""
    before = dict(zip(stations["station"], design_depths.beliefs(stations, pooling), strict=True))
    fitted = years[years["station"].isin(stations.dropna(subset=list(design_depths.MOMENTS))["station"])]
    periods = tuple(options.return_periods)
    rows = [
        row
        for name, own in fitted.groupby("station", sort=False)
        for row in _of_station(name, own, before[name], periods)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def record_falls(stations: pd.DataFrame) -> Iterator[Finding]:
    """Give the wettest day that IMD has published for any gauge that stands at one of its observatories."""
    days = pd.read_csv(bundled("stations/normals_days_1991_2020.csv")).dropna(subset="record_day_mm")
    known = pd.read_csv(bundled("stations/normals_1991_2020.csv"))[["station", "lat", "lon"]].merge(days, on="station")
    apart = np.hypot(*(stations[axis].to_numpy(float)[:, None] - known[axis].to_numpy() for axis in ("lat", "lon")))
    for row in np.flatnonzero((apart < SAME_SITE_DEGREES).any(axis=1)):
        own = known.iloc[apart[row].argmin()]
        detail = f"IMD's record day at {own['station']} is {own['record_day_mm']:.0f} mm, on {own['record_day_date']}"
        yield Finding(stations["station"].iloc[row], "record fall", detail, "compare it with the depths")


def design_findings(years: pd.DataFrame, stations: pd.DataFrame, fewest: int) -> list[Finding]:
    """Name each fault, each large fall that was left out, and each station that has too few years."""
    said = years.assign(note=years["note"].str.replace(r"^gaps[^;]*(; )?", "", regex=True)).query("note != ''")
    findings = [Finding(row.station, "design", row.note, "see the table design_years") for row in said.itertuples()]
    for name, count in stations.loc[stations[YEARS] < fewest, ["station", YEARS]].itertuples(index=False):
        detail = f"it has {counted(int(count), 'usable year')} and needs {fewest} (quality.min_years_extremes)"
        findings.append(Finding(name, "no design depths", detail, "left out of the table idf"))
    return [*findings, *record_falls(stations)]


def about_design(findings: list[Finding]) -> list[Finding]:
    """Leave out the findings on other statistics, which judge years by other rules."""
    return [own for own in findings if own.check not in OF_OTHER_STATISTICS]
