"""Scoring the computed rain against gauges, and against a table of past forecasts."""

import logging
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from isohyet.errors import Finding, InputError
from isohyet.reading.context import Context
from isohyet.reading.table import read_table
from isohyet.settings.schema import Data
from isohyet.settings.value_types import Input

if TYPE_CHECKING:
    import xarray as xr

log = logging.getLogger("isohyet")


def read_verified_days(path: Input, options: Data, findings: list[Finding]) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns `computed_mm` and `observed_mm` of a table of past forecasts."""
    table = read_table(path, Context(options, findings), "computed_mm", "observed_mm")
    return table.rainfall(table.need("computed_mm")), table.rainfall(table.need("observed_mm"))


def observed_rain(records: "xr.DataArray", sums: pd.DataFrame, shapes: dict[str, shapely.Polygon]) -> np.ndarray:
    """Return the mean of each triangle's gauges as read on the morning after each morning's sounding."""
    observed = np.full(len(sums), np.nan)
    for label, rows in sums.groupby("triangle").indices.items():
        inside = shapely.intersects_xy(shapes[label], records["lon"].to_numpy(), records["lat"].to_numpy())
        if np.any(inside):
            daily = records[inside].to_pandas().mean().astype(float)
            time = sums["time"].iloc[rows]
            ending = daily.reindex(time.dt.normalize() + pd.Timedelta(days=1))
            observed[rows] = np.where(time.dt.hour < 6, ending, np.nan)
    return observed


def score(name: str, forecast: np.ndarray, observed: np.ndarray, heavy_mm: float) -> dict[str, Any]:
    """Score daily totals, and log that. A heavy day has `heavy_mm` or more (>=).

    A correlation needs three days that vary.
    """
    known = ~np.isnan(forecast + observed)
    if not known.any():
        raise InputError(
            f"Nothing can be verified against {name}: no day has both a 24-hour total and rain observed. That needs "
            "soundings at 00 and 12 UTC, and gauges with positions inside a triangle that report the next morning."
        )
    forecast, observed = forecast[known], observed[known]
    warned, heavy = forecast >= heavy_mm, observed >= heavy_mm
    varies = len(forecast) > 2 and np.ptp(forecast) > 0 and np.ptp(observed) > 0
    scores = {
        "days": len(forecast),
        "bias_mm": float((forecast - observed).mean()),
        "rmse_mm": float(np.sqrt(((forecast - observed) ** 2).mean())),
        "constant_rmse_mm": float(observed.std()),
        "correlation": float(np.corrcoef(forecast, observed)[0, 1]) if varies else None,
        "heavy_days": int(heavy.sum()),
        "hits": int((warned & heavy).sum()),
        "false_alarms": int((warned & ~heavy).sum()),
    }
    correlation = "unknown" if scores["correlation"] is None else f"{scores['correlation']:.2f}"
    words = (
        "Against {name}, {days} days: bias {bias_mm:+.1f} mm, RMSE {rmse_mm:.1f} mm, correlation {r}; "
        "{hits} of {heavy_days} heavy days hit, {false_alarms} false alarms. "
        "The days' own mean, given for every day, has an RMSE of {constant_rmse_mm:.1f} mm."
    )
    log.info(words.format(name=name, r=correlation, **scores))
    return scores
