"""The files for a GIS, opened by other people's tools."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from matplotlib.colors import to_hex
from PIL import Image

import isohyet
from isohyet.geography.boundaries import india as india_outline
from support import QUICK, save, synthetic_stations

needs_gdal = pytest.mark.skipif(not shutil.which("gdalinfo"), reason="GDAL's command-line tools are not installed")
QGIS_PYTHON = "/usr/bin/python3"
has_qgis = (
    Path(QGIS_PYTHON).exists()
    and not subprocess.run([QGIS_PYTHON, "-c", "import qgis"], capture_output=True).returncode
)


def tool(*line):
    done = subprocess.run(list(map(str, line)), capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


def value_at(path, lat, lon):
    return float(tool("gdallocationinfo", "-valonly", "-wgs84", path, lon, lat))


@pytest.fixture(scope="module")
def projected(shared_folder):
    """A small atlas in EPSG:7755, with every optional format and two basins, one smaller than a cell."""
    (folder := shared_folder / f"projected-{os.getpid()}").mkdir()
    basins = gpd.GeoDataFrame(
        {"Name": ["big", "=tiny"]},
        geometry=[shapely.box(78, 17, 79, 18), shapely.box(79.01, 18.01, 79.02, 18.02)],
        crs=4326,
    )
    basins.to_crs(32644).to_file(folder / "basins.gpkg")
    settings = {
        "data.normals": save(folder / "n.csv", synthetic_stations()),
        "output": {"crs": "EPSG:7755", "vectors": ["geojson", "shapefile"], "polygons": folder / "basins.gpkg"},
        "maps.formats": ["pdf", "svg"],
        "maps.layers": "annual_mean",
    }
    return isohyet.run(out=folder / "atlas", overrides=QUICK | settings), folder / "atlas"


@needs_gdal
def test_gdal_reads_every_raster_and_its_value_at_a_station(india, india_folder):
    rasters = sorted((india_folder / "rasters").glob("*.tif"))
    assert {path.stem for path in rasters} == set(india) - {"crs"}
    for path in rasters:
        info = json.loads(tool("gdalinfo", "-json", path))
        (band,) = info["bands"]
        assert info["metadata"]["IMAGE_STRUCTURE"]["LAYOUT"] == "COG" and info["stac"]["proj:epsg"] == 4326
        assert info["geoTransform"][5] < 0 and band["unit"] and band["description"] and "noDataValue" in band
        assert value_at(path, 23.067, 72.633) == pytest.approx(
            float(india[path.stem].sel(lat=23.067, lon=72.633, method="nearest"))
        )
    for lat, lon, published in ((23.067, 72.633, 783.6), (26.9, 70.917, 236.9), (14.283, 74.45, 3732.4)):
        assert value_at(india_folder / "rasters" / "annual_mean.tif", lat, lon) == pytest.approx(published, rel=0.06)


@needs_gdal
def test_gdal_reads_another_crs_and_every_vector(projected, india_folder):
    layers, folder = projected
    lat, lon = float(layers["lat"][20]), float(layers["lon"][18])
    assert value_at(folder / "rasters" / "annual_mean.tif", lat, lon) == pytest.approx(950 + 100 * (lon - 79), abs=30)
    for atlas, code in ((folder, 7755), (india_folder, 4326)):
        info = json.loads(tool("gdalinfo", "-json", atlas / "rasters" / "annual_zone_1000mm.tif"))
        (band,) = info["bands"]
        assert (info["stac"]["proj:epsg"], band["categories"][40], band["unit"]) == (
            code,
            "35 to 45%",
            "percent of years",
        )
        assert band["colorTable"]["entries"][0] != band["colorTable"]["entries"][100]
        assert tool("ogrinfo", "-so", "-al", atlas / "atlas.gpkg").count(f'ID["EPSG",{code}]]') == len(
            pyogrio.list_layers(atlas / "atlas.gpkg")
        )
    for name, _ in pyogrio.list_layers(folder / "atlas.gpkg"):
        count = f"Feature Count: {pyogrio.read_info(folder / 'atlas.gpkg', name)['features']}\n"
        assert all(
            count in tool("ogrinfo", "-so", "-al", folder / "vectors" / f"{name}.{kind}") for kind in ("shp", "geojson")
        )
    tags = json.loads(tool("gdalinfo", "-json", folder / "rasters" / "annual_mean.tif"))["metadata"][""]
    assert tags.keys() >= {"SOURCE", "PERIOD", "METHOD"} and info["metadata"][""]["PERIOD"] == "1991-2020"
    zones = json.loads((folder / "vectors" / "annual_zone_1000mm.geojson").read_bytes())["features"]
    assert all(
        part.exterior.is_ccw for zone in zones for part in shapely.get_parts(shapely.geometry.shape(zone["geometry"]))
    )
    assert {path.suffix for path in (folder / "maps").glob("annual_mean.*")} == {".png", ".pdf", ".svg", ".txt"}


def test_the_users_polygons(projected):
    layers, folder = projected
    basins = gpd.read_file(folder / "atlas.gpkg", layer="polygons").set_index("name")["annual_mean"]
    # The mean of z cubed, for a normal z, is centre^3 + 3 centre SD^2.
    centre, high = (np.cbrt(layers[name].astype(float)) for name in ("annual_mean", "annual_mean_p95"))
    mean = centre**3 + 3 * centre * ((high - centre) / 1.644854) ** 2
    assert basins["big"] == pytest.approx(float(mean.sel(lat=slice(18, 17), lon=slice(78, 79)).mean()), abs=0.2)
    assert basins["=tiny"] == pytest.approx(float(mean.sel(lat=18.05, lon=79.05, method="nearest")), abs=0.01)
    assert "\n'=tiny," in (folder / "tables" / "polygons.csv").read_text()


@pytest.mark.parametrize("name", ["annual_band", *(f"annual_zone_{amount}mm" for amount in (500, 1000, 1500, 2000))])
def test_zone_polygons_tile_india_and_agree_with_the_raster(india_folder, name):
    zones = gpd.read_file(india_folder / "atlas.gpkg", layer=name)
    shapes = zones.geometry.to_numpy()
    assert zones.is_valid.all() and shapely.area(shapes).sum() == pytest.approx(india_outline().area, rel=1e-9)
    assert shapely.union_all(shapes).symmetric_difference(india_outline()).area < 1e-9
    lon, lat = np.random.default_rng(0).uniform([68, 6], [98, 37], (4000, 2)).T
    with rasterio.open(india_folder / "rasters" / f"{name}.tif") as raster:
        cells = rasterio.transform.rowcol(raster.transform, lon.clip(68.2, 97.4), lat.clip(6.8, 37))
        codes = raster.read(1)[tuple(np.array(cells, dtype=int))]
    shapely.prepare(shapes)
    for zone, shape in zip(zones["zone"], shapes, strict=True):
        assert (codes[shapely.contains_xy(shape, lon, lat)] == zone).all()


def test_contours_lie_at_their_levels(india, india_folder):
    lines = gpd.read_file(india_folder / "atlas.gpkg", layer="annual_mean_contours")
    assert {500, 1000, 1500, 2000} <= set(lines["level"])
    points = shapely.get_coordinates(lines.query("level == 1000").geometry)[::20]
    found = india["annual_mean"].interp(lon=("point", points[:, 0]), lat=("point", points[:, 1]))
    assert float(abs(found - 1000).median()) < 0.01


def test_netcdf_passes_a_cf_checker(projected):
    checker = Path(sys.executable).with_name("compliance-checker")
    done = subprocess.run(
        [checker, "--test", "cf:1.8", "--criteria", "strict", projected[1] / "atlas.nc"], capture_output=True, text=True
    )
    assert "All tests passed" in done.stdout, done.stdout


@pytest.mark.skipif(not has_qgis, reason="QGIS (python3-qgis) is not installed")
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:7755"])
def test_qgis_loads_the_moved_project(india_folder, projected, tmp_path, crs):
    moved = shutil.copytree(india_folder if crs == "EPSG:4326" else projected[1], tmp_path / "moved here")
    line = [QGIS_PYTHON, Path(__file__).with_name("load_in_qgis.py"), moved / "atlas.qgz", "0", tmp_path / "seen.png"]
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path), "PATH": os.defpath}
    project = json.loads(subprocess.run(line, capture_output=True, env=environment, check=True).stdout)
    assert project["crs"] == crs and {path.stem for path in (moved / "rasters").glob("*.tif")} < set(project["layers"])
    assert all(
        layer["valid"] and layer["crs"] == crs and str(moved) in layer["source"] for layer in project["layers"].values()
    )
    assert project["layers"]["annual_zone_1000mm"]["renderer"] == "paletted"
    assert [project["layers"][name]["label"] for name in ("Stations", "Districts")] == ["station", "district"]
    assert project["topics"][0] == "The year" and (crs != "EPSG:4326" or "Months" in project["topics"])

    def commonest(path):
        counts = sorted(Image.open(path).convert("RGB").getcolors(10**7), reverse=True)
        return {to_hex(np.array(colour) / 255) for _, colour in counts[:14]}

    on_the_page = re.search(r'"colours":(\[.*?\])', (moved / "page" / "atlas.js").read_text(encoding="utf-8"))[1]
    assert len(commonest(tmp_path / "seen.png") & set(json.loads(on_the_page))) >= 6
