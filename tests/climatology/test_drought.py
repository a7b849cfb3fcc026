import numpy as np
import pytest

from isohyet.climatology import drought


def test_month_limits_are_strict():
    monthly = np.tile(np.array([49, 50, 200, 201, 0, np.nan])[None, :, None], 12)
    np.testing.assert_array_equal(drought.month_classes(monthly)[0, :, 0], [-1, 0, 0, 1, -1, np.nan])


def test_months_against_a_twelfth_of_the_year():
    monthly = np.tile([1.0] * 11 + [109], (1, 3, 1))
    assert not drought.month_classes(monthly).any()
    assert drought.month_classes(monthly, reference="annual")[0, 0].tolist() == [-1] * 11 + [1]


def test_expected_rainfall_is_read_from_weibull_positions():
    totals, levels = np.random.default_rng(0).gamma(3, 100, 29), np.array([0.1, 0.5, 0.75, 0.99])
    found = drought.expected_rainfall(np.append(totals, np.nan)[None], levels)[0]
    assert found[:3] == pytest.approx(np.quantile(totals, 1 - levels[:3], method="weibull"))
    assert np.isnan(found[3])
