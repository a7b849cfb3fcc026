"""Synthetic tables whose headings are unknown or absent, and those whose titles explain their cells."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from support import cli, read, save, synthetic_days

DAYS = synthetic_days(["Pune"], 2001, 2006)["Pune"]
DAYS = (DAYS * np.where(DAYS.index.month.isin([6, 7, 8, 9]), 2, 0.1)).round(1)
MONTHS = DAYS.resample("MS").sum().round(1)
GRID = pd.DataFrame(MONTHS.to_numpy().reshape(-1, 12), range(2001, 2007))
ENGLISH = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


@pytest.mark.parametrize(
    "headings",
    [
        "ஆண்டு ஜனவரி பிப்ரவரி மார்ச் ஏப்ரல் மே ஜூன் ஜூலை ஆகஸ்ட் செப்டம்பர் அக்டோபர் நவம்பர் டிசம்பர்",
        "वर्ष जनवरी फ़रवरी मार्च अप्रैल मई जून जुलाई अगस्त सितम्बर अक्तूबर नवम्बर दिसम्बर",
        "Jahr Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
        "Blwyddyn Ion Chw Maw Ebr Mai Meh Gor Aws Med Hyd Tach Rhag",
        "Year Jnauary Feb Mar Apr May Jun Jul Aug Spt Oct Nov Dc",
        "",
    ],
)
def test_twelve_columns_after_a_year_are_months(tmp_path, headings):
    text = headings.replace(" ", ",") + "\n" + GRID.to_csv(header=False)
    assert read(save(tmp_path / "Pune.csv", text), unit="mm")[0]["Pune"].tolist() == MONTHS.tolist()


def test_foreign_months_keep_their_own_order(tmp_path):
    text = "Ano,Dez,Nov,Out,Set,Ago,Jul,Jun,Mai,Abr,Mar,Fev,Jan\n" + GRID.iloc[:, ::-1].to_csv(header=False)
    assert read(save(tmp_path / "Pune.csv", text), unit="mm")[0]["Pune"].tolist() == MONTHS.tolist()


def test_twelve_gauges_stay_gauges_and_months_taken_for_gauges_are_named(tmp_path, caplog):
    names = [f"Village {letter}" for letter in "bcdefghijklm"]
    years = pd.DataFrame(np.random.default_rng(0).normal(900, 150, (6, 12)).round(1), GRID.index, names)
    assert list(read(save(tmp_path / "a.csv", years.to_csv(index_label="Year")), unit="mm")[0]) == names
    path = save(tmp_path / "b.csv", GRID.set_axis(names, axis=1).to_csv(index_label="Year"))
    isohyet.stats(path, unit="mm", overrides={"data.layout": "stations_across"})
    assert "look like one gauge's months" in caplog.text


@pytest.mark.parametrize(
    ("title", "cell", "expected"),
    [
        ("Rain in mm. -1 = trace", "-1", 0),
        ("Rain in mm; a trace is shown as 8888", "8888", 0),
        ("Rain in mm; X = missing", "X", np.nan),
        ("Rain in mm. Estimated data is marked with a * after the value", "7.5*", 7.5),
        ("Rain in mm. * incomplete", "7.5*", np.nan),
        ("Snow (cm) and rain (mm)", "No rain", 0),
        ("Snow depth, in cm. Rain in mm", "#DIV/0!", np.nan),
    ],
)
def test_titles_are_obeyed_for_the_rain(tmp_path, title, cell, expected):
    rain = DAYS.astype(object).mask(DAYS.index == "2001-07-01", cell).rename("Rainfall")
    found = read(save(tmp_path / "Pune.csv", f'"{title}"\n' + rain.to_csv()))[0]["Pune"]
    np.testing.assert_array_equal(found, DAYS.mask(DAYS.index == "2001-07-01", expected))


def test_a_sheet_of_means_is_known_by_its_values(tmp_path):
    gauges = synthetic_days(["Wai", "Bhor", "Khed"])
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name, rain in gauges.assign(Bhima=gauges.mean(axis=1).round(1)).items():
            rain.rename("Rain (mm)").to_excel(book, sheet_name=name)
    assert list(read(tmp_path / "a.xlsx")[0]) == ["Wai", "Bhor", "Khed"]


def test_the_command_that_is_offered_can_be_pasted(tmp_path):
    save(tmp_path / "my rain.csv", (DAYS / 25.4).round(4).rename("Rain").to_csv())
    refusal = cli("stats", "my rain.csv", cwd=tmp_path)
    mean = DAYS.sum() / 6
    command = "isohyet stats 'my rain.csv' --set data.unit=inches"
    assert f"{command}\n    That reads as 1 station, 6 whole years from 2001, {mean:,.0f} mm a year." in refusal.stderr
    assert refusal.returncode == 2 and "tenths_mm" not in refusal.stderr


def test_no_usable_year_is_no_success_and_an_absent_month_is_never_called_dry(tmp_path):
    table = GRID.set_axis(ENGLISH.split(), axis=1).rename_axis("Year")
    done = cli("stats", save(tmp_path / "a.csv", table.drop(columns="Nov").to_csv()), "--unit", "mm")
    assert done.returncode == 2 and "no usable year" in done.stderr and "absent_days" not in done.stderr
    done = cli("stats", save(tmp_path / "b.csv", table.loc[:, "Jun":"Sep"].to_csv()), "--unit", "mm")
    assert done.returncode == 0 and "June to September alone" in done.stderr and "absent_days" not in done.stderr


def test_a_table_in_place_of_a_configuration(tmp_path):
    with pytest.raises(InputError, match=r"isohyet stats .*a\.csv"):
        isohyet.check(save(tmp_path / "a.csv", DAYS.to_csv()))


def test_days_and_months_that_a_spreadsheet_exchanged_are_put_back_in_text_too(tmp_path):
    dates = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%F}" for day in DAYS.index]
    table = pd.DataFrame({"date": dates, "rain_mmday": DAYS})
    assert read(save(tmp_path / "Pune.csv", table))[0]["Pune"].tolist() == DAYS.tolist()
