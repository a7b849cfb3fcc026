"""`isohyet bulletin`, on synthetic gauges and against IMD's sub-divisions."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pypdf import PdfReader

import isohyet
from isohyet.climatology.departure_classes import DEPARTURES, class_numbers
from support import RECORDS, cli, needs_records, save, synthetic_showers, undocumented

DATES = {"start": "2003-06-01", "end": "2003-07-15"}
MAHARASHTRA = {"files": RECORDS / "maharashtra/daily.csv.gz", "sites": RECORDS / "maharashtra/sites.csv", "unit": "mm"}
# The sub-divisions as IMD's table spells them, and their areas in square km.
SUBDIVISIONS = {"Konkan & Goa": 34095, "Madhya Maharashtra": 115306, "Matathwada": 64525, "Vidarbha": 97536}


@pytest.fixture(scope="module")
def network():
    rain, sites = synthetic_showers(25)
    boxes = [shapely.box(78, 17, 78.5, 18), shapely.box(78.5, 17, 79, 18), shapely.box(79.1, 17, 79.2, 17.2)]
    areas = gpd.GeoDataFrame({"name": ["Upper", "Lower", "Ungauged"]}, geometry=boxes, crs=4326)
    return {"files": rain, "sites": sites, "unit": "mm", "over": areas}


def test_the_classes_at_their_limits():
    limits = {
        "no rain": [-100],
        "large deficient": [-99, -60],
        "deficient": [-59, -20, -19.5],
        "normal": [-19.4, 19.4],
        "excess": [19.5, 20, 59],
        "large excess": [60, 900],
    }
    for name, departures in limits.items():
        assert {list(DEPARTURES.values())[number] for number in class_numbers(np.array(departures))} == {name}


def test_rain_is_that_of_series_and_the_folder_agrees(tmp_path, network):
    table = isohyet.bulletin(**network, **DATES, out=tmp_path / "b")
    series = isohyet.series(**network, **DATES, step="total")
    assert table["actual_mm"].tolist() == pytest.approx(series["rain_mm"].tolist(), abs=0.011)
    assert table["category"].isna().tolist() == [False, False, True] and not undocumented("bulletin", table.columns)
    west = network["sites"].query("lon < 78.5")["station"]
    assert table["gauge_mean_mm"][0] == pytest.approx(
        network["files"].loc[slice(*DATES.values()), west].sum().mean(), abs=0.01
    )
    (page,) = PdfReader(tmp_path / "b/bulletin.pdf").pages
    assert "Ungauged" in page.extract_text() and "1991-2020" in page.extract_text()
    assert gpd.read_file(tmp_path / "b/bulletin.gpkg", layer="bulletin")["place"].tolist() == table["place"].tolist()
    with rasterio.open(tmp_path / "b/rasters/rain.tif") as file:
        assert file.read(masked=True).mean() == pytest.approx(table["actual_mm"][:2].mean(), rel=0.05)


def test_a_table_of_normals(tmp_path, network):
    normals = save(tmp_path / "normals.csv", "district,normal_mm\nUpper,100\nLower,2000\nUngauged,100\n")
    table = isohyet.bulletin(**network, **DATES, overrides={"data.normals": normals})
    assert table["normal_mm"].tolist() == [100, 2000, 100] and table.attrs["normal"] == "normals.csv"
    assert table["category"][:2].tolist() == ["large excess", "large deficient"]


def test_long_records_give_their_own_normal(network):
    rain, sites = synthetic_showers(25, years=20)
    table = isohyet.bulletin(**network | {"files": rain, "sites": sites}, **DATES)
    own = rain[(rain.index.month == 6) | ((rain.index.month == 7) & (rain.index.day <= 15))].sum().mean() / 20
    assert table["normal_mm"][:2].mean() == pytest.approx(own, rel=0.03) and "2001-2020" in table.attrs["normal"]


def test_a_network_that_reads_low_is_warned_of(tmp_path, network):
    rain, sites = synthetic_showers(25, years=5)
    given = network | {"files": rain, "sites": sites}
    normals = pd.DataFrame(
        {
            month: 1.125 * rain.mean().mean() * 30.5
            for month in pd.date_range("2001", periods=12, freq="MS").strftime("%b")
        },
        sites.index,
    )
    isohyet.bulletin(
        **given,
        start="2003-01-01",
        end="2003-12-31",
        out=tmp_path / "b",
        overrides={"data.normals": sites.join(normals)},
    )
    assert "under the normals" in " ".join(PdfReader(tmp_path / "b/bulletin.pdf").pages[0].extract_text().split())


def test_dates_outside_the_records(tmp_path, network):
    rain, sites = save(tmp_path / "rain.csv", network["files"].to_csv()), save(tmp_path / "sites.csv", network["sites"])
    done = cli("bulletin", rain, "--sites", sites, "--unit", "mm", "--from", "2003-12-01", "--to", "2004-01-15")
    assert done.returncode == 2 and "2001-01-01" in done.stderr and "2003-12-31" in done.stderr


@needs_records
@pytest.mark.parametrize("year", range(2009, 2018))
def test_maharashtras_monsoon_against_imds(year, caplog):
    imd = pd.read_csv(RECORDS / "subdivisions/Sub_Division_IMD_2017.csv").set_index(["YEAR", "SUBDIVISION"])["JJAS"]
    expected = np.average(imd[year][list(SUBDIVISIONS)], weights=list(SUBDIVISIONS.values()))
    dates = {"start": f"{year}-06-01", "end": f"{year}-09-30"}
    table = isohyet.bulletin(**MAHARASHTRA, **dates, over=["Maharashtra", "Marathwada"]).set_index("place")
    print("STATE", year, table.loc["Maharashtra", "actual_mm"] / expected, table.loc["Marathwada", "departure_pct"])
    assert table.loc["Maharashtra", "actual_mm"] == pytest.approx(expected, rel=0.09)
    assert year not in (2014, 2015) or table.loc["Marathwada", "category"] == "deficient"
    # Most of these gauges read under the normals, though those in the Ghats make up the sum.
    assert "under the normals" in caplog.text


def test_two_states_districts_fit_one_sheet(tmp_path, network):
    isohyet.bulletin(**network | {"over": ["Telangana", "Maharashtra"]}, **DATES, out=tmp_path / "b")
    (page,) = PdfReader(tmp_path / "b/bulletin.pdf").pages
    assert "TELANGANA" in page.extract_text() and "MAHARASHTRA" in page.extract_text()


def test_an_area_that_is_unlike_its_own_gauges_is_named(network, caplog):
    """Three gauges get far more on these dates alone, and their neighbours do not."""
    rain, sites = network["files"].copy(), network["sites"]
    trio = pd.DataFrame({"station": list("abc"), "lat": [17.31, 17.5, 17.69], "lon": [78.32, 78.5, 78.68]})
    areas = gpd.GeoDataFrame(
        {"name": ["Trio"]}, geometry=[shapely.multipoints(trio[["lon", "lat"]]).buffer(0.03)], crs=4326
    )
    random = np.random.default_rng(0)
    rain = rain.apply(random.permutation).assign(**{name: random.permutation(rain.iloc[:, 0]) for name in "abc"})
    given = {"files": rain, "sites": pd.concat([sites, trio]), "unit": "mm", "over": areas}
    isohyet.bulletin(**given, **DATES)
    assert "unlike its gauges" not in caplog.text
    rain.loc[slice(*DATES.values()), list("abc")] *= 3
    isohyet.bulletin(**given, **DATES)
    assert "the gauges in Trio read far from the figure" in caplog.text
