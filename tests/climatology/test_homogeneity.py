"""Tests for a step, against printed values and on synthetic years."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet.climatology.change.homogeneity import pettitt, snht, step_in
from support import synthetic_stations

# Page's (1955) series, as in Table 1 of Pettitt (1979).
PAGE = np.array(
    "-1.05 0.96 1.22 0.58 -0.98 -0.03 -1.54 -0.71 -0.35 0.66 0.44 0.91 -0.02 -1.42 1.26 -1.02 -0.81 1.66 1.05 0.97 "
    "2.14 1.22 -0.24 1.60 0.72 -0.12 0.44 0.03 0.66 0.56 1.37 1.66 0.10 0.80 1.29 0.49 -0.07 1.18 3.29 1.84".split(),
    float,
)


def test_pettitts_own_example():
    step = step_in(PAGE, pettitt)
    # His p of 0.014 is by a formula that errs on the high side.
    assert (step.statistic, step.before) == (232, 17) and 0.002 < step.p_value < 0.014


def test_snht_is_as_in_rs_trend_package():
    step = step_in(PAGE, snht)
    assert (step.statistic, step.before) == (pytest.approx(11.018832, abs=1e-5), 17)


@pytest.mark.parametrize("test", [pettitt, snht])
@pytest.mark.parametrize("years", [15, 30, 70])
def test_steady_years_are_rejected_as_often_as_is_stated(test, years):
    samples = np.log(np.random.default_rng(1).gamma(16, 60, (2000, years)))
    assert 0.035 < np.mean([step_in(own, test).p_value < 0.05 for own in samples]) < 0.07


def test_a_moved_gauge_has_no_trend_and_a_trend_that_all_share_stays():
    sites, random = synthetic_stations(8).drop(columns="annual_mm"), np.random.default_rng(0)
    years = np.arange(1971, 2011)
    rain = (random.normal(900, 90, 40) + 10 * (years - 1990))[:, None] * random.normal(1, 0.05, (40, 8))
    rain[years >= 1995, 2] *= 1.35
    table = pd.DataFrame(rain, pd.Index(years, name="year"), sites["station"].tolist())
    tested = isohyet.stats(table, sites=sites, unit="mm", table="homogeneity")
    (moved,) = tested.query("verdict == 'step'").itertuples()
    assert (moved.station, moved.snht_year, moved.step_pct) == ("gauge 2", 1995, pytest.approx(35, abs=6))
    trends = isohyet.stats(table, sites=sites, unit="mm").set_index("station")["annual_trend_mm_per_decade"]
    assert np.isnan(trends.pop("gauge 2")) and trends.between(70, 130).all()


def test_a_step_that_is_sure_but_tiny_costs_no_trend():
    """The stations are as alike as a grid's cells."""
    sites, random = synthetic_stations(8).drop(columns="annual_mm"), np.random.default_rng(0)
    years = np.arange(1971, 2011)
    rain = random.normal(900, 180, (40, 1)) * random.normal(1, 0.003, (40, 8))
    rain[years >= 1995, 2] *= 1.02
    table = pd.DataFrame(rain, pd.Index(years, name="year"), sites["station"].tolist())
    tested = isohyet.stats(table, sites=sites, unit="mm", table="homogeneity").set_index("station").loc["gauge 2"]
    assert max(tested["pettitt_p"], tested["snht_p"]) < 0.01 and tested["verdict"] == "doubtful"
    assert isohyet.stats(table, sites=sites, unit="mm")["annual_trend_mm_per_decade"].notna().all()
