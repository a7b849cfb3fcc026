"""Data in memory gives what the same data gives from a file. All of it is synthetic."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from pandas.testing import assert_frame_equal

import isohyet
from isohyet import InputError
from support import QUICK, ROOT, contents, save, synthetic_days, synthetic_stations

TABLE = synthetic_stations().assign(july_mm=lambda table: (table["annual_mm"] / 4 + table["lat"]).round(1))
DAYS = synthetic_days(["Pune", "Satara"], 2001, 2004)
SITES = pd.DataFrame({"station": ["Pune", "Satara"], "lat": [18.5, 17.7], "lon": [73.9, 74.0]})
LONG = DAYS.rename_axis(columns="station").stack().rename("rain")
CUBE = xr.DataArray(DAYS.to_numpy(), {"time": DAYS.index.to_numpy(), "station": list(DAYS)}, attrs={"units": "mm"})
POINTS = pd.DataFrame({"name": ["west", "east"], "lat": [17.5, 18.5], "lon": [78.0, 80.0]})


def as_points(table, crs=4326):
    points = gpd.points_from_xy(table["lon"], table["lat"], crs=4326)
    return gpd.GeoDataFrame(table.drop(columns=["lat", "lon"]), geometry=points).to_crs(crs)


RECORDS = {
    "a column a station": DAYS,
    "dates in a column": DAYS.reset_index(),
    "an unnamed index": DAYS.rename_axis(None),
    "dates as text": DAYS.set_axis(DAYS.index.strftime("%Y-%m-%d").rename(None)),
    "periods": DAYS.to_period("D"),
    "a time zone": DAYS.tz_localize("Asia/Kolkata"),
    "sparse numbers": DAYS.astype(pd.SparseDtype(float, 0)),
    "nullable numbers": DAYS.astype("Float64"),
    "mixed objects": DAYS.astype(object).where(DAYS > 0, "NIL"),
    "a long Series": LONG,
    "a long table": LONG.reset_index().astype({"station": "category"}),
    "a long GeoDataFrame": as_points(LONG.reset_index().merge(SITES)),
    "a list of Series": [DAYS["Pune"], DAYS["Satara"]],
    "a DataArray": CUBE,
    "a DataArray, turned": CUBE.T,
    "a DataArray in cm": (CUBE / 10).assign_attrs(units="cm"),
    "a variable a station": CUBE.to_dataset("station"),
    "a DataArray a station": [CUBE.sel(station=name) for name in DAYS],
    "a reset index": DAYS.rename_axis(None).reset_index(),
    "two levels of headings": LONG.reset_index().pivot(index="date", columns="station"),
    "a column of days of the year": DAYS.assign(doy=DAYS.index.day_of_year),
    "a Dataset": xr.Dataset({"rain": CUBE, "tmax": CUBE + 30}),
}


@pytest.fixture(scope="module")
def from_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    return isohyet.stats(save(folder / "r.csv", DAYS.reset_index()), sites=save(folder / "s.csv", SITES), unit="mm")


@pytest.mark.parametrize("form", RECORDS)
def test_records(from_files, form):
    assert_frame_equal(isohyet.stats(RECORDS[form], sites=as_points(SITES, 32643), unit="mm"), from_files, rtol=1e-7)


def test_a_grid_and_a_stations_own_positions(tmp_path, from_files):
    placed = CUBE.assign_coords(lat=("station", SITES["lat"]), lon=("station", SITES["lon"]))
    assert_frame_equal(isohyet.stats(placed), from_files)
    grid = CUBE.rename(station="lon").assign_coords(lon=[73.5, 74.5]).expand_dims(lat=[18.5]).rename("rain")
    grid.to_netcdf(tmp_path / "grid.nc")
    assert_frame_equal(isohyet.stats(grid), isohyet.stats(tmp_path / "grid.nc"))


@pytest.mark.parametrize(
    ("table", "at"),
    [
        (TABLE, POINTS),
        (as_points(TABLE, 7755), as_points(POINTS, 32644)),
        (TABLE.set_index("station").rename_axis(None), POINTS.set_index("name").rename_axis(None)),
        (TABLE.set_index(["lat", "lon"])["annual_mm"], {"west": (17.5, 78), "east": (18.5, 80)}),
        (TABLE.set_index("station").to_xarray().set_coords(["lat", "lon"])["annual_mm"], POINTS),
    ],
)
def test_tables_and_named_points(tmp_path, table, at):
    files = save(tmp_path / "t.csv", TABLE), save(tmp_path / "p.csv", POINTS)
    expected = isohyet.krige(files[0], "annual_mm", at=files[1], overrides=QUICK)
    assert expected["name"].tolist() == ["west", "east"]
    found = isohyet.krige(table, "annual_mm", at=at, overrides=QUICK)
    assert_frame_equal(found.reset_index(drop=True), expected, rtol=1e-6)


def test_a_filtered_frame_of_points_gets_its_own_estimates_back():
    some = TABLE[TABLE["lon"] > 79]
    joined = some.assign(estimate=isohyet.krige(TABLE, "annual_mm", at=some, overrides=QUICK)["estimate"])
    np.testing.assert_allclose(joined["estimate"], 950 + 100 * (some["lon"] - 79), atol=60)
    columns = isohyet.krige(TABLE, "annual_mm", at=(POINTS["lat"], POINTS["lon"]), overrides=QUICK)
    assert_frame_equal(columns[["lat", "lon"]], POINTS[["lat", "lon"]])


@pytest.mark.parametrize(
    "at",
    [
        (17.5, 78),
        "17.5,78",
        shapely.Point(78, 17.5),
        POINTS.loc[0, ["lat", "lon"]],
        [(17.5, 78)],
        np.array([[17.5, 78]]),
        as_points(POINTS[:1]).geometry,
    ],
)
def test_pairs(at):
    found = isohyet.krige(TABLE, "annual_mm", at=at, overrides=QUICK)
    assert list(found) == ["lat", "lon", "estimate", "p05", "p95"]
    assert found["estimate"].item() == pytest.approx(850, abs=40)


def test_several_columns_are_each_kriged_as_if_alone():
    gappy = TABLE.assign(july_mm=TABLE["july_mm"].where(TABLE.index > 2))
    both = isohyet.krige(gappy, ["annual_mm", "july_mm"], at=POINTS, overrides=QUICK)
    for heading in ("annual_mm", "july_mm"):
        alone = isohyet.krige(gappy, heading, at=POINTS, overrides=QUICK)
        np.testing.assert_array_equal(both[[heading, f"{heading}_p95"]], alone[["estimate", "p95"]])


def test_a_grid_with_no_folder_is_the_one_that_a_folder_holds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = isohyet.krige(TABLE, ["annual_mm", "july_mm"], overrides=QUICK)
    assert not list(tmp_path.iterdir())
    written = isohyet.krige(save(tmp_path / "t.csv", TABLE), ["annual_mm", "july_mm"], out="out", overrides=QUICK)
    xr.testing.assert_equal(grid, written)
    asked = isohyet.query(written, at=POINTS)
    assert asked.loc["east"].equals(isohyet.query("out", at=(18.5, 80))) and list(asked.attrs["sentences"]) == [
        "west",
        "east",
    ]


def test_an_atlas_from_memory_equals_one_from_files_and_reruns_from_its_folder(tmp_path):
    halves = [shapely.box(78, 17, 79, 19), shapely.box(79, 17, 80, 19)]
    basins = gpd.GeoDataFrame({"name": ["upper", "lower"]}, geometry=halves, crs=4326)
    basins.to_file(tmp_path / "b.gpkg")

    def run(out, table, areas):
        settings = {"data.normals": table, "grid.region": areas, "output.polygons": areas}
        return isohyet.run(out=tmp_path / out, overrides=QUICK | settings)

    expected = run("files", save(tmp_path / "t.csv", TABLE), tmp_path / "b.gpkg")
    xr.testing.assert_equal(run("memory", TABLE, basins), expected)
    assert (
        contents(tmp_path / "memory" / "tables")["polygons.csv"]
        == contents(tmp_path / "files" / "tables")["polygons.csv"]
    )
    assert "everything was reused" in run("memory", TABLE.copy(), basins.copy()).attrs["summary"]
    for _ in range(2):
        xr.testing.assert_equal(isohyet.run(tmp_path / "memory" / "atlas.toml", force=True), expected)
    assert not run("memory", TABLE.assign(annual_mm=TABLE["annual_mm"] + 1), basins).equals(expected)


def test_both_forecasts(tmp_path):
    dates = [day for year in range(1951, 1966) for day in pd.date_range(f"{year}-07-01", periods=27)]
    a, b = np.random.default_rng(0).standard_normal((2, len(dates))).round(3)
    cases = pd.DataFrame({"date": dates, "rain_mm": np.exp(4 + a - b).round(1), "a": a, "b": b})
    fit = {"pairs": ["a,b"], "train": "1951-1960"}
    expected = isohyet.pentad(save(tmp_path / "c.csv", cases), **fit)
    assert_frame_equal(isohyet.pentad(cases.set_index("date"), **fit), expected)
    config = ROOT / "config" / "banerji-1962.toml"
    winds = pd.read_csv(config.with_name("banerji-1962-winds.csv"), comment="#", dtype=str)
    assert_frame_equal(isohyet.qpf(config, overrides={"qpf.soundings": winds}), isohyet.qpf(config))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: isohyet.krige(TABLE.assign(annual_mm=-5), "annual_mm", at=POINTS), "row 1, .* negative rainfall"),
        (lambda: isohyet.krige(TABLE, "annual_mm", at=[(78, 17.5)]), "swapped"),
        (lambda: isohyet.krige(TABLE, "annual_mm", at=[(1, 2, 3)]), r"no \(lat, lon\) pairs"),
        (lambda: isohyet.krige(TABLE, "annual_mm", at=[(17, 78), (np.nan, np.nan)]), "row 2.* is no position"),
        (lambda: isohyet.krige(TABLE, "anual_mm", at=POINTS), "Did you mean 'annual_mm'"),
        (lambda: isohyet.krige(as_points(TABLE).set_crs(None, allow_override=True), "annual_mm"), "no CRS"),
        (lambda: isohyet.stats(DAYS / 25.4), "states no unit"),
        (lambda: isohyet.stats(DAYS.to_numpy()), "a ndarray cannot be read"),
        (lambda: isohyet.stats(DAYS[:0]), "it is empty"),
        (lambda: isohyet.stats(DAYS[["Pune", "Pune"]]), "two columns are headed 'Pune'"),
        (lambda: isohyet.run(DAYS), "Give data as an override"),
        (lambda: isohyet.check(overrides={"kriging.elevation": CUBE}), "Save it as a GeoTIFF"),
    ],
)
def test_errors_name_the_cause_and_do_not_dump_the_data(call, message):
    with pytest.raises(InputError, match=message) as caught:
        call()
    assert len(caught.value.args[0]) < 250


def examples():
    return re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)


def test_the_docs_pandas_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(examples()[0], made := {})
    estimates = made["estimates"].set_index("name")["annual_mm"]
    assert 650 < estimates["Hyderabad"] < estimates["Warangal"] < 1090 and not list(tmp_path.iterdir())


def test_the_docs_xarray_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(examples()[1], made := {})
    yearly = made["rain"].sum("time").to_numpy() / 4
    np.testing.assert_allclose(made["stations"]["annual_mean_mm"], yearly, atol=0.01)
    assert yearly.min() < made["atlas"]["annual_mean"].mean() < yearly.max()
