"""A whole run: read, check what is asked, learn from the gauges, estimate, and write."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.basins.calibration import learn, ranking
from isohyet.basins.gap_filling import filled_records, pair_up
from isohyet.basins.gauge_history import ADJECTIVES, TOTAL, Gauges, History, read_gauges, spelt
from isohyet.basins.series_folder import for_a_model, series_charts, write_grid
from isohyet.basins.series_request import METHODS, Request, Wanted, resolve
from isohyet.basins.series_targets import Polygons, Spots
from isohyet.basins.step_estimates import DECIMALS, Estimates, Rules, in_blocks
from isohyet.errors import Finding, InputError, counted, describe, report
from isohyet.export.csv_files import findings_table
from isohyet.export.model_inputs import check_gaps, write_model_inputs
from isohyet.geography.basins import Basins
from isohyet.kriging.points import Places
from isohyet.parallel import Compute, computing
from isohyet.results_folder import write_results
from isohyet.settings import Settings
from isohyet.settings.effects import Work, unused_settings

log = logging.getLogger("isohyet")


def make_series(settings: Settings, request: Request) -> pd.DataFrame:
    """Return the table that is asked for. With a folder alone, that is the ranking of the methods."""
    is_gridded = bool(request.out) and not request.model
    is_mapped = is_gridded and (request.has_dates or request.step == TOTAL)
    outputs = [Work.GRID, Work.CHARTS] * is_gridded + [Work.SPELL_MAP] * is_mapped
    findings = unused_settings(settings, Work.RECORDS, Work.SERIES, *outputs)
    output, min_gauges = settings.output, settings.series.min_gauges
    basins = Basins.read(output.over, output.polygon_name) if output.over else None
    takes_cells = request.method == "kriging" and not (request.fill or request.compare)
    gauges = read_gauges(settings, request.step, basins, findings, takes_cells=takes_cells)
    wanted = resolve(request, gauges, basins, settings, findings)
    report(findings)
    _announce(request.method, gauges, wanted.step, min_gauges)
    with computing(settings.compute.scheduler) as compute:
        tables, later, paired = {}, list[Finding](), None
        if gauges.cells is not None:
            rules_at = partial(Rules.for_cells, reach_km=gauges.reach_km, outlines=gauges.cells)
        else:
            lesson = learn(gauges, request.method, min_gauges, settings.persistence.threshold_mm, compute)
            rules_at = partial(lesson.rules_at, length=len(wanted.history.time))
            if request.compare or is_gridded:
                tables["methods"] = ranking(lesson, wanted.step, len(wanted.history.time), compute)
            if request.fill or is_gridded:
                paired = pair_up(gauges.history, lesson.rules, compute)
                later += paired.findings()
        rules = rules_at(wanted.step)
        if request.fill:
            tables["filled"] = filled_records(gauges, wanted.dates, rules, compute)
            later += _filled(tables["filled"], wanted.step, gauges.records["station"].to_numpy().tolist())
        if wanted.targets:
            tables["series"] = _at_places(wanted.history, rules, wanted, compute, later)
        files: dict[str, Callable[[Path], list[Path]]] = {}
        if request.model:
            later += check_gaps(daily := for_a_model(tables["series"], wanted), request.model)
            files[request.model] = partial(write_model_inputs, daily, request.model)
        report(later)
        if request.out:
            charts = (
                series_charts(tables.get("series"), wanted, rules, paired, settings.maps.stations) if is_gridded else {}
            )
            files = files or _grids(wanted, gauges, rules_at, basins, settings, compute, with_map=is_mapped)
            written = tables | {"quality": findings_table(findings + later)}
            write_results(request.out, "series", settings, written, charts, files, rules.summary)
    return next((tables[name] for name in ("series", "filled", "methods") if name in tables), pd.DataFrame())


def _announce(method: str, gauges: Gauges, step: str, min_gauges: int) -> None:
    kind, count = "total" if step == TOTAL else f"{ADJECTIVES[step]} series", len(gauges.history.places)
    if gauges.cells is not None:
        log.info("Making a %s from the %s of a grid, each a mean over its area.", kind, counted(count, "cell"))
        log.info("Their own error is not known, so p05 and p95 repeat the value.")
        return
    log.info("Making a %s by %s from %s. Each value is a mean.", kind, METHODS[method], counted(count, "gauge"))
    log.info("A value needs %d that report within %g km.", min_gauges, gauges.reach_km)


def _grids(
    wanted: Wanted,
    gauges: Gauges,
    rules_at: Callable[[str], Rules],
    basins: Basins | None,
    settings: Settings,
    compute: Compute,
    *,
    with_map: bool,
) -> dict[str, Callable[[Path], list[Path]]]:
    """Return what writes rain.nc, and the map and the rasters of its total, by their paths."""
    assert wanted.grid
    history, cells = wanted.history, Spots(gauges.mean_field.at(Places(*wanted.grid.centres(slice(None)))), False)
    by_step = rules_at(history.step if wanted.step == TOTAL else wanted.step)
    files = {"rain.nc": partial(write_grid, wanted.grid, cells, history, by_step, compute)}
    if not with_map:
        return dict(files)
    from isohyet.basins.spell_map import NAME, SpellMap  # late, as it loads Matplotlib

    rules = rules_at(TOTAL)
    (found,) = in_blocks(history, rules, cells, compute)
    if np.isnan(found.rain_mm).all():
        raise InputError(f"Too few gauges report on every {history.step} of those dates to map them. Choose others.")
    means = next(in_blocks(history, rules, wanted.targets, compute)) if basins and wanted.targets else None
    spell = SpellMap(wanted, rules, found, basins, means, settings)
    return {**files, f"maps/{NAME}": spell.draw, f"rasters/{NAME}": spell.write_rasters}


def _at_places(
    history: History, rules: Rules, wanted: Wanted, compute: Compute, findings: list[Finding]
) -> pd.DataFrame:
    """Return a row for each date of each place, and say where some are missing."""
    assert wanted.targets
    found = Estimates(*map(np.concatenate, zip(*in_blocks(history, rules, wanted.targets, compute), strict=True)))
    why = f"under {rules.min_gauges} gauges report within {rules.reach_km:g} km (series.min_gauges, series.reach_km)"
    if isinstance(wanted.targets, Polygons):
        why += ", or none inside it" if rules.method == "arithmetic" else ", or none near a part of it"
    why = "a cell that it needs has no value" if rules.cells is not None else why
    why += f", on some {history.step} of each" if rules.step != history.step else ""
    missing = np.isnan(found.rain_mm)
    if missing.all():
        reported = np.isfinite(history.rain).any(axis=1, keepdims=True)
        if history.summed(~reported, rules.step).all():
            fix = f"Use --step {history.step}, and add up the rows."
            raise InputError(f"The records cover no whole {rules.step}. {fix}")
        fix = "Add gauges or dates, or change those settings"
        fix = "--method idw estimates it from the cells that have" if rules.cells is not None else fix
        raise InputError(f"No {rules.step} has a value, since {why}. {fix}.")
    for column in np.flatnonzero(missing.any(axis=0)):
        detail = f"{describe(wanted.dates[missing[:, column]])}: {why}"
        findings.append(Finding(wanted.names[column], "too few gauges", detail, "left empty"))
    columns = {name: values.T.ravel().astype(float).round(DECIMALS) for name, values in found._asdict().items()}
    place = np.repeat(wanted.names, len(wanted.dates))
    date = np.tile(spelt(wanted.dates), len(wanted.names))
    return pd.DataFrame({"place": place, "date": date} | columns).astype({"gauges": int})


def _filled(table: pd.DataFrame, step: str, stations: list[str]) -> list[Finding]:
    filled, left = int(table["filled"].sum()), int(table["rain_mm"].isna().sum())
    log.info('Filled %s. `isohyet stats` takes them as missing, unless quality.filled = "keep".', counted(filled, step))
    detail = f"{counted(left, step)} at gauges with no position, or with too few neighbours that report"
    findings = [Finding("", "not filled", detail, "left empty")] if left else []
    if absent := sorted(set(stations) - set(table["station"])):
        detail = f"{describe(absent)}: those dates lie outside their own first and last years"
        findings.append(Finding("", "not filled", detail, "left out; --at their positions gives an estimate"))
    return findings
