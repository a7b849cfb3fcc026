"""The invented files of ../shared/faults that concern reading, each against the figures in its EXPECT.md."""

import os
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pytest
import shapely

import isohyet
from isohyet import InputError
from support import RECORDS

FAULTS = RECORDS.parent / "faults"
pytestmark = pytest.mark.skipif(not FAULTS.is_dir(), reason="the files in ../shared/faults are absent")
MM = {"unit": "mm"}
LANGUAGES = "french hindi indonesian marathi portuguese spanish".split()
MEANS = {
    "advice/fill-value-spoils-unit": ({}, [1222.0]),
    "advice/listed-column-refused-again": (MM | {"columns.rain": "rfh / #indicator+rfh+num"}, [1154.5, 1163.7]),
    **{f"reading/months-in-{language}": (MM, [1114.9]) for language in LANGUAGES},
    **{f"reading/{name}": (MM, [1114.9]) for name in ("month-heading-misspelt", "months-no-heading")},
    **{f"reading/{name}": (MM, [1114.9]) for name in ("starred-value", "year-with-comma")},
    **{f"reading/{name}": (MM, [1221.6]) for name in ("day-and-night-columns", "days-and-flags-no-heading")},
    **{f"reading/{name}": (MM, [1221.6]) for name in ("minus-one-is-trace", "unit-of-snow-in-title")},
    "reading/excel-error-cells": (MM, [1100.7]),
    "reading/no-rain-in-words": (MM, [1111.0]),
    "reading/summary-sheet": (MM, [1181.9, 1110.3, 1216.1]),
    "reading/time-as-1130": ({}, [1082.7]),
    **{f"formats/cdt-dekads-{name}": ({}, [700.2, 899.9, 1100.0]) for name in ("plain-labels", "read-as-days")},
    "formats/cdt-elv-label": ({}, [700.0, 899.9, 1100.4]),
    **{f"formats/dssat-{name}": ({}, [1100.1]) for name in ("end-of-file-mark", "general-block")},
    **{f"formats/dssat-{name}": ({}, [1100.1]) for name in ("lower-case-flags", "values-that-touch")},
    "formats/earth-engine-get-region": ({}, [1108.7]),
    "formats/earth-engine-month-index": ({}, [1100.0]),
    **{f"formats/open-meteo-{name}": ({}, [1099.7]) for name in ("rain-and-showers", "unix-time")},
    "formats/power-lower-case-position": ({}, [1100.2]),
    "formats/swat-plus-long-heading": ({}, [1099.7]),
}


def stats(case, table="stations", **data):
    files = [item for item in sorted((FAULTS / case).iterdir()) if item.name not in ("EXPECT.md", "ghcnd-stations.txt")]
    return isohyet.stats(files, table=table, overrides={f"data.{key}": value for key, value in data.items()})


@pytest.mark.parametrize("case", MEANS)
def test_annual_means(case):
    data, expected = MEANS[case]
    np.testing.assert_allclose(stats(case, **data)["annual_mean_mm"], expected, atol=0.06)


@pytest.mark.parametrize(
    "case", ["formats/dssat-general-block", "formats/power-lower-case-position", "safety/traceback-dssat-decimal-comma"]
)
def test_positions(case):
    assert stats(case)[["lat", "lon"]].to_numpy().tolist() == [[18.52, 73.86]]


def test_ghcns_list_as_sites():
    found = stats(case := "formats/ghcnd-stations-as-sites", sites=FAULTS / case / "ghcnd-stations.txt")
    assert found["lon"].tolist() == [73.85, 74.183, 73.867]


@pytest.mark.parametrize(
    ("case", "date", "expected"),
    [
        ("era5-hour-ending", "2021-06-30", [52]),
        ("hour-ending-heading", "2021-06-30", [52]),
        ("era5-land-a-day-late", "2002-06-30", [88]),
        ("imd-real-time-day", "2021-07-15", [12.5, 30, 0, 4.5]),
        ("imerg-hdf5", "2001-07", [186.0, 279.0, 204.6, 297.6, 223.2, 316.2]),
        ("imerg-julys-read-as-years", "2001-07", [332.6]),
    ],
)
def test_dates(case, date, expected):
    rows = stats(f"formats/{case}", "records")
    np.testing.assert_allclose(rows["rain_mm"][rows["date"] == date][: len(expected)], expected, atol=0.06)


@pytest.mark.parametrize(
    ("case", "words", "gives"),
    [
        ("advice/running-total-kept", "fall between readings", []),
        ("advice/season-listed-then-refused", "seasons' totals", []),
        ("advice/week-as-station", "weekly totals", []),
        ("formats/earth-engine-trmm-rates", "rates", ["2,200", "733"]),
        ("formats/era5-four-hours-a-day", "all 24 hours", []),
        ("formats/open-meteo-several-models", "several models", ["1,100", "800"]),
        ("safety/traceback-open-meteo-place-removed", "place 1", []),
        ("safety/traceback-swat-headings-only", "no days", []),
    ],
)
def test_refusals(case, words, gives):
    with pytest.raises(InputError, match=words) as refusal:
        stats(case)
    assert [offer.gives.split()[-4] for offer in refusal.value.offers] == gives


def means_over(case, polygons):
    folder = FAULTS / "safety" / case
    return isohyet.krige(folder / "gauges.csv", "annual_mm", over=folder / polygons)


def test_polygons_keep_their_names_and_none_is_dropped_in_silence(caplog):
    assert means_over("polygons-named-by-numbers", "basins.geojson")["name"].tolist() == ["2", "1", "3"]
    assert means_over("polygon-with-no-geometry", "basins.geojson")["name"].tolist() == ["West", "East"]
    assert "no area for Middle" in caplog.text
    assert means_over("traceback-polygon-not-closed", "basin.geojson")["estimate"].item() == pytest.approx(2089, 0.02)


def test_too_many_polygons(tmp_path):
    west, south = 73.6 + 0.004 * np.array(np.divmod(np.arange(50_000), 200)) + [[0], [-55.4]]
    gpd.GeoSeries(shapely.box(west, south, west + 0.003, south + 0.003), crs=4326).to_file(tmp_path / "plots.gpkg")
    with pytest.raises(InputError, match="limit of 20,000"):
        means_over("fifty-thousand-polygons", tmp_path / "plots.gpkg")


def test_a_series_of_nothing_but_zeros():
    folder = FAULTS / "safety" / "traceback-all-dry-series"
    with pytest.raises(InputError, match="No usable value"):
        isohyet.series(folder / "rain.csv", at=folder / "points.csv")


@pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
@pytest.mark.parametrize("line", ["{} >&-", "ulimit -f 8; PYTHONUNBUFFERED=1 {} --table records > cut.csv"])
def test_output_that_cannot_be_written(tmp_path, line):
    command = f"{sys.executable} -m isohyet stats {FAULTS}/safety/output-cut-short/rain.csv"
    done = subprocess.run(line.format(command), shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (
        done.returncode == 1 and done.stderr.splitlines()[-1].startswith("Error: ") and "Traceback" not in done.stderr
    )
