"""One synthetic storm has one answer, however it is asked for."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import isohyet

# Each is the centre of a cell of 0.05 degrees.
PLACES = {"plains": (18.025, 79.025), "hills": (18.025, 73.675)}


def storm_round(lat, lon):
    random = np.random.default_rng(3)
    table = pd.DataFrame({"lat": lat + random.uniform(-0.6, 0.6, 30), "lon": lon + random.uniform(-0.5, 0.9, 30)})
    rain = 90 * np.exp(-(((table["lon"] - lon + 0.2) / 0.6) ** 2)) * random.lognormal(0, 0.3, 30) - 12
    return table.assign(storm_mm=rain.clip(lower=0).round(1))


@pytest.mark.parametrize("place", PLACES)
def test_a_point_a_tiny_area_and_a_cell_agree(place, tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    lat, lon = PLACES[place]
    table, circle = storm_round(lat, lon), gpd.GeoSeries([shapely.Point(lon, lat).buffer(0.001)], crs=4326)
    at = isohyet.krige(table, "storm_mm", at=(lat, lon))["estimate"].item()
    assert "The estimate is the mean." in caplog.text
    assert isohyet.krige(table, "storm_mm", over=circle)["estimate"].item() == pytest.approx(at, rel=0.01)
    isohyet.krige(table, "storm_mm", out=tmp_path, overrides={"grid.resolution": 0.05, "maps.dpi": 50})
    with rasterio.open(tmp_path / "rasters" / "storm_mm.tif") as raster:
        assert next(raster.sample([(lon, lat)]))[0] == pytest.approx(at, rel=0.01)
        assert raster.tags()["ESTIMATE"] == "mean"


def test_an_areas_mean_is_the_mean_of_its_points():
    table, box = storm_round(*PLACES["hills"]), gpd.GeoSeries([shapely.box(73.4, 17.7, 74.2, 18.3)], crs=4326)
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(73.41, 74.2, 0.02), np.arange(17.71, 18.3, 0.02)))
    surface = isohyet.fit(table, "storm_mm")
    at_points = surface.at(pd.DataFrame({"lat": lat, "lon": lon}))["estimate"]
    assert surface.mean_over(box)["estimate"].item() == pytest.approx(at_points.mean(), rel=0.01)


@pytest.mark.parametrize(("code", "others", "is_missing"), [(999.9, 14, True), (999, 1, True), (999, 14, False)])
def test_a_row_of_nines_is_missing_unless_it_could_well_be_rain(code, others, is_missing, caplog):
    table = storm_round(*PLACES["plains"]).assign(station=[f"gauge {number}" for number in range(30)])
    table["storm_mm"] = [code, *table["storm_mm"][1:] * others]
    found = isohyet.fit(table, "storm_mm")
    assert ("gauge 0: missing code" in caplog.text) == is_missing == (len(found.cross_validation) == 29)


@pytest.mark.parametrize("factor", [0, 1 / 25.4, 1 / 10, 1])
def test_a_gauge_that_cannot_be_right_is_named(factor, caplog):
    table = storm_round(*PLACES["plains"]).assign(station=[f"gauge {number}" for number in range(30)])
    table["storm_mm"] = np.random.default_rng(0).lognormal(5, 0.2, 30) * [factor, *[1] * 29]
    isohyet.krige(table, "storm_mm", at=PLACES["plains"])
    assert caplog.text.count("odd reading") == caplog.text.count("gauge 0: odd reading") == (factor != 1)
