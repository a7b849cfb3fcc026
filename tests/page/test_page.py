"""index.html in a real browser, with the network off."""

import shutil
from contextlib import contextmanager

import geopandas as gpd
import pandas as pd
import pytest
import rasterio
from playwright.sync_api import expect, sync_playwright

import isohyet
from support import QUICK, save, synthetic_stations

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


def assert_matches_the_geotiffs(page, folder, lat, lon):
    expect(page.locator("tr[data-layer]")).to_have_count(37)
    for row in page.locator("tr[data-layer]").all():
        name = row.get_attribute("data-layer")
        with rasterio.open(folder / "rasters" / f"{name}.tif") as raster:
            expected = float(next(raster.sample([(lon, lat)]))[0])
        shown = 0.0005 if name == "persistence_x" else 0.05 if "rain_day" in name or "exceed" in name else 0.5
        assert float(row.get_attribute("data-value")) == pytest.approx(expected, abs=1.01 * shown)


@pytest.mark.parametrize("width", [1300, 380])
def test_switch_search_and_click(india_folder, width):
    with opened(india_folder, width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.select_option("#layer", "rain_day_6")
        page.select_option("#band", "_p95")
        expect(page.locator("#legend")).to_contain_text("day 6")
        page.wait_for_function("document.querySelector('#map img[src$=\"rain_day_6_p95.png\"]')?.naturalWidth")
        page.fill("#search", "pune")
        page.press("#search", "Enter")
        pune = pd.read_csv(india_folder / "tables" / "districts.csv").set_index("district").loc["Pune"]
        expect(page.locator("#answer h3")).to_have_text("Pune, Maharashtra")
        expect(page.locator("#answer p")).to_contain_text(f"over the whole area: {pune['annual_mean']:.0f} mm")
        typical = isohyet.query(india_folder, district="Pune").attrs["places"]["typical"]
        assert_matches_the_geotiffs(page, india_folder, typical["lat"], typical["lon"])
        page.uncheck("#gauges")
        page.evaluate("void map.on('click', (event) => { window.clicked = event.latlng; })")
        page.click("#map")
        expect(page.locator("#answer h3")).to_contain_text("in Pune")
        assert_matches_the_geotiffs(page, india_folder, *page.evaluate("[clicked.lat, clicked.lng]"))
        for link in page.locator("a[href]:not([href^='#'])").evaluate_all(
            "links => links.map((link) => link.getAttribute('href'))"
        ):
            assert (india_folder / link).is_file()


def test_keyboard_and_the_grids_last_blocks(india_folder):
    with opened(india_folder) as page:
        page.focus("#map")
        page.keyboard.press("Enter")
        expect(page.locator("#answer h3")).to_contain_text("in ")
        for lat, lon in ((7.02, 93.82), (28.02, 97.12)):
            page.fill("#search", f"{lat}, {lon}")
            page.keyboard.press("Enter")
            expect(page.locator("#answer h3")).to_contain_text(f"{lat:.4f}")
            assert_matches_the_geotiffs(page, india_folder, lat, lon)
        page.fill("#search", "15, 85")
        page.keyboard.press("Enter")
        expect(page.locator("#answer")).to_contain_text("outside the atlas")


def test_odd_names_stay_text(tmp_path):
    names = ["</script><script>alert(1)</script>", "=1+1", "<img src=x onerror=alert(2)>", "पुणे"]
    table = synthetic_stations()
    table.loc[:3, "station"] = names
    table.loc[1:2, ["lat", "lon"]] = table.loc[0, ["lat", "lon"]].to_numpy(float)
    isohyet.krige(save(tmp_path / "t.csv", table), "annual_mm", out=(out := tmp_path / "out"), overrides=QUICK)
    assert pd.read_csv(out / "tables" / "stations.csv")["station"][:4].tolist() == [names[0], "'=1+1", *names[2:]]
    assert gpd.read_file(out / "atlas.gpkg", layer="stations")["station"][:4].tolist() == names
    with opened(out) as page:
        expect(page.locator("#quality")).to_contain_text(" and ".join(names[:3]))
        for name in names:
            page.fill("#search", name)
            page.press("#search", "Enter")
            expect(page.locator("#answer h3").first).to_have_text(f"Gauge: {name}")
        page.hover("#map")
        expect(page.locator(".leaflet-tooltip")).to_have_text(names[3])
