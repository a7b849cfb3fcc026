"""The invented files of ../shared/inputs, each against the figures in its EXPECT.md."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from support import RECORDS

INPUTS = RECORDS.parent / "inputs"
pytestmark = pytest.mark.skipif(not INPUTS.is_dir(), reason="the files in ../shared/inputs are absent")
PUNE, SATARA = [987.8, 799.0, 1114.3], [1277.9, 1384.1, 1495.9]
BOTH, ONE = {"Pune": PUNE, "Satara": SATARA}, {"rain": PUNE}
AMBERI, BORKHED = 816.1, 1308.3
TWO = {"Amberi": AMBERI, "Borkhed": BORKHED}
MM = {"unit": "mm"}


def stats(case, table="stations", **data):
    """Read a case: a folder's files, or the one that is named within it."""
    path = INPUTS / case
    files = [item for item in sorted(path.iterdir()) if item.name != "EXPECT.md"] if path.is_dir() else [path]
    if "sites" in data:
        data["sites"] = path / data["sites"]
    return isohyet.stats(files, table=table, overrides={f"data.{key}": value for key, value in data.items()})


@pytest.mark.parametrize(
    ("case", "data", "expected"),
    [
        ("blocks/footer-total-rainfall", MM, BOTH),
        ("blocks/latlon-rows", MM, BOTH),
        ("blocks/merged-station", MM, BOTH),
        ("blocks/merged-title-over-names", MM, BOTH),
        ("blocks/names-over-rainfall-row", MM, BOTH),
        ("blocks/sheet-per-year-dates-across", MM, BOTH),
        ("blocks/sheet-per-year-grid", MM, ONE),
        ("blocks/stacked-grid", MM, {"Pune": PUNE}),
        ("blocks/stacked-stations", MM, {"Pune": PUNE[:2], "Satara": SATARA[2:]}),
        ("blocks/stacked-wide", MM, BOTH),
        ("columns/cum-daily-cum-rf", MM, ONE),
        ("columns/hours-across", MM, {"rain": PUNE[:1]}),
        ("columns/month-typo", MM, ONE),
        ("columns/month-with-rainy-days", MM, ONE),
        ("columns/months-two-stations-merged", MM, BOTH),
        ("stations/same-name-disjoint", MM, {"Khed (Pune)": PUNE[:2], "Khed (Ratnagiri)": SATARA[2:]}),
        ("stations/same-name-folders", {}, {"Khed (Pune)": PUNE[:2], "Khed (Ratnagiri)": SATARA[2:]}),
        ("stations/same-name-overlap", MM, {"Khed (Pune)": PUNE, "Khed (Ratnagiri)": SATARA}),
        ("stations/sheet-per-year-one", MM, ONE),
        ("time/accum-star", MM, {"Pune": [1187.8, *PUNE[1:]], "Satara": SATARA}),
        ("time/dash-is-dry-monthly", MM | {"absent_days": "dry"}, ONE),
        ("time/hourly-hour-column", MM, ONE),
        ("time/jan-91", MM | {"two_digit_years_from": 1990}, BOTH),
        ("time/netcdf-one-month-a-file", {}, [[776]] * 4),
        ("time/water-year-label", MM, ONE),
        ("time/water-year-plain", MM | {"water_year": "start"}, ONE),
        ("units/inches-row-above", MM, BOTH),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_yearly_totals(case, data, expected):
    found = stats(case, "years", **data).groupby("station", sort=False)["total_mm"].agg(list).to_dict()
    rounding = {"units/inches-row-above": 2, "columns/hours-across": 1, "time/netcdf-one-month-a-file": 0.5}
    if isinstance(expected, dict):
        assert list(found) == list(expected)
        expected = list(expected.values())
    for totals, right in zip(found.values(), expected, strict=True):
        assert totals == pytest.approx(right, abs=rounding.get(case, 0.051))


@pytest.mark.parametrize(
    ("case", "data", "expected"),
    [
        ("blocks/padded-31-days", {}, {"rain": AMBERI}),
        ("blocks/sum-row-footer", MM, TWO),
        ("columns/district-value", MM, TWO),
        ("columns/gee-chart", {}, {"ee-chart": AMBERI}),
        ("columns/gee-wide", MM, {"74100_18400": AMBERI, "75300_19200": BORKHED}),
        ("columns/power-weather-as-gauges", {}, {"point": AMBERI}),
        ("columns/two-rain-columns", {}, {"Amberi": AMBERI}),
        ("formats/cdt", {}, {"S01": AMBERI, "S02": BORKHED}),
        ("formats/dssat-wth", {}, {"Amberi": AMBERI}),
        ("formats/netcdf-expver", {}, [836] * 4),
        ("formats/open-meteo-preamble", {}, {"point": AMBERI}),
        ("formats/rclimdex-no-heading", {}, {"amberi": AMBERI}),
        ("formats/swat-pcp", {}, TWO),
        ("stations/district-mandal", {}, TWO | {"Chinoli": 652.5}),
        ("stations/power-files-merge", {}, TWO),
        ("time/annual-totals-only", {}, {"Amberi": 1114.0, "Borkhed": 1563.0}),
        ("time/dekads-as-days", {}, {"rain": 1114.0}),
        ("time/dekads-as-days", {"absent_days": "dry"}, {"rain": 1114.0}),
        ("time/gsod-dry-days/ghcn_rainy_only.csv", {"absent_days": "dry"}, [836]),
        ("time/gsod-dry-days/gsod.csv", {"absent_days": "dry"}, [836]),
        ("time/gsom-read-as-daily", MM, [836]),
        ("time/gsom-read-as-daily", {}, [836]),
        ("time/month-in-file-name", {}, TWO),
        ("time/netcdf-time-bounds", {}, [836] * 4),
        ("time/sub-daily", {}, {"rain": 816.4}),
        ("time/year-doy", {}, {"point": AMBERI}),
        ("time/years-across", {}, {"rain": AMBERI}),
        ("units/long-csv-sniff/khadakwasla.csv", {}, {"Khadakwasla": 836}),
        ("units/long-csv-sniff/tidy_mm.csv", {}, {"IN099999901": 836}),
        ("units/monthly-mm-per-day-heading", {}, {"rain": 1308.2}),
        ("units/netcdf-monthly-mm-per-day", MM, [BORKHED] * 4),
        ("units/netcdf-unit-overridden/cmip_pr_flux.nc", MM, [836] * 4),
        ("units/netcdf-unit-overridden/era5_tp_m.nc", MM, [836] * 4),
        ("units/netcdf-unit-overridden/imerg_monthly_mm_hr.nc", MM, [836] * 4),
        ("units/power-monthly-parameters", MM, {"point": 1308.2}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_annual_means(case, data, expected):
    found = stats(case, **data)
    if isinstance(expected, dict):
        assert found["station"].tolist() == list(expected)
        expected = list(expected.values())
    rounding = 2 if "gsod.csv" in case else 0.5 if 836 in expected else 0.051
    assert found["annual_mean_mm"].tolist() == pytest.approx(expected, abs=rounding) and found["years"].min() >= 3


@pytest.mark.parametrize(
    ("case", "data", "expected"),
    [
        ("blocks/latlon-rows", MM, [(18.52, 73.86), (17.68, 74.01)]),
        ("formats/cdt", {}, [(18.4, 74.1), (19.2, 75.3)]),
        ("formats/dssat-wth", {}, [(18.4, 74.1)]),
        ("formats/open-meteo-preamble", {}, [(18.4, 74.1)]),
        ("formats/swat-pcp", {}, [(18.4, 74.1), (19.2, 75.3)]),
        ("positions/kml-folders", MM | {"sites": "sites.kml"}, [(18.4, 74.1), (19.2, 75.3)]),
        ("stations/id-007-excel", MM | {"sites": "sites.csv"}, [(18.52, 73.86), (17.68, 74.01)]),
        ("stations/power-files-merge", {}, [(18.4, 74.1), (19.2, 75.3)]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_positions(case, data, expected):
    np.testing.assert_allclose(stats(case, **data)[["lat", "lon"]], expected)


@pytest.mark.parametrize(
    ("case", "data", "message"),
    [
        ("columns/cum-only", MM, "running totals"),
        ("positions/netcdf-projected", {}, r"data\.crs"),
        ("safety/typo-year-memory", MM, "line 10002: 2191-01-02 lies in the future"),
        ("safety/xlsx-far-cell", MM, "XFD1048576"),
        ("stations/same-name-sites", MM | {"sites": "sites.csv"}, "Give the gauges different names"),
        ("time/typo-2091", MM, "line 197: 2091-07-15 lies in the future"),
        ("time/typo-2091-monthly", MM, "line 2: 2091-01-01 lies in the future"),
        ("time/water-year-plain", MM, r"data\.water_year"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(case, data, message):
    with pytest.raises(InputError, match=message):
        stats(case, **data)


def test_what_is_not_in_the_totals():
    assert stats("time/accum-star", "years", **MM)["max_daily_mm"][0] == 72.6
    assert stats("time/dekads-as-days")[["max_daily_mean_mm", "x"]].isna().all(axis=None)
    assert stats("time/water-year-label", **MM)["rabi_mean_mm"].item() == pytest.approx(112.95)
    seasons = stats("time/netcdf-time-bounds")[["kharif_mean_mm", "rabi_mean_mm"]]
    assert seasons.iloc[0].tolist() == pytest.approx([836, 0], abs=0.5)
    assert len(stats("blocks/long-heading-line", "records", **MM)) == 5000
    assert len(stats("safety/years-does-not-lift-limit", "records", years=2020)) == 13_700


def test_a_projected_grid_follows_the_advice():
    # The central meridian of UTM zone 43 is 75 E, at an easting of 500 km; a degree of latitude is about 110.6 km.
    cell = stats("positions/netcdf-projected", crs="EPSG:32643").iloc[0]
    assert (cell["lat"], cell["lon"]) == pytest.approx((2000 / 110.6, 75 - 200 / 105.8), abs=0.02)


@pytest.mark.parametrize(
    ("case", "data"),
    [("long-deg-heading", {}), ("qgis-x-y", {}), ("utm-table", {"data.crs": "EPSG:32643"})],
)
def test_station_tables(case, data):
    folder = INPUTS / "positions" / case
    found = isohyet.krige(
        folder / "stations.csv", "annual_mm", at=folder / "at.csv", overrides=data | {"kriging.background": "none"}
    )
    assert found["estimate"].item() == pytest.approx(922, abs=15 if "deg" in case else 6)


def test_zero_zero_is_no_position(caplog):
    folder = INPUTS / "positions" / "zero-zero-table"
    found, without = (
        isohyet.krige(table, "annual_mm", at=folder / "pts.csv")
        for table in (folder / "table.csv", pd.read_csv(folder / "table.csv").query("lat > 0"))
    )
    assert found.equals(without) and "Nagpur: no position" in caplog.text
