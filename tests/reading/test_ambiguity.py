"""What a file does not settle is refused with the setting that does, and is then read rightly."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from support import read, save, synthetic_days


@pytest.mark.parametrize(
    ("text", "setting", "day", "mm"),
    [
        ("date,rain_mm\n02/03/2004,5\n03/03/2004,6", {"date_order": "dmy"}, "2004-03-02", 5),
        ("date,rain_mm\n02/03/2004,5\n03/03/2004,6", {"date_order": "mdy"}, "2004-02-03", 5),
        ("date,rain_mm\n13/03/51,5\n14/03/51,6", {"two_digit_years_from": 1950}, "1951-03-13", 5),
        ("date,rain\n2004-03-02,0.5\n2004-03-03,0", {"unit": "inches"}, "2004-03-02", 12.7),
        ("date;rain_mm\n2004-03-02;1,234\n2004-03-03;0", {"decimal": ","}, "2004-03-02", 1.234),
        ("date,rain_mm\n2004-03-02,broken\n2004-03-03,4", {"missing": ["broken"]}, "2004-03-03", 4),
        ("kab,rain_mm\n38048,5\n38049,4", {"columns": {"date": "kab"}}, "2004-03-03", 4),
        ("station,date,a,b_mm\nP,2004-03-02,5,7", {"columns": {"rain": "b_mm"}}, "2004-03-02", 7),
    ],
)
def test_refused_then_read(tmp_path, text, setting, day, mm):
    path = save(tmp_path / "a.csv", text)
    with pytest.raises(InputError, match=f"data.{next(iter(setting))}"):
        read(path)
    assert read(path, **setting)[0].loc[day].item() == mm


@pytest.mark.parametrize("factor", [1 / 25.4, 0.1, 10])
def test_other_units_are_not_taken_for_mm(tmp_path, factor):
    with pytest.raises(InputError, match=r"data\.unit"):
        read(save(tmp_path / "a.csv", (synthetic_days() * factor).round(2).reset_index()))


def test_absent_days(tmp_path):
    rain = synthetic_days(["rain_mm"], 2001, 2005) * 3
    rain.loc["2003"] = rain.loc["2004-07"] = np.nan
    path = save(tmp_path / "a.csv", rain[rain["rain_mm"] > 0].reset_index())
    with pytest.raises(InputError, match=r"data\.absent_days"):
        read(path)
    np.testing.assert_allclose(read(path, absent_days="dry")[0], rain)
    np.testing.assert_allclose(read(path, absent_days="missing")[0], rain.where(rain > 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\ndate,rain_mm\n2004-03-02,5\n2004-03-03,x7", "line 5, column 'rain_mm': 'x7' is not a number"),
        ("date,rain_mm\n2003-02-28,5\n2003-02-29,1", "line 3.*not a date"),
        ("date,rain_mm\n13/01/2003,5\n14/01/2003,5\n01/15/2003,1", "line 4.*other way round"),
        ("date,rain_mm\n2004-03-02,5,5\n2004-03-03,1,2", "line 2: the row has more cells"),
        ("date,rain_mm\n9004-03-02,5", "outside the years"),
        ('date,rain_mm\n2004-03-02,"5\n2004-03-03,1', "quotation mark"),
        ("date,rain_mm\n", "no rows"),
        ("", "empty"),
        (b"PK\x03\x04broken", "archive cannot be opened"),
        (b"PAR1broken", "Parquet file cannot be read"),
        (b"CDF\x01broken", "cannot be read as NetCDF"),
        (b"\xd0\xcf\x11\xe0broken", "workbook cannot be read"),
        ("station,date,rain_mm\n" + "".join(f"{n},{1700 + n % 500}-03-02,5\n" for n in range(4000)), "past the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(save(tmp_path / "a.csv", text))


def test_spreadsheet_day_numbers(tmp_path):
    assert read(save(tmp_path / "a.csv", "date,rain_mm\n732,5\n36527,6"))[0].dropna().index.strftime("%F").tolist() == [
        "1902-01-01",
        "2000-01-02",
    ]


@pytest.mark.parametrize("form", ["csv", "gpkg", "minutes"])
def test_sites(tmp_path, form):
    if form == "gpkg":
        points = gpd.points_from_xy([73.85, 74], [18.5, 17.75], crs=4326).to_crs(32643)
        gpd.GeoDataFrame({"Name": ["pune", "satara"]}, geometry=points).to_file(sites := tmp_path / "sites.gpkg")
    elif form == "csv":
        sites = save(tmp_path / "sites.csv", "Station;Latitude;Longitude\nSATARA;17°45'N;74 00 E\nPune;18,5;73°51′\n")
    else:
        sites = save(
            tmp_path / "sites.csv", "name,lat_deg,lat_min,lon_deg,lon_min\nPune,18,30,73,51\nSatara,17,45,74,0\n"
        )
    found = isohyet.stats(save(tmp_path / "a.csv", synthetic_days().reset_index()), sites=sites, unit="mm")
    np.testing.assert_allclose(found[["lat", "lon"]], [[18.5, 73.85], [17.75, 74]])


def test_one_name_at_two_places_is_two_stations(tmp_path):
    rows = pd.DataFrame(
        {"station": "Aurangabad", "lat": [19.9, 24.7], "lon": [75.3, 84.4], "date": "2004-03-02", "rain_mm": [1, 2]}
    )
    assert read(save(tmp_path / "a.csv", rows))[0].loc["2004-03-02"].to_dict() == {
        "Aurangabad": 1,
        "Aurangabad (24.7, 84.4)": 2,
    }
