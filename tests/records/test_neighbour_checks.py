"""Faults that only a gauge's neighbours can show, planted in synthetic showers."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from support import RECORDS, needs_records, synthetic_showers

RAIN, SITES = synthetic_showers()
BAD = "gauge 7"
NEAR = tuple(SITES.set_index("station").loc[BAD, ["lat", "lon"]] + 0.01)


def at_a_point(rain, **options):
    return isohyet.series(rain, sites=SITES, unit="mm", at=NEAR, **options)["rain_mm"]


def checks(rain, sites=SITES):
    return isohyet.stats(rain, sites=sites, unit="mm", table="quality").set_index("check")


@pytest.mark.parametrize(("days", "word"), [(1, "late"), (-1, "early")])
def test_a_gauge_that_is_a_day_out_is_named_and_moved(days, word, caplog):
    rain = RAIN.assign(**{BAD: RAIN[BAD].shift(days)})
    np.testing.assert_allclose(at_a_point(rain)[1:-1], at_a_point(RAIN)[1:-1], rtol=0.02, atol=0.1)
    assert f"{BAD}: a day out: its readings seem to be dated one day {word}" in caplog.text
    assert checks(rain).loc["a day out", "station"] == BAD
    assert not np.allclose(at_a_point(rain, overrides={"quality.shifted": "keep"}), at_a_point(RAIN), atol=1)


@pytest.mark.parametrize("factor", [1 / 25.4, 1 / 10, 10])
def test_a_gauge_in_another_unit_is_named_and_left_out(factor, caplog):
    found = at_a_point(RAIN.assign(**{BAD: RAIN[BAD] * factor}), overrides={"quality.implausible": "keep"})
    assert f"{BAD}: wrong unit or place" in caplog.text
    np.testing.assert_allclose(found, at_a_point(RAIN.drop(columns=BAD)), atol=0.011)


def monsoons():
    months = pd.date_range("2001-01", "2012-12", freq="MS", name="date")
    usual = np.array([0, 0, 5, 10, 30, 150, 300, 250, 160, 60, 10, 0])[months.month - 1]
    rain = usual[:, None] * np.random.default_rng(0).lognormal(0, 0.2, (len(months), 8))
    return pd.DataFrame(rain.round(1), months, SITES["station"][:8].tolist())


def test_one_year_that_is_a_day_late_is_moved_alone():
    rain, sites = synthetic_showers(years=3)
    late = rain.copy()
    late.loc["2002", BAD] = rain.loc["2002", BAD].shift(1)
    assert "its readings of 2002 seem" in checks(late, sites).loc["a day out", "detail"]
    read = isohyet.stats(late, sites=sites, unit="mm", table="records").query("station == @BAD").set_index("date")
    np.testing.assert_allclose(read["rain_mm"], rain[BAD].drop(pd.Timestamp("2002-12-31")), atol=1e-3)


@pytest.mark.parametrize("factor", [1 / 25.4, 10])
def test_one_year_in_another_unit_is_missing(factor):
    rain = monsoons()
    rain.loc["2007", BAD] *= factor
    found = checks(rain).loc["wrong unit or place"]
    assert found["station"] == BAD and ": 2007 (" in found["detail"] and "missing" in found["action"]


def test_a_neighbour_in_inches_hides_no_zeros():
    rain = monsoons()
    rain.loc["2004-06":"2004-09", BAD] = 0
    rain[rain.columns.drop(BAD)[::2]] /= 25.4
    assert checks(rain).loc["season of zeros", "station"] == BAD


@pytest.mark.parametrize("alone", [False, True])
def test_a_monsoon_of_zeros_is_missing(alone):
    rain = monsoons()[[BAD]] if alone else monsoons()
    whole_years = rain[BAD].groupby(rain.index.year).sum().drop(2004)
    rain.loc["2004-06":"2004-09", BAD] = 0
    assert "2004-06 to 2004-09" in checks(rain).loc["season of zeros", "detail"]
    own = isohyet.stats(rain, sites=SITES, unit="mm").set_index("station").loc[BAD]
    assert own["years"] == 11 and own["annual_mean_mm"] == pytest.approx(whole_years.mean())


def test_a_month_that_was_dry_everywhere_is_kept():
    rain = monsoons()
    rain.loc["2004-07"] = 0
    assert "season of zeros" not in checks(rain).index


@needs_records
@pytest.mark.parametrize("state", ["maharashtra", "telangana"])
def test_sound_networks_raise_no_alarm(state):
    found = checks(RECORDS / state / "daily.csv.gz", RECORDS / state / "sites.csv")
    assert len(found) and not {"a day out", "season of zeros", "wrong unit or place"} & set(found.index)
