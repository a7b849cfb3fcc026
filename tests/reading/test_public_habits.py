"""Habits of public files, each written here with synthetic rain."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from isohyet.reading.context import Context
from isohyet.reading.positions import read_places
from isohyet.reading.station_tables import read_normals
from isohyet.settings.schema import Data
from support import read, save, synthetic_days, synthetic_stations

DAYS = synthetic_days(["Pune"], 1999, 2003)["Pune"]
MONTHS = DAYS.resample("MS").sum().round(1)
GRID = pd.DataFrame(MONTHS.to_numpy().reshape(-1, 12), range(1999, 2004))
ENGLISH = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


def line(*cells):
    return ",".join(map(str, cells)) + "\n"


@pytest.mark.parametrize("form", ["%Y-%m", "%YM%m"])
def test_months_across_that_look_like_split_years(tmp_path, form):
    """2000-01 is January among other months. The table also has other quantities, and no headings for its labels."""
    text = line("", "", *MONTHS.index.strftime(form)) + line("Pune", "Total Rainfall (Millimetres)", *MONTHS)
    text += line("", "Most Rainfall in a Day (Millimetres)", *DAYS.resample("MS").max())
    text += line("", "Raindays (Number)", *(DAYS > 0).resample("MS").sum())
    text += line("Wai", "Total Rainfall (Millimetres)", *2 * MONTHS)
    found, _ = read(save(tmp_path / "a.csv", text))
    assert found.to_dict("list") == {"Pune": MONTHS.tolist(), "Wai": (2 * MONTHS).tolist()}


@pytest.mark.parametrize(
    "headings", ["年/Year,月/Month,日/Day,數值/Value", "Year / वर्ष,Month / माह,Day / दिन,Rain / वर्षा"]
)
def test_headings_in_two_scripts(tmp_path, headings):
    text = "".join(line(day.year, day.month, day.day, mm) for day, mm in DAYS.items())
    assert read(save(tmp_path / "Pune.csv", f"{headings}\n{text}"), unit="mm")[0]["Pune"].tolist() == DAYS.tolist()


def test_one_negative_value_is_a_code_however_often_it_stands(tmp_path):
    coded = GRID.copy()
    coded.iloc[0] = -1
    found, _ = read(save(tmp_path / "Pune.csv", f"Year,{ENGLISH}\n" + coded.to_csv(header=False)), unit="mm")
    assert found["Pune"].dropna().tolist() == MONTHS[12:].tolist()


def test_years_given_as_their_mean_month(tmp_path):
    path = save(
        tmp_path / "a.csv",
        line("District", *GRID.index) + "".join(line(name, *GRID.mean(axis=1)) for name in ("Pune", "Wai")),
    )
    with pytest.raises(InputError) as refusal:
        read(path)
    assert {"data.unit": "mm/month"} in [offer.settings for offer in refusal.value.offers]
    assert read(path, unit="mm/month")[0]["Pune"].tolist() == pytest.approx(GRID.sum(axis=1).tolist())


def test_wet_hours_alone_but_for_a_zero_that_opens_each_month(tmp_path):
    wet = DAYS[(DAYS > 0) | (DAYS.index.day == 1)]
    wet.index += pd.to_timedelta(np.arange(len(wet)) % 20, "h")
    hours = pd.concat([(wet / 3).shift(hour, "h") for hour in (1, 2, 3)]).sort_index().rename_axis("date")
    with pytest.raises(InputError) as refusal:
        read(path := save(tmp_path / "Pune.csv", hours.rename("hpcp (mm)").to_csv()))
    assert [offer.settings for offer in refusal.value.offers] == [{"data.absent_days": "dry"}]
    assert read(path, absent_days="dry")[0]["Pune"].sum() == pytest.approx(DAYS.sum(), rel=1e-4)
    with pytest.raises(InputError, match="but only January"):
        read(save(path, hours["1999-01":"1999-01"].rename("hpcp (mm)").to_csv()))


def test_a_log_with_no_whole_day_is_refused(tmp_path):
    """Its minutes are not padded with zeros, either."""
    text = "".join(f"2023-10-3, {minute // 60}:{minute % 60}, {minute % 7 // 6} mm\n" for minute in range(1300, 1440))
    with pytest.raises(InputError, match="no day has all its readings"):
        read(save(tmp_path / "a.csv", text))


def test_normals_whose_total_is_headed_year(tmp_path):
    text = line("Location", ENGLISH, "Year") + "".join(line(f"Town {n}", *mm, mm.sum()) for n, mm in GRID.iterrows())
    with pytest.raises(InputError, match=r"normals.*lat and lon"):
        read(save(tmp_path / "a.csv", text))


def test_a_seasons_totals_beside_their_normal(tmp_path):
    text = "Year,Normal_Monsoon_mm,Actual_Monsoon_mm,Departure_Pct\n2015,575,488,-15\n2016,575,612,6\n"
    with pytest.raises(InputError, match="seasons' totals"):
        read(save(tmp_path / "a.csv", text))


def test_a_report_a_day_with_its_date_in_its_name(tmp_path):
    rain = synthetic_days(["Pune", "Wai"])[180:200]
    for day, mm in rain.iterrows():
        text = "SrNo.,District,Name of Schemes,RF (mm),Storage\n"
        text += "".join(line(number, "Satara", name, mm[name], 5.5) for number, name in enumerate(mm.index, 1))
        save(tmp_path / f"report_{day:%d-%m-%Y}.csv", text)
    found, _ = read(tmp_path, date_order="dmy")
    assert found.dropna().to_numpy().tolist() == rain.to_numpy().tolist()
    assert list(found.dropna().index) == list(rain.index)


def test_a_dated_table_of_means_is_no_days_rain(tmp_path):
    with pytest.raises(InputError, match="no column holds the time"):
        read(save(tmp_path / "export 2024-05-20.csv", "Station,Annual rainfall (mm)\nPune,700\nWai,900\n"))


def test_unknown_columns_of_one_named_gauge_are_not_taken_for_gauges(tmp_path):
    table = pd.DataFrame({"Safle": "Pune", "Dyddiad": DAYS.index, "Glaw (mm)": DAYS, "Awr (mm)": np.floor(DAYS / 2)})
    with pytest.raises(InputError, match="not clear which column") as refusal:
        read(save(tmp_path / "a.csv", table))
    assert {"data.columns.rain": "Glaw (mm)"} in [offer.settings for offer in refusal.value.offers]


def test_positions_headed_x_utm(tmp_path):
    sites = save(tmp_path / "sites.csv", "name,x_utm,y_utm\nPune,500000,0.001\n")
    found = isohyet.stats(DAYS, sites=sites, unit="mm", overrides={"data.crs": "EPSG:32643"})
    assert found[["lat", "lon"]].iloc[0].tolist() == pytest.approx([0, 75], abs=1e-6)


@pytest.mark.parametrize("heading", ["Country Name", "Gwlad"])
def test_rows_with_names_and_no_values_lend_no_other_row_their_name(tmp_path, heading):
    text = line(heading, "Indicator", *GRID.index)
    for name, mm in {"A": "", "B": "", "C": 700, "D": 800, "E": "", "F": "", "G": 900}.items():
        text += line(f"Land {name}", "Rainfall (mm)", *(mm and mm + year % 5 for year in GRID.index))
    found = read(save(tmp_path / "a.csv", text))[0].dropna(axis=1)
    assert found.loc["2000"].iloc[0].to_dict() == {"Land C": 700, "Land D": 800, "Land G": 900}


def test_months_that_name_their_season(tmp_path):
    text = "".join(line(day.year, ("Dry", "Wet")[5 < day.month < 10], day.month, mm) for day, mm in MONTHS.items())
    found, _ = read(save(tmp_path / "Pune.csv", f"year,season,month,rainfall_mm\n{text}"))
    assert found["Pune"].tolist() == MONTHS.tolist()


def test_months_as_their_mean_day_in_inches(tmp_path):
    path = save(tmp_path / "Pune.csv", (DAYS.resample("MS").mean() / 25.4).rename("rain").to_csv())
    with pytest.raises(InputError) as refusal:
        read(path)
    assert {"data.unit": "inches/day"} in [offer.settings for offer in refusal.value.offers]
    assert read(path, unit="inches/day")[0]["Pune"].tolist() == pytest.approx(MONTHS.tolist(), abs=0.06)


@pytest.mark.parametrize(("unit", "mm"), [("mm", 1), ("cm", 10)])
def test_a_station_table_with_the_unit_in_its_cells(tmp_path, unit, mm):
    plain = synthetic_stations(8)
    written = plain.drop(columns="annual_mm").assign(annual=[f"{each / mm:.2f} {unit}" for each in plain["annual_mm"]])
    found = read_normals(read_places(str(save(tmp_path / "a.csv", written)), Context(Data(), [])))
    assert found["annual_mean_mm"].tolist() == pytest.approx(plain["annual_mm"].tolist())
