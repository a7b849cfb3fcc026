"""An atlas from gauges of unequal years, as GHCN's are. The rain is synthetic, with no trend unless a test adds one."""

import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pypdf import PdfReader

import isohyet
from support import QUICK, synthetic_stations

SITES = synthetic_stations(24).drop(columns="annual_mm").assign(long_name=[f"TOWN {n}" for n in range(24)])


def unequal_rain():
    """Gauge 0 starts in 1901, and the rest in 1931; but gauges 1 to 3 have ten years, in which their rain halves."""
    years = pd.Index(range(1901, 1971), name="year")
    rain = pd.DataFrame(np.random.default_rng(0).normal(1200, 150, (70, 24)), years, SITES["station"].tolist())
    rain.iloc[:30, 1:], rain.iloc[:60, 1:4] = np.nan, np.nan
    rain.iloc[60:, 1:4] *= np.linspace(1.33, 0.67, 10)[:, None]
    return rain


def atlas_of(rain, folder):
    data = {"data.records": rain, "data.sites": SITES, "data.unit": "mm", "grid.region": "stations"}
    layers = ["annual_mean", "annual_trend"]
    isohyet.run(
        out=folder, overrides=QUICK | data | {"output.only": layers, "maps.layers": layers, "maps.formats": ["pdf"]}
    )
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return atlas_of(unequal_rain(), tmp_path_factory.mktemp("unequal") / "atlas")


def test_an_answer_names_the_nearest_gauge_with_its_own_years(folder):
    said = isohyet.query(folder, at=tuple(SITES.loc[2, ["lat", "lon"]])).attrs["sentences"]
    assert said[-1].endswith("The nearest gauge is Town 2 (gauge 2), under 1 km away (1961-1970).")


def test_one_long_record_does_not_date_the_maps(folder):
    mean, trend = ((folder / f"maps/{name}.txt").read_text() for name in ("annual_mean", "annual_trend"))
    assert ", 1931-1970" in mean and ", mostly 1931-1970" in trend


def test_nor_do_enough_of_them_to_set_the_common_period(tmp_path):
    rain = unequal_rain()
    rain.iloc[:30, 4:8] = np.random.default_rng(1).normal(1200, 150, (30, 4))
    folder = atlas_of(rain, tmp_path / "atlas")
    mean, trend = ((folder / f"maps/{name}.txt").read_text() for name in ("annual_mean", "annual_trend"))
    assert ", 1901-1970, mostly 1931-1970" in mean and ", mostly 1931-1970" in trend and "1901" not in trend


def test_a_few_short_records_do_not_give_the_whole_map_their_trend(folder):
    slopes = pd.read_csv(folder / "tables/stations.csv")["annual_trend_mm_per_decade"]
    mapped = xr.load_dataset(folder / "atlas.nc")["annual_trend"]
    assert mapped.min() == mapped.max() and slopes.mean() < -50 and abs(mapped.max()) < 15


def test_a_few_short_records_do_not_widen_a_flat_maps_range(folder):
    """A slope over 40 years with an SD of 150 mm errs by 20.5 mm a decade, so a gauge's 90% range is 68 wide."""
    trend = isohyet.query(folder, at=(18, 79)).loc["annual_trend"]
    assert trend["p05"] < 0 < trend["p95"] and trend["p95"] - trend["p05"] == pytest.approx(68, rel=0.3)


def test_a_few_short_records_do_not_hide_the_long_ones_pattern(tmp_path):
    """The trend rises eastwards by 25 mm a decade each degree."""
    rain = unequal_rain()
    rain += np.outer((rain.index - 1950) / 10, 25 * (SITES["lon"] - 79))
    folder = atlas_of(rain, tmp_path / "atlas")
    west, east = (isohyet.query(folder, at=(18, lon)).loc["annual_trend", "value"] for lon in (78, 80.5))
    assert (west, east) == pytest.approx((-25, 37.5), abs=20)
    assert "One value for the whole map" not in (folder / "maps/annual_trend.txt").read_text()


def test_a_trends_error_has_a_trends_unit(folder):
    assert "mm a decade on average" in (folder / "maps/annual_trend.txt").read_text()


def test_a_flat_map_says_why_and_gives_its_range(folder):
    text = " ".join(PdfReader(folder / "maps/annual_trend.pdf").pages[0].extract_text().split())
    assert re.search(r"show no pattern\. Everywhere: -?\d+ mm a decade \(likely -\d+ to \d+\)", text)


def test_a_places_sheet_has_the_trend_and_one_source(folder, tmp_path):
    sheet = isohyet.report(folder, tmp_path / "a.pdf", at=tuple(SITES.loc[2, ["lat", "lon"]]))
    text = " ".join(PdfReader(sheet).pages[0].extract_text().split())
    assert "Trend of annual rainfall (one value for the whole map)" in text and text.count("Source:") == 1
