"""The default atlas against gauges and years that it was not made from."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import isohyet
from isohyet.geography.patterns.background import MEAN_FIELD, bundled_background
from support import NORMALS, RECORDS, needs_records, synthetic_stations


def at(india, name, sites):
    return india[name].sel(lat=xr.DataArray(sites["lat"]), lon=xr.DataArray(sites["lon"]), method="nearest").to_numpy()


@needs_records
def test_the_ghats(india):
    sites = pd.read_csv(RECORDS / "maharashtra" / "sites.csv").query("belt == 'ghats'")
    assert np.sqrt(np.mean(np.log(at(india, "annual_mean", sites) / sites["mean_2009_2018_mm"]) ** 2)) <= 0.24


@needs_records
def test_the_dependable_amount_comes_in_three_years_of_four(india):
    sites = pd.read_csv(RECORDS / "maharashtra" / "sites.csv")
    rain = pd.read_csv(RECORDS / "maharashtra" / "daily.csv.gz", index_col=0, parse_dates=True)[sites["station"]]
    monsoon = rain[rain.index.month.isin([6, 7, 8, 9])]
    years = rain.groupby(rain.index.year).sum().where(monsoon.groupby(monsoon.index.year).count() >= 110)
    level = np.exp(np.log(years.mean() / at(india, "annual_mean", sites)).mean())
    reached = (years / level >= at(india, "annual_dependable_75", sites)).to_numpy()[years.notna()]
    assert 0.72 <= reached.mean() <= 0.78


def test_rainy_days_tell_a_rain_shadow_from_a_false_normal(india_folder):
    quality = pd.read_csv(india_folder / "tables" / "quality.csv")
    discounted = set(quality["station"][quality["action"].str.startswith("discounted")])
    assert {"Hanamkonda", "Rajgarh", "Orai"} <= discounted
    assert not {"Chickmagalur", "Cherrapunjee", "Mahabaleshwar"} & discounted


def test_rainy_days_are_mapped_with_skill(india_folder):
    score = pd.read_csv(india_folder / "tables" / "validation.csv").query("layer == 'rainy_days'").iloc[0]
    assert score["scheme"] == "k-fold" and score["rmse"] < score["constant_rmse"] / 3


def test_gangtoks_range_says_something(india):
    """IMD's normal there is about 3,500 mm, and the bundled gauges have none in Sikkim."""
    gangtok = pd.DataFrame({"lat": [27.33], "lon": [88.61]})
    low, high = (at(india, f"annual_mean_{bound}", gangtok).item() for bound in ("p05", "p95"))
    assert 700 < low < 3500 < high < 6500


def test_the_stored_mean_field_is_this_atlas(india):
    """If this fails, run geography/data/derive_mean_field.py."""
    cells = india["jul_mean"].sel(lat=NORMALS["lat"].to_xarray(), lon=NORMALS["lon"].to_xarray(), method="nearest")
    cells = cells[cells > 50]
    stored = bundled_background(MEAN_FIELD).sample(cells["lon"].to_numpy(), cells["lat"].to_numpy())["7"]
    assert np.abs(np.log(stored / cells.to_numpy())).mean() < 0.02


@pytest.mark.parametrize(("power", "transform"), [(None, "log"), (3, "cube_root")])
def test_held_out_gauges_choose_the_transform(power, transform):
    """The synthetic rain is smooth, with even noise, on one scale or on the other."""
    table = synthetic_stations(250)
    smooth = (table["lon"] - table["lon"].min()) / np.ptp(table["lon"]) + np.random.default_rng(0).normal(0, 0.04, 250)
    table["annual_mm"] = (4 + 14 * smooth) ** power if power else 40 * np.exp(5 * smooth)
    options = {"kriging.background": "none", "kriging.terrain": False}
    assert isohyet.fit(table, "annual_mm", overrides=options).variogram.attrs["transform"] == transform
