"""Expected values are from Shukla's tables. The other cases are synthetic."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.lib.stride_tricks import sliding_window_view

import isohyet
from isohyet import InputError
from isohyet.forecast.pentad import contingency
from isohyet.forecast.pentad.terciles import Terciles
from support import RECORDS, ROOT, cli, needs_records, save, synthetic_days

TABLE_3 = [
    [[10.1668, 9.7993, 9.9284], [10.0029, 10.1942, 9.5451], [9.6862, 9.9024, 10.4520]],
    [[10.2562, 9.7422, 9.6781], [9.5627, 10.3060, 9.8155], [9.7489, 9.7414, 10.3162]],
    [[10.3177, 9.5986, 9.3194], [9.7100, 10.3081, 9.5839], [9.6381, 9.7714, 10.3701]],
]
FIT = {"pairs": ["a,b"], "train": "1951-1970"}


def synthetic_cases(signal, seed=0):
    random = np.random.default_rng(seed)
    dates = [day for year in range(1951, 2001) for day in pd.date_range(f"{year}-07-01", periods=27)]
    a, b, noise = random.standard_normal((3, len(dates)))
    return pd.DataFrame({"date": dates, "rain_mm": np.exp(4 + signal * (a - b) + 0.3 * noise), "a": a + 3100, "b": b})


def test_the_papers_example():
    result = json.loads(cli("pentad", ROOT / "config" / "shukla-konkan.toml", "--json").stdout)
    assert [round(pair["information_ratio"], 4) for pair in result["pairs"]] == [0.1396, 0.2362, 0.3250]
    assert [round(pair["information_limit_99"], 4) for pair in result["pairs"]] == [0.1119, 0.1119, 0.0962]
    assert (round(result["skill"], 3), result["cases"]) == (0.516, 22)
    ratios = 10 + np.array([pair["log10_ratios"] for pair in result["pairs"]])
    first, second, third = np.abs(ratios - TABLE_3)
    assert (first > 0.0005).sum() == 3 and round(ratios[0, 2, 2], 4) == 10.2807
    assert second.max() < 0.0003 and third[:, 0].max() < 0.0155 and third[:, 1:].max() < 0.0025


def test_ratios_stay_finite_with_empty_cells_and_regions():
    ratios = contingency.log_ratios(np.array([[40, 0, 0], [0, 10, 40], [0, 0, 0]]), 90)
    assert ratios.min() == np.log10(contingency.LEAST_RATIO) and not ratios[2].any()


def test_stations_are_classed_by_the_sums_of_their_limits():
    rain = np.column_stack([np.arange(31.0), 10 * np.arange(31.0)[::-1]])
    dates = np.datetime64("2001-07-01") + np.arange(len(rain))
    terciles = Terciles.fit(rain, dates, by_time_of_year=False)
    assert terciles.limits_mm.tolist() == [[110, 220]]
    assert terciles.classes(np.array([110, 111, 220, 221.0]), dates[:4]).tolist() == [2, 1, 1, 0]


def test_signal_gives_skill_and_noise_none(tmp_path):
    def result(*arguments):
        return isohyet.pentad(save(tmp_path / "c.csv", synthetic_cases(*arguments)), **FIT).attrs

    assert result(1)["skill"] > 0.7
    noise = [result(0, seed) for seed in range(20)]
    assert abs(np.mean([run["skill"] for run in noise])) < 0.015 and max(abs(run["skill"]) for run in noise) < 0.09
    assert sum(run["skill_interval_90"][0] < 0 < run["skill_interval_90"][1] for run in noise) >= 15


def test_held_out_years_do_not_enter_the_fit(tmp_path):
    cases = synthetic_cases(1)
    cases.loc[len(cases)] = [pd.Timestamp("1970-12-30"), 50, 3100, 0]
    first = isohyet.pentad(save(tmp_path / "c.csv", cases), **FIT).attrs
    cases.loc[cases["date"] >= "1970-12-28", ["rain_mm", "a"]] *= 7
    second = isohyet.pentad(save(tmp_path / "c.csv", cases), **FIT).attrs
    assert (first["pairs"], first["limits_mm"]) == (second["pairs"], second["limits_mm"]) and first["skill"] != second[
        "skill"
    ]


def test_a_saved_scheme_forecasts_new_cases(tmp_path):
    fitted = isohyet.pentad(cases := save(tmp_path / "c.csv", synthetic_cases(1)), out=tmp_path / "out", **FIT)
    scheme = tmp_path / "out" / "scheme.json"
    assert isohyet.pentad(cases, scheme=scheme).attrs == fitted.attrs
    new = save(tmp_path / "new.csv", "date,a,b\n2026-07-01,3102,-1\n2026-07-02,3098,1\n2026-07-03,,1")
    assert isohyet.pentad(new, scheme=scheme).attrs["forecasts"] == {
        "2026-07-01": "abnormal",
        "2026-07-02": "subnormal",
    }
    with pytest.raises(InputError, match="newer isohyet"):
        isohyet.pentad(new, scheme=save(tmp_path / "s.json", scheme.read_text().replace('version": 3', 'version": 4')))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda cases: cases[:10], "Too few cases"),
        (lambda cases: cases.assign(rain_mm=cases["rain_mm"].where(cases.index % 5 == 0, 0)), "normal class is empty"),
        (lambda cases: cases.drop(columns="b"), "no column 'b'"),
        (lambda cases: cases.assign(b=1), "one value"),
        (lambda cases: pd.concat([cases, cases[:1]]), "listed twice"),
    ],
)
def test_bad_cases(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        isohyet.pentad(save(tmp_path / "c.csv", change(synthetic_cases(1))), **FIT)


@pytest.mark.parametrize("product", ["ERA5", "NCEP"])
def test_cases_from_records_and_heights(tmp_path, product):
    rain = synthetic_days(first=2001, last=2004)
    time, lat = pd.date_range("2001-01-01", "2004-12-31 12:00", freq="12h"), np.array([25.0, 20, 15])
    lon = np.array([-15.0, -10, -5]) + 360 * (product == "NCEP")
    # The height is 3000 m, plus the day's number, plus a plane, at 700 hPa alone.
    height = (
        3000
        + (np.arange(len(time)) // 2)[:, None, None, None]
        + lat[:, None]
        + [0, 10, 20]
        + np.array([900, 0])[:, None, None]
    )
    name, units, axes, factor = {
        "ERA5": ("z", "m**2 s**-2", ("valid_time", "pressure_level", "latitude", "longitude"), 9.80665),
        "NCEP": ("hgt", "m", ("time", "level", "lat", "lon"), 1),
    }[product]
    xr.DataArray(
        height * factor, dict(zip(axes, (time, [500, 700], lat, lon), strict=True)), name=name, attrs={"units": units}
    ).to_netcdf(tmp_path / "z.nc")
    save(tmp_path / "rain.csv", rain.reset_index())
    config = """
        data = {records = "rain.csv", unit = "mm"}
        [pentad]
        train = "2001-2003"
        pairs = [["day", "five"]]
        predictors.day = {files = "z.nc", lat = 17.5, lon = -12.5}
        predictors.five = {files = "z.nc", lat = 20, lon = 350, days = 5}
    """
    cases = isohyet.pentad(save(tmp_path / "p.toml", config), out=tmp_path / "out")
    first = cases.iloc[0]  # 1 July is day 181, counted from 0
    assert (len(cases), first["date"]) == (4 * 27, pd.Timestamp("2001-07-01"))
    assert (first["day"], first["five"]) == pytest.approx((3000 + 180 + 17.5 + 5, 3000 + 178 + 20 + 10), abs=0.01)
    assert first["rain_mm"] == pytest.approx(rain["2001-07-01":"2001-07-05"].sum().sum())
    assert first["previous_rain_mm"] == pytest.approx(rain["2001-06-26":"2001-06-30"].sum().sum())
    assert {path.stem for path in (tmp_path / "out" / "charts").iterdir()} == {
        "scatter_1",
        "composite_1",
        "composite_2",
    }
    again = isohyet.pentad(tmp_path / "out" / "tables" / "cases.csv", pairs=["day,five"], train="2001-2003")
    assert again.attrs["limits_mm"] == cases.attrs["limits_mm"]


@needs_records
def test_colaba(tmp_path):
    config = (ROOT / "config" / "colaba-pentad.toml").read_text().replace("../records", RECORDS.as_posix())
    result = isohyet.pentad(save(tmp_path / "c.toml", config)).attrs
    daily = (
        pd.read_csv(RECORDS / "ghcn" / "IN012070300.csv", index_col="DATE", parse_dates=True)["PRCP"]["1951":"1960"]
        / 10
    )
    totals = daily.rolling(5).sum()[(daily.index.month == 7) & (daily.index.day >= 5)]
    assert result["limits_mm"] == pytest.approx(totals.quantile([1 / 3, 2 / 3]).tolist())
    assert result["cases"] == result["persistence"]["cases"] == 270 and result["climatology"]["skill"] == 0


def unrelated_pentads(seed, years=10):
    """Return overlapping five-day rain, and two persistent predictors that share only its course through July."""
    random = np.random.default_rng(seed)
    daily = random.standard_normal((3, years, 31)) + np.linspace(-0.5, 0.5, 31)
    rain, a, b = sliding_window_view(daily, 5, axis=2).sum(axis=3).reshape(3, -1)
    dates = [day for year in range(1951, 1951 + years) for day in pd.date_range(f"{year}-07-01", periods=27)]
    return pd.DataFrame({"date": dates, "rain_mm": np.exp(4 + rain / 4), "a": a, "b": b})


def fitted_pair(cases, train="1951-1960"):
    return isohyet.pentad(cases, pairs=["a,b"], train=train).attrs["pairs"][0]


def test_chance_seldom_passes_the_99_percent_limit():
    pairs = [fitted_pair(unrelated_pentads(seed)) for seed in range(50)]
    assert {pair["information_limit_from"] for pair in pairs} == {"shuffled years"}
    assert sum(pair["information_ratio"] > pair["information_limit_99"] for pair in pairs) <= 2
    assert (
        sum(pair["information_ratio"] > contingency.information_limit(np.array(pair["table"])) for pair in pairs) > 25
    )


def test_a_real_predictor_passes_the_limit():
    cases = unrelated_pentads(0)
    pair = fitted_pair(cases.assign(a=cases["a"] + 4 * np.log(cases["rain_mm"])))
    assert pair["information_ratio"] > pair["information_limit_99"]


def test_too_few_years_to_shuffle_take_the_papers_limit_and_say_so(tmp_path):
    text = cli("pentad", save(tmp_path / "c.csv", unrelated_pentads(0)), "--pair", "a,b", "--train", "1951-1955").stdout
    assert "by the paper's formula, which chance often passes" in text


def test_ready_tables_can_be_written_to_a_folder(tmp_path):
    result = isohyet.pentad(ROOT / "config" / "shukla-konkan.toml", out=tmp_path)
    assert len(pd.read_csv(tmp_path / "tables" / "pairs.csv")) == len(result) > 0
