"""A whole run: read, check what is asked, learn from the gauges, estimate, and write."""

import logging
from functools import partial

import numpy as np
import pandas as pd

from isohyet.basins.calibration import learn, ranking
from isohyet.basins.gap_filling import filled_records, pair_up
from isohyet.basins.gauge_history import ADJECTIVES, History, read_gauges, spelt
from isohyet.basins.series_folder import series_charts, write_grid
from isohyet.basins.series_request import METHODS, Request, Wanted, resolve
from isohyet.basins.series_targets import Polygons
from isohyet.basins.step_estimates import DECIMALS, Estimates, Rules, in_blocks
from isohyet.errors import Finding, InputError, counted, describe, report
from isohyet.export.csv_files import findings_table
from isohyet.geography.basins import Basins
from isohyet.parallel import Compute, computing
from isohyet.results_folder import write_results
from isohyet.settings import Settings
from isohyet.settings.effects import Work, unused_settings

log = logging.getLogger("isohyet")


def make_series(settings: Settings, request: Request) -> pd.DataFrame:
    """Return the table that is asked for. With a folder alone, that is the ranking of the methods."""
    findings = unused_settings(settings, Work.RECORDS, Work.SERIES, *((Work.GRID, Work.CHARTS) if request.out else ()))
    output, min_gauges = settings.output, settings.series.min_gauges
    basins = Basins.read(output.over, output.polygon_name) if output.over else None
    gauges = read_gauges(settings, request.step, basins, findings)
    history, wanted = gauges.history, resolve(request, gauges, basins, settings, findings)
    report(findings)
    method, source = METHODS[request.method], counted(len(history.places), "gauge")
    log.info("Making a %s series by %s from %s.", ADJECTIVES[wanted.step], method, source)
    log.info("A value needs %d that report within %g km.", min_gauges, gauges.reach_km)
    with computing(settings.compute.scheduler) as compute:
        lesson = learn(gauges, request.method, wanted.step, min_gauges, settings.persistence.threshold_mm, compute)
        rules, tables, later = lesson.rules, {}, []
        if request.compare or request.out:
            tables["methods"] = ranking(lesson, compute)
        if request.fill or request.out:
            paired = pair_up(history, rules, compute)
            later += paired.findings()
        if request.fill:
            tables["filled"] = filled_records(gauges, rules, compute)
            later += _filled(tables["filled"], wanted.step)
        if wanted.targets:
            tables["series"] = _at_places(history, rules, wanted, compute, later)
        report(later)
        if request.out and wanted.grid:
            charts = series_charts(tables.get("series"), wanted, rules, paired, settings.maps.stations)
            files = {"rain.nc": partial(write_grid, wanted.grid, gauges, rules, compute)}
            written = tables | {"quality": findings_table(findings + later)}
            write_results(request.out, "series", settings, written, charts, files, rules.summary)
    return tables.get("series", tables.get("filled", tables.get("methods")))


def _at_places(
    history: History, rules: Rules, wanted: Wanted, compute: Compute, findings: list[Finding]
) -> pd.DataFrame:
    """Return a row for each date of each place, and say where some are missing."""
    assert wanted.targets
    found = Estimates(*map(np.concatenate, zip(*in_blocks(history, rules, wanted.targets, compute), strict=True)))
    why = f"under {rules.min_gauges} gauges report within {rules.reach_km:g} km (series.min_gauges, series.reach_km)"
    if isinstance(wanted.targets, Polygons):
        why += ", or none inside it" if rules.method == "arithmetic" else ", or none near a part of it"
    why += f", on some {history.step} of each" if rules.step != history.step else ""
    missing = np.isnan(found.rain_mm)
    if missing.all():
        reported = np.isfinite(history.rain).any(axis=1, keepdims=True)
        if history.summed(~reported, rules.step).all():
            fix = f"Use --step {history.step}, and add up the rows."
            raise InputError(f"The records cover no whole {rules.step}. {fix}")
        raise InputError(f"No {rules.step} has a value, since {why}. Add gauges or dates, or change those settings.")
    for column in np.flatnonzero(missing.any(axis=0)):
        detail = f"{describe(wanted.dates[missing[:, column]])}: {why}"
        findings.append(Finding(wanted.names[column], "too few gauges", detail, "left empty"))
    columns = {name: values.T.ravel().astype(float).round(DECIMALS) for name, values in found._asdict().items()}
    place = np.repeat(wanted.names, len(wanted.dates))
    date = np.tile(spelt(wanted.dates), len(wanted.names))
    return pd.DataFrame({"place": place, "date": date} | columns).astype({"gauges": int})


def _filled(table: pd.DataFrame, step: str) -> list[Finding]:
    filled, left = int(table["filled"].sum()), int(table["rain_mm"].isna().sum())
    log.info('Filled %s. `isohyet stats` takes them as missing, unless quality.filled = "keep".', counted(filled, step))
    detail = f"{counted(left, step)} at gauges with no position, or with too few neighbours that report"
    return [Finding("", "not filled", detail, "left empty")] if left else []
