"""What goes wrong in other tools, and the user's own models, drifts and countries."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio

import isohyet
from isohyet import InputError
from isohyet.surfaces import cross_validation
from support import QUICK, SPELLS, save, synthetic_stations


def estimates(folder, table, column="annual_mm", points=None, **overrides):
    points = synthetic_stations(200, seed=9) if points is None else points
    return isohyet.krige(save(folder / "t.csv", table), column, at=save(folder / "p.csv", points), overrides=overrides)


def test_two_gauges_at_one_point_are_merged(tmp_path, caplog):
    table = synthetic_stations()
    twins = pd.concat([table[:1].assign(annual_mm=table["annual_mm"][0] + change) for change in (-90, 90)])
    pd.testing.assert_frame_equal(estimates(tmp_path, pd.concat([twins, table[1:]])), estimates(tmp_path, table))
    assert "stand at one point" in caplog.text


@pytest.mark.parametrize("value", [0, 1000])
def test_equal_values_give_the_constant(tmp_path, caplog, value):
    settings = QUICK | {"data.normals": save(tmp_path / "n.csv", synthetic_stations().assign(annual_mm=value))}
    layers = isohyet.run(out=tmp_path / "out", overrides=settings)
    for name in ("annual_mean", "annual_mean_p05", "annual_mean_p95"):
        assert (float(layers[name].min()), float(layers[name].max())) == pytest.approx((value, value))
    assert float(layers["annual_band"].min()) == value / 1000 and "mapped as that constant" in caplog.text


def test_zeros_beside_one_large_value(tmp_path, caplog):
    table = synthetic_stations().assign(storm_mm=[5000] + [0] * 24)
    found = isohyet.krige(save(tmp_path / "t.csv", table), "storm_mm", out=tmp_path / "out", overrides=QUICK)
    assert float(found["storm_mm_p05"].min()) == 0 <= float(found["storm_mm"].min()) and "mostly zero" in caplog.text


def test_another_country_without_a_network(tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("socket.socket.connect", lambda *_: pytest.fail("the network was used"))
    table = synthetic_stations().eval("lat = lat - 40").eval("lon = lon - 130").eval("anomaly = annual_mm - 950")
    found = isohyet.krige(save(tmp_path / "t.csv", table), "anomaly", out=tmp_path / "out", overrides={"maps.dpi": 50})
    assert float(found["anomaly"].sel(lat=-22, lon=-52, method="nearest")) == pytest.approx(-100, abs=30)
    assert "without terrain" in caplog.text and (tmp_path / "out" / "maps" / "anomaly.png").exists()


@pytest.mark.parametrize("setting", ["kriging.drifts", "kriging.elevation"])
def test_the_users_raster_guides_the_map(tmp_path, setting):
    def height(lon):
        return 1000 + 800 * np.sin(9 * lon)

    with rasterio.open(
        tmp_path / "h.tif", "w", "GTiff", 600, 600, 1, 4326, rasterio.Affine(0.01, 0, 76, 0, -0.01, 21), "float32"
    ) as file:
        file.write(np.tile(height(76.005 + 0.01 * np.arange(600)), (600, 1)), 1)
    table = synthetic_stations(40)
    table["annual_mm"] = (8 + height(table["lon"]) / 500) ** 3
    found = estimates(
        tmp_path,
        table,
        **{"kriging.terrain": "elevation" in setting, setting: tmp_path / "h.tif", "kriging.background": "none"},
    )
    expected = ((8 + height(found["lon"]) / 500) ** 3).clip(*table["annual_mm"].agg(["min", "max"]))
    np.testing.assert_allclose(found["estimate"], expected, rtol=0.01)


def test_a_model_fixed_in_the_configuration(tmp_path):
    model = {"transform": "none", "nugget": 0, "structures": [{"kind": "spherical", "sill": 100, "range_km": 1}]}
    table = synthetic_stations()
    found = estimates(
        tmp_path,
        table,
        points=table[:1].assign(lat=15),
        **{"kriging.models.annual_mm": model, "kriging.terrain": False, "kriging.background": "none"},
    )
    # Beyond the range of every gauge, the estimate is their mean and the variance is sill (1 + 1/n).
    assert found["estimate"].item() == pytest.approx(table["annual_mm"].mean())
    assert (found["p95"] - found["estimate"]).item() == pytest.approx(1.644854 * np.sqrt(104))


def test_the_engines_agree_on_x(tmp_path):
    auto, pykrige = (estimates(tmp_path, SPELLS, "x", **{"kriging.engine": engine}) for engine in ("auto", "pykrige"))
    # Each fits its own model to its own guide, and the two searches stop a hair apart.
    np.testing.assert_allclose(auto.drop(columns="name"), pykrige.drop(columns="name"), atol=5e-4)


@pytest.mark.parametrize("folds_share_models", [False, True])
def test_a_held_out_value_cannot_reach_its_own_estimate(folds_share_models, tmp_path, monkeypatch):
    monkeypatch.setattr(cross_validation, "SHARED_FROM", 10 if folds_share_models else 200)
    seen, held_out = [], cross_validation.held_out

    def watch(surface, held, *more):
        result = held_out(surface, held, *more)
        if 0 in held:
            seen.append(result[""].centre)
        return result

    monkeypatch.setattr(cross_validation, "held_out", watch)
    for first in (900, 3000):
        table = synthetic_stations()
        table.loc[0, "annual_mm"] = first
        isohyet.krige(
            save(tmp_path / "t.csv", table),
            "annual_mm",
            out=tmp_path / "out",
            overrides=QUICK | {"compute.scheduler": "synchronous", "kriging.background": "none", "kriging.folds": 10},
        )
    np.testing.assert_array_equal(np.vstack(seen[:2]), np.vstack(seen[2:]))
    assert "gauge 0,suspect" in (tmp_path / "out" / "tables" / "quality.csv").read_text()


def test_guides_may_not_go_round_in_a_circle():
    with pytest.raises(InputError, match="guide each other"):
        isohyet.check(overrides={"kriging.models.annual_mean.guide": "persistence_x"})


def test_columns_named_like_statistics(tmp_path):
    names = ["rainy_days_mean", "max_daily_100y_mm", "annual_trend_p"]
    table = synthetic_stations(8).assign(**dict.fromkeys(names, lambda table: table["annual_mm"] / 2000))
    isohyet.krige(table, names, out=tmp_path / "out", overrides=QUICK)
    said = isohyet.query(tmp_path / "out", place="gauge 0").attrs["sentences"]
    assert sum(f"it read {table['annual_mm'][0] / 2000:g}" in sentence for sentence in said) == 3


def test_a_change_to_a_side_file_in_capitals_is_seen(tmp_path):
    for rain in (700, 900):
        table = synthetic_stations(8).assign(annual_mm=rain)
        gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]), crs=4326).to_file(
            tmp_path / "g.shp"
        )
        for file in tmp_path.glob("g.*"):
            file.replace(file.with_name(file.name.upper()))
        grid = isohyet.krige(tmp_path / "G.SHP", "annual_mm", out=tmp_path / "out", overrides=QUICK)
        assert grid["annual_mean"].mean() == pytest.approx(rain, rel=1e-4)


def test_columns_whose_results_would_share_a_name():
    table = synthetic_stations(8).assign(a=lambda table: table["annual_mm"], a_p05=lambda table: table["annual_mm"])
    with pytest.raises(InputError, match="Rename 'a_p05'"):
        isohyet.krige(table, ["a", "a_p05"], at=(18, 79))


def test_a_guide_may_have_a_guide():
    """Only `a` is known at the point's own gauge, and the others are in step with it."""
    table = synthetic_stations(40).assign(a=np.random.default_rng(0).uniform(-50, 50, 40))
    table = table.assign(b=(2 * table["a"])[1:], c=(3 * table["a"])[1:])
    settings = {"kriging.models.a.nugget": 0, "kriging.models.b.guide": "a", "kriging.models.c.guide": "b"}
    found = isohyet.krige(table, ["a", "b", "c"], at=table[["lat", "lon"]][:1], overrides=settings)
    assert found["c"].item() == pytest.approx(3 * table["a"][0], abs=3)
