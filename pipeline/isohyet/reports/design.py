"""The engineer's sheet: depths by duration and period, their curves, the fit, the years used, and a design storm."""

import re
import textwrap
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from isohyet.climatology.design.durations import WETTEST_HOUR_MM, alternating_blocks, fixed_interval_factor
from isohyet.errors import InputError, describe
from isohyet.reports.design_figures import Depths, depths_of
from isohyet.reports.place_map import place_map
from isohyet.reports.subject import Rows, Subject
from isohyet.sheets.declaration import Area, Notes, Picture, Row, Sheet, Table

INK, PALE, MARK = "#0b5c9c", "#cfe3f0", "#d55e00"
KEY: dict[str, Any] = {"labelspacing": 0.2, "frameon": True, "framealpha": 1, "edgecolor": "none"}
MOST_PERIODS, MOST_NOTES, MOST_BLOCKS = 6, 3, 24
# The reader's findings that tell of a value which was not used.
OF_VALUES = ("flagged", "impossible total", "missing code")
TOO_LOW_FOR_A_POINT = "A grid smooths storms, so these depths are too low for a point: design from a gauge's record."
METHOD = (
    "Method: a GEV fitted by L-moments to each duration's yearly maxima, "
    "its tail drawn towards any neighbours' and the world's mean of 0.114. The storm is by alternating blocks."
)


def design(subject: Subject) -> Sheet:
    """Declare the sheet, with its table and its storm as files."""
    depths, options = depths_of(subject), subject.settings["design"]
    length, period = options["storm_hours"], options["storm_years"] or depths.periods[-1]
    if period not in depths.periods:
        raise InputError(f"design.storm_years = {period:g} is not among design.return_periods. Add it there.")
    block = next(
        (own for own in depths.hours if length / own <= MOST_BLOCKS and np.isclose(length / own, round(length / own))),
        None,
    )
    if block is None:
        raise InputError(f"design.storm_hours = {length:g} is no multiple of the shortest duration. Choose another.")
    storm = alternating_blocks(depths.hours, depths.mm[:, 0, depths.periods.tolist().index(period)], length, block)
    rarest = f"design_24h_{depths.periods[-1]:g}y".replace(".", "p")
    fit = (place_map(subject, rarest) if depths.lender else None) or Picture(
        "The fit, and each year's wettest 24 hours (mm)", partial(_draw_fit, depths)
    )
    caption = f"A {period:g}-year storm of {_spelt(length)}: {storm.sum():,.0f} mm" + " *" * bool(
        depths.is_by_rule.any()
    )
    rows = [
        Row([_table(depths)]),
        Row([Picture("Intensity (mm an hour)", partial(_draw_curves, depths)), fit]),
        Row(
            [Picture(caption, partial(_draw_storm, storm, block)), Notes("The years used", list(_years(depths)))],
            weight=0.3,
        ),
    ]
    is_capped = np.isclose(depths.mm[0, 2, -1], WETTEST_HOUR_MM * np.sqrt(depths.hours[0]), rtol=0.01)
    method = "Depths are for a point, not a catchment. " * (not subject.is_gridded) + METHOD
    method += f" Upper limits stop at the world's wettest hour, {WETTEST_HOUR_MM} mm." * bool(is_capped)
    files = [("depths", _depth_rows(depths)), ("storm", _storm_rows(storm, block))]
    sources = [
        method,
        *_by_the_paper(subject, depths.periods[-1]),
        *subject.sources([rarest], has_map=bool(depths.lender)),
    ]
    answer = list(_answer(depths, subject))
    return Sheet(f"Design rainfall: {subject.name}", subject.whereabouts, answer, rows, sources, files)


def _by_the_paper(subject: Subject, period: float) -> Iterator[str]:
    rows = [row for row in subject.table("extremes") if float(row["return_period_years"]) == period]
    if levels := {row["distribution"]: float(row["level_mm"]) for row in rows}:
        yield (
            f"For comparison, the {period:g}-year calendar day from the complete years alone, as Sulochanan and "
            f"Koteeswaran fit it: {levels['gumbel']:,.0f} mm by Gumbel, {levels['lognormal']:,.0f} mm by lognormal."
        )


def _spelt(hours: float) -> str:
    count, unit = (60 * hours, "minute") if hours < 1 else (hours / 24, "day") if hours > 24 else (hours, "hour")
    return f"{count:.3g} {unit}{'s' * bool(count != 1)}"


def _step(depths: Depths) -> float:
    return float(depths.years[0]["step_h"])


def _answer(depths: Depths, subject: Subject) -> Iterator[str]:
    best, low, high = depths.at(24)[:, -1]
    lead = f"Once in {depths.periods[-1]:g} years on average, 24 hours bring {best:,.0f} mm or more"
    if subject.is_gridded:
        yield f"{lead} in the grid (likely {low:,.0f} to {high:,.0f}). {TOO_LOW_FOR_A_POINT}"
    else:
        yield f"{lead}. The true figure is likely {low:,.0f} to {high:,.0f} mm."
    mapped = f"That is from the map, at the ring. Other durations follow the nearest {subject.noun}, {depths.lender}."
    said = [mapped] if depths.lender else []
    step, raised = _step(depths), f"{fixed_interval_factor(1) - 1:.0%}"
    said.append(f"Storms straddle the {subject.noun}'s {'days' if step == 24 else 'readings'}, so depths are raised:")
    said.append(f"by {raised} for {_spelt(step)}, and less for longer.")
    if depths.is_by_rule.any():
        said.append("Starred rows are by the one-third rule, not measured.")
        said.append("Where thunderstorms bring the rain it runs low: mind the upper limit.")
    yield " ".join(said)
    for own in depths.findings:
        if own["check"] == "record fall":
            above = float(re.findall(r"(\d+) mm", own["detail"])[0]) > float(high)
            yield f"{own['detail']}{': more than any 24-hour figure here' * above}."


def _table(depths: Depths) -> Table:
    shown = slice(-MOST_PERIODS, None)
    rows = [["Duration", *(f"{period:g} years" for period in depths.periods[shown])]]
    for hours, own, is_by_rule in zip(depths.hours, depths.mm, depths.is_by_rule, strict=True):
        cells = [f"{best:.0f} ({low:.0f}-{high:.0f})".rjust(12, "\u2007") for best, low, high in own.T[shown]]
        rows.append([_spelt(hours) + " *" * bool(is_by_rule), *cells])
    return Table("Depth in mm by return period, with 90% limits", rows, points=8 if len(rows) < 12 else 7)


def _is_used(year: dict) -> bool:
    return str(year["used"]) == "True"


def _largest(years: Rows, count: int) -> str:
    years = sorted(years, key=lambda year: -float(year["max_24h_mm"]))[:count]
    return ", ".join(f"{float(year['max_24h_mm']):.0f} mm on {year['date']}" for year in years)


def _years(depths: Depths) -> Iterator[str]:
    used, others = ([year for year in depths.years if _is_used(year) == wanted] for wanted in (True, False))
    whose = f" at {depths.lender.rpartition(', ')[0]}" if depths.lender else ""
    kept = sum("maximum is large" in year["note"] for year in used)
    gappy = f", {kept} of them for a large fall despite gaps" if kept else ""
    yield f"{len(used)} years{whose}, from {used[0]['year']} to {used[-1]['year']}{gappy}."
    yield f"The wettest, as read: {_largest(used, 3)}."
    if others:
        which = describe([year["year"] for year in others])
        yield f"Left out for gaps or faults: {which}. Their wettest sound day had {_largest(others, 1)}."
    notes = [own["detail"] for own in depths.findings if own["check"] == "design"]
    notes += [
        f"{own['check']}: {own['detail']}, {own['action']}" for own in depths.findings if own["check"] in OF_VALUES
    ]
    notes.sort(key=lambda note: ("left out" not in note, "outage" in note))
    for note in notes[:MOST_NOTES]:
        yield textwrap.shorten(f"{note[0].upper()}{note[1:]}.", 150, placeholder="…")
    if notes[MOST_NOTES:]:
        yield f"isohyet stats --table design_years lists {len(notes) - MOST_NOTES} more such notes."


def _depth_rows(depths: Depths) -> list[list[object]]:
    rows: list[list[object]] = [
        ["duration_h", "return_period", "depth_mm", "p05", "p95", "intensity_mm_per_h", "basis"]
    ]
    for hours, own, is_by_rule in zip(depths.hours, depths.mm, depths.is_by_rule, strict=True):
        basis = "from_daily" if is_by_rule else "mapped" if depths.lender else "measured"
        rows += [
            [f"{hours:.4g}", f"{period:g}", *mm.round(1), round(mm[0] / hours, 2), basis]
            for period, mm in zip(depths.periods, own.T, strict=True)
        ]
    return rows


def _storm_rows(storm: np.ndarray, block: float) -> list[list[object]]:
    ends, gathered = block * np.arange(1, len(storm) + 1), storm.cumsum().round(2)
    columns = (ends - block).round(4), ends.round(4), np.diff(gathered, prepend=0).round(2), gathered
    return [["from_h", "to_h", "rain_mm", "cumulative_mm"], *np.transpose(columns).tolist()]


def _axes(area: Area, across: str) -> Axes:
    axes = area.axes(0.42, 0.36, 0.08, 0.05)
    axes.tick_params(labelsize=7)
    axes.set_xlabel(across, size=7.5, labelpad=2)
    axes.grid(lw=0.3)
    axes.set_axisbelow(True)
    return axes


def _draw_curves(depths: Depths, area: Area) -> None:
    axes, rates = _axes(area, "duration in hours"), depths.mm[:, 0, -MOST_PERIODS:] / depths.hours[:, None]
    is_measured, colours = ~depths.is_by_rule, colormaps["viridis"](np.linspace(0.85, 0, rates.shape[1]))
    for period, own, colour in list(zip(depths.periods[-MOST_PERIODS:], rates.T, colours, strict=True))[::-1]:
        axes.loglog(depths.hours, own, "--", color=colour, lw=0.9)
        axes.loglog(depths.hours[is_measured], own[is_measured], color=colour, lw=1.2, label=f"{period:g} years")
    for axis, ticks in (
        (axes.xaxis, [0.1, 0.25, 1, 3, 6, 12, 24, 48, 120]),
        (axes.yaxis, np.outer(10.0 ** np.arange(-2, 4), [1, 2, 5]).ravel()),
    ):
        low, high = axis.get_view_interval()
        within = [tick for tick in ticks if low <= tick <= high]
        axis.set_ticks(within, [f"{tick:g}" for tick in within])
    axes.minorticks_off()
    axes.legend(fontsize=6.5, loc="upper right", **KEY)


def _reduced(periods: np.ndarray) -> np.ndarray:
    return -np.log(-np.log1p(-1 / periods))


def _draw_fit(depths: Depths, area: Area) -> None:
    axes, (best, low, high) = _axes(area, "return period in years"), depths.at(24)
    seen = np.sort([float(year["max_24h_mm"]) for year in depths.years if _is_used(year)])
    seen *= fixed_interval_factor(24 / _step(depths))
    gringorten = (len(seen) + 0.12) / (np.arange(len(seen), 0, -1) - 0.44)
    axes.fill_between(_reduced(depths.periods), low, high, color=PALE, label="90% limits")
    axes.plot(_reduced(depths.periods), best, color=INK, label="design depth")
    axes.plot(_reduced(gringorten), seen, "o", ms=2.5, color=MARK, label="a year's most, raised as the depths are")
    axes.set_xticks(_reduced(depths.periods), [f"{period:g}" for period in depths.periods])
    axes.set_ylim(0)
    axes.legend(fontsize=6.5, loc="upper left", **KEY)


def _draw_storm(storm: np.ndarray, block: float, area: Area) -> None:
    axes = _axes(area, "hours from its start")
    axes.bar(block * np.arange(len(storm)), storm, 0.93 * block, align="edge", color=INK, lw=0)
    axes.set_xlim(0, block * len(storm))
    axes.set_ylabel(f"mm in {_spelt(block)}", size=7.5, labelpad=2)
