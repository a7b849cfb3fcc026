"""`isohyet series`: rain step by step."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from isohyet.basins.dates_wanted import When
from isohyet.basins.series import make_series
from isohyet.basins.series_request import Request
from isohyet.commands.arguments import Tabular, points_from, settings_from
from isohyet.errors import InputError
from isohyet.settings import Overrides


def series(
    files: Tabular | Sequence[Tabular],
    *,
    sites: Tabular | None = None,
    years: str | tuple[int, int] | None = None,
    unit: str | None = None,
    at: Tabular | None = None,
    over: Tabular | Sequence[Tabular] | None = None,
    fill: bool = False,
    compare: bool = False,
    out: str | Path | None = None,
    step: str | None = None,
    method: str = "kriging",
    overrides: Overrides = None,
    start: When = None,
    end: When = None,
    model: str | None = None,
) -> pd.DataFrame:
    """Estimate rain by day, month or year from gauges that may come and go. A step with too few of them is NaN.

    Args:
        files, sites, years, unit: As for `stats`.
        at, over: Points or areas, as for `krige`.
        fill: Give the gauges' own records instead, with their gaps filled.
        compare: Give the methods' cross-validation instead.
        out: A folder for the grid (rain.nc), the tables and the charts. It may go with any one of those four.
        step: "day", "month", "year", or "total" for one figure over all the dates. By default it is the records' own.
        method: "kriging", "thiessen", "idw" or "arithmetic".
        overrides: As for `run`.
        start, end: The first and last day, month or year, as "2016-08-03". With `out`, their total is mapped too.
            The estimates still learn from all the records.
        model: "swat", "swat+" or "hms": `out` then has that model's files, in place of the grid. This is `--for`.

    Returns:
        With `at` or `over`: `place`, `date`, `rain_mm`, `p05`, `p95` and `gauges`.
        With `fill`: `station`, `date`, `rain_mm` and `filled`. Otherwise, a row a method, the best first.
    """
    settings = settings_from(
        None, overrides, data__records=files, data__sites=sites, data__years=years, data__unit=unit, output__over=over
    )
    chosen = [at is not None, bool(settings.output.over), fill, compare]
    if sum(chosen) > 1 or not (any(chosen) or out):
        raise InputError("Give one of --at POINTS, --over POLYGONS, --fill and --compare, or --out DIR, or both.")
    points = None if at is None else points_from(at)
    folder = None if out is None else Path(out)
    return make_series(settings, Request(points, fill, compare, folder, step, method, start, end, model))
