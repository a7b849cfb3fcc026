"""`krige --over`, on synthetic gauges."""

import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

import isohyet
from isohyet import InputError
from isohyet.kriging.points import cartesian
from support import ROOT, synthetic_stations

# An equal-area plane in km, on which the closed forms hold.
PLANE = pyproj.CRS("+proj=laea +lat_0=18 +lon_0=79 +ellps=WGS84 +units=km")
PLAIN = {"kriging.terrain": False}


def on_plane(*shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=[shape.segmentize(1) for shape in shapes], crs=PLANE)


def gauges_at(x, y, **columns):
    return gpd.GeoDataFrame(
        {"station": [f"g{n}" for n in range(len(x))]} | columns, geometry=shapely.points(x, y), crs=PLANE
    )


def test_the_textbooks_square_with_a_gauge_at_its_middle_and_at_each_corner(tmp_path):
    """The middle one has half of the square, and each corner an eighth."""
    gauges = gauges_at(
        [0, -20.01, 20.01, -20.01, 20.01], [0, -20.01, -20.01, 20.01, 20.01], storm_mm=[80, 10, 20, 30, 60]
    )
    square = on_plane(shapely.box(-20, -20, 20, 20))
    found = isohyet.krige(gauges, "storm_mm", over=square, out=tmp_path, overrides=PLAIN | {"maps.dpi": 50})
    assert list(found) == ["name", "estimate", "p05", "p95", "thiessen", "arithmetic", "area_km2"]
    assert found.loc[0, ["thiessen", "arithmetic", "area_km2"]].tolist() == pytest.approx([55, 80, 1600], rel=1e-3)
    assert found["name"].item() == "1"
    weights, bands = (
        pd.read_csv(tmp_path / "tables" / f"{name}.csv") for name in ("thiessen_weights", "isohyet_areas")
    )
    np.testing.assert_allclose(weights["weight"], [1 / 2, 1 / 8, 1 / 8, 1 / 8, 1 / 8], atol=1e-3)
    cells = gpd.read_file(tmp_path / "basins.gpkg", layer="thiessen").to_crs(PLANE)
    np.testing.assert_allclose(cells.area, 1600 * weights["weight"], rtol=1e-3)
    assert bands["area_km2"].sum() == pytest.approx(1600, rel=1e-3)
    assert not ((bands["mean"] < bands["from"]) | (bands["mean"] > bands["to"])).any()
    pd.testing.assert_frame_equal(found, isohyet.krige(gauges, "storm_mm", over=square, overrides=PLAIN), rtol=1e-6)
    assert isohyet.query(tmp_path, place="1").loc["storm_mm", "value"] == pytest.approx(found["estimate"].item())
    assert isohyet.query(tmp_path, place="g0").attrs["sentences"][0] == "Storm: it read 80."
    isohyet.run(tmp_path / "atlas.toml", out=tmp_path)
    assert pd.read_csv(tmp_path / "tables" / "basins.csv")["estimate"].item() == pytest.approx(found["estimate"].item())


def test_a_planes_mean_is_its_value_at_the_centroid():
    x, y = np.random.default_rng(0).uniform(-60, 60, (2, 60))
    triangle, ring = (
        shapely.Polygon([(-30, -30), (40, -20), (0, 35)]),
        shapely.box(-40, 0, 0, 40) - shapely.box(-30, 5, -10, 20),
    )
    gauges = gauges_at(x, y, storm_mm=100 + 0.6 * x - 0.3 * y)
    found = isohyet.krige(gauges, "storm_mm", over=on_plane(triangle, ring, name=["a", "b"]), overrides=PLAIN)
    expected = [100 + 0.6 * shape.centroid.x - 0.3 * shape.centroid.y for shape in (triangle, ring)]
    np.testing.assert_allclose(found["estimate"], expected, rtol=2e-3)
    np.testing.assert_allclose(found["area_km2"], [triangle.area, ring.area], rtol=1e-4)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R with gstat is not installed")
def test_a_block_mean_against_gstat(tmp_path):
    gauges = synthetic_stations(30).assign(z=np.random.default_rng(1).normal(size=30))
    lon, lat = np.meshgrid(78.5 + (np.arange(40) + 0.5) / 40, 17.5 + (np.arange(32) + 0.5) / 40)
    pd.DataFrame(cartesian(gauges["lon"], gauges["lat"]), columns=list("enu")).assign(z=gauges["z"]).to_csv(
        tmp_path / "train.csv"
    )
    pd.DataFrame(cartesian(lon.ravel(), lat.ravel()), columns=list("enu")).to_csv(tmp_path / "test.csv")
    subprocess.run(["Rscript", ROOT / "benchmarks" / "gstat.R", "block", tmp_path], check=True)
    peer = pd.read_csv(tmp_path / "result.csv").iloc[0]
    model = {
        "nugget": 0.1,
        "anisotropy_ratio": 1,
        "structures": [{"kind": "exponential", "sill": 0.9, "range_km": 200}],
    }
    block = gpd.GeoSeries([shapely.box(78.5, 17.5, 79.5, 18.3)], crs=4326)
    ours = isohyet.krige(gauges, "z", over=block, overrides=PLAIN | {"kriging.models.z": model}).iloc[0]
    assert ours["estimate"] == pytest.approx(peer["estimate"], abs=2e-3)
    assert (ours["p95"] - ours["p05"]) / 2 / 1.644854 == pytest.approx(peer["variance"] ** 0.5, rel=0.01)


def test_districts_and_states_by_name_and_several_columns():
    gauges = synthetic_stations().eval("storm_mm = annual_mm / 10")
    found = isohyet.krige(gauges, ["annual_mm", "storm_mm"], over=["hyderabad", "Telangana"], overrides=PLAIN)
    assert found["name"].tolist() == ["Hyderabad, Telangana", "Telangana"]
    assert found["area_km2"][1] == pytest.approx(112_077, rel=0.01)  # the state's official area
    np.testing.assert_allclose(found["annual_mm_thiessen"], 10 * found["storm_mm_thiessen"])
    assert found["storm_mm_arithmetic"].isna().tolist() == [True, False]


@pytest.mark.parametrize(
    ("over", "message"),
    [
        ("Jaisalmer", r"Polygon Jaisalmer, Rajasthan is [\d,]+ km from the nearest gauge"),
        ("Bilaspur", "several districts.*Bilaspur, Himachal"),
        ("Nalgondda", "Did you mean 'Nalgonda, Telangana'"),
        ("basin.shp", "basin.shp: cannot be read"),
    ],
)
def test_bad_polygons(over, message):
    with pytest.raises(InputError, match=message):
        isohyet.krige(synthetic_stations(), "annual_mm", over=over)


def test_dry_gauges_cannot_raise_a_storms_mean():
    x, y, square = [-5, 5, 0, -18, 18, 0], [-4, -4, 6, 10, 10, -19], on_plane(shapely.box(-10, -10, 10, 10))
    means = [
        isohyet.krige(gauges_at(x, y, storm_mm=[50, 52, 48, *outside]), "storm_mm", over=square)["estimate"].item()
        for outside in ([51, 49, 10], [51, 49, 0], [0, 49, 0], [0, 0, 0])
    ]
    assert means == sorted(means, reverse=True) and means[0] < 52 and means[-1] >= 25


def test_three_gauges_give_the_textbook_means(caplog):
    gauges = gauges_at([-10, 0, 10], [0, 0, 0], storm_mm=[10, 20, 60])
    found = isohyet.krige(gauges, "storm_mm", over=on_plane(shapely.box(-15, -5, 25, 5))).iloc[0]
    assert found[["thiessen", "arithmetic"]].tolist() == pytest.approx([37.5, 30], rel=1e-3)
    assert np.isnan(found["estimate"]) and "kriging needs 5 gauges" in caplog.text
