"""SPI, and the seasons that a user names."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import isohyet
from isohyet import InputError
from support import QUICK, RECORDS, needs_records, synthetic_days, synthetic_stations


def synthetic_months():
    return synthetic_days(["Pune"], 1981, 2010).resample("MS").sum().round(1)


def spi_of(months, **overrides):
    return isohyet.stats(months, unit="mm", table="spi", overrides=overrides).set_index("month")


@needs_records
def test_wichita_as_spei_stored_it():
    stored = pd.read_csv(RECORDS / "benchmarks" / "wichita_spi_reference.csv")
    months, rainy = stored[["YEAR", "MONTH", "PRCP"]], stored["PRCP"].to_numpy() > 0
    ours, by_likelihood = spi_of(months, drought={"spi_fit": "l_moments"}), spi_of(months)
    np.testing.assert_allclose(ours["spi_12"], stored["spi12_gamma"], atol=2e-4)
    np.testing.assert_allclose(by_likelihood["spi_12"], stored["spi12_gamma"], atol=0.27)
    # SPEI leaves dry months out of the distribution, and gives them minus infinity.
    never_dry = ~stored["MONTH"].isin(stored["MONTH"][~rainy]).to_numpy()
    np.testing.assert_allclose(ours["spi_1"][never_dry], stored["spi1_gamma"][never_dry], atol=2e-4)
    assert never_dry.sum() > 250 and ours["spi_1"][~rainy].between(-2.5, -1.5).all()


def test_a_dry_month_stands_in_the_middle_of_the_dry_ones():
    months = synthetic_months()
    januaries = months.index[months.index.month == 1]
    months.loc[januaries[:12]] = 0
    found, wet = spi_of(months)["spi_1"][januaries.strftime("%Y-%m")], months.loc[januaries[12:], "Pune"]
    np.testing.assert_allclose(found[:12], stats.norm.ppf(0.2), atol=1e-4)
    law = stats.gamma(*stats.gamma.fit(wet, floc=0))
    np.testing.assert_allclose(found[12:], stats.norm.ppf(0.4 + 0.6 * law.cdf(wet)), atol=2e-4)


def test_a_missing_month_is_not_dry():
    months = synthetic_months()
    months.loc["2002-07"] = np.nan
    found = spi_of(months)
    assert "2002-07" not in found.index and found.loc["2002-08"].isna().tolist() == [False, False, True, True, True]
    assert np.isnan(found.loc["2003-06", "spi_12"]) and np.isfinite(found.loc["2003-07", "spi_12"])


def test_a_short_record_has_no_spi_and_says_why(caplog):
    assert spi_of(synthetic_months()[:"1985"]).empty and "no SPI: it has 5 years and needs 10" in caplog.text


def test_a_named_season_across_the_new_year():
    months = synthetic_months()
    settings = {"drought.events": "rabi 2001, Jul 2002, 2005", "drought.normal_years": "1981-2000"}
    found = isohyet.stats(months, unit="mm", overrides=settings).iloc[0]
    rabi = pd.Series({year: months["Pune"][f"{year}-10" : f"{year + 1}-02"].sum() for year in range(1981, 2002)})
    normals = rabi.loc[:2000]
    assert found["rabi_2001_total_mm"] == pytest.approx(rabi[2001])
    assert found["rabi_2001_departure_pct"] == pytest.approx(100 * (rabi[2001] / normals.mean() - 1))
    chance = stats.gamma.cdf(rabi[2001], *stats.gamma.fit(normals, floc=0))
    # The year lies beyond a normal of only twenty.
    chance = stats.t.cdf(stats.norm.ppf(chance) * (19 / 21) ** 0.5, 19)
    assert found["rabi_2001_spi"] == pytest.approx(stats.norm.ppf(chance), abs=1e-4)
    totals = [months.loc[when, "Pune"].sum() for when in ("2002-07", "2005")]
    assert found[["jul_2002_total_mm", "annual_2005_total_mm"]].tolist() == pytest.approx(totals)


@pytest.mark.parametrize("event", ["monsoon 2002", "July", "2002 Jul"])
def test_an_event_that_cannot_be_read(event):
    with pytest.raises(InputError, match=r"drought.events: .* cannot be read"):
        isohyet.stats(synthetic_months(), unit="mm", overrides={"drought.events": [event]})


def test_a_normal_period_that_the_record_only_partly_has(caplog):
    settings = {"drought.events": "rabi 2003-04", "drought.normal_years": "1961-1990"}
    assert "rabi_2003_spi" in isohyet.stats(synthetic_months(), unit="mm", overrides=settings)
    assert "it has 10 of the years 1961-1990" in caplog.text


def test_one_wet_gauge_does_not_turn_a_dry_month_to_excess(tmp_path):
    sites = synthetic_stations(12)
    months = synthetic_days(sites["station"], 2001, 2012).resample("MS").sum()
    months.loc["2009-01-01"] = [0] * 10 + [900, 1200]
    settings = {"data.records": months, "data.sites": sites, "data.unit": "mm", "drought.events": "Jan 2009"}
    layers = isohyet.run(out=tmp_path, overrides=QUICK | settings | {"annual.seasons": {}, "grid.resolution": 0.25})
    assert layers["jan_2009_departure"].median() < -60 and layers["jan_2009_class"].median() <= 1
