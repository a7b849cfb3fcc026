"""Chances from a few years, scored on other years."""

import numpy as np
import pandas as pd

import isohyet
from support import RECORDS, needs_records


@needs_records
def test_weekly_chances_from_five_years_beat_a_constant(caplog):
    rain = pd.read_csv(RECORDS / "maharashtra" / "daily.csv.gz", index_col=0, parse_dates=True)
    weeks = isohyet.stats(rain["2009":"2013"], unit="mm", table="weeks").query("23 <= week <= 39")
    chances = weeks.pivot(index="week", columns="station", values="wet_pct") / 100
    later = rain["2014":]
    week = (later.index.day_of_year - 1 - later.index.is_leap_year) // 7 + 1
    totals = later.groupby([later.index.year, week]).sum(min_count=7)
    was_wet = (totals >= 20).where(totals.notna()).astype(float)
    said = chances.reindex(index=totals.index.get_level_values(1), columns=totals.columns).to_numpy()
    outcomes = was_wet.to_numpy()[np.isfinite(said)]
    assert np.nanmean((said - was_wet.to_numpy()) ** 2) < 0.95 * np.nanvar(outcomes)
    assert "pooled with the two weeks on either side" in caplog.text
    # A week that brings 20 mm in 3 years of 4 is wet as often. The two are counted a little differently.
    assert weeks.query("dependable_75_mm >= 20")["wet_pct"].min() > 72
    assert weeks.query("dependable_75_mm < 20")["wet_pct"].max() <= 80


def test_an_spi_from_ten_years_is_as_rare_as_it_says(caplog):
    """The months are synthetic and gamma, so 2.3% of later ones should lie under -2."""
    months = pd.date_range("1951-01", "2000-12", freq="MS", name="date")
    rain = pd.DataFrame(np.random.default_rng(0).gamma(4, 25, (len(months), 40)), months).add_prefix("gauge ")
    spi = isohyet.stats(rain, unit="mm", table="spi", overrides={"drought.normal_years": "1951-1960"})
    assert 0.015 < (spi[spi["month"] > "1961"]["spi_1"] < -2).mean() < 0.032
    assert "an SPI needs 30 years" in caplog.text
