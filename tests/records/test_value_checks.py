import numpy as np
import pandas as pd
import pytest

import isohyet
from support import read, save, synthetic_days


def test_each_fault_is_listed_with_what_was_done(tmp_path):
    rain = synthetic_days(["rain_mm"], 2003, 2005)["rain_mm"]
    rain["2003-06-01":"2003-06-04"] = [-4, 15240, 999.9, 762]
    rain["2003-07-01":"2003-07-07"] = 12.5
    rain["2005"] = 0
    twice = pd.Series([rain["2003-08-01"], 77.7], pd.to_datetime(["2003-08-01", "2003-08-02"]), name="rain_mm")
    found, findings = read(save(tmp_path / "a.csv", pd.concat([rain, twice]).rename_axis("date").reset_index()))
    rain["2003-06-01":"2003-06-03"] = rain["2003-08-02"] = rain["2005"] = np.nan
    np.testing.assert_array_equal(found["a"], rain)
    assert sorted((finding.check, finding.action.split(";")[0]) for finding in findings) == [
        ("all-zero year", "taken as missing"),
        ("duplicate", "one kept"),
        ("duplicate", "taken as missing"),
        ("impossible total", "taken as missing"),
        ("missing code", "taken as missing"),
        ("negative", "taken as missing"),
        ("stuck run", "kept"),
        ("very high", "kept"),
    ]


def test_files_that_disagree_about_a_day(tmp_path):
    for name, mm in (("a", 5), ("b", 6), ("c", 5)):
        save(tmp_path / f"{name}.csv", f"station,date,rain_mm\nPune,2004-03-02,{mm}\nPune,2004-03-03,1")
    assert read(tmp_path / "*.csv")[0]["Pune"].dropna().tolist() == [1]


def test_a_year_with_no_data_is_left_out_and_reported(tmp_path, caplog):
    rain = synthetic_days(["rain_mm"], 2001, 2004)["rain_mm"].drop(pd.date_range("2002-01-01", "2002-12-31"))
    (row,) = isohyet.stats(save(tmp_path / "a.csv", rain.reset_index())).to_dict("records")
    years = rain.groupby(rain.index.year)
    assert (row["years"], row["seasons"]) == (3, 3)
    assert (row["annual_mean_mm"], row["max_daily_mean_mm"]) == pytest.approx((years.sum().mean(), years.max().mean()))
    assert np.isnan(row["max_daily_100y_mm"]) and np.isnan(row["drought_years_pct"])
    assert "incomplete year: 2002" in caplog.text and "quality.min_years_extremes" in caplog.text
