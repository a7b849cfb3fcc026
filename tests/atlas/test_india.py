"""The default atlas, by its numbers."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import isohyet
from isohyet import InputError
from support import SPELLS, cli

AMOUNTS = (500, 1000, 1500, 2000)


def at(india, layer, lat, lon):
    return float(india[layer].sel(lat=lat, lon=lon, method="nearest"))


def cells(india, *names):
    return np.array([india[name].to_numpy()[india["annual_mean"].notnull().to_numpy()] for name in names])


@pytest.mark.parametrize("band", ["", "_p05", "_p95"])
def test_every_cell_is_in_order(india, band):
    days = cells(india, *(f"rain_day_{day}{band}" for day in (2, 6, 10)))
    assert (np.diff([*days, 100 * cells(india, f"persistence_x{band}")[0]], axis=0) >= 0).all()
    for kind in ("exceed", "zone"):
        assert (np.diff(cells(india, *(f"annual_{kind}_{amount}mm{band}" for amount in AMOUNTS)), axis=0) <= 0).all()


def test_every_estimate_lies_within_its_interval(india):
    names = [name.removesuffix("_p05") for name in india if name.endswith("_p05")]
    assert len(names) == 33
    for name in names:
        assert (np.diff(cells(india, f"{name}_p05", name, f"{name}_p95"), axis=0) >= 0).all()


def test_the_dependable_amount_is_that_of_gamma_years_about_an_uncertain_mean(india):
    random = np.random.default_rng(0)
    for lat, lon in ((18.5, 74.5), (23, 80), (27, 72), (11.5, 76.2)):
        low, mean, high = (at(india, f"annual_mean{band}", lat, lon) for band in ("_p05", "", "_p95"))
        means = random.normal(np.cbrt(mean), (np.cbrt(high) - np.cbrt(low)) / 3.29, 200_000) ** 3
        sds = 100 + 0.165 * means
        years = random.gamma((means / sds) ** 2, sds**2 / means)
        assert (years >= at(india, "annual_dependable_75", lat, lon)).mean() == pytest.approx(0.75, abs=0.01)


def test_derived_layers_follow_singh(india):
    mean, chance, zone, dependable, band = cells(
        india, "annual_mean", "annual_exceed_1000mm", "annual_zone_1000mm", "annual_dependable_75", "annual_band"
    )
    law = norm(mean, 100 + 0.165 * mean)
    np.testing.assert_allclose(chance, 100 * law.sf(1000), atol=1e-3)
    assert (dependable < mean).all()
    assert np.abs(zone - chance).max() <= 5.001 and (band == np.digitize(mean.round(3), AMOUNTS)).all()


def test_a_zones_confidence_agrees_with_its_interval(india):
    low, high, sure = cells(india, "annual_zone_1000mm_p05", "annual_zone_1000mm_p95", "annual_zone_1000mm_confidence")
    assert sure[low == high].min() >= 89.99 and sure[low != high].max() <= 95.01


def test_the_known_geography(india):
    mean = india["annual_mean"]
    assert at(india, "annual_mean", 17.9, 73.6) > 4000 > 800 > at(india, "annual_mean", 17.9, 74.6)
    assert float(mean.sel(lat=slice(25.6, 25), lon=slice(90.5, 92.5)).max()) == float(mean.max()) > 8000
    assert at(india, "annual_mean", 27, 71) < 300 and float(mean.min()) > 15
    assert (
        at(india, "rain_day_2", 14.3, 74.5)
        > 60
        > 40
        > max(at(india, "rain_day_2", 28, 73.3), at(india, "rain_day_2", 10.8, 78.7))
    )
    for lat, lon in ((8.28, 73.04), (11.65, 92.72), (7.0, 93.8)):  # Minicoy, Port Blair, Great Nicobar
        assert 1200 < at(india, "annual_mean", lat, lon) < 4000


@pytest.mark.parametrize("name", ["Mount Abu", "Pachmarhi", "Koraput"])
def test_the_three_pockets_of_x(india, name):
    lat, lon = SPELLS.set_index("station").loc[name, ["lat", "lon"]]
    around = india["persistence_x"].sel(lat=slice(lat + 1.5, lat - 1.5), lon=slice(lon - 1.5, lon + 1.5))
    assert at(india, "persistence_x", lat, lon) > float(around.median()) + 0.04


def test_validation_covers_both_methods_and_all_schemes(india_folder):
    table = pd.read_csv(india_folder / "tables" / "validation.csv").set_index(["layer", "scheme"]).sort_index()
    assert table.loc[("rain_day_6", "blocks"), "mapped"].tolist() == [True, False]
    errors = table.loc["annual_mean", "mae"]
    assert errors["leave-one-out"] < errors["k-fold"] < errors["blocks"]


def test_the_chance_of_rain_is_scored_against_the_counted_spells(india_folder):
    table = pd.read_csv(india_folder / "tables" / "validation.csv").query("mapped and scheme == 'k-fold'")
    series, counted, singh = (
        table.set_index("layer").loc[name] for name in ("rain_day_2", "rain_day_2_counted", "annual_exceed_1000mm")
    )
    assert (series["against"], counted["against"], singh["against"]) == ("observations", "observations", "formula")
    spells = SPELLS.loc[:, "spells_1":"spells_over_10"].dropna()
    went_on = 100 * (1 - spells["spells_1"] / spells.sum(axis=1))
    x = SPELLS["x"][spells.index]
    assert series["bias"] == pytest.approx((100 * (1 + x / np.log(1 - x)) - went_on).mean(), abs=1)
    assert series["coverage_90_pct"] < 70 and abs(counted["bias"]) < 1.5 and counted["mae"] < series["mae"]
    stations = pd.read_csv(india_folder / "tables" / "stations.csv")
    assert stations["rain_day_2_counted_pct"].dropna().tolist() == pytest.approx(went_on.tolist())
    assert "tests the interpolation alone" in (india_folder / "index.html").read_text(encoding="utf-8")


def test_sentences_use_the_counts_where_most_stations_have_them(india, india_folder):
    sentences = " ".join(isohyet.query(india_folder, at=(21.12, 79.07)).attrs["details"])
    chance = at(india, "rain_day_2_counted", 21.12, 79.07)
    assert f"After a spell's first rainy day in May-Oct, the chance of another is {chance:.0f}%" in sentences
    assert sentences.count("After a spell's first rainy day") == 1
    # Only the wettest stations had spells of nine days.
    assert "first 9 rainy days in May-Oct, Srinivasan's series" in sentences and "rain_day_10_counted" not in india
    assert "can give rain_day_10_counted" in (india_folder / "tables" / "quality.csv").read_text(encoding="utf-8")


def test_persistence_fits_the_published_spells_better_than_chance(india_folder):
    fits = pd.read_csv(india_folder / "tables" / "stations.csv").dropna(subset="spell_fit_chi2")
    assert len(fits) == 92 and fits["chance_fit_chi2"].median() > 3 * fits["spell_fit_chi2"].median()


def test_district_and_state_tables(india, india_folder):
    districts, states = (pd.read_csv(india_folder / "tables" / f"{name}.csv") for name in ("districts", "states"))
    assert list(districts)[:3] == ["state", "district", "annual_mean"] and districts.notna().all().all()
    assert (len(districts), len(states)) == (780, 36)
    assert states["area_km2"].sum() == pytest.approx(3_287_263, rel=0.01)  # India's official area
    zones = districts.filter(regex=r"annual_zone_1000mm_\d+_km2").sum(axis=1)
    np.testing.assert_allclose(zones, districts["area_km2"], atol=0.01)
    whole = float(india["annual_mean"].weighted(np.cos(np.radians(india["lat"]))).mean())
    assert np.average(states["annual_mean"], weights=states["area_km2"]) == pytest.approx(whole, rel=0.03)


def test_query(india, india_folder):
    point = isohyet.query(india_folder, at=(21.12, 79.07), after=3)
    assert point.loc["annual_mean", "value"] == pytest.approx(at(india, "annual_mean", 21.12, 79.07))
    terms = at(india, "persistence_x", 21.12, 79.07) ** np.arange(3, 300) / np.arange(3, 300)
    assert point.loc["rain_day_4", "value"] == pytest.approx(100 * terms[1:].sum() / terms.sum())
    low, years, high = (
        round(at(india, f"annual_exceed_1000mm{band}", 21.12, 79.07) / 10) for band in ("_p05", "", "_p95")
    )
    said = f"1000 mm or more in about {years} years of 10 (likely {low} to {high}), by Singh's chart."
    assert said in point.attrs["details"]
    row = pd.read_csv(india_folder / "tables" / "districts.csv").query("district == 'Aurangabad' and state == 'Bihar'")
    assert (
        isohyet.query(india_folder, district="aurangabad, bihar").loc["annual_mean", "value"]
        == row["annual_mean"].item()
    )


@pytest.mark.parametrize(
    ("name", "place", "other"),
    [
        ("Aurangabad", "Aurangabad, Bihar", "Chhatrapati Sambhaji Nagar, Maharashtra"),
        ("Bijapur", "Bijapur, Chhattisgarh", "Vijayapura, Karnataka"),
        ("raigarh", "Raigarh, Chhattisgarh", "Raigad, Maharashtra"),
    ],
)
def test_a_districts_present_name_outranks_anothers_former_one(india_folder, name, place, other):
    done = cli("query", india_folder, "--district", name)
    assert done.returncode == 0 and done.stdout.startswith(f"{place}:") and other in done.stderr


def test_a_district_that_straddles_the_ghats_says_so(india_folder):
    first = {name: isohyet.query(india_folder, district=name).attrs["sentences"][0] for name in ("Pune", "Nagpur")}
    assert "very unevenly" in first["Pune"] and "unevenly" not in first["Nagpur"]


@pytest.mark.parametrize(
    ("question", "message"),
    [
        ({"district": "Puune"}, '"Pune, Maharashtra"'),
        ({"place": "Aurangabad"}, "Several.*Bihar.*Sambhaji Nagar, Maharashtra"),
        ({"place": "Wayanat"}, 'Did you mean "Wayanad, Kerala"'),
        ({"district": "Bilaspur"}, 'Several.*Chhattisgarh" or "Bilaspur, Himachal'),
        ({"at": "15,65"}, "outside this atlas's region"),
        ({"at": "73.8,18.5"}, "Latitude comes first"),
        ({"at": "Pune"}, "latitude and longitude in degrees"),
        ({}, "either"),
    ],
)
def test_bad_questions(india_folder, question, message):
    with pytest.raises(InputError, match=message):
        isohyet.query(india_folder, **question)


@pytest.mark.parametrize("after", [0, 2.5, "3", [2, 3]])
def test_after_takes_a_whole_number_of_days(india_folder, after):
    with pytest.raises(InputError, match="whole number of rainy days"):
        isohyet.query(india_folder, at=(18.52, 73.86), after=after)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("Bangalore", "Bengaluru (Urban), Karnataka"),
        ("KUTCH", "Kachchh, Gujarat"),
        ("Aurangabad, Maharashtra", "Chhatrapati Sambhaji Nagar, Maharashtra"),
        ("Ootacamund", "Ooty (town in The Nilgiris, Tamil Nadu)"),
        ("orissa", "Odisha"),
        ("Delhi", "Delhi"),
        ("Munnar", "Munnar (town in Idukki, Kerala)"),
        ("Raigarh, Maharashtra", "Raigad, Maharashtra"),
        ("Hyderabad", "Hyderabad, Telangana"),
        ("Mahabaleshwar (gauge)", "Mahabaleshwar (gauge)"),
    ],
)
def test_places_by_the_names_that_people_use(india_folder, name, place):
    assert isohyet.query(india_folder, place=name).attrs["place"] == place


def test_the_papers_tables_as_they_are_printed(india_folder):
    spells, chances, limits = (
        pd.read_csv(india_folder / "tables" / f"{name}.csv") for name in ("spells", "spell_chances", "zone_limits")
    )
    raichur = spells.query("station == 'Raichur' and row == 'calculated'").loc[:, "spells_1":"spells_6"]
    np.testing.assert_allclose(raichur, [[19.31, 5.50, 2.09, 0.89, 0.41, 0.19]], atol=0.006)
    np.testing.assert_allclose(chances.iloc[4], [5, 33.8, 42.4, 51.2, 60.3, 69.7, 80.0, 86.0], atol=0.1)
    np.testing.assert_allclose(limits["mean_for_500_mm"], [264, 338, 389, 434, 478, 523, 575, 639, 728, 912], atol=0.6)
    assert limits["mean_for_2000_mm"].iloc[-1] - limits["mean_for_2000_printed_mm"].iloc[-1] == pytest.approx(
        264, abs=1
    )
