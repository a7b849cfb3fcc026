"""Design depths: against reference values, another library, and synthetic records whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from lmoments3 import distr
from pypdf import PdfReader
from scipy.stats import genextreme

import isohyet
from isohyet import InputError
from isohyet.climatology.design import tails
from isohyet.climatology.design.tails import Belief
from support import QUICK, RECORDS, cli, needs_records, read, save, synthetic_days, synthetic_stations, undocumented

ELMDON, SANTACRUZ = RECORDS / "hourly/elmdon.csv.gz", RECORDS / "ghcn/IN012070800.csv"


def synthetic_hours(years=12):
    hours, random = (
        pd.date_range("2001-01-01", f"{2000 + years}-12-31 23:00", freq="h", name="time"),
        np.random.default_rng(0),
    )
    return pd.Series((random.gamma(0.6, 3, len(hours)) * (random.random(len(hours)) < 0.08)).round(1), hours, name="A")


def test_with_no_prior_it_is_lmoments3s_gev():
    maxima = genextreme.rvs(-0.15, 100, 30, 40, random_state=1)
    expected = distr.gev(**distr.gev.lmom_fit(maxima)).ppf([0.5, 0.9, 0.99])
    assert tails.depths_with_limits(maxima, (2, 10, 100), Belief(0, 1e9))[0] == pytest.approx(expected, rel=1e-4)


def test_the_100_year_depth_and_its_limits_on_synthetic_records():
    random, errors, held = np.random.default_rng(0), [], []
    for tail in np.linspace(0.001, 0.25, 6):
        truth = genextreme.ppf(0.99, -tail, 100, 33)
        for years in (20, 40, 70):
            samples = genextreme.rvs(-tail, 100, 33, (500, years), random_state=random)
            best, low, high = np.transpose(
                [tails.depths_with_limits(own, (100,), tails.PRIOR)[:, 0] for own in samples]
            )
            errors.append(best.mean() / truth - 1)
            held.append(np.mean((low < truth) & (truth < high)))
    print("SYNTHETIC", np.round(errors, 3), np.round(held, 2), np.mean(errors), np.mean(held))
    assert np.abs(errors).mean() < 0.04 and 0.85 < np.mean(held) < 0.95 and min(held) > 0.85


def test_maxima_slide_and_are_raised_for_fixed_steps():
    rain = synthetic_hours()
    years = isohyet.stats(rain, unit="mm", table="design_years", overrides={"design.first_month": 6}).query("used")
    water_year = (rain.index - pd.DateOffset(months=5)).year
    for hours in (1, 3, 24, 120):
        expected = rain.rolling(hours, min_periods=1).sum().groupby(water_year).max()
        assert years[f"max_{hours}h_mm"].tolist() == pytest.approx(expected[years["year"]].tolist(), abs=0.01)
    daily = rain.resample("D").sum()
    row, idf = isohyet.stats(daily, unit="mm").iloc[0], isohyet.stats(daily, unit="mm", table="idf")
    assert row["design_24h_mean_mm"] == pytest.approx(daily.resample("YS").max().mean() * 8 / 7, abs=0.01)
    depths = idf.pivot(index="duration_h", columns="return_period", values="depth_mm")
    assert depths.loc[24, 100] == pytest.approx(row["design_24h_100y_mm"], abs=0.06)
    assert depths.loc[3].tolist() == pytest.approx((depths.loc[24] / 2).tolist(), abs=0.1)
    assert (np.diff(depths, axis=0) > 0).all() and (np.diff(depths, axis=1) > 0).all()
    assert (idf["basis"] == "from_daily").equals(idf["duration_h"] < 24)
    assert not undocumented("idf", idf.columns) and not undocumented("design_years", years.columns)


def test_a_loggers_faults_become_no_depth(caplog):
    rain = synthetic_hours(16)
    rain["2002-07-03 05:00"], rain["2004-07-01":"2004-07-01 09:00"] = 480, 35
    rain["2006-08-10 02:00":"2006-08-10 04:00"] = [0, 150, 0]
    rain["2008-03":"2008-09"] = 0
    years = isohyet.stats(rain, unit="mm", table="design_years").set_index("year")
    assert {2002, 2004, 2006} <= set(years.index[~years["used"]]) and years.loc[2008, "read_pct"] < 50
    assert all(
        words in caplog.text for words in ("480.0 mm on 2002-07-03", "stuck value of 35", "150.0 mm", "2008-03 to")
    )
    assert isohyet.stats(rain, unit="mm", table="idf").query("duration_h == 1")["depth_mm"].max() < 50


def test_a_large_fall_counts_whatever_its_years_gaps(caplog):
    rain = synthetic_days(["A"], 2001, 2015)["A"]
    rain["2005-01":"2005-06"] = rain["2007-01":"2007-11"] = np.nan
    rain["2005-07-20"], rain["2007-12"] = 300, np.minimum(rain["2007-12"], 20)
    years = isohyet.stats(rain, unit="mm", table="design_years").set_index("year")
    assert years.index[~years["used"]].tolist() == [2007]
    isohyet.stats(rain, unit="mm")
    assert "larger fall: its wettest days are in incomplete years: 2005 (300)" in caplog.text


def test_the_sheet_and_its_storm(tmp_path, from_records, india_folder):
    settings = {"design.storm_hours": 6, "design.storm_years": 25}
    rain = synthetic_hours()
    rain["2005-07-01 03:00":"2005-07-01 08:00"] = [30, 25, 0, 0, 20, 20]  # which would bend the curves upwards
    isohyet.report(rain, tmp_path / "a.pdf", unit="mm", kind="design", overrides=settings)
    storm, depths = pd.read_csv(tmp_path / "a-storm.csv")["rain_mm"], pd.read_csv(tmp_path / "a-depths.csv")
    for hours, mm in depths.query("return_period == 25 and duration_h <= 6")[["duration_h", "depth_mm"]].to_numpy():
        assert storm.rolling(int(hours)).sum().max() == pytest.approx(mm, abs=0.11)
    (page,) = PdfReader(isohyet.report(from_records, tmp_path / "b.pdf", at=(18, 79), kind="design")).pages
    mapped = isohyet.query(from_records, at=(18, 79))["value"]["design_24h_100y"]
    assert f"bring {mapped:.0f} mm" in " ".join(page.extract_text().split())
    with pytest.raises(InputError, match="need 10 usable years"):
        isohyet.report(india_folder, tmp_path / "c.pdf", place="Pune", kind="design")


@needs_records
def test_elmdon():
    means = isohyet.stats(ELMDON, table="design_years").query("used").filter(like="max_").mean()
    assert means.tolist()[:6] == pytest.approx([14.65, 17.95, 20.38, 24.72, 31.74, 39.95], abs=0.006)
    days = pd.read_csv(ELMDON, index_col="time", parse_dates=True)["rain_mm"].resample("D").sum()
    measured, by_rule = isohyet.stats(ELMDON, table="idf"), isohyet.stats(days, table="idf")
    print("ELMDON", measured["depth_mm"].between(by_rule["p05"], by_rule["p95"]).mean())
    assert measured["depth_mm"].between(by_rule["p05"], by_rule["p95"]).all()


@needs_records
def test_santacruzs_wettest_days(tmp_path, caplog):
    used = isohyet.stats(SANTACRUZ, table="design_years").query("used")
    assert {"2005-07-26", "1991-06-10", "1974-07-05", "2019-07-02"} <= set(used["date"])
    assert "394 mm on 1985-05-31 stands alone" in caplog.text and "944 mm" in caplog.text
    (page,) = PdfReader(isohyet.report(SANTACRUZ, tmp_path / "a.pdf", kind="design")).pages
    assert "408 mm by Gumbel" in " ".join(page.extract_text().split())


@needs_records
@pytest.mark.parametrize("more", [[], ["--set", "data.absent_days=dry", "--set", "quality.min_years_extremes=5"]])
def test_the_telemetry_gives_no_depth(more):
    done = cli("stats", RECORDS / "hourly/portal_telemetry.csv.gz", "--table", "idf", *more)
    assert done.returncode == 2 and not done.stdout
    assert not more or all(
        name in done.stderr for name in ("MALAKKARA", "Molgi", "Nellore", "Gotta", "Mahabal", "CWPRS")
    )


def test_a_loggers_stamps_day_first(tmp_path):
    rain = synthetic_hours(1)
    path = save(tmp_path / "r.csv", text := rain.to_csv(date_format="%d/%m/%Y %H:%M"))
    assert read(path, unit="mm")[0]["A"].tolist() == pytest.approx(rain.resample("D").sum().tolist(), abs=0.001)
    with pytest.raises(InputError, match="31/02/2001 05:00"):
        read(save(path, text.replace("28/02/2001 05:00", "31/02/2001 05:00")), unit="mm")


def test_a_mapped_depth_is_no_surer_than_the_years_that_all_its_gauges_share(tmp_path):
    """Eight synthetic gauges have nearly the same storms, so together they know little more than one."""
    sites = synthetic_stations(8).drop(columns="annual_mm")
    shared = synthetic_days(["all"], 2001, 2012)["all"]
    rain = pd.DataFrame({name: shared * (1 + number / 500) for number, name in enumerate(sites["station"])})
    settings = QUICK | {"data.records": rain, "data.sites": sites, "data.unit": "mm"}
    mapped = isohyet.run(out=tmp_path / "a", overrides=settings, only="design_24h_100y").sel(
        lat=18, lon=79, method="nearest"
    )
    # A rare depth is less sure than the mean of the maxima.
    of_the_mean = 2 * 1.645 * shared.resample("YS").max().sem()
    assert mapped["design_24h_100y_p95"] - mapped["design_24h_100y_p05"] > of_the_mean
