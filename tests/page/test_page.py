"""index.html in a real browser, with the network off."""

import io
import re
import shutil
import zipfile
from contextlib import contextmanager
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import rasterio
import shapely
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import isohyet
from isohyet.geography.boundaries import india as india_outline
from support import NAMES_AS_TYPED, QUICK, save, synthetic_stations

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@contextmanager
def opened(folder, width=1300):
    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        page = browser.new_context(viewport={"width": width, "height": 850}, offline=True).new_page()
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda problem: problems.append(str(problem)))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or problems.append(request.url),
        )
        page.goto((folder / "index.html").as_uri())
        yield page
        browser.close()
    assert problems == []


def search(page, words):
    page.fill("#search", words)
    page.press("#search", "Enter")


def said_on(page):
    return page.locator("#answer .said p").all_text_contents()


def assert_matches_the_geotiffs(page, folder, lat, lon):
    shown = page.locator("tr[data-layer]").evaluate_all(
        "rows => rows.map((row) => row.dataset).map((set) => ({...set}))"
    )
    assert len(shown) == 38
    for row in shown:
        with rasterio.open(folder / "rasters" / f"{row['layer']}.tif") as raster:
            expected = float(next(raster.sample([(lon, lat)]))[0])
        assert float(row["value"]) == pytest.approx(expected, abs=0.501 / 10 ** len(row["value"].partition(".")[2]))


@pytest.mark.parametrize("width", [1300, 380])
def test_switch_search_and_click(india_folder, width):
    with opened(india_folder, width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.select_option("#layer", "rain_day_6")
        page.select_option("#band", "_p95")
        expect(page.locator("#legend")).to_contain_text("day 6")
        page.wait_for_selector("#map [data-shown=rain_day_6_p95] canvas", state="attached")
        search(page, "pune")
        expect(page.locator("#answer h3")).to_have_text("Pune, Maharashtra")
        expect(page.locator("#answer h3")).to_be_in_viewport()
        expect(page.locator("#answer figure rect")).to_have_count(12)
        expect(page.locator("tr[data-layer]").first).to_be_hidden()
        assert {"Pune", "▫ Mumbai"} & set(page.locator("#map .name").all_text_contents())
        typical = isohyet.query(india_folder, district="Pune").attrs["places"]["typical"]
        assert_matches_the_geotiffs(page, india_folder, typical["lat"], typical["lon"])
        page.uncheck("#gauges")
        page.click("#map")
        expect(page.locator("#answer h3")).to_contain_text("in Pune")
        assert_matches_the_geotiffs(page, india_folder, *map(float, page.url.split("#at=")[1].split(",")))
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        files = page.locator("a[href]:not([href^='#'], [href^='data:'])")
        for link in files.evaluate_all("links => links.map((link) => link.getAttribute('href'))"):
            assert (india_folder / link).is_file()


def assert_says_what_query_does(page, folder, places, points):
    questions = [{"place": name} for name in places] + [{"at": f"{lat:.3f},{lon:.3f}"} for lat, lon in points]
    for question in questions:
        answer = isohyet.query(folder, **question).attrs
        search(page, *question.values())
        expect(page.locator("#answer h3")).to_contain_text(
            answer["place"] if "place" in question else question["at"].split(",")[0]
        )
        assert said_on(page) == answer["sentences"], question


def test_the_sentences_and_the_places_are_those_of_query(india_folder):
    places = ["Wayanad", "Bangalore", "kutch", "Orissa", "Ooty", "Hanamkonda (gauge)", "Leh", "Aurangabad, Maharashtra"]
    places += ["Delhi", "Munnar", "Mount Abu (gauge)", "Sikkim", *NAMES_AS_TYPED]
    points = [*np.random.default_rng(0).uniform([17, 75], [26, 82], (25, 2)), (7.02, 93.82), (28.02, 97.12), (35, 77.5)]
    with opened(india_folder) as page:
        assert_says_what_query_does(page, india_folder, places, points)
        search(page, "Aurangabad")
        expect(page.locator("#matches")).to_contain_text("Which one?Aurangabad, BiharChhatrapati Sambhaji Nagar, Maha")
        search(page, "Thiruvanandapuran")
        expect(page.locator("#matches")).to_contain_text("Thiruvananthapuram")
        search(page, "15, 85")
        expect(page.locator("#answer")).to_contain_text("outside the atlas")
        page.focus("#map")
        page.evaluate("void map.setView([21.1, 79.1], map.getZoom(), {animate: false})")
        page.keyboard.press("Enter")
        expect(page.locator("#answer h3")).to_contain_text("in Nagpur")


def assert_prints_on_one_page(page):
    page.wait_for_selector("#sheet canvas", state="attached")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1


@pytest.mark.parametrize("place", ["Wayanad", "Munnar"])
def test_print_gives_the_sheet_that_report_does(india_folder, tmp_path, place):
    words = ".sheet :is(h1, h2, p, th, td)"
    with opened(india_folder) as page:
        search(page, place)
        assert_prints_on_one_page(page)
        printed = page.locator(words).all_text_contents()
        page.goto(isohyet.report(india_folder, tmp_path / "a.html", place=place).as_uri())
        assert page.locator(words).all_text_contents() == printed
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1


def test_bands_meet_the_coast_and_have_their_cells_colours(india, india_folder):
    at = """([lat, lon]) => {
        const spot = map.latLngToContainerPoint([lat, lon]).add(L.point(byId("map").offsetLeft, byId("map").offsetTop));
        return [spot.x, spot.y];
    }"""
    coast = shapely.clip_by_rect(india_outline().boundary, 74.2, 13.3, 75, 13.9)
    shore = shapely.line_interpolate_point(shapely.get_parts(coast)[0], np.linspace(0.1, 0.9, 9), normalized=True)
    lon, lat = shapely.get_coordinates(shore).T
    with opened(india_folder) as page:
        page.uncheck("#names")
        page.uncheck("#gauges")
        page.evaluate("void map.setView([13.6, 74.8], map.getMinZoom() + 6, {animate: false})")
        page.wait_for_selector("#map [data-shown] canvas")
        page.wait_for_timeout(1000)
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        layer = page.evaluate("ATLAS.layers[0]")

        def colours(lats, lons):
            spots = (page.evaluate(at, [*point]) for point in zip(lats, lons, strict=True))
            return ["#{:02x}{:02x}{:02x}".format(*picture.getpixel(tuple(spot))) for spot in spots]

        assert set(colours(lat, lon - 0.03)) == {"#eef4f8"} and "#eef4f8" not in colours(lat, lon + 0.03)
        cells = india["annual_mean"].sel(lat=13.625, lon=[74.875, 74.925, 75.125], method="nearest")
        expected = np.take(layer["colours"], np.digitize(cells, layer["edges"])).tolist()
        assert colours([13.625] * 3, cells["lon"].values.tolist()) == expected


def test_the_link_the_download_and_the_print(india_folder):
    with opened(india_folder) as page:
        search(page, "Wayanad")
        expect(page.locator("#answer h3")).to_have_text("Wayanad, Kerala")
        said, link = said_on(page), page.get_by_text("Link to this").evaluate("link => link.href")
        page.goto("about:blank")
        page.goto(link)
        expect(page.locator("#answer .said p")).to_have_text(said)
        with page.expect_download() as download:
            page.click("text=Download CSV")
        table = pd.read_csv(download.value.path(), index_col="layer")
        assert f"about {round(table['value'].iloc[0], -2):,.0f} mm" in said[0]
        table = table[table["place"] == "Wayanad, Kerala (typical place)"]
        typical = isohyet.query(india_folder, place="Wayanad").attrs["places"]["typical"]["layers"]["annual_mean"]
        assert table.loc["annual_mean", ["value", "p05", "p95"]].tolist() == [
            round(typical[name]) for name in ("value", "p05", "p95")
        ]
        page.evaluate("window.print = () => { window.printed = true; }; 0")
        page.click("button:text('Print')")
        assert page.evaluate("window.printed")
        assert_prints_on_one_page(page)


def test_an_atlas_from_records_says_the_same_too(from_records):
    with opened(from_records) as page:
        assert_says_what_query_does(page, from_records, ["Warangal", "gauge 3"], [(17.4, 78.5), (19.2, 79.3)])
        search(page, "Warangal district")
        assert_prints_on_one_page(page)


def test_odd_names_and_titles_stay_text(tmp_path):
    names = ["</script><script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(2)>", "पुणे"]
    title = "=<b>$x^2$</b> & {value} <img src=x onerror=alert(3)>"
    table = synthetic_stations()
    table.loc[:3, "station"] = names
    table.loc[1:2, ["lat", "lon"]] = table.loc[0, ["lat", "lon"]].to_numpy(float)
    basin = gpd.GeoDataFrame({"name": ["=<i>basin</i>"]}, geometry=[shapely.box(78, 17, 79, 18)], crs=4326)
    options = {
        "maps.titles.annual_mean": title,
        "maps.labels": "gauges",
        "maps.formats": "svg",
        "output.polygons": basin,
    }
    isohyet.krige(
        save(tmp_path / "t.csv", table), "annual_mm", out=(out := tmp_path / "out"), overrides=QUICK | options
    )
    assert pd.read_csv(out / "tables" / "stations.csv")["station"][:4].tolist() == [names[0], "'=1+1", *names[2:]]
    assert gpd.read_file(out / "atlas.gpkg", layer="stations")["station"][:4].tolist() == names
    cell = openpyxl.load_workbook(out / "tables.xlsx")["stations"]["A3"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    project = ElementTree.fromstring(zipfile.ZipFile(out / "atlas.qgz").read("atlas.qgs"))
    assert title in [group.get("name") for group in project.iter("layer-tree-group")]
    assert not list(ElementTree.parse(out / "maps" / "annual_mean.svg").iter("img"))
    with opened(out) as page:
        expect(page.locator("#quality")).to_contain_text(" and ".join(names[:3]))
        expect(page.locator("#legend h3")).to_contain_text(title)
        assert_says_what_query_does(page, out, [*basin["name"], *names], [])
        page.hover("#map")
        expect(page.locator(".leaflet-tooltip")).to_have_text(names[3])
