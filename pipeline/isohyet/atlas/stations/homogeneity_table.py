"""Testing each gauge's years against its neighbours', so that one that was moved is not reported as a trend."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.climatology.change import homogeneity
from isohyet.errors import Finding
from isohyet.kriging.points import Places
from isohyet.layers.families.annual_totals import TOTALS

NEIGHBOURS, NEIGHBOUR_KM = 8, 300
# Both tests must be under this for a step to count, since a network has many gauges.
SURE_BELOW = 0.01
# Close neighbours, such as a grid's cells, make even a tiny step sure. One under this is lost among the years.
LEAST_STEP_PCT = 5
COLUMNS = "station years neighbours pettitt_k pettitt_year pettitt_p snht_t snht_year snht_p step_pct verdict".split()


def _rows(totals: pd.DataFrame, stations: pd.DataFrame, fewest: int, is_trusted: np.ndarray) -> Iterator[list[Any]]:
    values, years = totals.to_numpy(), totals.columns.to_numpy()
    positions = stations.set_index("station").loc[totals.index, ["lat", "lon"]]
    placed = np.flatnonzero(positions.notna().all(axis=1))
    xyz = Places.of(positions.iloc[placed]).xyz
    km, nearest = KDTree(xyz).query(xyz, list(range(2, 2 + 2 * NEIGHBOURS))) if len(placed) else ([], [])
    around = {
        row: placed[own[apart <= NEIGHBOUR_KM]] for row, apart, own in zip(placed.tolist(), km, nearest, strict=True)
    }
    for row, (name, own) in enumerate(zip(totals.index, values, strict=True)):
        near = around.get(row, placed[:0])
        others = values[near[is_trusted[near]]]
        others = others[(np.isfinite(others) & np.isfinite(own)).sum(axis=1) >= 0.7 * np.isfinite(own).sum()][
            :NEIGHBOURS
        ]
        series = homogeneity.against(own, others) if len(others) > 1 else own * np.nan
        if np.isfinite(series).sum() < fewest:
            series, others = np.log(own + 1), others[:0]
        series, own_years = series[np.isfinite(series)], years[np.isfinite(series)]
        steps = [homogeneity.step_in(series, test) for test in (homogeneity.pettitt, homogeneity.snht)]
        figures = [figure for step in steps for figure in (step.statistic, own_years[step.before], step.p_value)]
        size = 100 * np.expm1(series[steps[1].before :].mean() - series[: steps[1].before].mean())
        p_values = [step.p_value for step in steps]
        # With no neighbours, a step cannot be told from a trend.
        is_step = max(p_values) < SURE_BELOW and len(others) and abs(size) >= LEAST_STEP_PCT
        verdict = "step" if is_step else "doubtful" if min(p_values) < 0.05 else "steady"
        yield [name, len(series), len(others), *figures, size, verdict]


def homogeneity_table(by_year: pd.DataFrame, stations: pd.DataFrame, fewest_years: int) -> pd.DataFrame:
    """Return a row for each station that has enough complete years. One with no neighbours is tested by itself."""
    totals = by_year.pivot(index="station", columns="year", values=TOTALS.name).reindex(stations["station"])
    totals = totals[totals.count(axis=1) >= max(fewest_years, 4)]
    rows = partial(_rows, totals, stations, max(fewest_years, 4))
    tested = pd.DataFrame(rows(np.ones(len(totals), bool)), columns=COLUMNS)
    # A moved gauge pulls at its neighbours' tests, so those are made again without it.
    is_steady = (tested["verdict"] != "step").to_numpy()
    return tested if is_steady.all() else pd.DataFrame(rows(is_steady), columns=COLUMNS)


def without_false_trends(stations: pd.DataFrame, tested: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Empty the trends of the gauges that step away from their neighbours."""
    moved = tested[tested["verdict"] == "step"]
    for row in moved.itertuples():
        detail = f"from {row.snht_year} it reads {row.step_pct:+.0f}% beside its neighbours, as if a gauge had moved"
        findings.append(Finding(row.station, "step", detail, "its trend is left out; see the table homogeneity"))
    stations = stations.copy()
    stations.loc[stations["station"].isin(moved["station"]), stations.filter(regex="_trend_").columns] = np.nan
    return stations
