"""Synthetic rain, written in each layout and spelling, must read back as it was."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from isohyet import InputError
from support import read, save, synthetic_days


def long(rain):
    return rain.reset_index().melt("date", var_name="station", value_name="rain_mm")


def split(rain):
    rows = long(rain)
    return rows.assign(year=rows["date"].dt.year, month=rows["date"].dt.month, day=rows.pop("date").dt.day)


LAYOUTS = {
    "a row a day": long,
    "year, month, day": split,
    "a column a station": lambda rain: rain.reset_index().assign(Total=rain.sum(axis=1).to_numpy()),
    "days across": lambda rain: (
        split(rain).pivot(index=["station", "year", "month"], columns="day", values="rain_mm").reset_index()
    ),
    "day by month": lambda rain: (
        split(rain)
        .pivot(index=["station", "year", "day"], columns="month", values="rain_mm")
        .rename(columns=month_name)
        .reset_index()
    ),
}


def month_name(number):
    return pd.Timestamp(2000, number, 1).month_name()


def excel(table):
    table.to_excel(buffer := io.BytesIO(), index=False, startrow=2)
    return buffer.getvalue()


def zipped(table):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("rain/a.csv", table[::2].to_csv(index=False))
        archive.writestr("rain/b.csv", table[1::2].to_csv(index=False))
        archive.writestr("README.txt", "Rain")
    return buffer.getvalue()


def csv(table, **options):
    return table.to_csv(index=False, **options)


SPELLINGS = {
    "plain": csv,
    "BOM": lambda table: csv(table).encode("utf-8-sig"),
    "UTF-16 tabs": lambda table: csv(table, sep="\t", lineterminator="\r\n").encode("utf-16"),
    "UTF-16 without BOM": lambda table: csv(table).encode("utf-16-be"),
    "Windows": lambda table: ("Pluviométrie\r\n" + csv(table, lineterminator="\r\n")).encode("cp1252"),
    "decimal commas": lambda table: csv(table, sep=";", decimal=",", date_format="%d.%m.%Y"),
    "quoted decimal commas": lambda table: csv(table, decimal=",", date_format="%d-%b-%Y"),
    "titles and gaps": lambda table: (
        "Daily rainfall\nStation:,all\n\n" + csv(table).replace("\n", "\n\n") + "Source: IMD\n"
    ),
    "capitals": lambda table: csv(
        table.rename(columns=lambda name: name if name in ("Pune", "Satara") else f" {name} ".upper())
    ),
    "month first": lambda table: csv(table, date_format="%m/%d/%Y 08:30"),
    "compact dates": lambda table: csv(table, date_format="%Y%m%d", sep="|"),
    "NIL and codes": lambda table: csv(table, na_rep="-99.9").replace(",0.0,", ",NIL,").replace(",0.0\n", ",TR\n"),
    "NA": lambda table: csv(table, na_rep="NA"),
    "gzip": lambda table: gzip.compress(csv(table).encode()),
    "zip": zipped,
    "Excel": excel,
    "Parquet": lambda table: table.rename(columns=str).to_parquet(),
}


def gappy(seed, year=2004):
    rain = synthetic_days(first=year, last=year, seed=seed)
    return rain.mask(np.random.default_rng(seed).random(rain.shape) < 0.02)


def assert_same(found, rain):
    assert list(found.columns) == list(rain.columns) and (found.index == rain.index).all()
    np.testing.assert_array_equal(found, rain)


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_spelling_of_every_layout(tmp_path, layout, spelling):
    rain = gappy(0)
    assert_same(read(save(tmp_path / "rain", SPELLINGS[spelling](LAYOUTS[layout](rain))), unit="mm")[0], rain)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_months_across(tmp_path, spelling):
    rain = synthetic_days(first=2001, last=2004).resample("MS").sum().round(1)
    table = split(rain).pivot(index=["station", "year"], columns="month", values="rain_mm").rename(columns=month_name)
    table = table.assign(ANNUAL=table.sum(axis=1), JJAS=0.5).reset_index()
    assert_same(read(save(tmp_path / "rain", SPELLINGS[spelling](table)), unit="mm")[0], rain)


@settings(max_examples=30)
@given(st.sampled_from(list(LAYOUTS)), st.integers(0, 10**6), st.integers(1870, 2030))
def test_round_trips_with_shuffled_rows(tmp_path_factory, layout, seed, year):
    rain = gappy(seed, year)
    path = save(tmp_path_factory.mktemp("trip") / "rain.csv", LAYOUTS[layout](rain).sample(frac=1, random_state=seed))
    assert_same(read(path, unit="mm")[0].sort_index(axis=1), rain)


def dly(rain):
    months = rain.groupby([rain.index.year, rain.index.month])
    groups = {key: "".join(f"{np.nan_to_num(10 * mm, nan=-9999):5.0f}  I" for mm in days) for key, days in months}
    lines = (
        f"IN012070300{y}{m:02d}{element}{text}" + "-9999   " * (31 - len(text) // 8)
        for (y, m), text in groups.items()
        for element in ("MDPR", "PRCP")
    )
    return "\n".join(lines)


def ghcn_long(rain):
    return "".join(
        f"IN012070300,{day:%Y%m%d},{element},{10 * mm:.0f},,,I,\n"
        for day, mm in rain.dropna().items()
        for element in ("TMAX", "PRCP")
    )


def ghcn_wide(rain):
    return csv(
        pd.DataFrame(
            {
                "STATION": "IN012070300",
                "DATE": rain.index,
                "PRCP": (10 * rain).round().astype("Int64"),
                "PRCP_ATTRIBUTES": ",,I",
            }
        )
    )


def gsod(rain):
    """A missing day is written as 99.99 on odd days, and as an unreported 0.00 on even ones."""
    filler = pd.Series(np.where(rain.index.day % 2, 99.99, 0), rain.index)
    columns = {
        "PRCP": (rain / 25.4).fillna(filler),
        "PRCP_ATTRIBUTES": np.where(rain.isna(), "I", "G"),
        "FRSHTT": "010000",
    }
    return csv(pd.DataFrame({"STATION": "43057099999", "DATE": rain.index} | columns))


@settings(max_examples=24)
@given(
    st.sampled_from([dly, ghcn_long, ghcn_wide, gsod]),
    st.integers(0, 10**6),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_noaa_round_trips(tmp_path_factory, write, seed, encoding):
    rain = gappy(seed, 1900 + seed % 100)["Pune"]
    found, _ = read(save(tmp_path_factory.mktemp("noaa") / "rain", write(rain).encode(encoding)))
    np.testing.assert_array_equal(found.iloc[:, 0], rain)


def test_failed_checks_are_dropped_and_traces_are_dry(tmp_path):
    text = (
        "IN012070300,19300910,PRCP,5481,,O,I,\nIN012070300,19300911,PRCP,0,T,,I,\nIN012070300,19300912,PRCP,0,P,,I,\n"
    )
    found, findings = read(save(tmp_path / "a.csv", text))
    np.testing.assert_array_equal(found["1930-09-10":"1930-09-12"].iloc[:, 0], [np.nan, 0, np.nan])
    assert [finding.check for finding in findings] == ["flagged value"] * 2


@pytest.mark.parametrize(
    ("shape", "step", "lead"), [((33, 35), 1, b""), ((33, 35), 1, bytes(4)), ((129, 135), 0.25, b"")]
)
def test_grd(tmp_path, shape, step, lead):
    rain, cube = gappy(1)["Pune"], np.full((366, *shape), -999, "<f4")
    cube[:, 12, 7], cube[:, 20, 20] = rain.fillna(-999), 0
    found, findings = read(save(tmp_path / "rain_2004.grd", lead + cube.tobytes()))
    np.testing.assert_array_equal(found[f"{6.5 + 12 * step:g}N {66.5 + 7 * step:g}E"], rain)
    assert found.iloc[:, 1].isna().all() and "all-zero year" in [finding.check for finding in findings]
    with pytest.raises(InputError, match="Check the date"):
        read(save(tmp_path / "rain_2003.grd", cube.tobytes()))


@pytest.mark.parametrize("spell", [str.upper, str.lower])
def test_netcdf(tmp_path, spell):
    rain = gappy(2)
    axes = {spell("time"): rain.index.to_numpy(), spell("latitude"): [19.5, 18.5], spell("longitude"): [73.5]}
    xr.DataArray(
        rain.fillna(-99.9).to_numpy()[:, :, None], axes, name=spell("rainfall"), attrs={"units": "mm/day"}
    ).to_netcdf(tmp_path / "a.nc")
    assert_same(read(tmp_path / "a.nc")[0], rain.set_axis(["19.5N 73.5E", "18.5N 73.5E"], axis=1))


def test_a_sheet_a_station_with_hindi_headings(tmp_path):
    rain = synthetic_days(["पुणे", "सातारा"])
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"Notes": ["Read me", "Twice"]}).to_excel(book, sheet_name="About", index=False)
        for name in rain:
            pd.DataFrame({"दिनांक": rain.index, "वर्षा (मिमी)": rain[name]}).to_excel(book, sheet_name=name, index=False)
    assert_same(read(tmp_path / "a.xlsx")[0], rain)


def test_names_that_look_like_something_else(tmp_path):
    rain = synthetic_days(["007", "NA", "Mon", "=1+1"])
    for table in (long(rain), rain.reset_index()):
        assert_same(read(save(tmp_path / "a.csv", table), unit="mm")[0], rain)
