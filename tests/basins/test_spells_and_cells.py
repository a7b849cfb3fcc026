"""`series` between two dates, and from a grid. The rain is synthetic."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
import xarray as xr

import isohyet
from isohyet import InputError
from support import synthetic_showers

RAIN, SITES = synthetic_showers()
BOX = gpd.GeoDataFrame({"name": ["box"]}, geometry=[shapely.box(78.3, 17.3, 78.8, 17.7)], crs=4326)
SPELL = {"start": "2001-07-30", "end": "2001-08-03"}


def series(**options):
    return isohyet.series(RAIN, sites=SITES, unit="mm", **options)


def test_some_dates_are_the_same_rows_as_in_the_whole_series():
    whole = series(over=BOX).set_index("date")
    pd.testing.assert_frame_equal(series(over=BOX, **SPELL).set_index("date"), whole["2001-07-30":"2001-08-03"])
    assert series(over=BOX, step="month", start="2001-06", end="2001-09")["date"].tolist()[::3] == [
        "2001-06",
        "2001-09",
    ]
    assert series(fill=True, **SPELL)["date"].nunique() == 5


def test_a_spell_has_one_total_and_a_map_of_it(tmp_path):
    options = {"grid.resolution": 0.05, "maps.dpi": 50}
    (total,) = series(over=BOX, step="total", out=tmp_path, overrides=options, **SPELL).itertuples()
    assert total.date == "2001-07-30/2001-08-03" and total.p05 < total.rain_mm < total.p95
    assert total.rain_mm == pytest.approx(series(over=BOX, **SPELL)["rain_mm"].sum(), abs=0.02)
    with xr.open_dataset(tmp_path / "rain.nc") as days, rasterio.open(tmp_path / "rasters" / "rain.tif") as raster:
        np.testing.assert_allclose(
            raster.read(1, masked=True).filled(np.nan), days["rain"].sum("time", skipna=False), atol=0.02
        )
    assert "30 July 2001 to 3 August 2001" in (tmp_path / "maps" / "rain.txt").read_text()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": "03/08/2001"}, "Write the year first"),
        ({"start": "2001-02-30"}, "is no date"),
        ({"start": "2001-08-03", "end": "2001-07-01"}, "Swap them"),
        ({"end": "2031-01-01"}, "The records run from 2001-01-01"),
        ({"start": "2001-06-15", "step": "month"}, "start of a month"),
    ],
)
def test_dates_that_cannot_be_used(options, cause):
    with pytest.raises(InputError, match=cause):
        series(over=BOX, **options)


@pytest.fixture
def grid():
    days, lat, lon = (
        pd.date_range("2010-07-01", periods=31),
        np.arange(18.125, 19.5, 0.25),
        np.arange(75.125, 76.5, 0.25),
    )
    rain = np.random.default_rng(0).gamma(0.5, 20, (31, 6, 6)).round(1)
    return xr.DataArray(rain, {"time": days, "lat": lat, "lon": lon}, name="rain", attrs={"units": "mm"})


def test_a_basin_gets_the_mean_of_its_cells_by_area(grid, caplog):
    caplog.set_level("INFO", "isohyet")
    basin = gpd.GeoSeries([shapely.box(75.5, 18.5, 75.875, 18.75)], crs=4326)
    expected = (2 * grid.sel(lat=18.625, lon=75.625) + grid.sel(lat=18.625, lon=75.875)) / 3
    np.testing.assert_allclose(isohyet.series(grid, over=basin)["rain_mm"], expected, atol=0.011)
    assert "36 cells" in caplog.text and "gauges" not in caplog.text
    np.testing.assert_allclose(isohyet.series(grid, at=(18.7, 75.55))["rain_mm"], grid.sel(lat=18.625, lon=75.625))


def test_what_lies_off_the_grid_is_refused(grid):
    with pytest.raises(InputError, match="lies in no cell"):
        isohyet.series(grid, at=(18.7, 76.7))
    with pytest.raises(InputError, match=r"75% of .* lies in no cell"):
        isohyet.series(grid, over=gpd.GeoSeries([shapely.box(76.25, 18.5, 77.25, 18.75)], crs=4326))
