"""The tables are those of Sulochanan and Koteeswaran, for Ootacamund."""

import numpy as np
import pytest
from scipy import stats

from isohyet.climatology import extremes


def test_ootacamund_gumbel():
    periods = 1 / np.array([0.99, 0.95, 0.9, 0.8, 0.5, 0.2, 0.1, 0.04, 0.02, 0.01, 0.005])
    printed = [0, 9.6131, 21.3908, 37.401, 75.066, 125.7435, 159.2964, 201.6905, 233.141, 264.359, 295.4634]
    maxima = 84.487 + 57.345 * stats.zscore(np.arange(30), ddof=1)
    assert extremes.frequency_analysis(maxima, periods, "gumbel").level == pytest.approx(printed, abs=0.01)
    assert 84.487 + 57.345 * extremes.gumbel_factor(periods[0]) == pytest.approx(-9.60, abs=0.01)


def test_ootacamund_lognormal():
    factors = extremes.lognormal_factor(100 / np.array([99, 95, 80, 50, 20, 5, 1, 0.1, 0.01]), 0.8083)
    assert factors[:7] == pytest.approx([-1.0494, -0.9394, -0.71, -0.2753, 0.5147, 1.8547, 3.7706], abs=0.005)
    assert factors[7:] == pytest.approx([7.4183, 12.2378], abs=0.05)


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("gumbel", stats.gumbel_r(100, 30)),
        ("lognormal", stats.lognorm(0.35, scale=100)),
        ("gev", stats.genextreme(-0.1, 100, 30)),
    ],
)
def test_fits_limits_and_p_values_on_synthetic_samples(name, law):
    large = extremes.Distribution(name, law.ppf((np.arange(50_000) + 0.5) / 50_000))
    assert large.level(np.array([2, 100])) == pytest.approx(law.isf([0.5, 0.01]), rel=0.002)
    assert large.cumulative(np.array([90, 200])) == pytest.approx(law.cdf([90, 200]), abs=0.001)
    fits = [extremes.frequency_analysis(sample, np.array([100]), name) for sample in law.rvs((400, 40), random_state=1)]
    assert 0.83 < np.mean([fit.low < law.isf(0.01) < fit.high for fit in fits]) < 0.96
    assert 0.04 < np.mean([fit.ks_p < 0.1 for fit in fits]) < 0.17


def test_a_poor_fit_is_rejected():
    assert (
        extremes.frequency_analysis(np.r_[np.arange(50.0, 70), np.arange(300, 320)], np.array([10]), "gumbel").ks_p
        < 0.01
    )


def test_one_wild_maximum_leaves_the_gev_bounded():
    fit = extremes.Distribution("gev", np.r_[np.linspace(60, 70, 39), 900])
    assert fit.shape == -extremes.SHAPE_BOUND and fit.level(np.array([100])) < 900
