"""A quantity is declared once, and a faulty declaration cannot pass silently. The records are synthetic."""

import base64
import json
import re
import zlib

import numpy as np
import pandas as pd
import pytest
import rasterio

import isohyet
from isohyet import InputError
from isohyet.layers import catalogue
from isohyet.layers.declaration import AMOUNT, SIGNED, Derived, Measured, Quantity, Statistic, kriged
from isohyet.layers.missing_data_rules import A_YEAR, SEVERAL_YEARS
from support import QUICK, save, synthetic_stations

SITES = synthetic_stations(12)
SEASON = np.array([30, 25, 28, 40, 35, 130, 220, 190, 140, 70, 32, 26])
LOOK = {"title": "Change in annual rainfall", "unit": "mm", "colours": "RdBu"}


def change_at(lon):
    """From the first year to the last, the west dries and the east gets wetter."""
    return 120 * (lon - 79.5)


@pytest.fixture
def data(tmp_path):
    """Three years of months, and one station with a single year."""
    months = pd.date_range("2001-01-01", "2003-12-01", freq="MS", name="date")
    rain = pd.DataFrame(
        {
            site.station: SEASON[months.month - 1] + (months.year - 2001) / 2 * change_at(site.lon) / 12
            for site in SITES.itertuples()
        },
        months,
    )
    rain.loc["2002":, "gauge 0"] = np.nan
    records, sites = save(tmp_path / "rain.csv", rain.reset_index()), save(tmp_path / "sites.csv", SITES)
    return {"data.records": records, "data.sites": sites, "data.unit": "mm", "kriging.background": "none"}


def declare(monkeypatch, family):
    usual = catalogue._declared
    monkeypatch.setattr(catalogue, "_declared", lambda settings: [*usual(settings), *family(settings)])


def change(scale=SIGNED, factor=1):
    statistic = Measured(
        "annual_change_mm",
        lambda record: factor * (record.annual[:, -1] - record.annual[:, 0]),
        needs=(A_YEAR, SEVERAL_YEARS),
    )
    return kriged(Quantity("annual_change", statistic, scale), sentence="It changed by {value} mm{range}.", **LOOK)


def test_a_new_signed_quantity_reaches_every_output(data, tmp_path, monkeypatch):
    declare(monkeypatch, lambda settings: [change()])
    out, (lat, lon) = tmp_path / "out", (17.45, 78.45)
    atlas = isohyet.run(out=out, overrides=QUICK | data | {"maps.layers": "annual_change"})
    expected = pytest.approx(change_at(lon), abs=20)

    assert atlas["annual_change"].sel(lat=lat, lon=lon, method="nearest").item() == expected
    assert atlas["annual_change"].min() < -200 and atlas["annual_change"].max() > 100
    with rasterio.open(out / "rasters" / "annual_change.tif") as raster:
        assert next(raster.sample([(lon, lat)]))[0] == expected

    stations = pd.read_csv(out / "tables" / "stations.csv")
    assert stations["annual_change_mm"][1:].tolist() == pytest.approx(change_at(SITES["lon"][1:]).tolist(), abs=0.02)
    assert np.isnan(stations["annual_change_mm"][0])
    districts = pd.read_csv(out / "tables" / "districts.csv", index_col="district")
    assert districts.loc["Hyderabad", "annual_change"] == pytest.approx(change_at(78.47), abs=20)
    scores = pd.read_csv(out / "tables" / "validation.csv").query("layer == 'annual_change' and scheme == 'k-fold'")
    assert 0 < scores["mae"].item() < change_at(SITES["lon"]).abs().mean() * 0.7

    answer = isohyet.query(out, at=(lat, lon))
    assert answer.loc["annual_change", "value"] == expected and answer.loc["annual_change", "p95"] < 0
    assert re.fullmatch(r"It changed by -1\d\d mm \(likely -\d+ to -\d+\)\.", answer.attrs["details"][-1])

    page = json.loads((out / "page" / "atlas.js").read_text().removeprefix("const ATLAS = ").rstrip(";\n"))
    assert page["layers"][-1]["name"] == "annual_change" and page["layers"][-1]["edges"][0] < 0
    packed = (out / "page" / "values" / "0_0.js").read_text().split('"')[3]
    shown = np.frombuffer(zlib.decompress(base64.b64decode(packed)), "<f4").reshape(-1, *page["grid"]["shape"])[-3]
    np.testing.assert_allclose(shown, atlas["annual_change"], atol=0.5)
    assert (out / "maps" / "annual_change.png").exists() and LOOK["title"] in (out / "index.html").read_text()


def test_a_setting_that_a_new_statistic_uses_is_in_its_key(data, tmp_path, monkeypatch):
    declare(monkeypatch, lambda settings: [change(factor=settings.maps.far_km / 100)])
    few = QUICK | data | {"quality.min_years": 3, "data.sites": save(tmp_path / "few.csv", SITES[:3])}
    changes = []
    for far_km in (100, 200):
        isohyet.run(out=tmp_path / "out", overrides=few | {"maps.far_km": far_km})
        changes.append(pd.read_csv(tmp_path / "out" / "tables" / "stations.csv")["annual_change_mm"][1])
    assert changes == pytest.approx(change_at(SITES["lon"][1]) * np.array([1, 2]), abs=0.05)


@pytest.mark.parametrize(
    ("declared", "error", "message"),
    [
        (change(AMOUNT), ValueError, "annual_change is declared to lie in 0 to inf, but is -"),
        (kriged(Quantity("a", Statistic("anual_mean_mm"), AMOUNT), **LOOK), TypeError, "must say how it is got"),
        (Derived("b", len, uses=(Statistic("anual_mean_mm"),)), LookupError, "which no family declares"),
    ],
)
def test_a_faulty_declaration_stops_the_run(data, monkeypatch, declared, error, message):
    declare(monkeypatch, lambda settings: [declared])
    with pytest.raises(error, match=message):
        isohyet.check(overrides=QUICK | data)


@pytest.mark.parametrize("name", ["annual", "year", "max_daily", "rain_day", "drought_years", "annual_cv"])
def test_a_season_cannot_take_a_name_that_is_in_use(data, name):
    with pytest.raises(InputError, match=r"annual\.seasons: the name .* is in use"):
        isohyet.check(overrides=QUICK | data | {"annual.seasons": {name: "Jun-Sep"}})
