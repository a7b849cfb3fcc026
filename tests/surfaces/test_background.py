"""The background of mean rainfall: the bundled one, and the user's."""

import numpy as np
import pandas as pd
import pytest
import rasterio

import isohyet
from isohyet import InputError
from isohyet.geography.patterns.background import bundled_background
from support import NORMALS, QUICK, synthetic_days, synthetic_stations

POINTS = synthetic_stations(200, seed=9)[["lat", "lon"]]


def ripples(lon):
    """Synthetic rain that rises and falls too often for 25 gauges to follow."""
    return 1000 + 600 * np.sin(9 * lon)


def raster(path, *bands):
    """Write functions of longitude as the bands of a raster over Telangana."""
    lon, transform = 76.005 + 0.01 * np.arange(600), rasterio.Affine(0.01, 0, 76, 0, -0.01, 21)
    with rasterio.open(path, "w", "GTiff", 600, 600, len(bands), 4326, transform, "float32") as file:
        file.write(np.array([np.tile(band(lon), (600, 1)) for band in bands]))
    return path


def test_the_bundled_months_lie_where_the_gauges_say():
    months = np.array(list(bundled_background().sample(NORMALS["lon"].to_numpy(), NORMALS["lat"].to_numpy()).values()))
    observed = NORMALS.loc[:, "jan_mm":"dec_mm"].to_numpy().T
    assert np.median(months.sum(axis=0) / NORMALS["annual_mm"]) == pytest.approx(1, abs=0.03)
    misfit = np.abs(np.cbrt(months)[:, None] - np.cbrt(observed)).mean(axis=2)
    assert misfit.argmin(axis=1).tolist() == list(range(12))


@pytest.mark.parametrize("unit", [1, 1 / 25.4])
def test_gauges_set_the_level_and_the_background_the_pattern(tmp_path, unit):
    table = synthetic_stations().assign(annual_mm=lambda table: 1.2 * ripples(table["lon"]))
    own = raster(tmp_path / "b.tif", lambda lon: unit * ripples(lon))
    found = isohyet.krige(table, "annual_mm", at=POINTS, overrides={"kriging.background": own})
    np.testing.assert_allclose(found["estimate"], 1.2 * ripples(POINTS["lon"]), rtol=0.01)


def test_gauges_overrule_a_background_that_is_wrong(tmp_path, caplog):
    settings = {"kriging.background": raster(tmp_path / "b.tif", ripples), "kriging.terrain": False}
    found = isohyet.krige(synthetic_stations(80), "annual_mm", at=POINTS, overrides=settings)
    assert (found["estimate"] - (950 + 100 * (POINTS["lon"] - 79))).abs().mean() < 25
    isohyet.krige(synthetic_stations(), "annual_mm", out=tmp_path / "out", overrides=QUICK | settings)
    assert "do not follow its pattern" in caplog.text
    assert "background: b.tif" not in (tmp_path / "out" / "index.html").read_text(encoding="utf-8")


def test_each_season_takes_its_own_months(tmp_path):
    def share(month, lon):
        return ripples(lon if month in (12, 1, 2) else -lon) / 12

    sites = synthetic_stations(12)
    months = synthetic_days(sites["station"], 2001, 2012).resample("MS").sum()
    wet_years = np.random.default_rng(0).uniform(0.8, 1.2, len(months))
    months[:] = [
        factor * share(month, sites["lon"]) for month, factor in zip(months.index.month, wet_years, strict=True)
    ]
    own = raster(tmp_path / "b.tif", *(lambda lon, month=month: share(month, lon) for month in range(1, 13)))
    settings = {"data.records": months, "data.sites": sites, "data.unit": "mm", "annual.seasons": {"cold": "Dec-Feb"}}
    layers = isohyet.run(out=tmp_path / "out", overrides=QUICK | settings | {"kriging.background": own})
    cells = layers["cold_mean"].to_series().dropna().reset_index()
    np.testing.assert_allclose(cells["cold_mean"], ripples(cells["lon"]) / 4, rtol=0.05)


@pytest.mark.parametrize(
    ("bands", "message"),
    [
        ([ripples] * 3, "3 bands"),
        ([lambda lon: ripples(lon) - 900], "no rainfall"),
        ([np.zeros_like], "zero every"),
        *(
            ([lambda lon, gap=gap: np.where(abs(lon - 79) < 0.2, gap, 900)], "marks a gap")
            for gap in (0, 99999, 9.97e36)
        ),
    ],
)
def test_a_raster_that_is_no_background(tmp_path, bands, message):
    own = raster(tmp_path / "b.tif", *bands)
    with pytest.raises(InputError, match=message):
        isohyet.krige(synthetic_stations(), "annual_mm", at=POINTS, overrides={"kriging.background": own})


def test_the_scores_are_given_with_and_without_it(india_folder):
    scores = pd.read_csv(india_folder / "tables" / "validation.csv").query("layer == 'annual_mean'").set_index("scheme")
    assert scores.loc["k-fold", "mae"] < 160 < scores.loc["k-fold", "mae_without_background"] < 205
    assert abs(scores.loc["blocks", "bias"]) < 60 < abs(scores.loc["blocks", "bias_without_background"])
    page = (india_folder / "index.html").read_text(encoding="utf-8")
    assert (
        f"flatter that; without it, the average error is {scores.loc['k-fold', 'mae_without_background']:.0f}" in page
    )
    assert "background: GPCC Climatology 2015" in page
