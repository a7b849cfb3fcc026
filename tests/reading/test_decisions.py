"""Each decision of the reader, and the setting that overrules it. The rain is synthetic."""

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet import InputError
from isohyet.reading.context import Context
from isohyet.reading.positions import read_places
from isohyet.reading.station_tables import read_normals
from isohyet.settings.schema import Data
from isohyet.tables.in_memory import pack
from support import read, save, synthetic_days, synthetic_stations

BOTH = synthetic_days(first=2003, last=2004)
RAIN = BOTH["Pune"].rename("rain_mm")
MONTHS = RAIN.resample("MS").sum().round(1)
SEASON = 27 + 5 * np.sin(np.arange(len(RAIN)) / 58)


def hourly(first, last):
    """Return 1 mm at each hour from 20:00 to 23:00 and 2 mm at 06:00, stamped at the hour's end."""
    time = pd.date_range(first, last, freq="h", name="time")
    return pd.Series(np.where(time.hour == 6, 2, time.hour >= 20), time, name="rain_mm").reset_index()


def test_days_end_when_they_are_set_to(tmp_path):
    rows = hourly("2004-03-01 00:00", "2004-03-03 23:00")
    rows.loc[rows["time"] == "2004-03-02 21:00", "rain_mm"] = 50
    path = save(tmp_path / "a.csv", rows)
    assert read(path)[0].dropna()["a"].tolist() == [6, 55, 6]
    # The evening of the 2nd belongs to the day that ends on the morning of the 3rd. The first and last days are cut.
    found, findings = read(path, day_ends="08:30")
    assert found.dropna()["a"].to_dict() == {pd.Timestamp("2004-03-02"): 6, pd.Timestamp("2004-03-03"): 55}
    assert [finding.check for finding in findings] == ["incomplete day"]


def test_a_day_that_spans_two_files_is_whole(tmp_path):
    rows = hourly("2004-03-01 09:00", "2004-03-05 08:00").assign(station="Pune")
    save(tmp_path / "a.csv", rows[:39])
    save(tmp_path / "b.csv", rows[39:])
    assert read(tmp_path, day_ends="08:30")[0].dropna()["Pune"].tolist() == [6] * 4


def test_a_day_that_lacks_an_hour_is_missing(tmp_path):
    rows = hourly("2004-03-01 00:00", "2004-03-03 23:00").drop(index=30)
    np.testing.assert_array_equal(
        read(save(tmp_path / "a.csv", rows))[0]["2004-03-01":"2004-03-03"]["a"], [6, np.nan, 6]
    )


def water_years(label):
    rain = synthetic_days(["rain"], 2000, 2004)["rain"].resample("MS").sum().round(1)["2000-06":"2004-05"]
    table = pd.DataFrame(rain.to_numpy().reshape(4, 12), columns=rain.index[:12].strftime("%b (mm)"))
    return table.assign(Year=np.arange(2000, 2004) + label), rain


def hour_columns():
    table = pd.DataFrame({hour: RAIN * (hour == 16) for hour in range(1, 25)})
    return table.reset_index(), RAIN


# What the file leaves open, the settings that the message names, the file, and the right result.
AMBIGUOUS = {
    "water years by their start": ({"water_year": "start"}, *water_years(0)),
    "water years by their end": ({"water_year": "end"}, *water_years(1)),
    "24 hours or 24 gauges": ({"layout": "hours_across", "unit": "mm"}, *hour_columns()),
    "two columns of rain": (
        {"columns": {"rain": "rf_mm"}},
        RAIN.reset_index().assign(station="A", rf_mm=RAIN.to_numpy(), rain_mm=RAIN.to_numpy()[::-1]),
        RAIN,
    ),
    "words that may be stations": (
        {"ignore": "Keeper"},
        RAIN.reset_index().assign(Keeper=np.where(RAIN.index.year == 2003, "north", "south")),
        RAIN,
    ),
    "gauges beside other weather": (
        {"layout": "stations_across", "unit": "mm"},
        BOTH[["Pune"]].assign(Tmax=SEASON).reset_index(),
        RAIN,
    ),
    "headed as a running total": ({"columns": {"rain": "cum_mm"}}, RAIN.rename("cum_mm").reset_index(), RAIN),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_refused_with_advice_that_works(tmp_path, case):
    settings, table, right = AMBIGUOUS[case]
    with pytest.raises(InputError, match=rf"data\.{next(iter(settings))}"):
        read(path := save(tmp_path / "a.csv", table))
    found = read(path, **settings)[0].dropna()
    assert found.iloc[:, 0].tolist() == right.tolist() and (found.index == right.index).all()


def test_a_reading_a_week_is_refused_unless_each_is_said_to_be_a_days(tmp_path):
    with pytest.raises(InputError, match="7 days apart") as refusal:
        read(path := save(tmp_path / "a.csv", RAIN[::7].reset_index()))
    assert not refusal.value.offers
    assert read(path, step="day", absent_days="missing")[0].dropna().iloc[:, 0].tolist() == RAIN[::7].tolist()


def test_two_gauges_of_one_name_are_not_cancelled_out(tmp_path):
    rows = BOTH.melt(ignore_index=False, var_name="Estate", value_name="rain_mm").assign(Station="Khed").reset_index()
    with pytest.raises(InputError, match=r"data\.columns\.station"):
        read(path := save(tmp_path / "a.csv", rows))
    found, _ = read(path, columns={"station": ["Estate", "Station"]})
    assert found.to_dict("list") == {f"Khed ({name})": rain.tolist() for name, rain in BOTH.items()}


def test_sites_match_on_district_or_folder(tmp_path):
    sites = pd.DataFrame({"District": ["Satara", "Pune"], "Station": "Khed", "lat": [17.7, 18.8], "lon": [74, 73.9]})
    rows = BOTH.melt(ignore_index=False, var_name="District", value_name="rain_mm").assign(Station="Khed")
    for name in BOTH:
        (tmp_path / name).mkdir()
        save(tmp_path / name / "Khed.csv", BOTH[name].rename("rain_mm").reset_index())
    for records in (rows, tmp_path):
        found = isohyet.stats(records, sites=sites).set_index("station")["lat"]
        assert found.to_dict() == {"Khed (Pune)": 18.8, "Khed (Satara)": 17.7}


def test_the_parts_of_one_record_keep_one_name(tmp_path):
    for year, rain in RAIN.groupby(RAIN.index.year):
        (tmp_path / str(year)).mkdir()
        save(tmp_path / str(year) / "Khed.csv", rain.reset_index())
        save(tmp_path / str(year) / f"Wai_{year}.csv", rain.reset_index())
    assert read(tmp_path)[0].to_dict("list") == dict.fromkeys(["Khed", "Wai"], RAIN.tolist())


@pytest.mark.parametrize(
    ("values", "why"),
    [
        (SEASON.round(1), "never dry"),
        (RAIN.groupby(RAIN.index.year).cumsum(), "keeps rising"),
        (RAIN / 25_000, "mm a year"),
        (RAIN * 100, "mm a year"),
        (RAIN - 5, "negative"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_rain_is_set_aside_by_name(tmp_path, values, why):
    found, findings = read(save(tmp_path / "a.csv", BOTH.assign(Wai=values).reset_index()), unit="mm")
    assert list(found) == ["Pune", "Satara"]
    assert [why in finding.detail for finding in findings if finding.station == "Wai"] == [True]
    alone = save(tmp_path / "b.csv", BOTH.assign(rain_mm=values)[["rain_mm"]].reset_index())
    with pytest.raises(InputError, match=rf"cannot be rain, as .*{why}"):
        read(alone)
    if np.mean(values) * 365 < 30_000:  # no setting keeps more than any place on Earth gets
        assert isohyet.stats(alone, overrides={"quality.implausible": "keep"})["station"].item() == "b"


@pytest.mark.parametrize(
    "setting",
    [
        {"crs": "EPSG:32643"},
        {"day_ends": "08:30"},
        {"water_year": "end"},
        {"absent_days": "dry"},
        {"ignore": "Wai"},
        {"missing": "x"},
        {"columns": {"date": "kab"}},
        {"two_digit_years_from": 1950},
    ],
    ids=lambda setting: next(iter(setting)),
)
def test_a_setting_that_has_no_effect_is_named(tmp_path, setting):
    (finding,) = read(save(tmp_path / "a.csv", RAIN.reset_index()), **setting)[1]
    assert finding.check == "unused setting" and f"data.{next(iter(setting))}" in finding.detail


def test_a_total_over_several_days_counts_in_its_year_and_as_no_day(tmp_path):
    rain = RAIN.copy()
    rain["2003-07-01":"2003-07-04"] = [0, 0, 0, 300]
    starred = rain.astype(object).mask((rain.index >= "2003-07-01") & (rain.index < "2003-07-04"), "*")
    counted = (
        rain.drop(pd.date_range("2003-07-01", "2003-07-03"))
        .to_frame()
        .assign(DAPR=lambda rows: np.where(rows["rain_mm"] == 300, 4, 1))
    )
    for table in (starred, counted):
        year = isohyet.stats(save(tmp_path / "a.csv", table.reset_index()), table="years").iloc[0]
        assert (year["total_mm"], year["max_daily_mm"]) == pytest.approx(
            (rain["2003"].sum(), rain["2003"].drop("2003-07-04").max())
        )


def test_a_missing_code_is_never_dry(tmp_path):
    rain = RAIN[RAIN > 0].copy()
    rain.iloc[50] = -999
    found, _ = read(save(tmp_path / "a.csv", rain.reset_index()), absent_days="dry")
    assert found.index[found["a"].isna()].tolist() == [rain.index[50]]


@pytest.mark.parametrize(
    ("heading", "per_day"), [("mm/day", 1), ("mm/hr", 24), ("kg m-2 s-1", 86_400), ("m/day", 1000)]
)
def test_a_monthly_rate_is_multiplied_by_the_months_length(tmp_path, heading, per_day):
    rate = (MONTHS / MONTHS.index.days_in_month / per_day).rename(f"precipitation ({heading})")
    np.testing.assert_allclose(
        read(save(tmp_path / "a.csv", rate.reset_index()), unit="inches")[0]["a"], MONTHS, atol=1e-3
    )


def test_one_line_says_how_each_kind_of_file_was_read(tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    for name in BOTH:
        save(tmp_path / f"{name}.csv", BOTH[name].rename("Rain (cm)").reset_index().assign(Tmax=30.5))
    save(tmp_path / "Wai.csv", MONTHS.reset_index())
    isohyet.stats(tmp_path, table="records")
    assert [message for message in caplog.messages if message.startswith("Read ")] == [
        "Read Pune.csv and 1 more: a row a reading; 2 stations (Pune, Satara); daily; 2003-2004; "
        "in cm, as stated; skipped Tmax.",
        "Read Wai.csv: a row a reading; 1 station (Wai); monthly; 2003-2004; in mm, as stated.",
    ]


def test_normals_with_a_row_a_month():
    stations = synthetic_stations()
    rows = stations.merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    rows["rain_mm"] = rows.pop("annual_mm") * rows["month"] / 78
    found = read_normals(read_places(pack(rows, "data.normals"), Context(Data(), [])))
    np.testing.assert_allclose(found["annual_mean_mm"], stations["annual_mm"])
    with pytest.raises(InputError, match="a row for each month"):
        isohyet.krige(rows, "rain_mm", at=(18, 79))
