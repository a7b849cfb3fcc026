"""The months and seasons of an atlas."""

import numpy as np
import pandas as pd
import pytest
from pykrige.ok import OrdinaryKriging

import isohyet
from support import NORMALS, QUICK, synthetic_days, synthetic_stations

MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()


def test_months_add_up_to_the_seasons_and_the_year_in_every_cell(india):
    def total(names):
        return sum(india[f"{name}_mean"] for name in names)

    np.testing.assert_allclose(total(MONTHS), india["annual_mean"], rtol=1e-4)
    for season, months in {"kharif": MONTHS[5:9], "rabi": MONTHS[9:] + MONTHS[:2], "summer": MONTHS[2:5]}.items():
        np.testing.assert_allclose(total(months), india[f"{season}_mean"], rtol=1e-4)


def test_each_place_has_its_season(india):
    def by_month(lat, lon):
        place = india.sel(lat=lat, lon=lon, method="nearest")
        return pd.Series({month: place[f"{month}_mean"].item() for month in MONTHS})

    honavar, nagapattinam, baramulla = by_month(14.3, 74.5), by_month(10.75, 79.8), by_month(34.2, 74.35)
    assert (honavar.idxmax(), nagapattinam.idxmax()) == ("jul", "nov") and baramulla["feb"] > baramulla["jul"]


@pytest.mark.parametrize("month", MONTHS)
def test_each_month_beats_pykrige_on_the_same_folds(india_folder, month):
    ours = pd.read_csv(india_folder / "tables" / "validation.csv").query(
        f"layer == '{month}_mean' and scheme == 'k-fold'"
    )
    sites = NORMALS.groupby(["lon", "lat"], sort=False)[f"{month}_mm"].mean().reset_index()
    lon, lat, rain = sites.to_numpy().T
    misses = []
    for fold in range(10):
        held = np.arange(len(rain)) % 10 == fold
        peer = OrdinaryKriging(lon[~held], lat[~held], np.cbrt(rain[~held]), "exponential", nlags=20, weight=True)
        misses += list(peer.execute("points", lon[held], lat[held])[0] ** 3 - rain[held])
    assert ours["mae"].item() < np.abs(misses).mean() and 85 <= ours["coverage_90_pct"].item() <= 95


def test_the_default_maps_have_one_sheet_of_months(india_folder):
    printed = {path.stem for path in (india_folder / "maps").iterdir()}
    assert {"months", "kharif_mean"} < printed and "jul_mean" not in printed


def test_seasons_named_like_new_layers_keep_their_names(tmp_path):
    sites = synthetic_stations(6)
    rain = synthetic_days(sites["station"], 2001, 2004)
    seasons = {"jul": "Jun-Aug", "rains": "Jun-Sep", "onset": "Jun", "months": "Jan-Mar"}
    settings = {"data.records": rain, "data.sites": sites, "data.unit": "mm", "annual.seasons": seasons}
    layers = isohyet.run(out=tmp_path, overrides=QUICK | settings | {"grid.resolution": 0.5})
    np.testing.assert_allclose(
        layers["jul_mean"], layers["jun_mean"] + layers["jul_standard_mean"] + layers["aug_mean"], 1e-4
    )
    stations = pd.read_csv(tmp_path / "tables" / "stations.csv")
    np.testing.assert_allclose(stations["jul_mean_mm"], rain[rain.index.month.isin([6, 7, 8])].sum() / 4, 1e-5)
    assert {"onset_sd", "onset_standard_sd", "rains_mean", "rains_length"} < set(layers)
