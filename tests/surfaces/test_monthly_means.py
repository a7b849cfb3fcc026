"""The monthly mean field of synthetic records."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from isohyet.commands.arguments import atlas_settings
from isohyet.kriging.points import Places
from isohyet.reading.records import read_records
from isohyet.surfaces.monthly_means import monthly_means
from support import synthetic_stations

SHARES = np.array([1, 1, 2, 3, 5, 16, 25, 22, 15, 7, 2, 1]) / 100
OPTIONS = {"kriging.background": "none", "kriging.terrain": False, "data.unit": "mm"}


def true_means(lon):
    """The year rises eastwards, and so does October's share of it, at July's cost."""
    shift = np.outer(lon - 79, 0.015 * (np.eye(12)[9] - np.eye(12)[6]))
    return (950 + 100 * (lon - 79))[:, None] * (SHARES + shift)


def overrides(years):
    sites = synthetic_stations(30).drop(columns="annual_mm")
    means = np.tile(true_means(sites["lon"].to_numpy()).T, (years, 1))
    rain = means * np.random.default_rng(0).normal(1, 0.03, means.shape)
    months = pd.date_range("2001-01-01", periods=12 * years, freq="MS", name="date")
    return OPTIONS | {"data.records": pd.DataFrame(rain, months, sites["station"].tolist()), "data.sites": sites}


def field_at(targets, options):
    settings = atlas_settings(None, options)
    (records,) = read_records(settings.data, settings.quality, [])
    return monthly_means(records, targets, settings, [])


def test_each_month_has_its_own_pattern():
    targets = Places(np.array([78.0, 79.2, 80.5]), np.array([17.0, 18.0, 18.5]))
    np.testing.assert_allclose(field_at(targets, overrides(years=5)), true_means(targets.lon), rtol=0.04)


def test_it_is_the_atlass_own_field(tmp_path):
    options = overrides(years=3) | {"kriging.background": "bundled", "kriging.terrain": True}
    small = {"grid.region": "Medak", "grid.resolution": 0.25, "maps.layers": [], "maps.dpi": 50, "kriging.folds": 2}
    cell = isohyet.run(out=tmp_path, overrides=options | small).sel(lat=[17.9], lon=[78.3], method="nearest")
    mapped = [cell[f"{month}_mean"].item() for month in "jan feb mar apr may jun jul aug sep oct nov dec".split()]
    np.testing.assert_allclose(field_at(Places.of(cell), options)[0], mapped, rtol=1e-3)


def test_records_that_are_too_short_say_what_is_needed():
    with pytest.raises(InputError, match="5 gauges with a position and 3 whole years"):
        field_at(Places(np.array([79.0]), np.array([18.0])), overrides(years=2))
