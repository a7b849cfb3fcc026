import numpy as np
from pykrige import OrdinaryKriging3D

from isohyet.kriging.points import Places, Points
from isohyet.kriging.series.missing_gauges import Gappy
from isohyet.kriging.series.pooled_variogram import pooled_model
from isohyet.kriging.variogram.model import Model, Structure

RANDOM = np.random.default_rng(0)
MODEL = Model((Structure("exponential", 0.8, 50),), nugget=0.2)
GAUGES, TARGETS = (Places(RANDOM.uniform(78, 80, count), RANDOM.uniform(17, 19, count)) for count in (40, 9))


def pykrige(chosen, values, targets):
    peer = OrdinaryKriging3D(
        *GAUGES[chosen].xyz.T, values[chosen], "exponential", {"psill": 0.8, "range": 150, "nugget": 0.2}
    )
    return peer.execute("points", *targets.xyz.T)


def test_every_pattern_of_gaps_as_pykrige_solves_it_anew():
    values = RANDOM.normal(size=(5, 40))
    values[RANDOM.random((5, 40)) < np.array([[0], [0.1], [0.5], [0.85], [1]])] = np.nan
    solver, points = Gappy(MODEL, GAUGES, values[None]), Points.plain(TARGETS.xyz)
    found = solver.at(solver.weights(MODEL.covariance(solver.gauges, points), MODEL.variance(points)))
    left_out = solver.left_out()
    for step, own in enumerate(values[:4]):
        first, *others = reporting = np.flatnonzero(np.isfinite(own))
        np.testing.assert_allclose(
            [found.estimates[0, step], found.variance[step]], pykrige(reporting, own, TARGETS), atol=1e-5
        )
        ours = left_out.estimates[0, step, first], left_out.variance[step, first]
        np.testing.assert_allclose(ours, np.ravel(pykrige(np.array(others), own, GAUGES[[first]])), atol=1e-4)
    assert np.isnan(found.estimates[0, 4]).all()


def test_the_pooled_model_finds_the_true_correlations():
    points = Points.plain(GAUGES.xyz)
    true = MODEL.covariance(points, points) + 0.2 * np.eye(40)
    values = RANDOM.multivariate_normal(np.zeros(40), true, 2000) * RANDOM.uniform(0.2, 3, (2000, 1))
    values[RANDOM.random(values.shape) < 0.3] = np.nan
    fitted = pooled_model(GAUGES, values)
    found = fitted.covariance(points, points) + fitted.nugget * np.eye(40)
    ours, theirs = ((matrix[0, 0] - matrix[0, 1:]) / (matrix[0, 0] - matrix.mean()) for matrix in (found, true))
    np.testing.assert_allclose(ours, theirs, atol=0.08)
