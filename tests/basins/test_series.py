"""`isohyet series`, on synthetic showers."""

import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import isohyet
from isohyet import InputError
from isohyet.basins import series_targets
from isohyet.kriging.points import cartesian
from isohyet.store.manifest import read_manifest
from support import save, synthetic_showers

RAIN, SITES = synthetic_showers()
POINTS = {"inside": (17.6, 78.6), "edge": (18.0, 79.0)}
BOX = gpd.GeoDataFrame({"name": ["box"]}, geometry=[shapely.box(78.3, 17.3, 78.8, 17.7)], crs=4326)


def series(rain=RAIN, sites=SITES, **options):
    return isohyet.series(rain, sites=sites, unit="mm", **options)


@pytest.mark.parametrize("where", [{"at": POINTS}, {"over": BOX}])
def test_a_month_and_a_year_are_the_sums_of_their_days(where):
    rain = RAIN.mask(np.random.default_rng(0).random(RAIN.shape) < 0.1)
    days = series(rain, **where)
    assert list(days) == ["place", "date", "rain_mm", "p05", "p95", "gauges"]
    for step, form in (("month", "%Y-%m"), ("year", "%Y")):
        found = series(rain, step=step, **where).set_index(["place", "date"]).sort_index()
        grouped = days.groupby(["place", days["date"].dt.strftime(form)])
        np.testing.assert_allclose(found["rain_mm"], grouped["rain_mm"].sum(), atol=1e-6)
        assert (found["gauges"] == grouped["gauges"].min()).all()
        assert ((found["p95"] - found["p05"]) < (grouped["p95"].sum() - grouped["p05"].sum()) / 2).all()
        assert (np.diff(found[["p05", "rain_mm", "p95"]], prepend=0) >= 0).all()


@pytest.mark.parametrize("method", ["kriging", "idw", "thiessen", "arithmetic"])
def test_even_rain_stays_even_and_too_few_gauges_give_nothing(method, caplog):
    rain = RAIN.copy()
    rain.iloc[:4] = np.array([[0], [1.2], [35], [9]])
    rain.iloc[3, 2:], rain.iloc[4] = np.nan, np.nan
    for where in ({"at": POINTS["inside"]}, {"over": BOX}):
        found = series(rain, method=method, **where)[:5]
        # Kriging allows for each gauge's usual rain, which differs a little by chance.
        within = 0.05 if method == "kriging" else 0
        np.testing.assert_allclose(found["rain_mm"], [0, 1.2, 35, np.nan, np.nan], rtol=within, atol=0.011)
        assert found["gauges"].tolist() == [40, 40, 40, 2, 0] and found["p95"][3:].isna().all()
    assert series(rain, method=method, over=BOX, step="month")["rain_mm"][:2].isna().tolist() == [True, False]
    assert "too few gauges: 2001-01-04, 2001-01-05" in caplog.text


def test_a_dry_side_stays_dry_and_a_gauge_keeps_its_readings():
    rain = RAIN.copy()
    rain.loc["2001-07-01"] = np.where(SITES["lon"] > 78.6, 150, 0)
    found = series(rain, at=[(17.5, 78.1), (17.5, 78.95), tuple(SITES.loc[0, ["lat", "lon"]])]).set_index(
        ["place", "date"]
    )
    dry, wet = (found.loc[(place, "2001-07-01"), "rain_mm"] for place in "12")
    assert dry == 0 and wet == pytest.approx(150, rel=0.15)
    np.testing.assert_allclose(found.loc["3", "rain_mm"], rain["gauge 0"], atol=0.006)


def test_the_textbook_methods_as_their_formulas_give_them():
    rain = RAIN[:200].mask(np.random.default_rng(1).random((200, 40)) < 0.2)
    km = np.linalg.norm(cartesian(SITES["lon"], SITES["lat"]) - cartesian(78.6, 17.6), axis=1)
    by_distance = [day.dropna() for _, day in rain.set_axis(km, axis=1).sort_index(axis=1).iterrows()]
    expected = {
        "thiessen": [day.iloc[0] for day in by_distance],
        "idw": [np.average(day.iloc[:8], weights=day.index[:8] ** -2.0) for day in by_distance],
        "arithmetic": rain.mean(axis=1),
    }
    for method, values in expected.items():
        np.testing.assert_allclose(series(rain, at=(17.6, 78.6), method=method)["rain_mm"], values, atol=0.006)
    day = rain.sum(axis=1).argmax()
    storm = isohyet.krige(SITES.assign(storm_mm=rain.iloc[day].to_numpy()).dropna(), "storm_mm", over=BOX).iloc[0]
    for method in ("thiessen", "arithmetic"):
        assert series(rain, over=BOX, method=method)["rain_mm"][day] == pytest.approx(storm[method], abs=0.006)


def test_a_polygons_interval_holds_its_true_mean():
    """The truth is the mean of 300 more gauges within it."""
    rain, sites = synthetic_showers(1540, years=2)
    inside = shapely.contains_xy(BOX.geometry[0], *sites[["lon", "lat"]].to_numpy().T) & (sites.index >= 40)
    found, truth = series(rain.iloc[:, :40], sites[:40], over=BOX), rain.loc[:, inside].mean(axis=1).to_numpy()
    assert found["rain_mm"].sum() == pytest.approx(truth.sum(), rel=0.03)
    assert 0.85 < ((found["p05"] <= truth) & (truth <= found["p95"]))[found["rain_mm"] >= 1].mean() < 0.96


def test_neighbourhoods_give_nearly_what_the_whole_network_does(monkeypatch):
    rain, sites = synthetic_showers(150)
    points = synthetic_showers(60, seed=5)[1]
    whole = series(rain, sites, at=points)["rain_mm"]
    monkeypatch.setattr(series_targets, "MOST_GAUGES", 60)
    assert 0 < (series(rain, sites, at=points)["rain_mm"] - whole).abs().mean() < 0.02 * whole.mean()


def test_the_grid_holds_the_points_values_and_passes_a_cf_checker(tmp_path):
    ranking = series(out=tmp_path, step="month", overrides={"grid.resolution": 0.1})
    assert ranking["method"].tolist()[::3] == ["kriging", "arithmetic"] and ranking["rank"].tolist() == [1, 2, 3, 4]
    at_centre = series(at=(17.55, 78.45), step="month")
    with xr.open_dataset(tmp_path / "rain.nc") as grid:
        cell = grid.sel(lat=17.55, lon=78.45, method="nearest")
        found = np.column_stack([cell[name] for name in ("rain", "rain_p05", "rain_p95", "gauges")])
        assert grid["time_bnds"][1].dt.strftime("%F").values.tolist() == ["2001-02-01", "2001-03-01"]
    np.testing.assert_allclose(found, at_centre[["rain_mm", "p05", "p95", "gauges"]], atol=0.03)
    line = [Path(sys.executable).with_name("compliance-checker"), "--test", "cf:1.8", tmp_path / "rain.nc"]
    assert "All tests passed" in (said := subprocess.run(line, capture_output=True, text=True).stdout), said


def test_filled_values_are_flagged_and_enter_no_statistic_unless_asked(tmp_path):
    whole = RAIN.assign(**{"gauge 0": 2 * RAIN["gauge 0"]})
    rain = whole.copy()
    rain.loc["2001-06-01":"2001-09-30", "gauge 0"] = np.nan
    found = series(rain, fill=True)
    filled = found[found["filled"]]
    assert list(found) == ["station", "date", "rain_mm", "filled"] and len(filled) == 122
    assert filled["rain_mm"].sum() == pytest.approx(whole.loc["2001-06":"2001-09", "gauge 0"].sum(), rel=0.25)
    np.testing.assert_allclose(found.loc[~found["filled"], "rain_mm"], rain.T.stack().dropna(), atol=1e-3)
    retyped = found.set_axis(["Gauge", "DATE", "Rain Mm", "Filled"], axis=1)
    for given in (found, save(tmp_path / "filled.csv", found), save(tmp_path / "retyped.csv", retyped)):
        years = [
            isohyet.stats(given, overrides=options)["years"][0]
            for options in ({"data.absent_days": "dry"}, {"quality.filled": "keep"})
        ]
        assert years == [2, 3]


def test_a_total_over_several_days_is_shared_among_them():
    rain = RAIN.astype(object)
    rain.loc["2001-07-10":"2001-07-12", "gauge 0"] = ["*", "*", 90]
    found = series(rain, fill=True).query("filled")
    assert len(found) == 3 and found["rain_mm"].sum() == pytest.approx(90, abs=0.02)


def test_a_gauge_that_drifts_is_named_and_charted(tmp_path):
    rain, sites = synthetic_showers(years=6)
    rain.loc["2004":, "gauge 7"] *= 0.6
    series(rain, sites, out=tmp_path, step="year", overrides={"grid.resolution": 0.25, "maps.dpi": 50})
    drifts = pd.read_csv(tmp_path / "tables" / "quality.csv").query("check == 'drift'")
    assert drifts["station"].tolist()[0] == "gauge 7" and len(drifts) <= 2
    assert drifts["detail"].str.contains("2003-1|2004-0[1-3]").iloc[0]
    assert (tmp_path / "charts" / "double_mass_1_gauge_7.png").exists()


def test_monthly_records_beside_a_few_daily_ones(caplog):
    months = RAIN.resample("MS").sum()
    mixed = series([RAIN.iloc[:, :4], months.iloc[:, 4:]], at=POINTS)
    pd.testing.assert_frame_equal(mixed, series(months, at=POINTS), atol=0.05)
    assert mixed["date"][0] == "2001-01" and "summed to months" in caplog.text


def test_a_basins_series_can_be_read_back():
    found = series(over=BOX)
    assert isohyet.stats(found).loc[0, "annual_mean_mm"] == pytest.approx(found["rain_mm"].sum() / 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sites": None, "at": POINTS}, "No gauge has a position.*`sites`"),
        ({"over": "Pune"}, r"Polygon Pune, Maharashtra is \d+ km from the nearest gauge"),
        ({"at": {"Delhi": (28.6, 77.2)}}, "Point Delhi is 1,1.. km from"),
        ({"rain": RAIN.resample("MS").sum(), "at": POINTS, "step": "day"}, "monthly, so they cannot give a daily"),
        ({"out": "never", "overrides": {"grid.resolution": 0.0005}}, "past the limit of 1,000,000,000 values"),
        ({"out": "never", "overrides": {"grid.region": "Assam"}}, "Assam is .* km from the nearest gauge"),
        ({"rain": RAIN.iloc[:, :2], "at": POINTS}, "only 2 places, and series.min_gauges is 3"),
        ({"rain": RAIN[5:20], "at": POINTS, "step": "month"}, "The records cover no whole month"),
        ({"at": POINTS, "method": "theissen"}, "Did you mean 'thiessen'"),
        ({"at": POINTS, "fill": True}, "Give one of"),
        ({}, "Give one of"),
    ],
)
def test_bad_input(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        series(**options)
    assert not list(tmp_path.iterdir())


def test_a_long_basin_needs_gauges_at_both_ends():
    sites = pd.DataFrame(
        {"station": list("abcdefgh"), "lat": [17.4, 17.6] * 4, "lon": [77, 77, 77.2, 77.2, 80.8, 80.8, 81, 81]}
    )
    days = [[10, 11, 9, 12, 50, 52, 48, 55], [0] * 4 + [None] * 4, [3] * 8]
    rain = pd.DataFrame(days, pd.date_range("2020-07-13", periods=3, name="date"), sites["station"].tolist(), float)
    basin = gpd.GeoSeries([shapely.box(76.9, 17.3, 81.1, 17.7)], crs=4326)
    found = series(rain, sites, over=basin, overrides={"kriging.background": "none", "kriging.terrain": False})[
        "rain_mm"
    ]
    assert found[0] == pytest.approx(rain.iloc[0].mean(), rel=0.1) and np.isnan(found[1])


def test_one_smooth_storm_at_a_few_gauges():
    def storm(lat, lon):
        return 80 * np.exp(-((lat - 17.5) ** 2 + (lon - 78.55) ** 2) / 0.2)

    sites = SITES[:10]
    rain = pd.DataFrame(
        np.outer([1, 0.5], storm(sites["lat"], sites["lon"])), RAIN.index[190:192], sites["station"].tolist()
    )
    truth = storm(*np.meshgrid(np.linspace(17.3, 17.7, 50), np.linspace(78.3, 78.8, 50))).mean()
    kriged, idw = (abs(series(rain, sites, over=BOX, method=name)["rain_mm"][0] - truth) for name in ("kriging", "idw"))
    assert kriged < idw, (kriged, idw)


def test_the_manifest_has_every_setting_that_changes_the_result(tmp_path):
    rain, sites = synthetic_showers(8, years=1)
    options = {"quality.stuck": "drop", "grid.resolution": 0.25, "persistence.threshold_mm": 1, "maps.dpi": 50}
    isohyet.series(rain[:40], sites=sites, unit="mm", out=tmp_path, overrides=options)
    recorded = read_manifest(tmp_path)["configuration"]
    assert {key: recorded[key.split(".")[0]][key.split(".")[1]] for key in options} == options


def unlike_days(shared_share):
    """Four synthetic years of the same mean everywhere. Beyond some shared weather, no two gauges agree."""
    random, days = np.random.default_rng(0), pd.date_range("2001-01-01", "2004-12-31", name="date")
    sites = synthetic_showers(40, 1)[1]
    is_wet = shared_share * random.random((len(days), 1)) + (1 - shared_share) * random.random((len(days), 40)) < 0.3
    return pd.DataFrame(is_wet * random.gamma(2, 6, is_wet.shape), days, sites["station"].tolist()).round(1), sites


def test_lone_showers_keep_their_volume():
    rain, sites = unlike_days(0.2)
    assert series(rain, sites, over=BOX, step="total")["rain_mm"].item() == pytest.approx(rain.sum().mean(), rel=0.1)


def test_a_years_drought_stays_where_it_was_though_no_one_day_shows_it():
    rain, sites = unlike_days(0.9)
    is_west = (sites["lon"] < 78.5).to_numpy()
    rain.loc["2004", is_west] *= 0.6
    found = series(rain, sites, at=[(17.5, 78.15), (17.5, 78.85)], step="year").query("date == '2004'")["rain_mm"]
    totals = rain.loc["2004"].sum()
    assert found.tolist() == pytest.approx([totals[is_west].mean(), totals[~is_west].mean()], rel=0.08)
