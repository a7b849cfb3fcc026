"""Means over areas, and what is said of districts."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats
from scipy.spatial.distance import cdist

import isohyet
from isohyet.answers.area_summaries import summarise_areas
from isohyet.answers.query_answers import about_district
from isohyet.answers.stored_atlas import StoredAtlas
from isohyet.atlas.plan.plan import make_plan
from isohyet.commands.arguments import atlas_settings
from isohyet.export.csv_files import findings_table
from isohyet.geography.boundaries import bundled_areas
from isohyet.geography.cell_overlaps import overlaps_km2
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places, cartesian
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure
from isohyet.parallel import Compute
from isohyet.surfaces.grids.gridding import on_grid
from support import QUICK, synthetic_stations


@pytest.mark.parametrize("local_above", [1000, 100])
def test_the_variance_of_a_mean_against_the_textbook_system(local_above):
    random = np.random.default_rng(0)
    stations, block = Places(*random.uniform(0, 5, (2, 150))), Places(*random.uniform(1, 2.5, (2, 40)))
    recipe = Recipe(fixed=Fixed((FixedStructure("exponential", 1.0, 100.0),), 0.1), local_above=local_above)
    field, weights = Field.fit(stations, random.normal(size=(150, 1)), recipe), random.dirichlet(np.ones(40))
    among, across, within = (
        np.exp(-cdist(one.xyz, other.xyz) / 100) for one, other in ((stations,) * 2, (stations, block), (block,) * 2)
    )
    system = np.block([[among + 0.1 * np.eye(150), np.ones((150, 1))], [np.ones((1, 150)), 0]])
    right = np.append(across @ weights, 1)
    expected = weights @ within @ weights - np.linalg.solve(system, right) @ right
    assert field.tuned.variance_of_means(field.as_points(block), weights, [slice(None)]) == pytest.approx(
        expected, rel=0.002
    )


def area_means(seeds, count, sd, range_km):
    """Return Telangana's means, as mapped from synthetic gauges and as they truly are, for seeded skewed surfaces."""
    options = {"grid.resolution": 0.125, "kriging.background": "none"}
    settings, sites, found = atlas_settings(None, QUICK | options), synthetic_stations(count), []

    def plan_for(rain):
        stations = sites.assign(annual_mean_mm=rain).drop(columns="annual_mm")
        return make_plan(settings, {"stations": stations, "quality": findings_table([])})

    plan = plan_for(sites["annual_mm"])
    overlaps = overlaps_km2(np.concatenate([frame.geometry.to_numpy() for frame in plan.areas.values()]), plan.grid)
    km = cartesian(*np.hstack([sites[["lon", "lat"]].T, plan.grid.centres(slice(None))]))
    factor = np.linalg.cholesky(np.exp(-cdist(km, km) / range_km) + 1e-9 * np.eye(len(km)))
    for random in map(np.random.default_rng, seeds):
        truth = 1000 * np.exp(sd * factor @ random.standard_normal(len(km)))
        plan = plan_for(truth[:count] * random.normal(1, 0.03, count))
        grids = on_grid(plan.surfaces, plan.grid, Compute())
        tables = summarise_areas(plan.areas, plan.layers[:1], grids, plan.surfaces)
        table = pd.concat({kind: summary.whole for kind, summary in tables.items()})
        found.append(table.assign(truth=overlaps @ truth[count:] / overlaps.sum(axis=1)))
    return pd.concat(found).eval("held = annual_mean_p05 < truth < annual_mean_p95")


def test_an_areas_interval_holds_its_true_mean_and_no_volume_is_lost():
    found = area_means(range(50), count=40, sd=0.4, range_km=100)
    assert 0.85 <= found.loc["districts", "held"].mean() <= 0.95
    # The state has one trial a seed, so chance alone spreads its share widely.
    assert stats.binomtest(found.loc["states", "held"].sum(), 50, 0.9).pvalue > 0.02
    assert found.loc["states", "annual_mean"].sum() == pytest.approx(found.loc["states", "truth"].sum(), rel=0.02)


def numbers(sentence):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*\.?\d*", sentence)]


def test_no_districts_answer_contradicts_itself(india_folder):
    atlas = StoredAtlas.open(india_folder)
    for place in atlas.districts():
        answer = about_district(atlas, place, after=None)
        layers, said = answer["layers"], answer["sentences"]
        value = {name: figures["value"] for name, figures in layers.items()}
        assert all(each["p05"] <= each["value"] <= each["p95"] for each in layers.values() if each["p05"] is not None)
        ends = [answer["places"][role]["layers"]["annual_mean"]["value"] for role in ("low", "typical", "high")]
        assert ends == sorted(ends) and value["annual_band"] == np.digitize(ends[1], [500, 1000, 1500, 2000]), place

        text = " ".join(said)
        assert len(f"{place} {text}".split()) <= 120 and not re.search(r"\d\.\d", text), place
        (mean, *_), (low, high, *more) = numbers(said[0].partition(" gets ")[2]), numbers(said[-1].partition(". ")[0])
        typical = next((numbers(one.rpartition(" gets ")[2])[0] for one in said if one.startswith("A typical")), mean)
        assert mean == pytest.approx(value["annual_mean"], rel=0.05, abs=3) and low <= mean <= high, place
        assert typical == pytest.approx(ends[1], rel=0.05, abs=3) and (not more or more[0] <= typical <= more[1]), place
        if " from " in said[0]:
            dry, wet = (float(mm.replace(",", "")) for mm in re.findall(r"(?:from|to) ([\d,]+)", said[0]))
            assert dry <= typical <= wet and dry <= mean <= wet, place
        assert all(numbers(one)[-1] <= typical for one in said if "at least" in one), place
        zone = next(one for one in said if "zone" in one)
        limits = [0] * ("under" in zone) + numbers(zone) + [np.inf] * ("over" in zone)
        assert limits[0] <= typical <= limits[1], place
        for amount in (500, 1000, 1500, 2000):
            assert abs(value[f"annual_zone_{amount}mm"] - value[f"annual_exceed_{amount}mm"]) <= 5.001, place
        seasons = sum(value[f"{name}_mean"] for name in ("kharif", "rabi", "summer"))
        assert seasons == pytest.approx(value["annual_mean"], rel=0.005), place
        assert text.count("How sure") == 1 and "(1991-2020)" in said[-1] and "nearest" in said[-1], place


def test_a_districts_places_have_the_maps_figures(india, india_folder):
    answer = isohyet.query(india_folder, district="Pune")
    low, typical, high = (answer.attrs["places"][role] for role in ("low", "typical", "high"))
    assert high["lon"] < 73.7 < typical["lon"] and low["lon"] > 74.2
    at_point = isohyet.query(india_folder, at=(typical["lat"], typical["lon"])).attrs
    assert (
        answer.attrs["details"] == at_point["details"] and answer.attrs["sentences"][2:5] == at_point["sentences"][1:4]
    )
    assert answer["of"][["annual_mean", "annual_exceed_1000mm"]].tolist() == ["area", "typical place"]


def test_a_states_mean_is_surer_than_its_cells_but_shares_much_of_their_error(india, india_folder):
    state = pd.read_csv(india_folder / "tables" / "states.csv", index_col="state").loc["Maharashtra"]
    cells = (india["annual_mean_p95"] - india["annual_mean_p05"]) / india["annual_mean"]
    cells = float(cells.sel(lat=slice(21, 17), lon=slice(73.5, 79)).mean())
    assert cells / 2 < (state["annual_mean_p95"] - state["annual_mean_p05"]) / state["annual_mean"] < cells


def test_sentences_say_when_no_gauge_is_near(india_folder):
    far, near = (isohyet.query(india_folder, at=point).attrs["sentences"] for point in ((35.9, 75), (18.53, 73.85)))
    assert "No gauge is near" in far[-1] and "No gauge" not in str(near)
    assert re.search(r"The nearest gauge is Pune, (under )?\d km away \(1991-2020\).$", near[-1])
    assert "Hanamkonda" not in isohyet.query(india_folder, at=(18.02, 79.57)).attrs["sentences"][-1]


def test_a_district_that_the_region_cuts_says_so(tmp_path):
    box = shapely.box(77.5, 16.5, 79.3, 19)
    region = {"grid.region": gpd.GeoDataFrame(geometry=[box], crs=4326)}
    isohyet.krige(synthetic_stations(), "annual_mm", out=tmp_path / "out", overrides=QUICK | region)
    whole = bundled_areas("districts").query("district == 'Nalgonda'").geometry.item()
    cut, inside = (isohyet.query(tmp_path / "out", district=name).attrs["sentences"] for name in ("Nalgonda", "Medak"))
    assert cut[0].startswith(f"Only {whole.intersection(box).area / whole.area:.0%} of it lies in this atlas's region")
    assert "atlas's region" not in " ".join(inside)
