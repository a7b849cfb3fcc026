"""Records of different lengths, and sampling error that gauges share. All but IMD's grid is synthetic."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

import isohyet
from isohyet.atlas.stations.record_statistics import summarise
from isohyet.atlas.without_folder import krige_grid
from isohyet.climatology import common_period
from isohyet.commands.arguments import atlas_settings
from isohyet.kriging.estimate import Z95
from isohyet.kriging.points import Places, cartesian
from isohyet.layers import catalogue
from isohyet.layers.families.daily_maxima import MAXIMA
from isohyet.parallel import Compute
from isohyet.surfaces.groups import Years, make_surfaces
from support import RECORDS, needs_records, synthetic_stations


def shared_normals(km, range_km, years, random, own=0.0):
    """Return standard normal values (places x years) that are alike within a range."""
    covariance = (1 - own) * np.exp(-cdist(km, km) / range_km) + (own + 1e-9) * np.eye(len(km))
    return np.linalg.cholesky(covariance) @ random.standard_normal((len(km), years))


def test_a_neighbours_dry_years_scale_a_short_record():
    wetness = np.tile([0.5, 0.8, 1.2, 1.5], 5)
    totals = np.outer([800, 900, 1000, 1100, 1200, 1300.0], wetness)
    totals[0, 2:] = np.nan
    adjusted = common_period.adjust(totals, np.random.default_rng(0).uniform(0, 30, (6, 3)))
    assert adjusted.mean == pytest.approx([800, 900, 1000, 1100, 1200, 1300], rel=0.01)
    assert adjusted.moved.tolist() == [True] + [False] * 5 and (adjusted.relative_variance > 0).sum() == 1


def test_the_error_left_in_short_records_is_as_stated():
    random = np.random.default_rng(1)
    km, errors, variances = random.uniform(0, 1000, (150, 2)), [], []
    for start in range(20):
        totals = 1000 * (1 + 0.2 * shared_normals(km, 300, 30, random, own=0.2))
        cut = totals.copy()
        cut[:70, :start] = cut[:70, start + 3 :] = np.nan
        adjusted = common_period.adjust(cut, km)
        errors.append(adjusted.mean[:70] / totals[:70].mean(axis=1) - 1)
        variances.append(adjusted.relative_variance[:70])
    unadjusted = 0.2**2 * (1 / 3 - 1 / 30)
    assert abs(np.mean(errors)) < 0.01 and np.var(errors) < 0.6 * unadjusted
    assert np.var(errors) == pytest.approx(np.mean(variances), rel=0.2)


def test_a_record_that_shares_no_year_is_only_given_less_weight():
    totals = np.full((6, 33), np.nan)
    totals[:5, 3:] = np.random.default_rng(0).normal(1000, 200, (5, 30))
    totals[5, :3] = 500, 600, 700
    adjusted = common_period.adjust(totals, np.zeros((6, 3)))
    assert (adjusted.mean[5], adjusted.moved[5], adjusted.period.sum()) == (600, False, 30)
    assert adjusted.relative_variance[5] == pytest.approx(0.2**2 * (1 / 3 + 1 / 30), rel=0.35)


def test_a_table_that_counts_its_years_weights_them(caplog):
    table = synthetic_stations().assign(years=40)
    table.loc[9, "years"] = 0
    table.loc[0, ["annual_mm", "years"]] = table["annual_mm"][0] + 150, 2
    options = {"kriging.background": "none", "kriging.discount": False}
    told, untold = (
        isohyet.krige(known, "annual_mm", at=table[:1], overrides=options)["estimate"].item()
        for known in (table, table.drop(columns="years"))
    )
    truth = 950 + 100 * (table["lon"][0] - 79)
    assert abs(told - truth) < abs(untold - truth) / 2 and "short records get less weight" in caplog.text
    assert "gauge 9: years of record: '0' is no count" in caplog.text


@needs_records
def test_three_dry_years_do_not_dry_the_map(caplog):
    grid = {"files": RECORDS / "imd-1deg", "years": "1951-1980", "table": "years"}
    years = isohyet.stats(**grid)[["station", "year", "total_mm"]].rename(columns={"total_mm": "rain_mm"})
    sites = isohyet.stats(RECORDS / "imd-1deg" / "RFone_imd_rf_1x1_1951.nc")[["station", "lat", "lon"]]
    sites = sites[sites["lat"].between(15, 23) & sites["lon"].between(72, 81)]
    years = years[years["station"].isin(sites["station"])]

    def mapped(records):
        options = {"data.records": records, "data.sites": sites, "grid.region": "Maharashtra", "grid.resolution": 0.1}
        # The stations are cells of one degree, so the lie of the land at their centres says nothing of them.
        settings = atlas_settings(None, options | {"kriging.terrain": False})
        return krige_grid(settings, summarise(settings, Compute()))["annual_mean"]

    whole, moved = mapped(years), []
    for seed in range(3):
        is_cut = years["station"].isin(sites["station"].sample(frac=28 / 60, random_state=seed))
        moved.append(float(abs(mapped(years[~is_cut | years["year"].between(1971, 1973)]) / whole - 1).mean()))
    assert np.mean(moved) < 0.02, moved
    mapped(years[years["station"].isin(sites["station"][:30]) == (years["year"] < 1966)])
    assert "cannot be brought to 1951-1980" in caplog.text
    assert "3 of the 30 years in 1951-1980" in caplog.text and "brought to 1951-1980 by its neighbours" in caplog.text


def share_of_levels_held(range_km, seed, count=50, years=30, rough=0.1):
    """Map the 100-year level of Gumbel maxima whose true mean is a random surface."""
    random = np.random.default_rng(seed)
    lon, lat = random.uniform(77, 82, count + 200), random.uniform(15, 20, count + 200)
    km = cartesian(lon, lat)
    mean = 100 * np.exp(rough * shared_normals(km, 300, 1, random)[:, 0])
    law = stats.gumbel_r(0.85 * mean[:, None], 0.26 * mean[:, None])
    maxima = law.ppf(stats.norm.cdf(shared_normals(km, range_km, years, random)))[:count]
    mean, sd = maxima.mean(axis=1), maxima.std(axis=1, ddof=1)
    stations = pd.DataFrame({"station": range(count), "lon": lon[:count], "lat": lat[:count], "years": years})
    stations = stations.assign(max_daily_mean_mm=mean, max_daily_sd_mm=sd, max_daily_100y_mm=mean + 3.1367 * sd)
    by_year = pd.DataFrame(maxima).rename_axis(index="station", columns="year").stack().rename(MAXIMA.name)
    options = {"kriging.terrain": False, "kriging.models.max_daily.guide": "none", "extremes.return_periods": [100]}
    settings = atlas_settings(None, options)
    layers = catalogue.for_stations(settings, stations).layers
    targets = Places(lon[count:], lat[count:])
    surfaces = make_surfaces(stations, layers, targets, settings.kriging, [], Years(by_year.reset_index(), 3))
    found, truth = surfaces["max_daily"].at(targets).layer(0), law.ppf(0.99)[count:, 0]
    return ((found.value(-Z95) < truth) & (truth < found.value(Z95))).mean()


@pytest.mark.parametrize("range_km", [1, 150])
def test_mapped_return_levels_hold_their_true_values(range_km):
    assert 0.85 <= np.mean([share_of_levels_held(range_km, seed) for seed in range(60)]) <= 0.95
