"""Atlases from synthetic records and from tables of counts."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from pypdf import PdfReader
from scipy import stats

import isohyet
from support import QUICK, SPELLS, records_of_every_kind, save, synthetic_days, synthetic_stations, undocumented


def test_every_layer_from_records(from_records):
    rain, layers = records_of_every_kind()[0], xr.load_dataset(from_records / "atlas.nc")
    printed = {path.stem for path in (from_records / "maps").iterdir()}
    assert printed == {"onset", "annual_trend", "jul_2002_class", "months"}
    models = json.loads((from_records / "manifest.json").read_bytes())["models"]
    for path in (from_records / "tables").iterdir():
        assert undocumented(path.stem, pd.read_csv(path, nrows=0), LAYER=list(layers), MODEL=models) == []
    assert undocumented("weeks", ["week", "onset", "dependable_x_mm"]) == ["onset", "dependable_x_mm"]
    cells = layers.drop_vars("crs").to_dataframe().dropna().eval("x_percent = 100 * persistence_x")
    assert {"drought_years", "drought_months", "winter_mean", "winter_sd", "dry_persistence_x"} < set(cells)
    for names in (
        ["max_daily_2y", "max_daily_99y", "max_daily_100y"],
        ["max_daily_100y", "max_2day_100y"],
        ["rain_day_2", "rain_day_9", "rain_day_10", "x_percent"],
    ):
        assert (np.diff(cells[names]) >= -1e-5).all()
    # Days are wet by chance alone, so a spell goes on with that chance.
    chance = (rain["gauge 0"] >= 2.5).mean()
    assert cells["rain_day_2"].median() == pytest.approx(100 * chance, abs=5)
    shape = (100 / cells["annual_cv"]) ** 2
    np.testing.assert_allclose(
        cells["annual_exceed_1000mm"], 100 * stats.gamma.sf(1000, shape, scale=cells["annual_mean"] / shape), atol=0.01
    )
    table = pd.read_csv(from_records / "tables" / "stations.csv", index_col="station")
    np.testing.assert_allclose(table["annual_sd_mm"], rain.resample("YE").sum().std(), rtol=1e-5)
    np.testing.assert_allclose(
        table["winter_mean_mm"], rain["2001-12":"2012-02"][lambda days: days.index.month % 12 < 3].sum() / 11, rtol=1e-5
    )
    found = set(
        pd.read_csv(from_records / "tables" / "quality.csv")[["station", "check"]].itertuples(index=False, name=None)
    )
    assert found >= {("abroad", "off the map"), ("unplaced", "no position"), ("gauge 3", "at odds with neighbours")}


def test_one_station_gives_tables_and_charts_but_no_map(tmp_path, caplog):
    record = save(tmp_path / "पुणे $a$.csv", synthetic_days(["rain_mm"], 2001, 2012).reset_index())
    assert not isohyet.run(out=tmp_path / "out", overrides={"data.records": record, "maps.dpi": 50})
    assert {"probability_plot", "normal_paper", "spells", "drought_years", "months", "trend"} < {
        path.stem for path in (tmp_path / "out" / "charts").iterdir()
    }
    assert len(pd.read_csv(tmp_path / "out" / "tables" / "extremes.csv")) == 3 * 4
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    rain = synthetic_days(["rain_mm"], 2001, 2012)["rain_mm"]
    said = isohyet.query(tmp_path / "out", place="पुणे $a$").attrs["details"]
    assert f"Its average year brought {rain.sum() / 12:,.0f} mm." in said and all(one in page for one in said)
    assert f"<td>{rain[rain.index.month == 7].sum() / 12:.0f}</td>" in page and "100 years" in page
    book = pd.read_excel(tmp_path / "out" / "tables.xlsx", sheet_name=None)
    assert book["stations"]["annual_mean (mm)"].item() == round(rain.sum() / 12, 1) and len(book["years"]) == 12
    assert not (tmp_path / "out" / "maps").exists() and "needs 5 stations" in caplog.text


def test_monthly_records_give_what_they_can(tmp_path):
    sites = synthetic_stations(6)
    months = synthetic_days(sites["station"], 2001, 2012).resample("MS").sum().reset_index()
    data = {"records": save(tmp_path / "r.csv", months), "sites": save(tmp_path / "s.csv", sites), "unit": "mm"}
    skipped = isohyet.check(overrides={"data": data}).query("check == 'no map'")["detail"].str.split().str[0]
    assert set(skipped) == {
        "persistence_x",
        "dry_persistence_x",
        "rain_day",
        "max_daily",
        "day_counts",
        "weeks",
        "rains",
        "rains_75",
        "rains_failed",
        "sowing_rain",
        "false_starts",
        "dry_spells",
        "design_24h",
    }


def test_a_table_of_counts_alone_with_printed_limits(tmp_path):
    counts = save(tmp_path / "s.csv", SPELLS.drop(columns=["x", "alpha"]))
    settings = {
        "data.spells": counts,
        "data.normals": save(tmp_path / "n.csv", synthetic_stations()),
        "zones.limits": "printed",
    }
    layers = isohyet.run(out=tmp_path / "out", overrides=QUICK | settings).to_dataframe().dropna()
    fitted = pd.read_csv(tmp_path / "out" / "tables" / "stations.csv").merge(SPELLS, on="station")
    assert len(fitted) == 92 and (fitted["x_x"] - fitted["x_y"]).abs().median() < 0.05
    zone_40 = layers.query("annual_zone_1000mm == 40")["annual_mean"]
    assert (zone_40.min(), zone_40.max()) == pytest.approx((898, 967), abs=2)


def test_a_map_of_noise_says_that_it_has_no_skill(tmp_path):
    stations = synthetic_stations(60).assign(noise=np.random.default_rng(1).normal(50, 5, 60))
    isohyet.krige(
        stations, value=["annual_mm", "noise"], out=tmp_path / "out", overrides=QUICK | {"grid.region": "stations"}
    )
    scores = pd.read_csv(tmp_path / "out" / "tables" / "validation.csv").query("scheme == 'k-fold'").set_index("layer")
    from_the_others = [stations["noise"].drop(row).mean() - value for row, value in stations["noise"].items()]
    assert scores.loc["noise", "constant_rmse"] == pytest.approx(np.sqrt(np.mean(np.square(from_the_others))), rel=1e-4)
    page = (tmp_path / "out" / "page" / "atlas.js").read_text(encoding="utf-8")
    assert page.count("One value for the whole map does about as well or better, so do not trust this map.") == 1


@pytest.mark.parametrize(
    ("spells", "check"),
    [
        (SPELLS.drop(columns="seasons"), "no seasons"),
        (SPELLS.assign(spells_1=SPELLS["spells_1"][:3]), "no map"),
    ],
)
def test_counts_that_cannot_be_mapped_leave_the_rest_of_the_atlas(spells, check):
    findings = isohyet.check(overrides=QUICK | {"data.spells": spells})
    assert findings.loc[findings["check"] == check].apply(" ".join, axis=1).str.contains("counted").tolist() == [True]


def test_a_region_quotes_the_error_at_its_own_gauges(tmp_path):
    stations = synthetic_stations(80)
    # The west is four times as noisy as the rest.
    west = stations["lon"] < 78.5
    stations.loc[west, "annual_mm"] += np.random.default_rng(2).normal(0, 100, west.sum())
    region = gpd.GeoDataFrame(geometry=[shapely.box(77, 15.5, 78.5, 20)], crs=4326)
    isohyet.krige(stations, value="annual_mm", out=tmp_path / "out", overrides=QUICK | {"grid.region": region})
    everywhere, own = (
        pd.read_csv(tmp_path / "out" / "tables" / f"{name}.csv").query("scheme == 'k-fold'").iloc[0]
        for name in ("validation", "validation_region")
    )
    five_km = 5 / 111.2 / np.cos(np.radians(stations["lat"]))
    assert own["stations"] == (stations["lon"] < 78.5 + five_km).sum() and own["mae"] > 1.3 * everywhere["mae"]
    assert f"At {own['stations']} hidden gauges in " in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")


def test_noise_is_drawn_flat_and_a_pattern_is_not(tmp_path):
    sites = synthetic_stations(40)
    months = synthetic_days(sites["station"], 2001, 2020).resample("MS").sum() * (sites["annual_mm"] / 950).to_numpy()
    data = {"data.records": months, "data.sites": sites, "data.unit": "mm", "annual.seasons": {}}
    layers = isohyet.run(out=(out := tmp_path / "out"), overrides=QUICK | data)
    counted = pd.read_csv(out / "tables" / "stations.csv")["drought_years_pct"]
    assert [layers["drought_years"].min(), layers["drought_years"].max()] == pytest.approx([counted.mean()] * 2)
    assert (
        counted.between(float(layers["drought_years_p05"].min()), float(layers["drought_years_p95"].max())).mean() > 0.8
    )
    assert layers["annual_mean"].max() > 1.2 * layers["annual_mean"].min()
    scores = pd.read_csv(out / "tables" / "validation.csv").query("layer == 'drought_years'")
    np.testing.assert_allclose(scores["rmse"], scores["constant_rmse"], rtol=1e-5)
    assert "It is drawn flat" in (out / "index.html").read_text(encoding="utf-8")
    assert "kriged drought_years misses" in (out / "tables" / "quality.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("times", "years", "distribution", "said"),
    [
        (0.5, 30, "singh", "0.50 times as much.*too low"),
        (2, 30, "singh", "2.00 times as much.*too high"),
        (1.1, 30, "singh", ""),
        (0.5, 8, "singh", ""),
        (0.5, 30, "normal", ""),
    ],
)
def test_years_that_are_unlike_singhs_line_are_noted(times, years, distribution, said):
    """At a mean of 1000 mm, his line gives an SD of 265."""
    swings = stats.zscore(np.arange(years) % 2, ddof=1)
    totals = pd.DataFrame({"year": 1961 + np.arange(years), "rain_mm": 1000 + times * 265 * swings})
    found = isohyet.stats(totals, table="quality", overrides={"annual.distribution": distribution})
    notes = found["detail"][found["check"] == "unlike Singh"]
    assert notes.str.contains(said).tolist() == [True] * bool(said)


def test_the_formulas_are_scored_against_the_years(tmp_path):
    """Years that vary far less than Singh's line says, at stations that are all alike."""
    sites = synthetic_stations(12)
    totals = np.random.default_rng(0).normal(1050, 20, (39, 12))
    years = pd.DataFrame(totals, pd.RangeIndex(1961, 2000, name="year"), sites["station"])
    data = {"data.records": years.stack().rename("rain_mm").reset_index(), "data.sites": sites}
    isohyet.run(out=(out := tmp_path / "out"), overrides=QUICK | data)
    stations = pd.read_csv(out / "tables" / "stations.csv")
    np.testing.assert_allclose(stations["annual_exceed_1000mm_counted_pct"], 100 * (totals >= 1000).mean(axis=0), 1e-5)
    np.testing.assert_allclose(stations["annual_dependable_75_counted_mm"], np.sort(totals, axis=0)[9], 1e-5)
    np.testing.assert_allclose(stations["annual_sd_singh_mm"], 100 + 0.165 * totals.mean(axis=0), 1e-5)
    scores = pd.read_csv(out / "tables" / "validation.csv").query("scheme == 'k-fold'").set_index("layer")
    assert (scores["against"] == "observations").all() and scores.loc["annual_zone_1000mm", "class_right_pct"] == 0
    singh = stats.norm(1050, 100 + 0.165 * 1050)
    assert scores.loc["annual_exceed_1000mm", "bias"] == pytest.approx(100 * singh.sf(1000) - 99.4, abs=1.5)
    skewed = stats.gamma((1050 / singh.std()) ** 2, scale=singh.var() / 1050)
    assert scores.loc["annual_dependable_75", "bias"] == pytest.approx(skewed.isf(0.75) - 1036.5, abs=5)


def test_units_in_the_workbook_and_in_netcdf(from_records):
    book = pd.read_excel(from_records / "tables.xlsx", sheet_name=None)
    assert "drought_months" in book["years"] and "drought_months (percent of months)" in book["districts"]
    counted = pd.read_csv(from_records / "tables" / "months.csv")["rainy_days"]
    assert book["months"]["rainy_days (days)"].tolist() == pytest.approx(counted.tolist(), abs=0.051)
    with xr.open_dataset(from_records / "atlas.nc") as grid:
        units = [grid[name].attrs["units"] for name in ("annual_trend", "rainy_days", "rains_length", "drought_years")]
    assert units == ["0.1 mm year-1", "day year-1", "day", "percent"]


@pytest.mark.parametrize(("rise", "is_significant"), [(0, False), (40, True)])
def test_a_trend_map_says_in_its_title_if_chance_explains_it(tmp_path, rise, is_significant):
    sites, years = synthetic_stations(8).drop(columns="annual_mm"), np.arange(1981, 2011)
    rain = np.random.default_rng(0).normal(900, 90, (30, 8)) + rise * (years - 1981)[:, None]
    table = pd.DataFrame(rain, pd.Index(years, name="year"), sites["station"].tolist())
    data = {"data.records": table, "data.sites": sites, "data.unit": "mm"}
    chosen = {"output.only": ["annual_trend"], "maps.layers": ["annual_trend"]}
    isohyet.run(out=tmp_path / "out", overrides=QUICK | data | chosen)
    title = (tmp_path / "out/maps/annual_trend.txt").read_text().splitlines()[0]
    assert ("nowhere significant" in title) != is_significant


def test_a_chart_names_its_stations_and_says_of_how_many(tmp_path):
    rain = np.random.default_rng(0).normal(900, 90, (30, 8))
    table = pd.DataFrame(rain, pd.Index(range(1981, 2011), name="year"), [f"gauge {n}" for n in range(8)])
    sites = synthetic_stations(4).drop(columns="annual_mm").assign(long_name="A TOWN")
    data = {"data.records": table, "data.sites": sites, "data.unit": "mm"}
    isohyet.run(out=tmp_path / "out", overrides=data | {"maps.formats": ["pdf"]})
    text = PdfReader(tmp_path / "out/charts/trend.pdf").pages[0].extract_text()
    assert "at 6 of 8 stations" in text and "A Town (gauge" in text
