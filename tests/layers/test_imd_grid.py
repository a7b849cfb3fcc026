"""What is known of India's rain, from IMD's 1-degree cells."""

import numpy as np
import pytest

import isohyet
from support import RECORDS, needs_records

pytestmark = needs_records


def test_the_monsoons_advance_and_the_drought_of_july_2002():
    cells = isohyet.stats(RECORDS / "imd-1deg", overrides={"drought.events": ["Jul 2002"]}).set_index(["lat", "lon"])
    assam, kerala, mumbai, nagpur, jodhpur, madurai = (
        cells.loc[place, "onset_day"]
        for place in ((26.5, 91.5), (10.5, 76.5), (18.5, 73.5), (21.5, 79.5), (26.5, 73.5), (9.5, 78.5))
    )
    assert assam < kerala < 152 < mumbai < nagpur < jodhpur < 243 < madurai
    # IMD puts that July's deficit over India at about half.
    july = cells[["jul_2002_total_mm", "jul_mean_mm"]].dropna().sum()
    assert july["jul_2002_total_mm"] / july["jul_mean_mm"] == pytest.approx(0.5, abs=0.07)
    assert cells.query("24 < lat < 30 and 72 < lon < 79")["jul_2002_spi"].median() < -2


def test_shuffled_years_show_almost_no_trend():
    years = isohyet.stats(RECORDS / "imd-1deg", years="1951-1980", table="years")[["station", "year", "total_mm"]]
    significant = []
    for seed in range(10):
        order = dict(zip(range(1951, 1981), np.random.default_rng(seed).permutation(30) + 1951, strict=True))
        shuffled = years.assign(year=years["year"].map(order)).rename(columns={"total_mm": "rain_mm"})
        significant.append((isohyet.stats(shuffled)["annual_trend_adjusted_p"] <= 0.05).sum())
    assert np.mean(significant) < 1, significant
