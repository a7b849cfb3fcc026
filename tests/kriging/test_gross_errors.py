"""False gauges lose their weight, and real peaks keep theirs. The gauges are synthetic."""

import numpy as np
import pytest
from scipy import stats

from isohyet.kriging import gross_errors
from isohyet.kriging.estimate import Z95
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import DOUBT, HILLS, Recipe

RECIPE = Recipe("cube_root", discount=True)


def gauges(count=120, seed=0, hills=0.0):
    random = np.random.default_rng(seed)
    lon, lat = random.uniform(0, 6, (2, count))
    truth = 1000 + 200 * np.sin(lon) + 150 * np.cos(1.3 * lat)
    return Places(lon, lat, {HILLS: np.full(count, hills)}), truth, truth * random.normal(1, 0.04, count)


def test_students_density():
    miss = np.linspace(-9, 9, 7)
    np.testing.assert_allclose(gross_errors._student(miss, np.array(4.0), 3), stats.t.pdf(miss, 3, scale=2))


@pytest.mark.parametrize("factor", [0, 0.04, 0.5, 3, 10, 25.4])
@pytest.mark.parametrize("count", [20, 120])
def test_a_false_gauge_on_a_plain(factor, count):
    places, _, rain = gauges(count)
    rain[7] *= factor
    field = Field.fit(places, rain[:, None], RECIPE)
    assert field.doubt[7] == field.doubt.max() > gross_errors.DISCOUNTED_ABOVE
    sound = np.arange(count) != 7
    without = Field.fit(places[sound], rain[sound, None], RECIPE)
    np.testing.assert_allclose(field.predict(places).value(), without.predict(places).value(), rtol=0.07)
    assert field.predict(places).sd.mean() == pytest.approx(without.predict(places).sd.mean(), rel=0.25)


@pytest.mark.parametrize("factor", [0.04, 0.1, 10])
@pytest.mark.parametrize("count", [8, 15])
def test_a_gross_error_among_few_gauges_even_in_hills(factor, count):
    places, _, rain = gauges(count, hills=1.0 if factor > 1 and count > 8 else 0.0)
    rain[7] *= factor
    assert np.flatnonzero(Field.fit(places, rain[:, None], RECIPE).doubt > gross_errors.DISCOUNTED_ABOVE).tolist() == [
        7
    ]


def test_sound_gauges_are_seldom_discounted():
    doubts = [Field.fit(places, rain[:, None], RECIPE).doubt for places, _, rain in map(gauges, [100] * 10, range(10))]
    assert (np.concatenate(doubts) > gross_errors.DISCOUNTED_ABOVE).mean() < 0.005


def test_the_same_peak_is_believed_in_hills_and_not_on_a_plain():
    miss, hills = np.r_[2.0, 2.0, np.zeros(300)], np.r_[0.0, 1.0, np.zeros(300)]
    plain, hill = gross_errors.chance_false(miss, np.full(302, 0.16), np.full(302, 2.0), hills)[:2]
    assert plain > 0.95 and hill < 0.2


def test_intervals_hold_at_new_gauges_of_which_some_are_false():
    places, _, rain = gauges(2300)
    rain[::25] *= np.random.default_rng(1).uniform(0.3, 0.9, 92)
    found = Field.fit(places[:300], rain[:300, None], RECIPE).predict(places[300:]).layer(0)
    assert 0.86 < ((found.value(-Z95) < rain[300:]) & (rain[300:] < found.value(Z95))).mean() < 0.94


def test_a_given_doubt_is_used_and_a_stored_model_gives_the_same_field():
    places, _, rain = gauges()
    rain[7] /= 2
    field = Field.fit(places, rain[:, None], RECIPE)
    again = Field.fit(places, rain[:, None], RECIPE, field.model)
    np.testing.assert_array_equal(again.predict(places).centre, field.predict(places).centre)
    trusting = Field.fit(places.knowing({DOUBT: np.zeros(120)}), rain[:, None], RECIPE, field.model)
    assert trusting.predict(places).value()[7, 0] < 0.97 * field.predict(places).value()[7, 0]
