"""`isohyet krige`: any columns of any station table, at points, over polygons or on a grid."""

import logging
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from isohyet.atlas.reruns import CACHED_MEANS, Outcome, update_atlas
from isohyet.atlas.stations.record_statistics import findings_in, summarise
from isohyet.atlas.without_folder import krige_at, krige_grid
from isohyet.basins.storms import storm_means
from isohyet.commands.arguments import Tabular, headings_from, points_from, settings_from
from isohyet.errors import InputError
from isohyet.parallel import Compute
from isohyet.settings import Overrides

CHOOSE = (
    "Give either --at POINTS, for estimates at points, or --over POLYGONS, for their means, or --out DIR, for a map."
)


def krige(
    table: Tabular,
    value: str | Sequence[str],
    *,
    at: Tabular | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
    over: Tabular | Sequence[Tabular] | None = None,
) -> pd.DataFrame | xr.Dataset:
    """Krige columns of a station table. `x` and `annual_mm` are treated as the atlas treats them.

    Args:
        table: A table with `lat`, `lon` and the columns, or points: a file, a DataFrame or a GeoDataFrame.
        value: A column's heading, or a list of them.
        at: Points to estimate at: a table like the first, a (lat, lon) pair, a list of pairs, pairs by name,
            or (lats, lons).
        over: Areas to take the mean of: a vector file, a GeoDataFrame, a district's or a state's name, or a list.
        out: A folder for an atlas of these layers, but not with `at`. With none of these, the grid is only returned.
        overrides: As for `run`.

    Returns:
        With `at`, the points in order with `estimate`, `p05`, `p95`, and `name` if they have names. The estimate
        is the mean for a storm or any other amount, and the median for the year, a month and x. A DataFrame of points
        keeps its index.
        For a list of headings, each has the columns HEADING, HEADING_p05 and HEADING_p95 instead.
        With `over`, a row an area: `name`, `estimate` (the mean), `p05`, `p95`, `thiessen`, `arithmetic`, `area_km2`.
        Otherwise, the layers and their bounds by latitude and longitude.
    """
    result = krige_to(table, value, at, over, out, overrides)
    return result.dataset() if isinstance(result, Outcome) else result


def krige_to(
    table: Tabular,
    value: str | Sequence[str],
    at: Tabular | None,
    over: Tabular | None,
    out: str | Path | None,
    overrides: Overrides,
) -> pd.DataFrame | xr.Dataset | Outcome:
    """Do the work of `krige`, without loading a grid that it has written."""
    if at is not None and (out is not None or over is not None):
        raise InputError(CHOOSE)
    headings = headings_from(value)
    settings = settings_from(
        None, overrides, data__table=table, data__value=headings, data__records=[], output__over=over
    )
    if out is not None:
        outcome = update_atlas(settings, Path(out))
        if over is None:
            return outcome
        logging.getLogger("isohyet").info(outcome.summary())
        return pd.read_parquet(outcome.folder / CACHED_MEANS)
    tables = summarise(settings, Compute())
    if at is not None:
        return krige_at(settings, tables, points_from(at), at)
    if over is not None:
        return storm_means(settings, tables["stations"], findings_in(tables))
    return krige_grid(settings, tables)
