"""Fitting and local kriging, on synthetic fields whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from isohyet.kriging import validation
from isohyet.kriging.estimate import Z95
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places, Points
from isohyet.kriging.recipe import NOISE, Recipe
from isohyet.kriging.variogram.likelihood import Likelihood
from isohyet.kriging.variogram.model import Model, Structure
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure


def synthetic(count, stretch=(1, 1), seed=0):
    """A field on the equator with an exponential range of 100 km, a sill of 1 and a nugget of 0.1."""
    random = np.random.default_rng(seed)
    degrees = random.uniform(-5, 5, (count, 2))
    covariance = np.exp(-cdist(*[degrees * 111.2 / stretch] * 2) / 100) + 0.1 * np.eye(count)
    return Places(*degrees.T), np.linalg.cholesky(covariance) @ random.standard_normal((count, 1))


@pytest.mark.parametrize("known", [500, 1500])
def test_reml_recovers_the_model_and_its_intervals_hold(known):
    places, values = synthetic(known + 800)
    field = Field.fit(places[:known], values[:known], Recipe())
    ends = Points.plain(np.array([[0.0, 0, 0], [35, 35, 0]]))
    semivariance = field.model.variance(ends)[0] - field.model.covariance(ends, ends)[0, 1]
    assert semivariance == pytest.approx(1.1 - np.exp(-0.495), rel=0.2)
    estimate = field.predict(places[known:])
    assert 86 < validation.scores(values[known:], *(estimate.value(z) for z in (0, -Z95, Z95)))["coverage_90_pct"] < 94


def test_anisotropy_is_found_where_it_is_there():
    model = Field.fit(*synthetic(400, stretch=(2, 0.5)), Recipe()).model
    assert model.anisotropy_ratio == pytest.approx(4, rel=0.35) and model.anisotropy_angle_deg == pytest.approx(
        90, abs=10
    )


@pytest.mark.parametrize("fixed", [Fixed(), Fixed(anisotropy_ratio=4)])
def test_an_oblique_bearing_is_found(fixed):
    places, values = synthetic(400, stretch=(2, 0.5))
    sin, cos = np.sin(np.radians(55)), np.cos(np.radians(55))
    turned = Places(cos * places.lon - sin * places.lat, sin * places.lon + cos * places.lat)
    assert Field.fit(turned, values, Recipe(fixed=fixed)).model.anisotropy_angle_deg == pytest.approx(35, abs=10)


def test_fixed_parts_stay_fixed():
    fixed = Fixed((FixedStructure("spherical", None, 300),), 0.25, anisotropy_angle_deg=45)
    model = Field.fit(*synthetic(100), Recipe(fixed=fixed)).model
    longest_km = model.as_in_gstat().structures[0].range_km
    assert (model.nugget, model.anisotropy_angle_deg, longest_km) == pytest.approx((0.25, 45, 300))
    assert 0.3 < model.structures[0].sill < 3


@pytest.mark.parametrize("kind", ["exponential", "matern32", "matern52", "spherical", "gaussian"])
def test_likelihood_and_gradient(kind):
    random = np.random.default_rng(0)
    drift = np.column_stack([np.ones(140), random.normal(size=(140, 2))])
    points = Points(
        random.uniform(0, 500, (140, 3)), drift, random.normal(size=(140, 1)), random.normal(size=140), np.zeros(140)
    )
    values = random.normal(size=(140, 1))
    start = {
        "sill 0": 0.1,
        "range 0": 5.3,
        "weight 0 0": -1,
        "gain 0": 0.2,
        "nugget": -1,
        "ratio": 0.5,
        "angle": 1,
        "drift": -2,
    }

    def model(at):
        sill, reach, weight, _, nugget, ratio, _, variance = np.exp(list(at.values()))
        return Model(
            (Structure(kind, sill, reach, (weight,), at["gain 0"]),),
            nugget,
            ratio,
            np.degrees(at["angle"]),
            2,
            variance,
        )

    def whole(of):
        shrunk = of.drift_variance * np.outer(drift[:, 2], drift[:, 2])
        return of.covariance(points, points) + of.nugget * np.eye(140) + shrunk

    contrasts = np.linalg.svd(drift[:, :2])[0][:, 2:]

    def contrasts_density(of):
        """REML by its definition: the density of combinations of the values that the free drifts do not affect."""
        return stats.multivariate_normal(cov=contrasts.T @ whole(of) @ contrasts).logpdf(values[:, 0] @ contrasts)

    likelihood = Likelihood(points, values)
    in_single = likelihood(model(start))
    likelihood.precision = np.float64
    misfit = likelihood(model(start))
    assert in_single.value == pytest.approx(misfit.value, abs=1e-3)
    assert in_single.gradient == pytest.approx(misfit.gradient, abs=1e-2)
    gradient = dict(zip(misfit.names, misfit.gradient, strict=True))
    gradient |= {"ratio": gradient["stretch"], "angle": gradient["shear"] * -2 * np.sinh(start["ratio"])}
    for name in start:
        moved = model(start | {name: start[name] + 1e-5})
        change = contrasts_density(model(start)) - contrasts_density(moved)
        assert likelihood(moved).value - misfit.value == pytest.approx(change, abs=1e-8)
        assert gradient[name] == pytest.approx(change / 1e-5, abs=0.01)

    # The average information by its definition: y'P dC P dC P y / 2, with each dC by a small step.
    projection = contrasts @ np.linalg.inv(contrasts.T @ whole(model(start)) @ contrasts) @ contrasts.T
    names = [name for name in start if name != "angle"]
    slopes = [(whole(model(start | {name: start[name] + 1e-6})) - whole(model(start))) / 1e-6 for name in names]
    moves = np.hstack([slope @ projection @ values for slope in slopes])
    rows = [misfit.names.index(name.replace("ratio", "stretch")) for name in names]
    np.testing.assert_allclose(misfit.curvature[np.ix_(rows, rows)], moves.T @ projection @ moves / 2, 1e-3, 1e-4)


def test_local_kriging_is_near_global_has_no_seams_and_ignores_tiling():
    places, values = synthetic(1500)
    recipe = Recipe(fixed=Fixed((FixedStructure("exponential", 1, 100),), 0.1))
    local, whole = (Field.fit(places, values, replace(recipe, local_above=limit)) for limit in (100, 5000))
    line = Places(np.linspace(-4, 4, 20_000), np.linspace(-3, 2, 20_000))
    estimate = local.predict(line).centre
    difference = estimate - whole.predict(line).centre
    assert 0 < np.abs(difference).max() < 0.05 and np.abs(np.diff(difference, axis=0)).max() < 1e-4
    np.testing.assert_allclose(local.predict(line[777:900]).centre, estimate[777:900], atol=1e-9)
    assert np.abs(local.leave_one_out().centre - whole.leave_one_out().centre).mean() < 0.01


def test_a_drift_is_held_within_the_range_that_the_stations_sample():
    places, noise = synthetic(60)
    height = np.linspace(0, 1000, 60)
    field = Field.fit(places.knowing({"h": height}), noise + height[:, None] / 10, Recipe(free_drifts=("h",)))
    low, top, beyond = field.predict(Places(np.zeros(3), np.zeros(3), {"h": np.array([0, 1000, 8000])})).centre[:, 0]
    assert beyond == pytest.approx(top) and top - low == pytest.approx(100, abs=2)


def test_an_uncertain_drift_widens_the_interval():
    places, noise = synthetic(60)
    guide = np.linspace(0, 100, 60)
    field = Field.fit(
        places.knowing({"g": guide, "g_sd": 0 * guide}), noise + 2 * guide[:, None], Recipe(free_drifts=("g",))
    )
    sure, unsure = field.predict(Places(np.zeros(2), np.zeros(2), {"g": np.full(2, 50), "g_sd": np.array([0, 3])})).sd[
        :, 0
    ]
    assert unsure**2 - sure**2 == pytest.approx(36, rel=0.03)


@pytest.mark.parametrize("scheme", ["k-fold", "blocks"])
def test_folds_hold_each_station_out_once(scheme):
    assert sorted(np.concatenate(validation.folds(synthetic(53)[0], scheme, 5))) == list(range(53))


@pytest.mark.parametrize("engine", ["tuned", "pykrige"])
def test_each_stations_own_noise_against_the_textbook_system(engine):
    places, values = synthetic(40)
    noise = np.linspace(0, 2, 40)
    model = Model((Structure("exponential", 1.0, 100.0),), nugget=0.1)
    recipe = Recipe(fixed=Fixed((FixedStructure("exponential", 1.0, 100.0),), 0.1), engine=engine)
    known = places.knowing({NOISE: noise})
    field = Field.fit(known[:30], values[:30], recipe, model)
    covariance = np.exp(-cdist(places.xyz, places.xyz) / 100) + np.diag(0.1 + noise)
    system = np.block([[covariance[:30, :30], np.ones((30, 1))], [np.ones((1, 30)), 0]])
    right = np.vstack([covariance[:30, 30:], np.ones(10)])
    weights = np.linalg.solve(system, right)
    variance = 1.1 - (weights * right).sum(axis=0)
    for targets, own in ((places[30:], 0), (known[30:], noise[30:])):
        found = field.predict(targets).layer(0)
        assert found.centre == pytest.approx(weights[:30].T @ values[:30, 0], abs=1e-5)
        assert found.sd**2 == pytest.approx(variance + own, abs=1e-4)


def test_known_noise_is_not_taken_for_a_nugget():
    places, values = synthetic(500)
    noise = np.tile([0.0, 3.0], 250)
    noisy = values + np.sqrt(noise)[:, None] * np.random.default_rng(1).standard_normal((500, 1))
    told, untold = (Field.fit(at, noisy, Recipe()).model for at in (places.knowing({NOISE: noise}), places))
    assert told.nugget < 0.3 < untold.nugget


@pytest.mark.parametrize("stays_within", [True, False])
def test_a_guide_can_be_kept_from_carrying_a_date_past_every_gauge(stays_within):
    """The season is earlier where it is wetter, but only up to a point."""
    random = np.random.default_rng(0)
    wetness = np.append(random.uniform(0, 2, 59), 3)
    places = Places(random.uniform(74, 78, 60), random.uniform(12, 16, 60)).knowing({"guide": wetness})
    onset = 175 - 20 * np.minimum(wetness, 1) + random.normal(0, 2, 60)
    field = Field.fit(places, onset[:, None], Recipe(free_drifts=("guide",), stays_within=stays_within))
    wettest = Places(np.array([76.0]), np.array([14.0])).knowing({"guide": np.array([3.0])})
    assert (field.predict(wettest).value().item() >= onset.min()) == stays_within
