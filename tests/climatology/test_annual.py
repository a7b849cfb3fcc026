"""Expected values are from Singh's equations and Table 1, or from scipy.stats."""

import numpy as np
import pytest
from scipy import stats

from isohyet.climatology.annual_distribution import ZONE_EDGES, OwnFit, SdLine

LIMITS = {
    500: [264, 338, 389, 434, 478, 523, 575, 639, 728, 912],
    1000: [657, 765, 839, 904, 967, 1034, 1109, 1201, 1331, 1598],
    1500: [1050, 1192, 1289, 1374, 1457, 1545, 1643, 1764, 1934, 2285],
    2000: [1444, 1619, 1739, 1844, 1947, 2055, 2177, 2326, 2538, 2971],
}
PRINTED = {
    500: [264, 338, 389, 434, 478, 524, 575, 638, 728, 912],
    1000: [564, 726, 821, 898, 967, 1033, 1102, 1179, 1274, 1436],
    1500: [928, 1140, 1266, 1366, 1456, 1544, 1634, 1734, 1860, 2072],
    2000: [1293, 1554, 1710, 1834, 1946, 2054, 2166, 2290, 2446, 2707],
}


@pytest.mark.parametrize("amount", LIMITS)
def test_zone_limits(amount):
    limits = np.array([SdLine().mean_for(amount, p) for p in ZONE_EDGES])
    assert limits == pytest.approx(LIMITS[amount], abs=0.51)
    assert SdLine().exceedance(limits, amount) == pytest.approx(ZONE_EDGES)
    assert [SdLine().printed_mean_for(amount, p) for p in ZONE_EDGES] == pytest.approx(PRINTED[amount], abs=1)


@pytest.mark.parametrize(
    ("p", "intercept", "slope"), [(0.01, 232.6, 1.3838), (0.1, 128.2, 1.2117), (0.9, -128.2, 0.7883)]
)
def test_probability_diagram(p, intercept, slope):
    low, high = SdLine().amount(np.array([1000, 2000]), p)
    assert 2 * low - high == pytest.approx(intercept, abs=0.05)
    assert (high - low) / 1000 == pytest.approx(slope, abs=3e-4)


def test_an_amount_is_never_negative():
    assert SdLine().amount(np.array([50]), 0.9) == 0


def test_a_refitted_line_never_reaches_a_negative_sd():
    mean = np.array([1000.0, 2000, 3000])
    assert SdLine.fit(mean, 50 + 0.2 * mean).sd(500) == pytest.approx(150)
    assert SdLine.fit(mean, 0.4 * mean - 300).intercept_mm == 0


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("normal", stats.norm(900, 200)),
        ("gamma", stats.gamma(9, scale=100)),
        ("lognormal", stats.lognorm(0.3, scale=900)),
    ],
)
def test_own_fits(name, law):
    fit = OwnFit(name, np.array(law.std() / law.mean()))
    assert fit.exceedance(law.mean(), 1000) == pytest.approx(law.sf(1000))
    assert fit.amount(law.mean(), 0.75) == pytest.approx(law.isf(0.75))
    assert fit.mean_for(law.isf(0.25), 0.25) == pytest.approx(law.mean())
