"""Things in a file that look like rain, a station or a time and are not, and the reverse. The rain is synthetic."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from support import read, save, synthetic_days

DAYS = synthetic_days(["Pune", "Satara", "Wai"], 2003, 2004)
RAIN, OTHER = DAYS["Pune"], DAYS["Satara"].to_numpy()
MONTHS = DAYS.resample("MS").sum().round(1)
NAMES = list(MONTHS.index[:12].strftime("%b"))


def daily(**columns):
    """Return a table of days. In the keywords, an underscore is a space."""
    table = pd.DataFrame({name.replace("_", " "): values for name, values in columns.items()}, DAYS.index)
    return table.reset_index().to_csv(index=False)


def by_year(values, names=NAMES):
    """Return the lines of a table with its months across."""
    rows = [[year, *row] for year, row in zip((2003, 2004), np.reshape(list(values), (2, 12)), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in [["Year", *names], *rows])


def dittoed(mark):
    rows = [
        f"{name if year == 2003 else mark};{year};" + ";".join(map(str, MONTHS.loc[str(year), name]))
        for name in MONTHS
        for year in (2003, 2004)
    ]
    return "\n".join([";".join(["Station", "Year", *NAMES]), *rows])


def every_third_hour(heading, values):
    time = pd.date_range("2003-01-01 03:00", periods=8 * len(RAIN), freq="3h", name="time")
    return pd.Series(np.ravel(values), time, name=heading).reset_index().to_csv(index=False)


ALONE, MONTHLY = RAIN.to_frame("a"), MONTHS[["Pune"]].set_axis(["a"], axis=1)
PLACES = ["Pune", "Normal School", "Total Estate"]
WEIGHTED = (DAYS @ [0.5, 0.3, 0.2]).round(2)
READ_RIGHTLY = {
    "a weighted mean of the gauges": (daily(**DAYS, Thiessen=WEIGHTED), DAYS),
    "a mean over other gauges too": (daily(**DAYS, Konkan_average=WEIGHTED.to_numpy()[::-1]), DAYS),
    "places named like statistics": (
        DAYS.set_axis(PLACES, axis=1).assign(Wai=OTHER[::-1]).to_csv(),
        DAYS.set_axis(PLACES, axis=1).assign(Wai=OTHER[::-1]),
    ),
    "last year's rain beside this year's": (daily(Last_year_rainfall=OTHER, Rainfall=RAIN), ALONE),
    "rain to date beside the day's": (daily(Rainfall_to_date=RAIN.cumsum().round(1), Rainfall=RAIN), ALONE),
    "amounts headed as a gauge": (daily(Rain_gauge=RAIN), ALONE),
    "headings behind a hash": ("# Made by hand\n# " + daily(rain=RAIN), ALONE),
    "a row that numbers the columns": (daily(**DAYS).replace("\n", "\n1,2,3,4\n", 1), DAYS),
    "initials for months": (by_year(MONTHLY["a"], "JFMAMJJASOND"), MONTHLY),
    "ditto": (dittoed("-do-"), MONTHS),
    "ditto as commas": (dittoed(",,"), MONTHS),
    "a title's code for missing": (
        "Missing value: 888.8\n" + daily(rain=RAIN.mask(RAIN.index == "2003-07-04", 888.8)),
        ALONE.drop(pd.Timestamp("2003-07-04")),
    ),
    "a flag for missing": (
        daily(rain=RAIN.mask(RAIN.index == "2003-07-04", 0), Flag=np.where(RAIN.index == "2003-07-04", "Missing", "")),
        ALONE.drop(pd.Timestamp("2003-07-04")),
    ),
    "a month's code for missing": (
        by_year(MONTHLY["a"].mask(MONTHS.index.month == 3, 999.9)),
        MONTHLY[MONTHS.index.month != 3],
    ),
    "a table of rainy days below": (
        f"Rainfall\n{by_year(MONTHLY['a'])}\nNumber of rainy days\n{by_year((RAIN > 2.4).resample('MS').sum())}",
        MONTHLY,
    ),
    "a name that holds a unit": (
        DAYS.set_axis(["Pune", "CMS College", "Kottayam CMS"], axis=1).to_csv(),
        DAYS.set_axis(["Pune", "CMS College", "Kottayam CMS"], axis=1),
    ),
    "a title's count of missing days": ("Missing days: 22\n" + daily(rain=RAIN.clip(upper=22)), ALONE.clip(upper=22)),
    "a flag beside a gauge's name": (
        daily(Pune=RAIN.mask(RAIN.index == "2003-07-04", 0), Flag=np.where(RAIN.index == "2003-07-04", "Missing", "")),
        DAYS[["Pune"]].drop(pd.Timestamp("2003-07-04")),
    ),
    "hours with a zone": (
        "Date,Hour,rain\n"
        + "".join(
            f"{day:%Y-%m-%d},{hour:02}00 UTC,{rain if hour == 12 else 0}\n"
            for day, rain in RAIN.items()
            for hour in range(0, 24, 6)
        ),
        ALONE,
    ),
}


@pytest.mark.parametrize("case", READ_RIGHTLY)
def test_read_rightly(tmp_path, case):
    text, right = READ_RIGHTLY[case]
    found = read(save(tmp_path / "a.csv", text), unit="mm")[0].dropna(how="all")
    assert found.to_dict() == right.to_dict()


SINCE_MIDNIGHT = np.outer(RAIN, np.arange(1, 9) / 8).round(2)
REFUSED = {
    "a satellite beside a gauge": (daily(Gauge_mm=RAIN, Satellite_rainfall=OTHER), "data.columns.rain"),
    "one gauge headed as rain": (daily(Pune_rainfall=RAIN, Satara=OTHER), "stations_across"),
    "two readings of a day": (daily(Morning=RAIN, Evening=OTHER), "parts of one gauge's day"),
    "a second column of dates": (
        daily(Pune=RAIN, Dt=(DAYS.index + pd.Timedelta(days=800)).strftime("%Y-%m-%d"), Satara=OTHER),
        "second column of dates",
    ),
    "totals since midnight": (every_third_hour("rain", SINCE_MIDNIGHT), "keep rising"),
    "the last 24 hours, every three": (every_third_hour("Rain 24 hr", RAIN.repeat(8)), "covers a day"),
    "totals within each month": (daily(rain=RAIN.groupby(RAIN.index.to_period("M")).cumsum().round(1)), "keeps rising"),
    "weeks across": (
        pd.DataFrame(RAIN[:104].to_numpy().reshape(2, 52), pd.Index([2003, 2004], name="Year"), range(1, 53)).to_csv(),
        "may be weeks",
    ),
    "a season for a year": ("Year,Monsoon rainfall\n2003,700\n2004,820\n2005,640\n", "a season's total"),
    "a mark after a number": (
        daily(rain=RAIN.astype(str).mask(RAIN.index == "2003-07-04", "52.9*")),
        "Remove it, or explain it",
    ),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refused(tmp_path, case):
    text, advice = REFUSED[case]
    with pytest.raises(InputError, match=advice):
        read(save(tmp_path / "a.csv", text), unit="mm")


def workbook(path, sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_dates_that_excel_took_month_first(tmp_path):
    def as_excel_has_it(day):
        return day.replace(month=day.day, day=day.month) if day.day <= 12 else f"{day:%d/%m/%Y}"

    rows = [["Date", "Rain (mm)"], *([as_excel_has_it(day), rain] for day, rain in RAIN.items())]
    found, findings = read(workbook(tmp_path / "a.xlsx", {"Sheet1": rows}))
    assert found["a"].tolist() == RAIN.tolist() and len(findings) == 1


def test_sheets_named_by_month_and_short_year(tmp_path):
    sheets = {
        f"{month:%b %y}": [["Station", *days.index.day], *([name, *days[name]] for name in days)]
        for month, days in DAYS.groupby(pd.Grouper(freq="MS"))
    }
    with pytest.raises(InputError, match=r"data\.two_digit_years_from"):
        read(path := workbook(tmp_path / "a.xlsx", sheets), unit="mm")
    assert read(path, unit="mm", two_digit_years_from=2003)[0].to_dict() == DAYS.to_dict()


def test_a_title_and_a_name_that_disagree_on_the_year(tmp_path):
    table = "Month,Rain (mm)\n" + "".join(f"{day:%b},{rain}\n" for day, rain in MONTHS["Pune"][:12].items())
    with pytest.raises(InputError, match="Year: 2003"):
        read(save(tmp_path / "Pune_2003.csv", f"Rainfall of 1998\n{table}"))
    assert set(read(save(tmp_path / "Pune_2003.csv", f"Year: 2003\n{table}"))[0].index.year) == {2003}


def test_a_site_in_another_district_is_not_the_station():
    rows = RAIN.rename("rain_mm").reset_index().assign(Station="Khed", District="Ratnagiri")
    sites = pd.DataFrame({"Station": ["Khed"], "District": ["Pune"], "lat": [18.8], "lon": [73.9]})
    assert isohyet.stats(rows, sites=sites)["lat"].isna().all()
    assert isohyet.stats(rows, sites=sites.assign(District="Ratnagiri"))["lat"].item() == 18.8


@pytest.mark.parametrize(("form", "lat", "lon"), [("DD.MM", 18.30, 73.45), ("DDMM", 1830, 7345)])
def test_minutes_packed_into_a_number(form, lat, lon):
    sites = pd.DataFrame({"Station": ["Pune"], f"Lat ({form})": [lat], f"Lon ({form})": [lon]})
    found = isohyet.stats(DAYS[["Pune"]], sites=sites, unit="mm")
    assert found[["lat", "lon"]].iloc[0].tolist() == pytest.approx([18.5, 73.75])


def test_one_gauges_unit_is_not_anothers(tmp_path):
    text = DAYS.assign(Satara=(OTHER / 10).round(2)).rename(columns={"Satara": "Satara (cm)"}).to_csv()
    for title, settings in (("Daily rainfall in mm\n", {}), ("", {"unit": "mm"})):
        assert read(save(tmp_path / "a.csv", title + text), **settings)[0].to_dict() == DAYS.to_dict()
    with pytest.raises(InputError, match="the others state no unit"):
        read(save(tmp_path / "a.csv", text))


def hourly(cut, stamp):
    """Return some of three days' hours, in which it rains only in each day's last."""
    rows = [
        f"{stamp(day, hour)},{rain if hour == 24 else 0}\n"
        for day, rain in ((1, 50), (2, 7), (3, 20))
        for hour in range(1, 25)
    ]
    return "time,rain_mm\n" + "".join(rows[cut])


def with_24(day, hour):
    return f"2001-06-0{day} {hour:02}:00"


def with_00(day, hour):
    return pd.Timestamp(2001, 6, day) + pd.Timedelta(hours=hour)


@pytest.mark.parametrize(
    ("cut", "stamp"),
    [(slice(0, 71), with_24), (slice(8, 60), with_24), (slice(0, 60), with_00), (slice(8, 72), with_00)],
)
def test_midnight_ends_its_day_wherever_the_record_is_cut(tmp_path, cut, stamp):
    assert read(save(tmp_path / "a.csv", hourly(cut, stamp)))[0].loc["2001-06-02"].item() == 7


def test_a_midnight_that_could_be_either_days_is_noted(tmp_path):
    path = save(tmp_path / "a.csv", hourly(slice(8, 60), with_00))
    assert any("data.day_ends" in finding.action for finding in read(path)[1])
    assert read(path, day_ends="24:00")[0].loc["2001-06-02"].item() == 7


def test_a_code_is_not_added_to_other_readings(tmp_path):
    thirds = "".join(f"2001-0{month}-{day:02},{40 + day}\n" for month in (6, 7, 8) for day in (1, 11, 21))
    months = read(save(tmp_path / "a.csv", "date,rain_mm\n" + thirds.replace("07-11,51", "07-11,999.9")))[0]
    assert months.dropna().squeeze().to_dict() == {pd.Timestamp("2001-06"): 153, pd.Timestamp("2001-08"): 153}
    days = read(save(tmp_path / "b.csv", hourly(slice(None), with_24).replace("02 05:00,0", "02 05:00,999.9")))[0]
    assert days.dropna().squeeze().tolist() == [50, 20]


@pytest.mark.parametrize("code", ["9999", "999.9"])
def test_a_code_after_a_star_is_no_total(tmp_path, code):
    cells = RAIN.astype(str).mask(RAIN.index == "2003-07-04", "*").mask(RAIN.index == "2003-07-05", code)
    years = isohyet.stats(save(tmp_path / "a.csv", daily(rain=cells)), unit="mm", table="years")
    assert years["total_mm"].tolist() == pytest.approx(RAIN.resample("YS").sum().tolist(), rel=0.03)


@pytest.mark.parametrize("named", ["ADJ", ["ADJ"]])
def test_the_rows_that_the_user_names(tmp_path, named):
    rows = pd.DataFrame({"PRCP": RAIN, "ADJ": OTHER}).melt(var_name="element", ignore_index=False)
    found = read(save(tmp_path / "a.csv", rows.reset_index()), unit="mm", columns={"rain": named})[0]
    assert found.squeeze().tolist() == OTHER.tolist()


def test_a_year_first_beside_a_months_name(tmp_path):
    path = save(tmp_path / "a.csv", RAIN.set_axis(RAIN.index.strftime("%y-%b-%d")).to_csv())
    found = read(path, unit="mm", date_order="ymd", two_digit_years_from=1950)[0]
    assert found.to_dict() == DAYS[["Pune"]].to_dict()


@pytest.mark.parametrize(
    "text", ["Station Pune\nLati   18.5\nLong   73.9\nElev    560\n2001366 12.0\n", "@DATE  RAIN\n01366  12.0\n"]
)
def test_a_common_year_has_no_day_366(tmp_path, text):
    with pytest.raises(InputError, match=r"line \d: this is no"):
        read(save(tmp_path / "a.txt", text))


def test_the_account_names_every_file_of_hours(tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    for year in ("2001", "2002"):
        save(tmp_path / f"Pune_{year}.csv", hourly(slice(None), with_24).replace("2001", year))
    read(tmp_path)
    assert "Pune_2001.csv and 1 more" in caplog.text and "2001-2002" in caplog.text
