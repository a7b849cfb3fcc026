"""The tuned solver against PyKrige and gstat, and against itself the slow way."""

import shutil
import subprocess
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pykrige import OrdinaryKriging, UniversalKriging3D

from isohyet.geography.patterns import terrain
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places, Points
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.solvers.exact import Tuned
from isohyet.kriging.variogram.model import Model, Structure
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure
from support import NORMALS, ROOT

TABLE = NORMALS.drop_duplicates(["lat", "lon"])
RANDOM = np.random.default_rng(0)
STATIONS = Places(TABLE["lon"].to_numpy(), TABLE["lat"].to_numpy(), {"d": TABLE["elevation_m"].to_numpy() / 1000})
TARGETS = Places(RANDOM.uniform(70, 90, 700), RANDOM.uniform(10, 30, 700), {"d": RANDOM.uniform(0.1, 2, 700)})
VALUES = np.log(TABLE["annual_mm"].to_numpy())


def assert_agrees(ours, estimate, variance):
    assert np.abs(ours.centre[:, 0] - estimate).max() < 1e-6
    assert np.abs(ours.sd[:, 0] ** 2 - variance).max() < 1e-4


def with_drift(kind="exponential", nugget=0.1):
    fixed = Fixed((FixedStructure(kind, 1 - nugget, 200),), nugget)
    return Field.fit(STATIONS, VALUES[:, None], Recipe(free_drifts=("d",), fixed=fixed)).predict(TARGETS)


@pytest.mark.parametrize(
    ("kind", "reach", "nugget"), [("exponential", 600, 0.1), ("exponential", 600, 0), ("spherical", 200, 0.1)]
)
def test_external_drift_against_pykrige(kind, reach, nugget):
    model = {"psill": 1 - nugget, "range": reach, "nugget": nugget}
    peer = UniversalKriging3D(
        *STATIONS.xyz.T, VALUES, kind, model, drift_terms=["specified"], specified_drift=[STATIONS.covariates["d"]]
    )
    assert_agrees(
        with_drift(kind, nugget),
        *peer.execute("points", *TARGETS.xyz.T, specified_drift_arrays=[TARGETS.covariates["d"]]),
    )


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R with gstat is not installed")
def test_external_drift_against_gstat(tmp_path):
    for name, places, more in (("train", STATIONS, {"z": VALUES}), ("test", TARGETS, {})):
        pd.DataFrame(places.xyz, columns=list("enu")).assign(**places.covariates, **more).to_csv(
            tmp_path / f"{name}.csv"
        )
    subprocess.run(["Rscript", ROOT / "benchmarks" / "gstat.R", "fixed", tmp_path], check=True)
    peer = pd.read_csv(tmp_path / "result.csv")
    assert_agrees(with_drift(), peer["estimate"], peer["variance"])


def test_anisotropy_against_pykrige():
    here, there = RANDOM.uniform(0, 900, (2, 150, 3)) * [1, 1, 0]
    model = Model((Structure("exponential", 0.9, 100),), 0.1, anisotropy_ratio=4, anisotropy_angle_deg=30)
    estimate, variance = Tuned(model, Points.plain(here), VALUES[:150, None]).predict(Points.plain(there))
    # PyKrige's angle is from east, and its range is three times that along the major axis.
    peer = OrdinaryKriging(
        *here.T[:2],
        VALUES[:150],
        "exponential",
        {"psill": 0.9, "range": 600, "nugget": 0.1},
        anisotropy_scaling=4,
        anisotropy_angle=60,
    )
    expected = peer.execute("points", *there.T[:2])
    np.testing.assert_allclose(estimate[:, 0], expected[0], atol=1e-6)
    np.testing.assert_allclose(variance, expected[1], atol=1e-4)


@pytest.mark.parametrize("local_above", [1000, 100])
def test_both_engines_solve_the_terrain_model_alike(local_above):
    land = terrain.bundled_terrain((250, 190, 70))
    stations, targets = (places.knowing(land.sample(places.lon, places.lat)) for places in (STATIONS, TARGETS[:60]))
    recipe = Recipe("none", ("d",), land.names, terrain.DISTANCE_TERMS, terrain.ROUGHNESS, local_above=local_above)
    tuned = Field.fit(stations, VALUES[:, None], recipe)
    assert tuned.model.structures[1].terrain_weights
    peer = Field.fit(stations, VALUES[:, None], replace(recipe, engine="pykrige"), tuned.model).predict(targets)
    assert_agrees(tuned.predict(targets), peer.centre[:, 0], peer.sd[:, 0] ** 2)


def test_closed_form_leave_one_out():
    stations, values = Points.plain(STATIONS.xyz[:60], STATIONS.covariates["d"][:60]), VALUES[:60, None]
    model = Model((Structure("matern52", 0.5, 150),), 0.05, free_drifts=2)
    slow = [
        Tuned(model, stations[np.arange(60) != row], np.delete(values, row, 0)).predict(stations[row : row + 1])
        for row in range(60)
    ]
    for quick, each in zip(Tuned(model, stations, values).leave_one_out(), zip(*slow, strict=True), strict=True):
        np.testing.assert_allclose(quick, np.concatenate(each), rtol=1e-4)


def test_layers_that_share_a_model_come_out_as_if_alone():
    months, recipe = (
        TABLE[["jan_mm", "jul_mm"]].to_numpy(),
        Recipe("cube_root", fixed=Fixed((FixedStructure("exponential", 1, 300),), 0.1)),
    )
    alone = Field.fit(STATIONS, months[:, 1:], recipe).predict(TARGETS).centre
    np.testing.assert_allclose(Field.fit(STATIONS, months, recipe).predict(TARGETS).centre[:, 1:], alone)


def test_memory_does_not_grow_with_cells_times_stations():
    field = Field.fit(STATIONS, VALUES[:, None], Recipe(fixed=Fixed((FixedStructure("exponential", 1, 300),), 0.1)))
    cells = Places(np.linspace(70, 90, 300_000), np.linspace(10, 30, 300_000))
    tracemalloc.start()
    field.predict(cells, threads=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(cells) * len(STATIONS) * 8 / 10
