"""Each folder of real records, against checked values or against plain pandas on the same file."""

import io

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import isohyet
from isohyet import InputError
from isohyet.forecast.qpf.soundings import read_soundings
from isohyet.settings.schema import Data
from support import RECORDS, cli, needs_records, read, save

pytestmark = needs_records
COLABA = RECORDS / "ghcn" / "IN012070300.csv"


def test_colaba_spells():
    (row,) = pd.read_csv(io.StringIO(cli("stats", COLABA, "--years", "1951-1960").stdout)).to_dict("records")
    counts = [row[f"spells_{length}"] for length in [*range(1, 11), "over_10"]]
    assert counts == [7.0, 3.9, 2.3, 1.7, 0.4, 0.4, 0.4, 0.6, 0.4, 0.1, 2.0]
    assert (round(row["alpha"], 3), round(row["x"], 4), row["lat"], row["years"]) == (8.327, 0.9045, 18.9, 10)
    assert row["chance_fit_chi2"] > 5 * row["spell_fit_chi2"]


@pytest.mark.parametrize(("distribution", "level"), [("gumbel", 392.46), ("lognormal", 388.88), ("gev", 402.94)])
def test_colaba_extremes(distribution, level):
    row = isohyet.stats(COLABA, years="1931-1960", overrides={"extremes.distribution": distribution}).iloc[0]
    found = row[["max_daily_mean_mm", "max_daily_sd_mm", "max_daily_100y_mm"]].tolist()
    assert found == pytest.approx([188.19, 65.12, level], abs=0.006)


def test_colaba_droughts():
    row = isohyet.stats(COLABA, years="1931-1960").iloc[0]
    assert row[["annual_mean_mm", "annual_sd_mm", "drought_years_pct"]].tolist() == pytest.approx(
        [2078.0, 535.3, 10], abs=0.05
    )
    assert row.filter(like="share_of_drought").sum() == pytest.approx(100)
    years = isohyet.stats(COLABA, years="1931-1960", table="years").groupby("class")["year"].agg(list)
    assert years["drought"] == [1936, 1939, 1941] and len(years["abnormal"]) == 3


def test_ghcn_folder_needs_the_exports_unit():
    with pytest.raises(InputError, match=r"(?s)cdo-export-mm.csv.*data\.unit"):
        read(RECORDS / "ghcn")
    found, _ = read(RECORDS / "ghcn", unit="mm")
    assert np.isnan(found.loc["1930-09-10", "IN012070300"]) and found.loc["2008-01-01", "USW00014733"] == 8.9
    assert found["IN012070800"].sum() == pytest.approx(
        pd.read_csv(RECORDS / "ghcn" / "IN012070800.csv")["PRCP"].sum() / 10
    )
    assert (
        isohyet.stats(COLABA, years="1930", overrides={"quality.flagged": "keep"})["max_daily_mean_mm"].item() == 548.1
    )


def test_imd_grid():
    found, findings = read(RECORDS / "imd-1deg" / "*200?.nc")
    with xr.open_dataset(RECORDS / "imd-1deg" / "RFone_imd_rf_1x1_2002.nc") as source:
        np.testing.assert_allclose(
            found.loc["2002", "18.5N 73.5E"], source["RAINFALL"].sel(LATITUDE=18.5, LONGITUDE=73.5), atol=1e-3
        )
    assert found.shape[1] == 357 and found.min().min() == 0 and not (found.loc["2009"].max() == 0).any()
    assert {finding.check for finding in findings} >= {"missing code", "all-zero year"}


def test_quarter_degree_cells():
    found = isohyet.stats(folder := RECORDS / "imd-quarter-degree-cells")
    assert found[["lat", "lon", "years"]].to_numpy().tolist() == [[18.5, 78, 72], [18.5, 78.25, 72]]
    assert found["annual_mean_mm"].tolist() == pytest.approx(
        [pd.read_csv(path).iloc[:, 1].sum() / 72 for path in sorted(folder.iterdir())]
    )


def test_water_data_portal():
    (path,) = (RECORDS / "water-data-portal").iterdir()
    with pytest.raises(InputError, match=r"data\.absent_days"):
        read(path)
    found, _ = read(path, absent_days="dry")
    rows = pd.read_csv(path).query("Station == 'AWRMI Office Campus'")
    assert found.shape[1] == 43 and found.max().max() == 762
    assert found.loc["2013-02-17":"2013-02-18", "AWRMI Office Campus"].tolist() == [0, 10]
    assert found["AWRMI Office Campus"].sum() == pytest.approx(rows.iloc[:, -1].sum())


def test_chennai():
    (path,) = (RECORDS / "chennai").iterdir()
    np.testing.assert_array_equal(read(path)[0].loc[:"2019-06-17"], pd.read_csv(path).iloc[:, 1:5])


def test_meteostat():
    (path,) = (RECORDS / "meteostat").iterdir()
    np.testing.assert_array_equal(read(path)[0].loc[:"2022-07-25"].iloc[:, 0], pd.read_csv(path)["prcp"])


def test_subdivisions(caplog):
    caplog.set_level("INFO", "isohyet")
    (path,) = (RECORDS / "subdivisions").iterdir()
    found = isohyet.stats(path).set_index("station")
    totals = pd.read_csv(path).set_index("SUBDIVISION").loc[:, "JAN":"DEC"].sum(axis=1, skipna=False)
    assert found["annual_mean_mm"].to_dict() == pytest.approx(totals.groupby(level=0).mean().to_dict())
    assert found["x"].isna().all() and "the record is monthly" in caplog.text
    # The file's own ANNUAL column, which is rounded apart from its months, gives 35.2.
    assert "35.3 + 0.158 x mean, r = 0.814" in caplog.text


def test_real_values_rewritten_as_dly(tmp_path):
    rain = read(COLABA, years="1951-1952")[0].iloc[:, 0]
    months = rain.groupby(rain.index.strftime("%Y%m"))
    lines = [
        f"IN012070300{month}PRCP" + "".join(f"{10 * mm:5.0f}  I" for mm in days) + "-9999   " * (31 - len(days))
        for month, days in months
    ]
    np.testing.assert_array_equal(read(save(tmp_path / "a.dly", "\n".join(lines)))[0].iloc[:, 0], rain)


def test_telangana_has_a_station_for_each_district_and_mandal():
    folder = RECORDS / "telangana"
    rows, sites = pd.read_csv(folder / "daily.csv.gz"), pd.read_csv(folder / "sites.csv")
    rows["twins"] = rows.groupby("mandal")["district"].transform("nunique") > 1
    rows["station"] = rows["mandal"].where(~rows["twins"], rows["mandal"] + " (" + rows["district"] + ")")
    found = isohyet.stats(folder / "daily.csv.gz", table="records").groupby("station")["rain_mm"].sum()
    assert found.to_dict() == pytest.approx(rows.groupby("station")["rain_mm"].sum().to_dict())
    placed = isohyet.stats(folder / "daily.csv.gz", sites=folder / "sites.csv").dropna(subset="lat")
    expected = sites.merge(rows.drop_duplicates("station"), on=["district", "mandal"])
    assert len(expected) == 405
    assert placed.set_index("station")["lat"].to_dict() == expected.set_index("station")["lat"].to_dict()


def test_noaas_original_files():
    folder = RECORDS / "noaa-originals"
    years = isohyet.stats(folder / "USW00003870.dly.gz", table="years").set_index("year")
    assert (len(years), years.index[0], years.index[-1]) == (49, 1963, 2011)
    assert years.loc[1990, ["total_mm", "max_daily_mm"]].tolist() == pytest.approx([1255.5, 113.8])
    assert read(folder / "066800-99999-1960.op.gz")[0].loc["1960-01-02"].item() == 2.54


def test_original_soundings():
    def levels(name):
        return read_soundings([RECORDS / "noaa-originals" / name], Data(), [])

    igra = levels("USM00070026-data.txt.zip")
    level = igra[(igra["time"] == "2010-06-01") & (igra["pressure_hpa"] == 500)].iloc[0]
    assert (len(igra), level["height_m"], level["temperature_c"]) == pytest.approx((315, 5420, -27.2))
    ground = levels("wyoming_OUN_1999050400.csv").iloc[0]
    assert ground[["pressure_hpa", "height_m", "temperature_c"]].tolist() == [959, 345, 22.2]
    assert ground["time"] == pd.Timestamp("1999-05-04")


def test_santacruz_says_that_it_leaves_dry_days_out(caplog):
    path = RECORDS / "ghcn" / "IN012070800.csv"
    assert isohyet.stats(path, years="2006-2018")["years"].item() == 0
    assert "dry days left out" in caplog.text and "no usable year" in caplog.text
    filled = isohyet.stats(path, years="2006-2018", overrides={"data.absent_days": "dry"})
    rows = pd.read_csv(path, usecols=["DATE", "PRCP"]).query("'2006' < DATE < '2019'")
    assert filled["annual_mean_mm"].item() == pytest.approx(rows["PRCP"].sum() / 10 / 13)
