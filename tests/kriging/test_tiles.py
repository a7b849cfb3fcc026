"""The solver for grids against the exact one, in every cell. All stations and values but the normals are synthetic."""

from dataclasses import replace

import numpy as np
import pytest

import isohyet
from isohyet.geography.patterns import terrain
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.solvers import tiles
from isohyet.kriging.solvers.exact import Tuned
from isohyet.kriging.solvers.tiles import Tiled
from isohyet.kriging.variogram.model import Model, Structure
from isohyet.store.manifest import read_manifest
from support import NORMALS

SIDE = 300
CELLS = Places(*(axis.ravel() for axis in np.meshgrid(np.linspace(72, 80, SIDE), np.linspace(12, 20, SIDE))))
LAND = terrain.bundled_terrain((250, 190, 70))
WITH_TERRAIN = Recipe("none", (), LAND.names, terrain.DISTANCE_TERMS, terrain.ROUGHNESS)
PLAIN = Model((Structure("exponential", 1, 200),), 0.05)
HILLY = Model(
    (Structure("matern32", 0.7, 150, (), 0.1), Structure("exponential", 0.3, 30, (0.5, 0.3, 0.4, 0.2, 0.3), 0.4)), 0.03
)


def scattered(count, low=(71, 11), high=(81, 21)):
    return Places(*np.random.default_rng(count).uniform(low, high, (count, 2)).T)


def clustered():
    random = np.random.default_rng(1)
    towns = random.uniform((73, 13), (79, 19), (6, 2)).repeat(40, axis=0)
    return Places.joined([Places(*(towns + random.normal(0, 0.08, towns.shape)).T), scattered(20)])


CASES = {
    "even": (scattered(300), PLAIN, Recipe()),
    "clustered": (clustered(), PLAIN, Recipe()),
    "clustered with no nugget": (clustered(), replace(PLAIN, nugget=0), Recipe()),
    "sparse": (scattered(70, (66, 6), (90, 30)), PLAIN, Recipe()),
    "short range": (scattered(200), Model((Structure("exponential", 1, 8),), 0.05), Recipe()),
    "very smooth": (scattered(200), Model((Structure("matern52", 1, 100),), 1e-4), Recipe()),
    "spherical": (scattered(200), Model((Structure("spherical", 1, 120),), 0.05), Recipe()),
    "anisotropic": (scattered(250), replace(PLAIN, anisotropy_ratio=5, anisotropy_angle_deg=35), Recipe()),
    "terrain": (scattered(300), HILLY, WITH_TERRAIN),
    "patches": (scattered(400), PLAIN, Recipe(local_above=100)),
    "patches with terrain": (scattered(400), HILLY, replace(WITH_TERRAIN, local_above=100)),
}


def on_land(places):
    return places.knowing(LAND.sample(places.lon, places.lat))


@pytest.mark.parametrize("case", CASES)
def test_the_quick_grid_is_the_exact_one_with_no_seam(case, monkeypatch):
    stations, model, recipe = CASES[case]
    stations, cells = on_land(stations), on_land(CELLS)
    points = Field(stations, np.zeros((len(stations), 1)), recipe).points
    covariance = model.covariance(points, points) + (model.nugget + 1e-9) * np.eye(len(points))
    values = np.linalg.cholesky(covariance) @ np.random.default_rng(2).normal(size=(len(points), 1))
    field = Field.fit(stations, values, recipe, model)
    exact = field.predict(cells)

    shortcuts, coefficients = [], Tiled._coefficients
    monkeypatch.setattr(Tiled, "_coefficients", lambda *given: shortcuts.append(1) or coefficients(*given))
    quick = field.solved_by(Tiled).predict(cells)
    # The terrain structure reaches most of a patch's few stations, so that case is solved whole, in single precision.
    assert (len(shortcuts) > 10) == (case != "patches with terrain")
    in_estimate = (quick.centre - exact.centre).reshape(SIDE, SIDE) / values.std()
    in_variance = (quick.sd**2 - exact.sd**2).reshape(SIDE, SIDE) / model.sill
    for error in (in_estimate, in_variance):
        assert np.abs(error).max() < 1e-3
        # A seam would be a step in the error from one cell to the next.
        assert max(np.abs(np.diff(error, axis=axis)).max() for axis in (0, 1)) < 1e-3


def test_pykrige_checks_every_grid_and_one_that_fails_is_solved_exactly(tmp_path, monkeypatch):
    def kriged(name):
        settings = {"grid.region": "Maharashtra", "kriging.folds": 2, "kriging.terrain": False, "maps.layers": []}
        found = isohyet.krige(NORMALS, "jul_mm", out=tmp_path / name, overrides=settings)
        return found["jul_mm"].values, read_manifest(tmp_path / name)["models"]["jul_mm"]["check"]

    sound, check = kriged("sound")
    assert (check["cells"], check["solved_again_exactly"]) == (300, False)
    assert 0 < check["estimate_over_sd"] < 1e-3

    def slightly_wrong(solver, targets):
        estimate, variance = Tuned.predict(solver, targets)
        return estimate + 0.01 * solver.values.std(), variance

    monkeypatch.setattr(tiles.Tiled, "predict", slightly_wrong)
    mended, check = kriged("mended")
    assert check["solved_again_exactly"]
    assert check["estimate_over_sd"] < 1e-6
    np.testing.assert_allclose(mended, sound, rtol=1e-3)
