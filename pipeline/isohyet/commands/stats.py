"""`isohyet stats`: every statistic of each station in some records."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from isohyet.answers import wording
from isohyet.atlas.reading import findings_in, read_stations
from isohyet.atlas.screening import at_odds
from isohyet.errors import InputError, report, suggest
from isohyet.layers.derived import refitted_line, with_derived
from isohyet.parallel import computing
from isohyet.settings import Overrides, load

log = logging.getLogger("isohyet")


def stats(
    files: str | Path | Sequence[str | Path],
    *,
    sites: str | Path | None = None,
    years: str | tuple[int, int] | None = None,
    unit: str | None = None,
    table: str = "stations",
    overrides: Overrides = None,
) -> pd.DataFrame:
    """Work out the statistics of daily or monthly records. What a record cannot support is NaN, and is logged.

    Args:
        files: Files, folders or globs of records.
        sites: A table or vector file of the stations' positions.
        years: The years to use, as "1951-1960" or (1951, 1960).
        unit: The unit of files that state none: "mm", "cm", "inches" or "tenths_mm".
        table: "stations" (a row a station), "years", "expected_rainfall", "extremes" or "quality".
        overrides: As for `run`.
    """
    choices = ("stations", "years", "expected_rainfall", "extremes", "quality")
    if table not in choices:
        raise InputError(f"There is no table {table!r}. {suggest(table, choices)}")
    settings = load(None, overrides, data__records=files, data__sites=sites, data__years=years, data__unit=unit)
    if not settings.data.records:
        raise InputError("No file of records was named. Give at least one.")
    with computing(settings.compute.scheduler) as compute:
        tables = read_stations(settings, compute)
    findings = findings_in(tables) + at_odds(tables["stations"])
    report(findings, most=20)
    if line := refitted_line(tables["stations"]):
        log.info(wording.refitted_line(asdict(line)))
    quality = pd.DataFrame(findings, columns=tables["quality"].columns)
    return (tables | {"stations": with_derived(tables["stations"], settings), "quality": quality})[table]
