"""Synthetic rain, written in each named format as its provider describes it, must read back as it was."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import isohyet
from isohyet import InputError
from isohyet.forecast.pentad.predictors import read_fields
from isohyet.forecast.qpf.soundings import read_soundings
from isohyet.settings.schema import Data
from support import read, save, synthetic_days

BOTH = synthetic_days(first=2003, last=2004)
RAIN, MONTHS = BOTH["Pune"], BOTH.resample("MS").sum().round(1)
POWER = "-BEGIN HEADER-\nDates: 01/01/2003 through 12/31/2004\nLocation: Latitude  18.5   Longitude 73.8 \n{}\n"
POWER += "-END HEADER-\n"


def lines(form, rain=RAIN):
    return "".join(form.format(day=day, mm=mm, ms=day.value // 10**6) + "\n" for day, mm in rain.items())


def point(lon, lat):
    return (
        json.dumps({"type": "Point", "coordinates": [lon, lat]})
        .replace('"', '""')
        .replace("{", "{{")
        .replace("}", "}}")
    )


PLACED = {
    "POWER": POWER.format("PRECTOTCORR  Precipitation Corrected (mm/day)\nT2M  Temperature at 2 Meters (C)")
    + "YEAR,DOY,T2M,PRECTOTCORR\n"
    + lines("{day:%Y,%j},25.1,{mm}"),
    "POWER, hourly": POWER.format("PRECTOTCORR  Precipitation Corrected (mm/hour)")
    + "YEAR,MO,DY,HR,PRECTOTCORR\n"
    + "".join(f"{day:%Y,%m,%d},{hour},{mm * (hour == 15)}\n" for day, mm in RAIN.items() for hour in range(24)),
    "Open-Meteo": "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    "18.5,73.8,560.0,0,GMT,GMT\n\n"
    "time,rain_sum (mm),precipitation_sum (mm),precipitation_hours (h)\n" + lines("{day:%F},0.5,{mm},3.0"),
    "Earth Engine": "system:index,precipitation (mm),.geo\n" + lines('{day:%Y%m%d}_0,{mm},"' + point(73.8, 18.5) + '"'),
    "DSSAT": "$WEATHER DATA : Pune\n\n@ INSI      LAT     LONG  ELEV\n  PUNE   18.500   73.800   560\n"
    "@  DATE  SRAD  TMAX  TMIN  RAIN  DEWP\n" + lines("{day:%Y%j}  18.0  30.2  19.2{mm:6.1f}      "),
    "SWAT": "Station  Pune,\nLati    18.5\nLong    73.8\nElev     560\n" + lines("{day:%Y%j}{mm:05.1f}"),
    "SWAT+": "pcp1.pcp: daily\nnbyr     tstep       lat       lon      elev\n   2  0  18.5  73.8  560\n"
    + lines("{day:%Y %j} {mm}"),
    "CDT": "ID,Pune\nLON,73.8\nLAT,18.5\nDAILY/ELEV,560\n" + lines("{day:%Y%m%d},{mm}"),
}
UNPLACED = {
    "Earth Engine, milliseconds": "system:time_start,rain_mm\n" + lines("{ms},{mm}"),
    "SWAT editor": "20030101\n" + lines("{mm}"),
    "RClimDex": lines("{day:%Y %m %d} {mm} 30.1 -99.9"),
    "no headings": "Rain in mm\n" + lines("{day:%d/%m/%Y},{mm}"),
}


@pytest.mark.parametrize("name", PLACED | UNPLACED)
def test_text_formats(tmp_path, name):
    path = save(tmp_path / "Pune.txt", (PLACED | UNPLACED)[name])
    assert read(path)[0]["Pune"].tolist() == RAIN.tolist()
    position = isohyet.stats(path)[["lat", "lon"]].to_numpy()[0]
    np.testing.assert_array_equal(position, [18.5, 73.8] if name in PLACED else [np.nan, np.nan])


def test_cdt_by_ten_days(tmp_path):
    tens = BOTH.groupby([BOTH.index.strftime("%Y%m"), np.minimum((BOTH.index.day - 1) // 10, 2) + 1]).sum().round(1)
    rows = "".join(f"{month}{number},{row['Pune']},{row['Satara']}\n" for (month, number), row in tens.iterrows())
    found, _ = read(save(tmp_path / "a.csv", "ID,Pune,Satara\nLON,73.8,74\nDEKADAL/LAT,18.5,17.7\n" + rows))
    np.testing.assert_allclose(found, MONTHS)


def series_dataset(form):
    names, time = np.array(list(BOTH), dtype="S8"), BOTH.index.to_numpy()
    fixed = {
        "code": ("site", names, {"cf_role": "timeseries_id"}),
        "lat": ("site", [18.5, 17.7]),
        "lon": ("site", [73.8, 74]),
    }
    if form == "orthogonal":
        return xr.Dataset(fixed | {"pr": (("site", "time"), BOTH.T, {"units": "mm"})}, {"time": time})
    readings = {"time": ("obs", np.tile(time, 2)), "pr": ("obs", BOTH.T.to_numpy().ravel(), {"units": "kg m-2"})}
    if form == "contiguous":
        return xr.Dataset(fixed | readings | {"size": ("site", [len(time)] * 2, {"sample_dimension": "obs"})})
    return xr.Dataset(fixed | readings | {"of": ("obs", np.repeat([0, 1], len(time)), {"instance_dimension": "site"})})


@pytest.mark.parametrize("form", ["orthogonal", "contiguous", "indexed"])
def test_cf_station_series(tmp_path, form):
    series_dataset(form).to_netcdf(path := tmp_path / "a.nc")
    assert read(path)[0].to_dict("list") == BOTH.to_dict("list") and isohyet.stats(path)["lat"].tolist() == [18.5, 17.7]


def grid(path, values, time, units, **attributes):
    time = xr.Variable("time", time, {"units": "days since 2003-01-01"} | attributes)
    rain = (("time", "lat", "lon"), np.reshape(values, (-1, 1, 1)), {"units": units})
    xr.Dataset({"tp": rain}, {"time": time, "lat": [18.5], "lon": [73.5]}).to_netcdf(path)
    return read(path)[0].iloc[:, 0]


def test_calendars(tmp_path):
    common = RAIN.drop("2004-02-29")
    assert (
        grid(tmp_path / "a.nc", common, np.arange(730), "mm/day", calendar="noleap").dropna().tolist()
        == common.tolist()
    )
    thirties = RAIN.to_numpy()[:720]
    found = grid(tmp_path / "b.nc", thirties, np.arange(720), "mm", calendar="360_day")
    np.testing.assert_allclose(found, thirties.reshape(24, 30).sum(axis=1), atol=1e-3)


def test_era5s_monthly_means_are_of_a_day(tmp_path):
    mean_day_m = MONTHS["Pune"] / MONTHS.index.days_in_month / 1000
    found = grid(tmp_path / "a.nc", mean_day_m, (MONTHS.index - MONTHS.index[0]).days, "m")
    np.testing.assert_allclose(found, MONTHS["Pune"], atol=1e-3)


def test_a_unit_that_is_no_rainfall_is_refused_whatever_the_setting(tmp_path):
    with pytest.raises(InputError, match="none of rainfall"):
        grid(tmp_path / "a.nc", RAIN, np.arange(len(RAIN)), "K")
    with pytest.raises(InputError, match="none of rainfall"):
        read(tmp_path / "a.nc", unit="mm")


def heights(path, start, value, units, **level):
    coords = {"time": pd.date_range(start, periods=3), "lat": [17.0, 18], "lon": [72.0, 73]}
    xr.DataArray(np.full((3, 2, 2), value), coords, name="z", attrs={"units": units}).assign_coords(level).to_netcdf(
        path
    )
    return path


def test_predictors_in_two_units_or_at_another_level(tmp_path):
    box = 72, 17, 73, 18
    files = [
        heights(tmp_path / "a.nc", "2001-06-01", 5860 * 9.80665, "m**2 s**-2"),
        heights(tmp_path / "b.nc", "2001-06-04", 5860.0, "m"),
    ]
    np.testing.assert_allclose(read_fields(files, None, 500, box), 5860, rtol=1e-6)
    with pytest.raises(InputError, match=r"no 700 hPa level, only \[500"):
        read_fields([heights(tmp_path / "c.nc", "2001-06-01", 5860.0, "m", isobaricInhPa=500.0)], None, 700, box)


def test_igra_with_humidity_alone_and_one_clash(tmp_path):
    text = (
        "#INM00099901 1962 07 01 00 9999    3 synthetc synthetc  254000   817000\n"
        "21 -9999  95900   345   222   820 -9999   160    93\n"
        "20 -9999  10000 16600  -750 -9999 -9999    90   200\n"
        "20 -9999  10000 16600  -750 -9999 -9999    90   230\n"
    )
    levels = read_soundings([save(tmp_path / "a.txt", text)], Data(), findings := [])
    # Wyoming prints a dewpoint of 19.0 for 22.2 C and 82%.
    assert levels["dewpoint_c"].round(1).tolist() == [19.0] and findings[0].check == "level given twice"


def test_wyomings_text_page(tmp_path):
    text = (
        "<H2>42182 VIDD New Delhi Observations at 12Z 08 Jul 2008</H2>\n<PRE>\n"
        "   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT\n"
        " 1000.0     10                                          \n"
        "  975.0    216   33.0   26.0     67  22.28    110     10\n"
        "</PRE><PRE>\n   Station latitude: 28.58\n   Station longitude: 77.20\n"
    )
    level = read_soundings([save(tmp_path / "a.html", text)], Data(), []).iloc[-1]
    assert level[["station", "lat", "time", "height_m", "dewpoint_c"]].tolist() == [
        "42182",
        28.58,
        pd.Timestamp("2008-07-08 12:00"),
        216,
        26,
    ]
    assert level["wind_speed_ms"] == pytest.approx(10 * 1852 / 3600)


def damaged(content, random):
    """Yield a file cut short, and with bytes changed, dropped or doubled, most of all near its start."""
    for _ in range(12):
        at = int(len(content) * random.random() ** 4)
        yield content[:at]
        yield content[:at] + random.choice([b"x", b",", b"-", b"\n", b" ", b"\xff", b"99999"]) + content[at + 1 :]
        yield content[:at] + content[at + int(random.integers(1, 60)) :]
        yield content[: at + 30] + content[at:]


def sample_of(name, folder):
    if name in PLACED | UNPLACED:
        return "a.txt", "\n".join((PLACED | UNPLACED)[name].split("\n")[:60]).encode()
    if name in ("orthogonal", "contiguous", "indexed"):
        series_dataset(name).to_netcdf(folder / "a.nc", format="NETCDF4" if name == "indexed" else "NETCDF3_CLASSIC")
        return "a.nc", (folder / "a.nc").read_bytes()
    if name == "IMD":
        return "rain_21_07_15.grd", np.where(np.arange(129 * 135) % 999, -999, 4).astype("<f4").tobytes()
    return "a.txt", NOAA[name].encode()


NOAA = {
    "dly": "".join(f"IN0120708002003{month:02d}PRCP" + "   15  I" + "    0  I" * 30 + "\n" for month in range(1, 13)),
    "GHCN long": lines("IN012070800,{day:%Y%m%d},PRCP,15,,,I,", RAIN[:40]),
    "GHCN wide": "STATION,DATE,PRCP,PRCP_ATTRIBUTES\n" + lines('IN012070800,{day:%F},15,",,I"', RAIN[:40]),
    "GSOM": "STATION,DATE,PRCP,PRCP_ATTRIBUTES\n" + lines('IN012070800,{day:%Y-%m},{mm},",,,I"', MONTHS["Pune"]),
    "GSOD": "STATION,DATE,PRCP,PRCP_ATTRIBUTES,FRSHTT\n" + lines("43057099999,{day:%F},0.12,G,010000", RAIN[:40]),
    "GSOD .op": "STN--- WBAN   YEARMODA\n" + lines("430570 99999  {day:%Y%m%d}" + " " * 96 + " 0.12G", RAIN[:40]),
}


@pytest.mark.parametrize("name", [*PLACED, *UNPLACED, *NOAA, "orthogonal", "contiguous", "indexed", "IMD"])
def test_a_damaged_file_is_read_or_refused_with_its_name(tmp_path, name):
    file_name, content = sample_of(name, tmp_path)
    assert len(isohyet.stats(save(tmp_path / file_name, content), table="records"))
    for spoilt in damaged(content, np.random.default_rng(len(content))):
        try:
            isohyet.stats(save(tmp_path / file_name, spoilt), table="records")
        except InputError as error:
            assert file_name in str(error) or "data.records" in str(error)


def era5(path, mm, time, degrees):
    attributes = {"units": "m", "long_name": "Total precipitation", "GRIB_iDirectionIncrementInDegrees": degrees}
    rain = (("valid_time", "latitude", "longitude"), np.reshape(mm, (-1, 1, 1)) / 1000, attributes)
    xr.Dataset({"tp": rain}, {"valid_time": time, "latitude": [18.5], "longitude": [74.0]}).to_netcdf(path)
    return read(path)[0].iloc[:, 0].dropna()


def test_era5s_hours_end_at_their_times_and_its_lands_add_up_from_midnight(tmp_path):
    days = RAIN[:60]
    hours, hourly = (
        pd.date_range("2003-01-01 01:00", periods=24 * 60, freq="h"),
        days.to_numpy()[:, None] * np.random.default_rng(0).dirichlet(np.full(24, 0.3), 60),
    )
    for mm, time, degrees in (hourly, hours, 0.25), (hourly.cumsum(axis=1), hours, 0.1), (days, hours[23::24], 0.1):
        found = era5(tmp_path / "a.nc", np.asarray(mm), time, degrees)
        assert (found.index == days.index).all() and np.allclose(found, days, atol=0.002)
    with pytest.raises(InputError, match="all 24 hours"):
        era5(tmp_path / "a.nc", hourly[:, 5::6], hours[5::6], 0.25)
