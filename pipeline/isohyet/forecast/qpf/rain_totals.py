"""Summing up columns of computed rain. `levels` has triangle, time, height_m, rain_mm_per_h and caution."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from isohyet.forecast.qpf.divergence import NAUTICAL_MILE_M, Triangle
from isohyet.forecast.qpf.precipitation import LEVELS_M

STEP_HOURS = 12


def totals(levels: pd.DataFrame) -> pd.DataFrame:
    """Return each column's rate and 12-hour total. A day is two steps, so it needs the sounding 12 hours later."""
    columns = levels.groupby(["triangle", "time"])
    rate = columns["rain_mm_per_h"].sum()
    later = rate.reindex(
        [(triangle, time + pd.Timedelta(hours=STEP_HOURS)) for triangle, time in rate.index]
    ).to_numpy()
    sums = {"rain_12h_mm": STEP_HOURS * rate, "rain_24h_mm": STEP_HOURS * (rate + later)}
    return rate.to_frame().assign(**sums, caution=columns["caution"].first()).reset_index()


def layer_shares(levels: pd.DataFrame) -> pd.DataFrame:
    """Return the share of all the rain that each of the paper's layers gives, with one more for any above them."""
    edges = np.array([*LEVELS_M, *([top] if (top := levels["height_m"].max()) > LEVELS_M[-1] else [])], dtype=float)
    rain = np.zeros(len(edges) - 1)
    for _, rows in levels.groupby(["triangle", "time"]):
        rain += np.diff(np.interp(edges, rows["height_m"], rows["rain_mm_per_h"].cumsum()))
    return pd.DataFrame({"base_m": edges[:-1], "top_m": edges[1:], "share_pct": 100 * rain / (rain.sum() or np.nan)})


def partial_divergence_table(triangles: Mapping[str, tuple[list[str], Triangle]]) -> pd.DataFrame:
    """Return the paper's Table 1 for each triangle: a row a vertex, and a column a direction that the wind is from."""
    parts = []
    for label, (names, triangle) in triangles.items():
        miles = triangle.altitude_m / NAUTICAL_MILE_M
        vertices = {"triangle": label, "station": names, "altitude_nm": miles, "azimuth_deg": triangle.azimuth_deg}
        winds = {f"from_{direction:03d}": values.round(5) for direction, values in zip(*triangle.table(), strict=True)}
        parts.append(pd.DataFrame(vertices | winds))
    return pd.concat(parts, ignore_index=True)
