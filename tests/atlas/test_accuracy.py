"""Errors at real gauges that the map was not made from."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from support import NORMALS, RECORDS, needs_records


def held_out(table, column, folds=10, **overrides):
    parts = []
    for fold in range(folds):
        held = table.index % folds == fold
        found = isohyet.krige(table[~held], column, at=table.loc[held, ["lat", "lon"]], overrides=overrides)
        parts.append(found.assign(observed=table[column][held]))
    found = pd.concat(parts)
    error = found["estimate"] - found["observed"]
    return {
        "mae": error.abs().mean(),
        "rmse": np.sqrt((error**2).mean()),
        "log": np.sqrt((np.log(found["estimate"] / found["observed"]) ** 2).mean()),
        "held": found["observed"].between(found["p05"], found["p95"]).mean(),
    }


@pytest.mark.parametrize(
    ("background", "mae", "rmse", "log"), [("bundled", 160, 400, 0.2), ("none", 198.5, 532.5, 0.2765)]
)
def test_annual_rainfall(background, mae, rmse, log):
    scores = held_out(NORMALS, "annual_mm", **{"kriging.background": background})
    assert scores["mae"] <= mae and scores["rmse"] <= rmse and scores["log"] <= log and 0.86 <= scores["held"] <= 0.94


def test_x_with_the_guides_gauges_held_out_too(india_folder):
    scores = pd.read_csv(india_folder / "tables" / "validation.csv").set_index(["layer", "scheme"]).sort_index()
    assert scores.loc[("persistence_x", "k-fold"), "rmse"].item() <= 0.052


@needs_records
def test_colorado():
    table = pd.read_csv(RECORDS / "benchmarks" / "colorado_stations.csv")
    scores = held_out(table, "annual_mm", 5, **{"kriging.elevation": RECORDS / "benchmarks" / "colorado_elevation.tif"})
    assert scores["mae"] < 62.5 and scores["log"] < 0.1645
