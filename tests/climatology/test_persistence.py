"""Expected values are Srinivasan's, or exact sums."""

from fractions import Fraction
from itertools import groupby, product

import numpy as np
import pytest
from scipy import optimize, stats

from isohyet.climatology import persistence
from support import SPELLS

COUNTS = SPELLS.loc[:, "spells_1":"spells_over_10"].to_numpy()
TABLE_2 = {  # by preceding days, for x = 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95
    1: [21.7, 27.9, 34.5, 41.9, 50.3, 60.9, 68.3],
    2: [27.8, 35.3, 43.1, 51.4, 60.5, 71.1, 77.9],
    3: [30.8, 38.9, 47.2, 55.8, 65.1, 75.6, 82.1],
    4: [32.6, 41.0, 49.6, 58.5, 67.9, 78.3, 84.4],
    5: [33.8, 42.4, 51.2, 60.3, 69.7, 80.0, 86.0],
    6: [34.6, 43.5, 51.8, 61.5, 71.0, 81.3, 87.1],
    7: [35.3, 44.3, 53.9, 62.5, 72.0, 82.2, 87.9],
    8: [35.7, 45.0, 53.9, 63.1, 72.8, 82.9, 88.6],
    9: [36.0, 45.6, 54.5, 63.8, 73.5, 83.6, 89.1],
    10: [36.2, 46.2, 55.2, 64.2, 74.0, 84.1, 89.6],
}


def test_raichur():
    alpha, x = persistence.yule(COUNTS[:1])
    assert (alpha.round(2), x.round(3)) == (33.88, 0.566)
    assert persistence.williams(COUNTS[:1])[1].round(3) == 0.614


def test_the_paper_used_yule():
    counts = np.nan_to_num(COUNTS)  # Mount Abu is printed with no long spell
    closed = counts[:, -1] == 0
    near = [
        (abs(fit(counts[closed])[1] - SPELLS["x"][closed]) <= 0.015).sum()
        for fit in (persistence.yule, persistence.williams)
    ]
    assert (closed.sum(), near[0]) == (36, 33) and near[1] <= 4


@pytest.mark.parametrize("before", TABLE_2)
def test_table_2(before):
    chance = 100 * persistence.rain_probability(np.array([0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]), before + 1)
    assert chance == pytest.approx(TABLE_2[before], abs=0.1 if before <= 5 else 0.65)


@pytest.mark.parametrize(("x", "day"), [*product([0.01, 0.3, 0.75, 0.9], [2, 6, 40, 150])])
def test_chance_against_exact_fractions(x, day):
    terms = [Fraction(str(x)) ** k / k for k in range(day - 1, day + 400)]
    assert persistence.rain_probability(np.array(x), day) == pytest.approx(
        float(sum(terms[1:]) / sum(terms)), rel=1e-10
    )


def test_chance_rises_towards_x():
    x = np.linspace(0.001, 0.999, 500)
    chances = np.array([*(persistence.rain_probability(x, day) for day in (2, 3, 6, 10, 60, 366)), x])
    assert (np.diff(chances, axis=0) > 0).all() and (np.diff(chances, axis=1) > 0).all()


def test_censored_fit_is_the_maximum_of_the_likelihood():
    colaba = COUNTS[SPELLS["station"] == "Mumbai (Colaba)"]

    def misfit(x):
        return -(colaba[0, :10] @ stats.logser.logpmf(range(1, 11), x) + colaba[0, 10] * stats.logser.logsf(10, x))

    best = optimize.minimize_scalar(misfit, bounds=(0.5, 0.999), options={"xatol": 1e-9}).x
    assert persistence.censored(colaba)[1] == pytest.approx(best, abs=1e-6)


def test_fitted_counts_are_the_papers():
    kozhikode = [8.73, 4.02, 2.46, 1.70, 1.25, 0.96, 0.76, 0.61, 0.50, 0.41, 2.57]
    assert persistence.expected_counts(np.array([9.49]), np.array([0.92]))[0] == pytest.approx(kozhikode, abs=0.015)


def test_cochran_against_every_possible_season():
    expected = np.zeros(11)
    for season in product([0, 1], repeat=12):
        for wet, run in groupby(season):
            expected[min(len(list(run)), 11) - 1] += wet * 0.6 ** sum(season) * 0.4 ** (12 - sum(season))
    assert persistence.cochran_counts(np.array([0.6]), 12)[0] == pytest.approx(expected)


def test_goodness_of_fit_pools_thin_classes():
    found = persistence.goodness_of_fit(np.array([[50, 30, 10, 6, 3, 1]]), np.array([[55, 25, 12, 4, 3, 1]]), fitted=2)
    assert np.ravel(found) == pytest.approx(tuple(stats.chisquare([50, 30, 10, 10], [55, 25, 12, 8], ddof=1)))


@pytest.mark.parametrize(("x", "spells"), [*product([0.5, 0.75, 0.95], [150, 1500])])
def test_a_true_series_is_rejected_as_often_as_stated(x, spells):
    lengths = stats.logser.rvs(x, size=(2000, spells), random_state=0).clip(max=11)
    counts = np.array([np.bincount(station, minlength=12)[1:] for station in lengths])
    assert 0.035 < np.mean(persistence.series_test(counts)[1] < 0.05) < 0.07


def test_another_law_is_rejected():
    geometric = 1000 * np.append(stats.geom.pmf(range(1, 11), 0.3), stats.geom.sf(10, 0.3))
    assert persistence.series_test(geometric[None])[1] < 1e-6
