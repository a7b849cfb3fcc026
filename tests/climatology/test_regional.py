import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from isohyet.climatology import regional_frequency
from support import RECORDS, needs_records


@needs_records
def test_the_north_cascades_as_hosking_and_wallis_print_them():
    sites = pd.read_csv(RECORDS / "benchmarks" / "cascades_lmoments.csv")
    ratios, years = sites[["t", "t_3", "t_4"]].to_numpy(), sites["n"].to_numpy()
    printed = "0.60 1.02 0.38 0.23 0.93 2.63 2.12 0.45 0.11 1.61 2.08 1.52 0.31 1.30 1.58 0.29 1.04 0.43 0.38"
    np.testing.assert_allclose(regional_frequency.discordancy(ratios), np.array(printed.split(), float), atol=0.006)
    law = regional_frequency.Kappa.fit(*np.average(ratios, axis=0, weights=years))
    np.testing.assert_allclose(law, [0.9542, 0.1533, 0.1236, -0.2955], atol=3e-4)
    # Theirs is simulated too.
    assert regional_frequency.heterogeneity(ratios, years) == pytest.approx(0.62, abs=0.12)


def test_l_moments_of_a_uniform_sample_with_gaps():
    """The L-scale of 1 to n is (n + 1) / 6."""
    np.testing.assert_allclose(
        regional_frequency.l_moments(np.array([3, np.nan, 1, 5, 2, 4.0])), [3, 1 / 3, 0, 0], atol=1e-12
    )


@pytest.mark.parametrize(
    ("distribution", "law"),
    [
        ("gev", stats.genextreme(-0.15, 80, 25)),
        ("gumbel", stats.gumbel_r(80, 25)),
        ("lognormal", stats.lognorm(0.4, scale=90)),
    ],
)
def test_a_growth_curve_from_exact_l_moments(distribution, law):
    l_scale = integrate.quad(lambda p: law.ppf(p) * (2 * p - 1), 0, 1)[0]
    l_skewness = integrate.quad(lambda p: law.ppf(p) * (6 * p**2 - 6 * p + 1), 0, 1)[0] / l_scale
    growth = regional_frequency.growth(np.array([l_scale / law.mean()]), np.array([l_skewness]), 100, distribution)
    assert law.mean() * growth == pytest.approx(law.isf(0.01), rel=3e-3)


def test_heterogeneity_tells_a_mixed_region_from_an_even_one():
    random, years = np.random.default_rng(0), np.full(12, 40)
    even = [
        regional_frequency.heterogeneity(regional_frequency.l_moments(random.gumbel(80, 25, (12, 40)))[:, 1:], years)
        for _ in range(60)
    ]
    assert abs(np.mean(even)) < 0.4 and 0.7 < np.std(even) < 1.3
    mixed = random.gumbel(80, np.repeat([12, 35], 6)[:, None], (12, 40))
    assert regional_frequency.heterogeneity(regional_frequency.l_moments(mixed)[:, 1:], years) > 4
