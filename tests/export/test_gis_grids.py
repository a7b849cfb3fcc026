"""Grids in metres, copied grids, boxes, bands and KMZ, as GDAL reads them. The gauges are synthetic."""

import json
import zipfile
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely

import isohyet
from isohyet import InputError
from isohyet.geography.boundaries import Region
from support import synthetic_stations

GAUGES = synthetic_stations(70).rename(columns={"annual_mm": "rain_mm"})
GAUGES["rain_mm"] += 150 * np.sin(3 * GAUGES["lat"])
QUIET = {"maps.layers": [], "maps.dpi": 50, "kriging.folds": 2}


def kriged(folder, **settings):
    return isohyet.krige(GAUGES, "rain_mm", out=folder, overrides=QUIET | settings)


def template(path, transform, crs):
    with rasterio.open(path, "w", "GTiff", 150, 110, 1, crs, transform, "uint8") as file:
        file.write(np.zeros((110, 150), np.uint8), 1)
    return path


def assert_kriged_at_its_centres(path):
    with rasterio.open(path) as raster:
        values = raster.read(1, masked=True)
        row, column = (index[::37] for index in np.nonzero(~np.ma.getmaskarray(values)))
        lon, lat = pyproj.Transformer.from_crs(raster.crs, 4326, always_xy=True).transform(*raster.xy(row, column))
    exact = isohyet.krige(GAUGES, "rain_mm", at=pd.DataFrame({"lat": lat, "lon": lon}))["estimate"]
    assert np.abs(values.data[row, column] - exact.to_numpy()).max() < 1e-3 * GAUGES["rain_mm"].std()


def assert_tile(bands, region):
    region = gpd.GeoSeries([region], crs=4326).to_crs(bands.crs).item()
    assert bands.is_valid.all() and len(bands) > 2
    assert shapely.area(bands.geometry.array).sum() == pytest.approx(region.area, rel=1e-5)
    assert bands.union_all().symmetric_difference(region).area < 1e-4 * region.area


def test_cells_of_a_kilometre_with_their_bands_and_a_kmz(tmp_path):
    settings = {"grid.cell_m": 1000, "output.crs": "EPSG:32644", "grid.region": "Telangana", "output.vectors": "kmz"}
    returned = kriged(tmp_path, **settings)
    with rasterio.open(path := tmp_path / "rasters/rain_mm.tif") as raster:
        assert raster.res == (1000, 1000) and not (np.array(raster.bounds) % 1000).any() and raster.crs == "EPSG:32644"
        np.testing.assert_array_equal(returned["rain_mm"], raster.read(1, masked=True).filled(np.nan))
        values = raster.read(1, masked=True).compressed()
    assert_kriged_at_its_centres(path)
    bands = gpd.read_file(tmp_path / "atlas.gpkg", layer="rain_mm_bands")
    assert_tile(bands, Region.named("Telangana").shape)
    assert bands["area_km2"].sum() == pytest.approx(112_077, rel=0.01)  # the state's official area
    shares = np.histogram(values, [-np.inf, *bands["upper"][:-1], np.inf])[0] / len(values)
    assert (bands["area_km2"] / bands["area_km2"].sum()).tolist() == pytest.approx(shares, abs=0.004)
    with zipfile.ZipFile(tmp_path / "vectors/rain_mm.kmz") as archive:
        archive.extractall(tmp_path)
    assert ElementTree.parse(tmp_path / "doc.kml").getroot().tag == "{http://www.opengis.net/kml/2.2}kml"
    in_earth = gpd.read_file(tmp_path / "doc.kml", layer="rain_mm")
    assert in_earth["Name"].tolist() == (bands["label"] + " mm").tolist()
    assert in_earth.to_crs(32644).area.tolist() == pytest.approx(bands.area.tolist(), rel=1e-3)


@pytest.mark.parametrize(
    ("transform", "crs"),
    [
        (rasterio.Affine(981.25, 0, 209451.35, 0, -1203.5, 2_050_017.1), 32644),
        (rasterio.Affine(0.013, 0, 78.0071, 0, 0.011, 17.003), 4326),
    ],
)
def test_a_copied_grid_has_its_templates_very_transform(transform, crs, tmp_path):
    kriged(tmp_path / "out", **{"grid.like": template(tmp_path / "dem.tif", transform, crs)})
    with rasterio.open(path := tmp_path / "out/rasters/rain_mm.tif") as raster:
        assert (raster.transform, raster.shape, raster.crs.to_epsg()) == (transform, (110, 150), crs)
        assert raster.read(1, masked=True).count() == 110 * 150
        rim = gpd.GeoSeries([shapely.box(*raster.bounds)], crs=crs).segmentize(raster.res[0]).to_crs(4326).item()
    assert_kriged_at_its_centres(path)
    assert_tile(gpd.read_file(tmp_path / "out/atlas.gpkg", layer="rain_mm_bands"), rim)


@pytest.mark.parametrize("box", ["78,17,80.5,19", (78, 17, 80.5, 19)])
def test_a_box_as_the_region(box, tmp_path):
    assert kriged(tmp_path, **{"grid.region": box, "grid.resolution": 0.1})["rain_mm"].count() == 25 * 20
    assert json.loads((tmp_path / "manifest.json").read_text())["region"] == "17 to 19°N, 78 to 80.5°E"
    assert_tile(gpd.read_file(tmp_path / "atlas.gpkg", layer="rain_mm_bands"), shapely.box(78, 17, 80.5, 19))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grid.cell_m": 1000}, 'Set output.crs = "EPSG:32644"'),
        ({"grid.resolution": 1000}, r"in degrees.*about 0\.009.*grid\.cell_m = 1000"),
        ({"grid.cell_m": 5, "output.crs": "EPSG:32644"}, "past the limit"),
        ({"grid.region": "80,17,78,19"}, "no box"),
    ],
)
def test_grids_that_cannot_be_made(settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        kriged(tmp_path, **settings)
