"""Longer maxima, and regional L-moments."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import isohyet
from support import synthetic_days, synthetic_stations

SITES = synthetic_stations(60)
POOLED = {"data.sites": SITES, "extremes.regional": True, "extremes.distribution": "gev"}


def with_maxima(maxima):
    """Return light synthetic rain, with these yearly maxima (years x stations) on 15 July."""
    rain = synthetic_days(SITES["station"], 2001, 2000 + len(maxima)).clip(upper=15)
    rain[(rain.index.month == 7) & (rain.index.day == 15)] = maxima
    return rain


def test_pooling_cuts_the_error_of_the_100_year_level_by_a_third():
    """The stations' means differ, and their shapes drift a little from west to east."""
    mean = SITES["annual_mm"].to_numpy() / 10
    law = stats.genextreme(-0.1 - 0.02 * (SITES["lon"].to_numpy() - 79), mean, 0.3 * mean)
    squares = []
    for seed in range(3):
        found = isohyet.stats(with_maxima(law.rvs((20, 60), seed)), unit="mm", overrides=POOLED)
        squares.append((found[["max_daily_100y_mm", "max_daily_100y_regional_mm"]].T / law.isf(0.01) - 1) ** 2)
    alone, pooled = np.sqrt(np.mean(squares, axis=(0, 2)))
    assert pooled < 2 / 3 * alone, (alone, pooled)


@pytest.mark.parametrize("ending", ["mm", "regional_mm"])
def test_levels_never_fall_with_duration_or_period(ending):
    found = isohyet.stats(synthetic_days(SITES["station"], 2001, 2010), unit="mm", overrides=POOLED)
    columns = [
        [f"max_{days}_{years}y_{ending}" for years in (2, 10, 50, 100)] for days in "daily 2day 3day 5day".split()
    ]
    levels = np.array([found[row] for row in columns])
    assert (np.diff(levels, axis=0) > -1e-9).all() and (np.diff(levels, axis=2) > 0).all()


def test_a_discordant_station_and_a_lone_one_are_named():
    maxima = np.random.default_rng(0).gumbel(90, 25, (25, 60))
    maxima[3, 7] = 900
    sites = SITES.assign(lat=SITES["lat"].mask(SITES.index == 0, 28))
    found = isohyet.stats(with_maxima(maxima), unit="mm", table="quality", overrides=POOLED | {"data.sites": sites})
    named = pd.crosstab(found["station"], found["check"])
    assert named.loc["gauge 7", "discordant"] == 1 and named.query("`not pooled` > 0").index.tolist() == ["gauge 0"]
