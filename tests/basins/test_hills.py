"""Storms, series and filled gaps in the Western Ghats, at real gauges that they were not made from."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree

import isohyet
from isohyet.kriging.points import Places
from support import RECORDS, needs_records

pytestmark = needs_records
AS_READ = {"data.absent_days": "missing", "quality.implausible": "keep"}
GHATS = ["Pune", "Satara", "Kolhapur", "Nashik", "Ratnagiri", "Sindhudurg", "Thane", "Sangli"]


@pytest.fixture(scope="module")
def sites():
    return pd.read_csv(RECORDS / "maharashtra" / "sites.csv")


@pytest.fixture(scope="module")
def rain(sites):
    return pd.read_csv(RECORDS / "maharashtra" / "daily.csv.gz", index_col=0, parse_dates=True)[sites["station"]]


def series(rain, sites, **options):
    return isohyet.series(rain, sites=sites, unit="mm", overrides=AS_READ, **options)


def wettest_days(rain, count):
    return rain.mean(axis=1).where(rain.count(axis=1) > 100).nlargest(count).index


def root_mean_square(values):
    return np.sqrt(np.nanmean(np.square(values)))


def test_held_out_series(rain, sites):
    fold, parts = sites.index % 5, []
    for held in (fold == number for number in range(5)):
        found = series(rain.loc[:, ~held], sites[~held], at=sites[held])
        parts.append(found.pivot(index="date", columns="place", values="rain_mm"))
    found = pd.concat(parts, axis=1).reindex_like(rain)
    is_scored = found.notna() & rain.notna() & rain.index.month.isin([6, 7, 8, 9])[:, None]
    found, observed, in_ghats = found[is_scored], rain[is_scored], (sites["belt"] == "ghats").to_numpy()
    logs = np.log(found.sum() / observed.sum())
    assert root_mean_square(logs) <= 0.14 and root_mean_square(logs[in_ghats]) <= 0.27
    assert found.sum()[in_ghats].sum() / observed.sum()[in_ghats].sum() == pytest.approx(1, abs=0.08)
    assert root_mean_square(found - observed) <= 10.56


def test_a_storm_and_the_series_agree_over_the_ghats_districts(rain, sites):
    by_series, parts = series(rain, sites, over=GHATS).set_index(["date", "place"]), []
    for day in wettest_days(rain, 20):
        storm = sites.assign(**{f"{day:%Y-%m-%d}": rain.loc[day].to_numpy()})
        kriged = isohyet.krige(storm, f"{day:%Y-%m-%d}", over=GHATS).set_index("name")
        parts.append(kriged.join(by_series.loc[day].add_prefix("series_")))
    found = pd.concat(parts)
    assert (found["estimate"] / found["series_rain_mm"] - 1).abs().median() <= 0.05
    assert found["estimate"].between(found["series_p05"], found["series_p95"]).mean() > 0.97
    assert found["series_rain_mm"].between(found["p05"], found["p95"]).mean() > 0.97


def test_a_storm_beats_inverse_distance(rain, sites):
    kriged, by_distance = [], []
    for number, day in enumerate(wettest_days(rain, 20)):
        storm = sites.assign(storm_mm=rain.loc[day].to_numpy()).dropna()
        given, held = storm[storm.index % 3 != number % 3], storm[storm.index % 3 == number % 3]
        kriged += [*isohyet.krige(given, "storm_mm", at=held[["lat", "lon"]])["estimate"] - held["storm_mm"]]
        km, nearest = KDTree(Places.of(given).xyz).query(Places.of(held).xyz, 8)
        by_distance += [*np.average(given["storm_mm"].to_numpy()[nearest], 1, km**-2) - held["storm_mm"]]
    assert root_mean_square(kriged) < root_mean_square(by_distance)


@pytest.mark.parametrize("months", [[6, 7, 8], [9, 10]])
def test_filled_seasons_keep_their_rain_in_the_ghats(rain, sites, months):
    """Each gauge of the Ghats loses three years, and no two neighbours the same three."""
    ghats = sites[sites["belt"] == "ghats"].sort_values("lat")["station"]
    is_cut = pd.DataFrame(False, rain.index, rain.columns)
    for number, name in enumerate(ghats):
        is_cut[name] = rain.index.year.isin(2010 + (np.arange(3) + 3 * number) % 8)
    filled = series(rain.mask(is_cut), sites, fill=True).pivot(index="date", columns="station", values="rain_mm")
    is_scored = is_cut & rain.notna() & filled.reindex_like(rain).notna() & rain.index.month.isin(months)[:, None]
    ratios = (filled[is_scored].sum() / rain[is_scored].sum())[ghats]
    assert ratios.mean() == pytest.approx(1, abs=0.15) and (ratios - 1).abs().median() <= 0.15
