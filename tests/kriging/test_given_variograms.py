"""A variogram that the user gives means what it means in gstat and, once rewritten, in PyKrige. Synthetic gauges."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pyproj
import pytest
from pykrige import OrdinaryKriging

import isohyet
from isohyet import InputError
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.variogram.empirical import variogram
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure

RANDOM = np.random.default_rng(0)
TO_KM = pyproj.Proj(proj="aeqd", lat_0=15.5, lon_0=76.5, R=6371008.8, units="km")
GAUGES = pd.DataFrame(RANDOM.uniform((15, 76), (16, 77), (40, 2)), columns=["lat", "lon"])
GAUGES["rain_mm"] = 850 + 300 * np.sin(5 * GAUGES["lon"]) * np.cos(3 * GAUGES["lat"]) + RANDOM.normal(0, 20, 40)
POINTS = pd.DataFrame(RANDOM.uniform((15, 76), (16, 77), (30, 2)), columns=["lat", "lon"])
IN_GSTAT = {
    "exponential": '"Exp"',
    "spherical": '"Sph"',
    "gaussian": '"Gau"',
    "matern32": '"Mat", kappa = 1.5',
    "matern52": '"Mat", kappa = 2.5',
}


def given(kind="spherical", ratio=1, **more):
    structures = [{"kind": kind, "sill": 20000, "range_km": 40}]
    model = {"transform": "none", "structures": structures, "nugget": 400, "anisotropy_ratio": ratio}
    return {"kriging.terrain": False, "kriging.models.rain_mm": model | {"anisotropy_angle_deg": 30} | more}


def assert_agrees(settings, estimate, variance):
    ours = isohyet.krige(GAUGES, "rain_mm", at=POINTS, overrides=settings)
    np.testing.assert_allclose(ours["estimate"], estimate, atol=0.2)
    np.testing.assert_allclose((ours["p95"] - ours["p05"]) / 2 / 1.644854, np.sqrt(variance), rtol=2e-3)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R with gstat is not installed")
@pytest.mark.parametrize("ratio", [1, 3])
@pytest.mark.parametrize("kind", IN_GSTAT)
def test_each_kind_against_gstat(kind, ratio, tmp_path):
    for name, table in (("gauges", GAUGES), ("points", POINTS)):
        x, y = TO_KM(table["lon"], table["lat"])
        table.assign(x=x, y=y).to_csv(tmp_path / f"{name}.csv")
    model = f"gstat::vgm(psill = 20000, model = {IN_GSTAT[kind]}, range = 40, nugget = 400, anis = c(30, 1 / {ratio}))"
    kriged = f"gstat::krige(rain_mm ~ 1, ~ x + y, read.csv('gauges.csv'), read.csv('points.csv'), model = {model})"
    subprocess.run(["Rscript", "-e", f"write.csv({kriged}, 'peer.csv')"], cwd=tmp_path, check=True)
    peer = pd.read_csv(tmp_path / "peer.csv")
    assert_agrees(given(kind, ratio), peer["var1.pred"], peer["var1.var"])


@pytest.mark.parametrize(("kind", "factor"), [("spherical", 1), ("exponential", 3), ("gaussian", 7 / 4)])
def test_the_manuals_rules_for_a_model_of_pykriges(kind, factor):
    model = {"sill": 20400, "range": 40 * factor, "nugget": 400}
    turned = {"anisotropy_scaling": 3, "anisotropy_angle": 90 - 30}
    peer = OrdinaryKriging(*TO_KM(GAUGES["lon"], GAUGES["lat"]), GAUGES["rain_mm"], kind, model, **turned)
    assert_agrees(given(kind, 3), *peer.execute("points", *TO_KM(POINTS["lon"].values, POINTS["lat"].values)))


@pytest.mark.parametrize("ratio", [3, None])
def test_the_range_that_is_reported_is_the_longest(ratio, tmp_path):
    isohyet.krige(GAUGES, "rain_mm", out=tmp_path, overrides=given(ratio=ratio) | {"maps.layers": [], "maps.dpi": 50})
    model = json.loads((tmp_path / "manifest.json").read_text())["models"]["rain_mm"]["model"]
    assert model["structures"][0]["range_km"] == pytest.approx(40) and model["anisotropy_ratio"] > 1


def test_sills_on_the_wrong_scale_are_caught(caplog):
    with pytest.raises(InputError, match=r'set kriging\.models\.rain_mm\.transform = "none"'):
        isohyet.krige(GAUGES, "rain_mm", at=POINTS, overrides=given(transform=None))
    in_roots = [{"kind": "spherical", "sill": 0.5, "range_km": 40}]
    isohyet.krige(GAUGES, "rain_mm", at=POINTS, overrides=given(structures=in_roots, nugget=0.01))
    assert "the intervals are wrong" in caplog.text
    with pytest.raises(InputError, match=r"gstat's 0\.25 is 4 here"):
        isohyet.krige(GAUGES, "rain_mm", at=POINTS, overrides=given(ratio=0.25))


def test_the_charts_points_are_the_classic_estimate_and_its_curve_the_models():
    recipe = Recipe(fixed=Fixed((FixedStructure("exponential", 20000, 40),), 400))
    bins = variogram(Field.fit(Places.of(GAUGES), GAUGES[["rain_mm"]].to_numpy(), recipe))
    first, second = np.triu_indices(len(GAUGES), 1)
    x, y = TO_KM(GAUGES["lon"].values, GAUGES["lat"].values)
    km, rain = np.hypot(x[first] - x[second], y[first] - y[second]), GAUGES["rain_mm"].values
    nearest = np.argsort(km)[: bins["pairs"][0]]
    assert bins["semivariance"][0] == pytest.approx(np.mean((rain[first] - rain[second])[nearest] ** 2) / 2)
    assert bins["model"][0] == pytest.approx(np.mean(20400 - 20000 * np.exp(-km[nearest] / 40)), rel=1e-3)
