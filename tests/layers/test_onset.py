"""Onset, withdrawal and weeks, on series whose answer is known. The years 2000 and 2004 are leap years."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from support import QUICK, RECORDS, needs_records, synthetic_stations

DAYS = pd.date_range("2000-01-01", "2006-12-31", name="date")


def rainy(*spans, mm=10.0):
    rain = pd.Series(0.0, DAYS, name="Pune")
    for first, last in spans:
        rain[first:last] = mm
    return rain


def table(rain, name="stations", **settings):
    return isohyet.stats(rain.to_frame(), unit="mm", table=name, overrides=settings)


@pytest.mark.parametrize("rule", ["accumulation", "threshold"])
def test_a_monsoon_that_starts_two_days_later_each_year(rule):
    spans = [(f"{2000 + n}-06-{4 + 2 * n:02d}", f"{2000 + n}-09-30") for n in range(7)]
    years = table(rainy(*spans), "rains", rains={"rule": rule})
    assert list(zip(years["onset"], years["withdrawal"], strict=True)) == spans
    assert years["length_days"].tolist() == list(range(119, 106, -2))
    found = table(rainy(*spans), rains={"rule": rule}).iloc[0]
    assert found[["onset_date", "withdrawal_date"]].tolist() == ["10 Jun", "30 Sep"]
    # 10 June is day 161. Three quarters of the way through seven years is the sixth, by Weibull's positions.
    expected = {
        "onset_day": 161,
        "onset_75_day": 165,
        "onset_sd_days": 2 * (14 / 3) ** 0.5,
        "rains_length_75_days": 109,
    }
    assert found[list(expected)].tolist() == pytest.approx(list(expected.values()))


@pytest.mark.parametrize("rule", ["accumulation", "threshold"])
def test_october_rains_that_run_into_the_new_year(rule):
    spans = [(f"{year}-10-20", f"{year + 1}-01-08") for year in range(2000, 2006)]
    years = table(rainy(*spans), "rains", rains={"rule": rule})
    assert list(zip(years["onset"], years["withdrawal"], strict=True)) == spans
    assert set(years["length_days"]) == {81}


def test_rains_that_cross_a_leap_day_keep_their_dates():
    spans = [(f"{year}-02-10", f"{year}-04-05") for year in range(2000, 2007)]
    years = table(rainy(*spans), "rains")
    # The first year's window starts before the record does.
    assert list(zip(years["onset"], years["withdrawal"], strict=True)) == spans[1:]


@pytest.mark.parametrize("rule", ["accumulation", "threshold"])
def test_a_false_start_a_failed_year_and_a_missing_year(rule):
    rain = rainy(*((f"{year}-06-20", f"{year}-09-20") for year in (2000, 2001, 2002, 2004, 2005, 2006)))
    rain["2001-05-20":"2001-05-22"], rain["2003-07-01":"2003-07-20"], rain["2005-06-10":"2005-07-10"] = 12, 1, np.nan
    years = table(rain, "rains", rains={"rule": rule}).set_index("year")["onset"]
    assert (years[2001], years[2003]) == ("2001-06-20", "") and 2005 not in years
    assert table(rain, rains={"rule": rule}).loc[0, ["rains_years", "rains_failed_years"]].tolist() == [5, 1]


def test_a_set_season_finds_the_second_rains():
    rain = rainy(*((f"{year}-{a}", f"{year}-{b}") for year in range(2000, 2007) for a, b in (("06-01", "07-31"),)))
    rain += rainy(*((f"{year}-10-18", f"{year}-11-30") for year in range(2000, 2007)))
    found = table(rain, rains={"season": "Oct-Dec"}).iloc[0]
    assert found[["onset_date", "withdrawal_date"]].tolist() == ["18 Oct", "30 Nov"]


@needs_records
def test_chennai_and_bombay():
    """IMD's normal dates: 11 June at Bombay, and 20 October for the north-east monsoon."""
    bombay = isohyet.stats(RECORDS / "ghcn" / "IN012070300.csv")
    assert bombay.loc[0, "onset_day"] == pytest.approx(162, abs=6)
    chennai = RECORDS / "chennai" / "chennai_reservoir_rainfall.csv"
    north_east = isohyet.stats(chennai, unit="mm", overrides={"rains.season": "Oct-Dec"})
    assert north_east["onset_day"].mean() == pytest.approx(293, abs=8)
    assert isohyet.stats(chennai, unit="mm")["withdrawal_day"].between(315, 345).all()


def test_the_standard_weeks_take_in_the_leap_day_and_the_years_end():
    rain = rainy(("2000-01-01", "2006-12-31"), mm=1.0)
    rain["2001-03-05"] = 0
    weeks = table(rain, "weeks", quality={"implausible": "keep"}).set_index("week")
    assert weeks.loc[[9, 23, 52], ["first_day", "last_day"]].to_numpy().tolist() == [
        ["26 Feb", "4 Mar"],
        ["4 Jun", "10 Jun"],
        ["24 Dec", "31 Dec"],
    ]
    expected = pd.Series(7.0, weeks.index)
    expected[[9, 10, 52]] = 7 + 2 / 7, 7 - 1 / 7, 8
    np.testing.assert_allclose(weeks["mean_mm"], expected)


def test_the_chances_of_wet_and_dry_weeks(monkeypatch):
    """Week 23 is wet in four years, and week 24 in three of those and one other. It is missing in 2006."""
    monkeypatch.setattr("isohyet.climatology.crop_season.weeks.OWN_FROM_YEARS", 7)
    week_23 = [(f"{year}-06-04", f"{year}-06-05") for year in (2000, 2001, 2002, 2003)]
    week_24 = [(f"{year}-06-16", f"{year}-06-17") for year in (2000, 2001, 2002, 2004)]
    rain = rainy(*week_23, *week_24) + rainy(*((f"{year}-08-01", f"{year}-08-31") for year in range(2000, 2007)))
    rain["2006-06-13"] = np.nan
    weeks = table(rain, "weeks").set_index("week")
    first = {"years": 7, "wet_pct": 400 / 7, "dry_pct": 300 / 7, "two_wet_pct": 50, "two_dry_pct": 100 / 6}
    second = {"years": 6, "wet_after_wet_pct": 75, "wet_after_dry_pct": 50, "dry_after_wet_pct": 25}
    for week, expected in ((23, first), (24, second)):
        assert weeks.loc[week, list(expected)].tolist() == pytest.approx(list(expected.values()))
    assert weeks.loc[[23, 32], "dependable_75_mm"].tolist() == [0, 70]


def monsoons(*years):
    return rainy(*((f"{year}-06-20", f"{year}-09-20") for year in years or range(2000, 2007)))


@pytest.mark.parametrize("rule", ["accumulation", "threshold"])
def test_missing_days_neither_make_the_rains_nor_date_them(rule):
    rain = monsoons(2000, 2001, 2002, 2004, 2005, 2006)
    rain["2003-01-05"], rain["2003-07-14":"2003-07-16"], rain["2005-06-17":"2005-06-21"] = 5, np.nan, np.nan
    rain["2006-08-01":"2006-08-08"] = np.nan
    years = table(rain, "rains", rains={"rule": rule}).set_index("year")
    assert years.loc[2003, "onset"] == "" and 2005 not in years.index and years.loc[2006, "length_days"] == 93


def test_a_late_storm_is_a_false_start_too():
    rain = monsoons(2000, 2001, 2002, 2004, 2005, 2006)
    rain["2003-11-05"] = 25
    assert table(rain, "rains", rains={"rule": "threshold"}).set_index("year").loc[2003, "onset"] == ""


def test_a_gauge_that_is_read_in_the_monsoon_alone(caplog):
    rain = monsoons().where(DAYS.month.isin(range(6, 11)))
    assert table(rain, "rains", rains={"season": "Jun-Oct"}).empty and "were never observed" in caplog.text
    assert table(rain, rains={"season": "Jun-Oct", "rule": "threshold"}).loc[0, "onset_date"] == "20 Jun"


def test_winter_rains_are_mapped_across_the_new_year_and_failures_count(tmp_path):
    """Onsets run from 1 November in the west to 31 December in the east. In the far north, most years fail."""
    sites = pd.concat(
        [synthetic_stations(9), pd.DataFrame({"station": ["desert", "desert 2"], "lat": [22, 22.2], "lon": 79})]
    )
    records = {}
    for site in sites.itertuples():
        years = (2001, 2003) if site.lat > 21 else range(2000, 2006)
        starts = [pd.Timestamp(year, 11, 1) + pd.Timedelta(days=round(16 * (site.lon - 77.4))) for year in years]
        records[site.station] = rainy(*((start, start + pd.Timedelta(days=90)) for start in starts), mm=8)
        records[site.station][DAYS.day_of_year == 150] = 2
    settings = {"data.records": pd.DataFrame(records), "data.sites": sites, "data.unit": "mm", "annual.seasons": {}}
    settings |= {"grid.region": "stations", "grid.resolution": 0.25, "rains.rule": "threshold"}
    onset = isohyet.run(out=tmp_path, overrides=QUICK | settings)["onset"]
    assert onset.min() > 300 and onset.max() < 370
    assert onset.sel(lat=18.1, lon=79.1, method="nearest") == pytest.approx(305 + 16 * 1.7, abs=7)
    desert = pd.read_csv(tmp_path / "tables" / "stations.csv", index_col="station").loc["desert"]
    assert desert["rains_failed_pct"] == pytest.approx(200 / 3) and desert["rains_length_75_days"] == 0
    there, elsewhere = (" ".join(isohyet.query(tmp_path, at=at).attrs["details"]) for at in ((22, 79), (17, 79)))
    assert "3 years of 4" in elsewhere and "3 years of 4" not in there and "The rains fail to come in about" in there
