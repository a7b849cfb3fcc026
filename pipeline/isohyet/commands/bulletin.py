"""`isohyet bulletin`: each district's rain between two dates, against its normal."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from isohyet.basins.dates_wanted import When
from isohyet.bulletins.job import make_bulletin
from isohyet.commands.arguments import Tabular, settings_from
from isohyet.settings import Overrides


def bulletin(
    files: Tabular | Sequence[Tabular],
    *,
    start: When,
    end: When,
    sites: Tabular | None = None,
    unit: str | None = None,
    over: Tabular | Sequence[Tabular] | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
) -> pd.DataFrame:
    """Give the rain of states, districts or your own polygons between two dates, with its normal and IMD's class.

    Args:
        files, sites, unit: As for `stats`.
        start, end: The first and the last day, as "2016-06-01". On the command line these are `--from` and `--to`.
        over: Areas, as for `krige`. A state or a region brings its districts. By default, the states that hold gauges.
        out: A folder for the sheet, a workbook, GeoTIFFs and a GeoPackage.
        overrides: As for `run`. "data.normals" gives a table of normals.

    Returns:
        A row a place: `place`, `level`, `actual_mm`, `p05`, `p95`, `normal_mm`, `departure_pct`, `category`, `gauges`
        and `gauge_mean_mm`. The attribute `normal` says what the normals are from.
    """
    settings = settings_from(
        None, overrides, data__records=files, data__sites=sites, data__unit=unit, output__over=over
    )
    return make_bulletin(settings, start, end, None if out is None else Path(out))
