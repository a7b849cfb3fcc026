import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from isohyet.climatology.change import trend
from support import RECORDS, needs_records


@needs_records
def test_the_rhine_at_maxau_as_in_r_trend():
    found = trend.sen_and_kendall(pd.read_csv(RECORDS / "benchmarks" / "maxau.csv")[["Q", "s"]].to_numpy().T)
    assert (found.score[0], found.variance[0]) == (-144, 10450)
    assert found.p_value(corrected=False)[0] == pytest.approx(0.1619, abs=5e-5)
    assert found.slope[1] == pytest.approx(-0.28761, abs=5e-6)


def test_gaps_and_ties_as_in_scipy():
    values = (np.random.default_rng(0).normal(0, 3, 40) + 0.1 * np.arange(40)).round()
    values[[0, 7, 8, 30]] = np.nan
    years = np.flatnonzero(np.isfinite(values))
    found = trend.sen_and_kendall(values[None])
    assert found.slope[0] == pytest.approx(stats.theilslopes(values[years], years).slope)
    # SciPy makes no correction for continuity.
    expected = stats.kendalltau(years, values[years], method="asymptotic").pvalue
    assert 2 * stats.norm.sf(abs(found.score[0]) / found.variance[0] ** 0.5) == pytest.approx(expected)


@pytest.mark.parametrize(("correlation", "most"), [(0, 0.06), (0.3, 0.08), (0.5, 0.09)])
def test_serial_correlation_is_not_taken_for_a_trend(correlation, most):
    years = signal.lfilter([1], [1, -correlation], np.random.default_rng(1).normal(size=(3000, 70)))[:, 20:]
    found = trend.sen_and_kendall(years)
    assert 0.025 < (found.p_value() < 0.05).mean() < most
    assert correlation == 0 or (found.p_value(corrected=False) < 0.05).mean() > 0.12


def test_a_true_trend_is_found_almost_as_often_as_without_the_correction():
    found = trend.sen_and_kendall(np.random.default_rng(2).normal(size=(1000, 50)) + 0.04 * np.arange(50))
    assert (found.p_value() < 0.05).mean() > 0.9 * (found.p_value(corrected=False) < 0.05).mean() > 0.8


def test_welch_and_the_false_discovery_rate_as_in_scipy():
    random = np.random.default_rng(3)
    before, after = random.normal(0, 1, (30, 12)), random.normal(1, 2, (30, 20))
    p_values = trend.welch_p(before, after)
    np.testing.assert_allclose(p_values, stats.ttest_ind(before, after, axis=1, equal_var=False).pvalue)
    np.testing.assert_allclose(trend.adjusted_p(p_values), stats.false_discovery_control(p_values))
