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
    ("background", "mae", "rmse", "log"), [("bundled", 145, 355, 0.175), ("none", 195, 526, 0.274)]
)
def test_annual_rainfall(background, mae, rmse, log):
    scores = held_out(NORMALS, "annual_mm", **{"kriging.background": background})
    assert scores["mae"] <= mae and scores["rmse"] <= rmse and scores["log"] <= log and 0.86 <= scores["held"] <= 0.94


def test_x_with_the_guides_gauges_held_out_too(india_folder):
    scores = pd.read_csv(india_folder / "tables" / "validation.csv").set_index(["layer", "scheme"]).sort_index()
    assert scores.loc[("persistence_x", "k-fold"), "rmse"].item() <= 0.047


@needs_records
def test_colorado():
    table = pd.read_csv(RECORDS / "benchmarks" / "colorado_stations.csv")
    scores = held_out(table, "annual_mm", 5, **{"kriging.elevation": RECORDS / "benchmarks" / "colorado_elevation.tif"})
    assert scores["mae"] < 62.5 and scores["log"] < 0.1645


def mapped(india, table):
    lat, lon = (table[name].to_xarray() for name in ("lat", "lon"))
    return india["annual_mean"].sel(lat=lat, lon=lon, method="nearest").to_series()


def test_false_normals_are_discounted_and_real_peaks_kept(india, india_folder):
    """IMD's normals for the first two districts are 987 and 967 mm, where these gauges have 518 and 421."""
    least = pd.Series({"Hanamkonda": 780, "Rajgarh": 780, "Mahabaleshwar": 4500, "Cherrapunjee": 8000})
    assert (mapped(india, NORMALS.set_index("station").loc[least.index]) >= least).all()
    gauges = pd.read_csv(india_folder / "tables" / "gauges.csv", index_col="station")["annual_mean"].dropna()
    assert gauges[least.index].tolist() == ["discounted", "discounted", "used", "used"]
    findings = pd.read_csv(india_folder / "tables" / "quality.csv")
    assert set(findings["station"][findings["action"].str.startswith("discounted")]) == set(
        gauges.index[gauges == "discounted"]
    )


@pytest.mark.parametrize("setting", [{"kriging.discount": False}, {"kriging.models.annual_mean.nugget": 0.001}])
def test_the_user_may_trust_every_gauge(setting, caplog):
    found = isohyet.krige(NORMALS, "annual_mm", at=NORMALS.query("station == 'Hanamkonda'"), overrides=setting)
    assert found["estimate"].item() < 600 and "discounted" not in caplog.text


@needs_records
def test_the_pattern_in_telangana(india):
    sites = pd.read_csv(RECORDS / "telangana" / "sites.csv").dropna()
    assert np.log(mapped(india, sites) / sites["mean_2021_2023_mm"]).std() < 0.2


def test_a_months_column_takes_that_months_background():
    """A heading that names no month and no unit of rain gets none."""
    table = NORMALS.assign(wettest=NORMALS["jul_mm"])
    assert held_out(table, "jul_mm", 3)["mae"] < 0.9 * held_out(table, "wettest", 3)["mae"]
