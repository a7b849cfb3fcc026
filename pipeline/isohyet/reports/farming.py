"""The farmer's sheet: when to sow, the risk of a dry spell after it, and each week's dependable rain."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from isohyet.answers import brief
from isohyet.answers.place_search import gauge_title
from isohyet.answers.stored_atlas import Figures, distance_km, figures_in
from isohyet.calendar_words import spell_day
from isohyet.reports import overview
from isohyet.reports.place_map import place_map
from isohyet.reports.subject import Rows, Subject
from isohyet.sheets.declaration import Area, Notes, Picture, Row, Sheet, Table

RAIN, SURE, RISK = "#b9d8ea", "#0b5c9c", "#d55e00"
# A gauge this near may lend a mapped place its weeks.
LENDING_KM, MOST_WEEKS, FULL_YEARS = 30, 11, 30
# A week is named as safer if its risk is lower by so many points.
WORTH_WAITING = 15
# The columns of a gauge for which a map has a layer.
LAYERS = {
    "sowing_early_day": "sowing_early",
    "sowing_day": "sowing",
    "sowing_late_day": "sowing_late",
    "false_start_pct": "false_start",
    "longest_dry_spell_days": "longest_dry_spell",
}
NO_DAYS = "Sowing dates, dry spells and rain by week need daily records of three seasons or more."
NO_WEEKS = "Risks and rain by week need a gauge within {km} km. Ask for one with --station."


def farming(subject: Subject) -> Sheet:
    """Declare the sheet. What the data cannot give is left out, with a line that says what would give it."""
    figures, weeks, risks, lender = _figures(subject)
    risks = [
        week for week in risks if any(own["week"] == week["week"] and "wet_pct" in figures_in(own) for own in weeks)
    ]
    rules = subject.settings["rains"]
    title, sources = (
        f"Sowing and dry spells: {subject.name}",
        subject.sources(["annual_mean", "sowing", "rain_day_2_counted"], has_map=not risks),
    )
    if "sowing_day" not in figures:
        return _without_days(subject, title, figures)
    rain = f"{rules['amount_mm']:g} mm in {rules['days']} days"
    answer = [
        _when(figures, rain),
        *(
            " ".join(said)
            for said in (_risks(figures, risks, rules["dry_spell_days"]), _spells(figures), _how_sure(figures))
        ),
        brief.PHRASES["of_a_grid"] * subject.is_gridded,
    ]
    season = [row for week in risks for row in weeks if row["week"] == week["week"]]
    rows = []
    if risks:
        of = f", at {lender}" if lender else ""
        rows.append(Row([Picture(f"The season, week by week{of}", partial(_draw_season, season, risks, figures))]))
        rows.append(Row([_by_week(season, risks), _notes(subject, figures, rain)], [1.45, 1]))
    else:
        picture = place_map(subject, "sowing") if "sowing" in subject.layers else None
        rows += [Row([picture])] if picture else []
        rows.append(Row([Notes("Left out", [NO_WEEKS.format(km=LENDING_KM)]), _notes(subject, figures, rain)]))
    return Sheet(title, subject.whereabouts, list(filter(None, answer)), rows, sources)


def _figures(subject: Subject) -> tuple[Figures, Rows, Rows, str]:
    """Return a gauge's own figures and weeks; or a place's from the maps, and the rest from a gauge that is named."""
    if subject.station:
        return subject.record, subject.table("weeks"), subject.table("dry_spells"), ""
    assert subject.atlas
    layers = subject.spot["layers"]
    mapped = {column: layers[name]["value"] for column, name in LAYERS.items() if name in layers}
    mapped |= {name: own["value"] for name, own in layers.items()}
    gauges = [(figures_in(row), row) for row in subject.atlas.rows("stations")]
    near = [
        (distance_km(*subject.position, own["lat"], own["lon"]), row)
        for own, row in gauges
        if own.keys() >= {"lat", "sowing_day"}
    ]
    km, row = min(near, key=lambda pair: pair[0], default=(np.inf, {}))
    if km > LENDING_KM:
        return mapped, [], [], ""
    weeks, risks = (subject.atlas.rows(name, station=row["station"]) for name in ("weeks", "dry_spells"))
    return figures_in(row) | mapped, weeks, risks, f"the {subject.noun} {gauge_title(row)}, {km:.0f} km away"


def _in_ten(percent: float, noun: str = "years") -> str:
    count = int(percent / 10 + 0.5)
    return {0: f"hardly any {noun[:-1]}", 1: f"1 {noun[:-1]} of 10", 10: f"nearly every {noun[:-1]}"}.get(
        count, f"{count} {noun} of 10"
    )


def _when(figures: Figures, rain: str) -> str:
    said = f"Sowing rain ({rain}) usually comes about {spell_day(figures['sowing_day'])}."
    if "sowing_early_day" in figures and "sowing_late_day" in figures:
        early, late = (spell_day(figures[f"sowing_{end}_day"]) for end in ("early", "late"))
        return f"{said} In an early year it comes by {early}, and in a late one after {late}."
    return f"{said} In over 1 year of 5 it does not come at all."


def _risks(figures: Figures, risks: Rows, spell_days: int) -> Iterator[str]:
    if "false_start_pct" in figures:
        often = _in_ten(figures["false_start_pct"])
        yield f"A false start, with {spell_days} dry days in a row in the month after that rain, comes in {often}."
    if weeks := _sowing_weeks(risks, figures):
        shares = [float(week["dry_10_days_pct"]) for week in weeks]
        best = next(week for week, share in zip(weeks, shares, strict=True) if share <= min(shares) + 5)
        if min(shares) > 50:
            yield f"Sowing later, the risk is at best {_in_ten(min(shares))}, so plan for such a spell."
        elif min(shares) + WORTH_WAITING <= figures.get("false_start_pct", 100):
            yield f"The risk is lowest for sowing about {best['first_day']}: {_in_ten(float(best['dry_10_days_pct']))}."


def _spells(figures: Figures) -> Iterator[str]:
    if "rainy_after_rainy_pct" in figures:
        yield f"In the season, {figures['rainy_after_rainy_pct']:.0f}% of rainy days are followed by another."
    if "ten_dry_after_five_pct" in figures:
        yield f"After five dry days, the chance of five more is {figures['ten_dry_after_five_pct']:.0f}%."
    if "longest_dry_spell_days" in figures:
        worst = (
            f", and the worst on record {figures['record_dry_spell_days']:.0f}"
            if "record_dry_spell_days" in figures
            else ""
        )
        yield f"The longest dry spell of an average season lasts {figures['longest_dry_spell_days']:.0f} days{worst}."
    if "last_good_rain_day" in figures:
        yield f"The last good rain usually falls about {spell_day(figures['last_good_rain_day'])}."


def _how_sure(figures: Figures) -> Iterator[str]:
    if years := figures.get("sowing_years"):
        error = 5 * round(164.5 * 0.5 / np.sqrt(years) / 5)
        yield f"How sure: these are counts of {years:.0f} seasons, so a chance may be out by {error} in 100."
        yield "They are no forecast of this year."


def _days_of(weeks: Rows, near: float) -> np.ndarray:
    """Return each week's first day, in the year that puts it round a date."""
    return (7 * np.array([float(week["week"]) for week in weeks]) - 6 - near + 60) % 365 + near - 60


def _sowing_weeks(risks: Rows, figures: Figures) -> Rows:
    days = _days_of(risks, usual := figures["sowing_day"])
    return [week for week, day in zip(risks, days, strict=True) if usual - 3 <= day <= usual + 42]


def _dependable(week: dict) -> float:
    return next((mm for column, mm in figures_in(week).items() if column.startswith("dependable")), np.nan)


def _by_week(season: Rows, risks: Rows) -> Table:
    rows = [
        ["Sowing", "Risk of 10", "Risk of 15", "Week's rain,", "Chance of"],
        ["on", "dry days", "dry days", "3 years of 4", "a wet week"],
    ]
    rain = {week["week"]: figures_in(week) for week in season}
    for week in risks[:MOST_WEEKS]:
        own = rain[week["week"]]
        of_week = [f"{np.nan_to_num(_dependable(own)):.0f} mm", f"{own['wet_pct']:.0f}%"]
        rows.append(
            [week["first_day"], *(f"{float(week[f'dry_{days}_days_pct']):.0f}%" for days in (10, 15)), *of_week]
        )
    return Table("Dry spells in the 30 days after sowing, and that week's rain", rows, headings=2)


def _notes(subject: Subject, figures: Figures, rain: str) -> Notes:
    dry, wet = subject.settings["persistence"]["threshold_mm"], subject.settings["weeks"]["wet_mm"]
    lines = [f"A dry day has under {dry:g} mm, and a wet week {wet:g} mm or more. Good rain is {rain}."]
    lines.append("The season runs from the sowing rain to the last good rain.")
    if "sowing_from_day" in figures:
        first = spell_day(figures["sowing_from_day"])
        lines.append(f"Sowing rain is counted from {first}. Early and late years are each 1 in 5.")
    if "second_onset_day" in figures:
        lesser = f"There is a lesser rainy season too, from about {spell_day(figures['second_onset_day'])}."
        lines.append(f"{lesser} For its sheet, set rains.season to its months.")
    if figures.get("sowing_years", FULL_YEARS) < FULL_YEARS:
        lines.append(
            "A week's rain in 3 years of 4, and its chance of being wet, are smoothed with the weeks beside it."
        )
    return Notes("Reading this sheet", lines)


def _without_days(subject: Subject, title: str, figures: Figures) -> Sheet:
    """All that is known is the months, and perhaps the wet spells."""
    sheet = overview.overview(subject)
    spell = figures.get("rain_day_2_counted", figures.get("rain_day_2_counted_pct"))
    goes_on = [f"After a spell's first rainy day, the chance of another is {spell:.0f}%."] if spell else []
    missing = (
        NO_DAYS
        if "sowing_years" not in figures or figures["sowing_years"] < 3
        else "Sowing rain fails here in most years."
    )
    return sheet._replace(
        title=title, answer=[*sheet.answer, *goes_on], rows=[*sheet.rows, Row([Notes("Left out", [missing])])]
    )


def _draw_season(season: Rows, risks: Rows, figures: Figures, area: Area) -> None:
    usual = figures["sowing_day"]
    above, below = area.axes(0.5, 0.48 * area.height, 0.1, 0.3), area.axes(0.5, 0.2, 0.1, 0.52 * area.height + 0.55)
    days, middles = _days_of(risks, usual), _days_of(season, usual) + 3
    above.bar(middles, [float(week["mean_mm"]) for week in season], 6, color=RAIN, label="mean rain of the week")
    above.bar(middles, np.nan_to_num(list(map(_dependable, season))), 3.5, color=SURE, label="reached in 3 years of 4")
    for spell, dash in ((10, "-"), (15, "--")):
        shares = [float(week[f"dry_{spell}_days_pct"]) for week in risks]
        below.plot(
            days,
            shares,
            dash,
            marker="o",
            ms=3,
            color=RISK,
            label=f"chance of {spell} dry days within 30 days of sowing",
        )
    for axes in (above, below):
        if "sowing_early_day" in figures and "sowing_late_day" in figures:
            label = "first sowing rain, early to late" if axes is above else None
            axes.axvspan(
                figures["sowing_early_day"], figures["sowing_late_day"], color="#d6f0e8", zorder=0, label=label
            )
        axes.set_xticks(days[::2], [week["first_day"] for week in risks[::2]], size=7)
        axes.set(xlim=(days[0] - 3, days[-1] + 8))
        axes.tick_params(axis="y", labelsize=7)
        axes.grid(axis="y", lw=0.3)
        axes.set_axisbelow(True)
        axes.legend(loc="lower left", bbox_to_anchor=(0, 0.98), ncols=3, fontsize=7.5)
    above.set_ylabel("mm", size=7.5)
    below.set_ylabel("% of years", size=7.5)
    below.set_ylim(-3, 103)
