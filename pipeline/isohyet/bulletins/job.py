"""A whole bulletin: read, estimate as `series` does, set against the normals, and write."""

import logging
import re
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.basins.calibration import learn
from isohyet.basins.dates_wanted import When, between
from isohyet.basins.gauge_history import TOTAL, Gauges, History, read_gauges
from isohyet.basins.series_targets import over_polygons
from isohyet.basins.step_estimates import Rules, in_blocks
from isohyet.bulletins.areas import areas_for
from isohyet.bulletins.normals import BUNDLED, FEWEST_YEARS, Normals, level_against, normals_for
from isohyet.climatology.departure_classes import DEPARTURES, class_numbers, whole_percent
from isohyet.errors import Finding, InputError, counted, describe, report
from isohyet.geography.basins import Basins
from isohyet.geography.spellings import letters
from isohyet.parallel import computing
from isohyet.reading.context import Context
from isohyet.settings import Settings
from isohyet.settings.effects import Work, unused_settings
from isohyet.surfaces.mean_field import USUAL
from isohyet.surfaces.textbook_means import gauges_inside

log = logging.getLogger("isohyet")
# A gauge counts for a place if it reports on this share of the dates.
LEAST_REPORTED = 0.8
# Gauges that read this much off the normals, over so many other years, would tilt every class.
LEVEL_WITHIN, LEVEL_YEARS = 0.05, 3
# A departure from less than this means nothing.
LEAST_NORMAL_MM = 0.5
# An area is named if so many of its gauges differ from it by this factor, where so much rain is normal.
FEWEST_TO_DIFFER, UNLIKE, LEAST_TO_DIFFER_MM = 3, 1.3, 100


def make_bulletin(settings: Settings, start: When, end: When, out: Path | None) -> pd.DataFrame:
    """Return a row a place, and write the folder if one is wanted."""
    findings = unused_settings(settings, Work.RECORDS, Work.SERIES, Work.BULLETIN, *([Work.GRID] if out else []))
    output = settings.output
    asked = Basins.read(output.over, output.polygon_name) if output.over else None
    gauges = read_gauges(settings, TOTAL, asked, findings, takes_cells=True)
    if gauges.history.step == "year":
        raise InputError("The records are yearly, and a bulletin needs days or months. Give those.")
    history = between(gauges.history, start, end, TOTAL)
    by_name = all(isinstance(name, str) and not Path(name).is_absolute() for name in output.over)
    areas = areas_for(asked, by_name, history.places, gauges.reach_km, findings)
    normals = normals_for(gauges, history, settings, Context(settings.data, findings))
    log.info("The normals are from %s.", normals.source)
    reached = areas.polygons["reached"].to_numpy()
    within_reach = Basins(
        areas.polygons[reached], [own for own, is_in in zip(areas.pieces, reached, strict=True) if is_in]
    )
    targets = over_polygons(within_reach, gauges, findings)
    with computing(settings.compute.scheduler) as compute:
        if gauges.cells is not None:
            rules_at = partial(Rules.for_cells, reach_km=gauges.reach_km, outlines=gauges.cells)
        else:
            lesson = learn(gauges, "kriging", settings.series.min_gauges, settings.persistence.threshold_mm, compute)
            rules_at = partial(lesson.rules_at, length=len(history.time))
        (found,) = in_blocks(history, rules_at(TOTAL), targets, compute)
        rain = pd.DataFrame(
            np.vstack(found[:3]).T.astype(float).round(2), areas.polygons.index[reached], ["actual_mm", "p05", "p95"]
        )
        by_step = _normals_by_step(areas, normals, gauges, findings)
        table = _table(areas, rain, by_step, history, settings.bulletin.min_gauges)
        findings += _unlike_their_gauges(table, areas, gauges, history)
        findings += _caveats(table, normals, gauges, history, settings.bulletin.min_gauges)
        report(findings if normals.is_own else _of_these_years(findings, history))
        if out:
            from isohyet.bulletins.folder import write_folder  # late, as these load Matplotlib
            from isohyet.bulletins.sheet import Bulletin

            done = Bulletin(table, areas, targets, gauges, history, normals, by_step, findings, settings)
            write_folder(out, done, rules_at, findings, compute)
    table.attrs["normal"] = normals.source
    return table


def _of_these_years(findings: list[Finding], history: History) -> list[Finding]:
    """Leave out those that name other years alone. The folder's table of quality has them all."""
    own = set(history.time.astype("M8[Y]").astype(str))
    named = (set(re.findall(r"\b(?:19|20)\d\d\b(?![.,]\d| mm)", each.detail)) for each in findings)
    return [
        each
        for each, years in zip(findings, named, strict=True)
        if not (each.station and years) or years & own or " more" in each.detail
    ]


def _short(name: str) -> str:
    return name.partition(",")[0]


def _normals_by_step(areas: Basins, normals: Normals, gauges: Gauges, findings: list[Finding]) -> list[np.ndarray]:
    """Return each area's normal for each step, or for all the dates at once if that is all that a table gives."""
    if normals.at:
        return [normals.at(gauges.mean_field.at(own.centres)) @ own.km2 / own.km2.sum() for own in areas.pieces]
    names, km2 = areas.polygons["name"].tolist(), np.array([own.km2.sum() for own in areas.pieces])
    rows = normals.rows_for(names)
    given = [normals.named.get(rows.get(name, "")) for name in names]
    if respelt := [f"{row} for {_short(name)}" for name, row in rows.items() if letters(row) != letters(_short(name))]:
        findings.append(Finding("", "other name", f"{normals.source} has {', '.join(respelt)}", "taken as meant"))
    family = areas.polygons["chief"].cumsum().to_numpy()
    for row in np.flatnonzero(areas.polygons["chief"]):
        parts = np.flatnonzero(family == family[row])[1:]
        if given[row] is None and len(parts) and all(given[part] is not None for part in parts):
            given[row] = np.average(np.array([given[part] for part in parts]), axis=0, weights=km2[parts])
    has_parts = areas.polygons["chief"].to_numpy() & (np.diff(family, append=0) == 0)
    is_lacking = np.array([own is None for own in given]) & ~has_parts
    if is_lacking.any():
        detail = f"the table of normals has no row for {', '.join(map(_short, np.array(names)[is_lacking]))}"
        unused = [row for row in normals.named if row not in rows.values()]
        fix = f"; it has rows that match no area, which may need these spellings: {describe(unused)}" if unused else ""
        findings.append(Finding("", "no normal", detail, f"no class is given{fix}"))
    return [np.full(1, np.nan) if own is None else own for own in given]


def _of_gauges_inside(shape: object, history: History) -> tuple[int, float]:
    """Return how many gauges report, and their plain mean, taken step by step."""
    rain = history.rain[:, gauges_inside(shape, history.places)]
    rain = rain[:, np.isfinite(rain).mean(axis=0) >= LEAST_REPORTED]
    reporting = np.isfinite(rain).sum(axis=1)
    return rain.shape[1], float((np.nansum(rain, axis=1) / reporting).sum()) if reporting.all() else np.nan


def _table(areas: Basins, rain: pd.DataFrame, by_step: list[np.ndarray], history: History, fewest: int) -> pd.DataFrame:
    table = pd.DataFrame(areas.polygons[["name", "level"]]).rename(columns={"name": "place"}).join(rain)
    counts, means = np.transpose([_of_gauges_inside(shape, history) for shape in areas.polygons.geometry])
    normal = pd.Series([own.sum() for own in by_step], dtype=float).round(2)
    departure = (100 * (table["actual_mm"] / normal - 1)).where((counts >= fewest) & (normal >= LEAST_NORMAL_MM))
    # Only a place with no rain at all is 100% short.
    departure = pd.Series(whole_percent(departure.to_numpy())).clip(lower=np.where(table["actual_mm"] > 0, -99, -100))
    category = pd.Series(np.array(list(DEPARTURES.values()))[class_numbers(departure.fillna(0).to_numpy())])
    return table.assign(
        normal_mm=normal,
        departure_pct=departure,
        category=category.where(departure.notna()),
        gauges=counts.astype(int),
        gauge_mean_mm=means.round(2),
    )


def _unlike_their_gauges(table: pd.DataFrame, areas: Basins, gauges: Gauges, history: History) -> list[Finding]:
    """Name the areas whose gauges read far from their figure, after allowing for where those stand."""
    ratios = table["gauge_mean_mm"] / table["actual_mm"]
    is_far = (table["gauges"] >= FEWEST_TO_DIFFER) & ~table["gauge_mean_mm"].between(table["p05"], table["p95"])
    names = []
    for row in np.flatnonzero(is_far & ~ratios.between(1 / UNLIKE, UNLIKE) & (table["normal_mm"] > LEAST_TO_DIFFER_MM)):
        pieces, inside = areas.pieces[row], gauges_inside(areas.polygons.geometry[row], history.places)
        there, here = (
            own.covariates[USUAL][:, history.months].sum(axis=1)
            for own in (history.places[inside], gauges.mean_field.at(pieces.centres))
        )
        if not 1 / UNLIKE < ratios[row] * np.average(here, weights=pieces.km2) / there.mean() < UNLIKE:
            names.append(_short(table["place"][row]))
    detail = f"the gauges in {describe(names)} read far from the figure given, which leans on their neighbours too"
    return [Finding("", "unlike its gauges", detail, "kept; check those gauges")] if names else []


def _caveats(table: pd.DataFrame, normals: Normals, gauges: Gauges, history: History, fewest: int) -> list[Finding]:
    """Say which places have no class, and whether the gauges and the normals are on one level."""
    findings = []
    if names := [
        name.partition(",")[0] for name in table["place"][(table["gauges"] < fewest) | table["actual_mm"].isna()]
    ]:
        detail = f"too few gauges report in {describe(names)}"
        findings.append(Finding("", "too few gauges", detail, "no class is given"))
    reported = np.isfinite(history.rain).mean(axis=0)
    if len(silent := history.names[reported < LEAST_REPORTED]):
        detail = f"{len(silent)} of {len(reported)} gauges lack over a fifth of these dates: {describe(silent)}"
        findings.append(Finding("", "not reporting", detail, "they are not counted, but their readings are used"))
    level, years = (1, LEVEL_YEARS) if normals.is_own else level_against(normals, gauges, history)
    if years >= LEVEL_YEARS and abs(level - 1) > LEVEL_WITHIN:
        side, lean = ("under", "dry") if level < 1 else ("over", "wet")
        read = f"in {counted(years, 'other year')} the typical gauge read {abs(level - 1):.0%} {side} the normals"
        detail = f"{read}, so the classes may be too {lean}"
        fix = '; bulletin.normal = "records" takes their own mean' if years + 1 >= FEWEST_YEARS else ""
        findings.append(Finding("", "level", detail, f"kept{fix}"))
    elif years < LEVEL_YEARS and normals.source == BUNDLED:
        detail = "the normals are from other gauges, and a state's own often read a tenth more or less than those"
        findings.append(Finding("", "level", detail, "kept; data.normals takes a table of your own"))
    return findings
