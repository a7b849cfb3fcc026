"""`isohyet krige`: any columns of any station table, at points or on a grid."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import xarray as xr

from isohyet.atlas.at_points import krige_at
from isohyet.atlas.summarising import summarise
from isohyet.atlas.updating import Outcome, update_atlas
from isohyet.commands.arguments import Tabular, points_from, settings_from
from isohyet.errors import InputError
from isohyet.parallel import Compute
from isohyet.settings import Overrides


def krige(
    table: Tabular,
    value: str | Sequence[str],
    *,
    at: Tabular | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
) -> pd.DataFrame | xr.Dataset:
    """Krige columns of a station table. `x` and `annual_mm` are treated as the atlas treats them.

    Args:
        table: A table with `lat`, `lon` and the columns, or points: a file, a DataFrame or a GeoDataFrame.
        value: A column's heading, or a list of them.
        at: Points to estimate at: a table like the first, a (lat, lon) pair, a list of pairs, or pairs by name.
        out: A folder for an atlas of these layers, instead of `at`. With neither, the grid is only returned.
        overrides: As for `run`.

    Returns:
        With `at`, the points in order with `estimate` (the median), `p05`, `p95`, and `name` if they have names.
        A DataFrame of points keeps its index.
        For a list of headings, each has the columns HEADING, HEADING_p05 and HEADING_p95 instead.
        Without `at`, the layers and their bounds by latitude and longitude.
    """
    result = krige_to(table, value, at, out, overrides)
    return result.dataset() if isinstance(result, Outcome) else result


def krige_to(
    table: Tabular, value: str | Sequence[str], at: Tabular | None, out: str | Path | None, overrides: Overrides
) -> pd.DataFrame | xr.Dataset | Outcome:
    """Do the work of `krige`, without loading a grid that it has written."""
    if at is not None and out is not None:
        raise InputError("Give either --at POINTS, for estimates at points, or --out DIR, for a map.")
    headings = value if isinstance(value, str | int | float) else list(value)
    if headings == []:
        raise InputError("No column was named. Give a heading, or a list of them.")
    settings = settings_from(None, overrides, data__table=table, data__value=headings, data__records=[])
    tables = summarise(settings, Compute())
    if at is not None:
        result = krige_at(settings, tables, points_from(at))
        has_index = isinstance(at, pd.DataFrame) or hasattr(at, "to_crs")
        return result.set_axis(at.index) if has_index and len(at) == len(result) else result
    if out is not None:
        return update_atlas(settings, Path(out))
    from isohyet.atlas.in_memory import krige_grid

    return krige_grid(settings, tables)
