"""A person's own table, rasters and points. All are synthetic."""

import numpy as np
import pandas as pd
import pytest
import rasterio

import isohyet
from isohyet import InputError
from support import QUICK, cli, save, synthetic_days, synthetic_stations

GAUGES = synthetic_stations(30)
PLAIN = {"kriging.terrain": False, "kriging.background": "none"}
POINTS = pd.DataFrame({"name": ["West", "East"], "lat": [18.0, 17.5], "lon": [78.0, 80.5]})


def height_at(lon, lat):
    return 700 + 400 * np.sin(4 * lon) * np.cos(3 * lat)


HILLY = GAUGES.assign(height=height_at(GAUGES["lon"], GAUGES["lat"]), rain_mm=lambda table: 200 + table["height"])
IN_MM = PLAIN | {"kriging.models.rain_mm.transform": "none"}


def raster(path, east=82, void=None):
    lon, lat = np.meshgrid(np.arange(77.005, east, 0.01), np.arange(20.495, 15.5, -0.01))
    heights = np.where((np.hypot(lon - 78, lat - 18) < 0.02) & (void is not None), void or 0, height_at(lon, lat))
    transform = rasterio.Affine(0.01, 0, 77, 0, -0.01, 20.5)
    with rasterio.open(path, "w", "GTiff", *heights.shape[::-1], 1, 4326, transform, "float32") as file:
        file.write(heights, 1)
    return path


@pytest.mark.parametrize("rasters", [None, "kriging.drifts", "kriging.elevation", "kriging.background"])
def test_a_point_gets_what_it_gets_alone_and_a_stray_one_nothing(rasters, tmp_path, caplog):
    settings = {rasters: raster(tmp_path / "own.tif")} if rasters else {}
    alone = isohyet.krige(GAUGES, "annual_mm", at=POINTS[:1], overrides=settings)
    stray = pd.DataFrame({"name": ["Typo"], "lat": [18], "lon": [7.8]})
    found = isohyet.krige(GAUGES, "annual_mm", at=pd.concat([POINTS, stray], ignore_index=True), overrides=settings)
    pd.testing.assert_frame_equal(found[:1], alone, rtol=1e-6)
    assert found["estimate"].isna().tolist() == [False, False, True] and "point Typo, at 18, 7.8" in caplog.text


def test_a_raster_must_cover_the_gauges_and_the_region(tmp_path, caplog):
    settings = IN_MM | {"kriging.drifts": raster(tmp_path / "west.tif", east=79.5)}
    off = (HILLY["lon"] > 79.5).sum()
    with pytest.raises(InputError, match=rf"west\.tif: {off} of the 30 gauges lie off it.* lacks 1 point too"):
        isohyet.krige(HILLY, "rain_mm", at=POINTS, overrides=settings)
    western = HILLY[HILLY["lon"] < 79.5]
    assert isohyet.krige(western, "rain_mm", at=POINTS, overrides=settings)["estimate"].isna().tolist() == [False, True]
    assert "lies off west.tif" in caplog.text
    with pytest.raises(InputError, match=r"west\.tif has no data in \d\d% of the area"):
        isohyet.krige(western, "rain_mm", overrides=settings | {"grid.region": "Telangana"})


@pytest.mark.parametrize("code", [-32768, -9999, 9999, 0, -3.4e38, -8888])
def test_a_void_that_no_tag_declares(code, tmp_path, caplog):
    settings = IN_MM | {"kriging.drifts": raster(tmp_path / "height.tif", void=code)}
    found = isohyet.krige(HILLY, "rain_mm", at=POINTS, overrides=settings)["estimate"]
    assert found.tolist() == pytest.approx(200 + height_at(POINTS["lon"], POINTS["lat"]), abs=40)
    assert f"height.tif holds {code:g}" in caplog.text


def test_a_column_as_a_drift_is_taken_from_the_points_where_they_have_it(tmp_path):
    settings, heights = IN_MM | {"kriging.drifts": "height"}, height_at(POINTS["lon"], POINTS["lat"])
    known = isohyet.krige(HILLY, "rain_mm", at=POINTS.assign(height=heights), overrides=settings)
    assert known["estimate"].tolist() == pytest.approx(200 + heights, abs=2)
    unknown = isohyet.krige(HILLY, "rain_mm", at=POINTS, overrides=settings)
    assert (unknown["p95"] - unknown["p05"] > 300).all()
    # A cell knows no height of its own, so nor does a gauge that is held out.
    isohyet.krige(HILLY, "rain_mm", out=tmp_path, overrides=settings | {"maps.layers": [], "maps.dpi": 50})
    assert pd.read_csv(tmp_path / "tables/validation.csv").query("scheme == 'k-fold'")["mae"].item() > 50
    with pytest.raises(InputError, match=r"no file or column\. Did you mean 'height'"):
        isohyet.krige(HILLY, "rain_mm", at=POINTS, overrides={"kriging.drifts": "hight"})


@pytest.mark.parametrize("keys", [["data.normals"], ["data.spells"], ["data.normals", "data.spells"]])
def test_one_table_gives_every_layer_that_its_columns_allow(keys, tmp_path):
    table = save(tmp_path / "own.csv", GAUGES.rename(columns={"annual_mm": "Total"}).assign(Pers=GAUGES["lat"] / 25))
    named = {"data.columns": {"annual": "Total", "x": "Pers"}, "data.unit": "mm"}
    atlas = isohyet.run(out=tmp_path / "out", overrides=QUICK | dict.fromkeys(keys, table) | named)
    assert {"annual_zone_1000mm", "persistence_x", "rain_day_2"} <= set(atlas)
    assert pd.read_csv(tmp_path / "out/tables/stations.csv")["annual_mean_mm"].tolist() == GAUGES["annual_mm"].tolist()


def test_a_column_that_cannot_be_mapped_is_named():
    findings = isohyet.check(overrides=QUICK | {"data.normals": GAUGES.assign(x=75)})
    assert "'75' is outside 0 to 1" in findings.set_index("check")["detail"]["column left"]
    with pytest.raises(InputError, match="'75' is outside 0 to 1"):
        isohyet.check(overrides=QUICK | {"data.normals": GAUGES.assign(x=75), "output.only": "spell_days"})


def test_a_chance_of_rain_is_mapped_as_given_and_gives_x(tmp_path):
    # By Srinivasan's Table 2, x = 0.75 lies between 60.2% (0.7) and 69.7% (0.8) on day 6.
    table = GAUGES.drop(columns="annual_mm").assign(P6=64.9)
    atlas = isohyet.run(out=tmp_path, overrides=QUICK | {"data.spells": table, "data.columns.rain_day_6": "P6"})
    assert atlas["rain_day_6"].mean() == pytest.approx(64.9, abs=0.01)
    assert atlas["persistence_x"].mean() == pytest.approx(0.75, abs=0.002)


@pytest.mark.parametrize("value", ["2021-07-15", "15 July 2021", pd.Timestamp("2021-07-15")])
def test_a_date_as_a_heading_with_a_unit_that_is_given(value, tmp_path):
    with pd.ExcelWriter(book := tmp_path / "storm.xlsx") as writer:
        HILLY.to_excel(writer, sheet_name="Gauges", index=False)
        GAUGES.rename(columns={"annual_mm": pd.Timestamp("2021-07-15")}).to_excel(writer, sheet_name="Daily")
    layer = isohyet.krige(book, value, overrides=PLAIN | {"data.unit": "mm"})["value"]
    assert (layer.attrs["long_name"], layer.attrs["units"]) == ("Rainfall of 15 July 2021", "mm")
    with pytest.raises(InputError, match=r"Gauges\] has station.*height.*Daily\] has .*2021-07-15"):
        isohyet.krige(book, "2021-07-16")


def test_a_storm_by_its_date_with_dry_gauges_unknown_headings_and_a_slip(tmp_path, caplog):
    storm = ["NIL", 1253, *(GAUGES["annual_mm"][2:] / 10)]
    table = pd.DataFrame({"Where": GAUGES["station"], "lat": GAUGES["lat"], "lon": GAUGES["lon"], "27-07-2023": storm})
    titled = {"maps.titles.27-07-2023": "The storm", "maps.dpi": 50, "kriging.folds": 2}
    isohyet.krige(save(tmp_path / "t.csv", table), "27-07-2023", out=tmp_path / "out", overrides=PLAIN | titled)
    assert pd.read_csv(tmp_path / "out/tables/stations.csv").set_index("station")["value"]["gauge 0"] == 0
    assert "gauge 1: far above the others" in caplog.text and "data.unit puts one" in caplog.text
    assert (tmp_path / "out/maps/value.txt").read_text().startswith("The storm.\nData: 30 gauges. t.csv.\n")


def test_a_slipped_decimal_point_does_not_flatten_the_map(tmp_path):
    table = GAUGES.assign(annual_mm=GAUGES["annual_mm"].mask(GAUGES.index == 4, 10 * GAUGES["annual_mm"]))
    mean = isohyet.run(out=tmp_path, only="annual_mean", overrides=QUICK | PLAIN | {"data.normals": table})[
        "annual_mean"
    ]
    assert mean.sel(lat=18, lon=[78, 80], method="nearest").values == pytest.approx([850, 1050], abs=50)


def test_every_list_takes_commas(tmp_path):
    table = HILLY.assign(station=["Delhi, Palam", *HILLY["station"][1:]]).rename(columns={"height": "Height, m"})
    both = isohyet.krige(table, "rain_mm,annual_mm", over="Nalgonda,Warangal, Telangana", overrides=PLAIN)
    assert len(both) == 2 and {"rain_mm", "annual_mm"} <= set(both)
    assert "estimate" in isohyet.krige(table, "Height, m", at=POINTS, overrides=PLAIN)
    for names, count in (("Delhi, Palam", 1), ("gauge 1,gauge 2", 2)):
        findings = isohyet.check(
            overrides=QUICK | {"data.normals": table, "data.exclude": names, "maps.formats": "pdf,svg"}
        )
        assert (findings["check"] == "excluded").sum() == count
    files = [save(tmp_path / f"{name}.csv", synthetic_days([name]).reset_index()) for name in ("Pune", "Agra")]
    assert len(isohyet.stats(",".join(map(str, files)), unit="mm", overrides=["data.columns.date=date"])) == 2


def test_a_setting_that_had_no_effect_is_named_by_every_command(tmp_path, caplog):
    rain = synthetic_days(GAUGES["station"][:6], 2003, 2003)
    jobs = {
        "maps.dpi": lambda own: isohyet.krige(GAUGES, "annual_mm", at=POINTS, overrides=PLAIN | own),
        "kriging.folds": lambda own: isohyet.krige(GAUGES, "annual_mm", over="Nalgonda", overrides=PLAIN | own),
        "weeks.wet_mm": lambda own: isohyet.check(overrides={"data.normals": GAUGES} | own),
        "series.min_gauges": lambda own: isohyet.stats(rain, unit="mm", overrides=own),
        "change.false_discovery_percent": lambda own: isohyet.series(
            rain, sites=GAUGES, unit="mm", at=POINTS[:1], overrides=own
        ),
    }
    for key, job in jobs.items():
        caplog.clear()
        said = job({key: 50}).to_csv() + caplog.text
        assert said.count("had no effect") == said.count(f"{key} had no effect") == 1


def test_init_credits_the_users_table_and_mixes_no_sample_with_it(tmp_path):
    config = isohyet.init(tmp_path)[0]
    save(tmp_path / "mine.csv", GAUGES)
    text = config.read_text().replace("stations/normals_1991_2020.csv", "mine.csv")
    config.write_text(text.replace("# source", "source").replace("# years", "years"))
    atlas = isohyet.run(config, out=tmp_path / "out", overrides=QUICK | PLAIN)
    assert atlas.attrs["source"] == "My department, 1991-2020" and "persistence_x" not in atlas
    assert "sample table" in cli("check", config, "--set", "data.mix_samples=true").stdout
