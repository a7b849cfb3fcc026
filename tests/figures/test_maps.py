"""What an author can choose, seen on the sheet itself."""

from dataclasses import replace
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import TextToPath
from PIL import Image

import isohyet
from isohyet import InputError
from isohyet.calendar_words import DATE
from isohyet.figures import fonts, local_map
from isohyet.figures.house_style import new_figure
from isohyet.figures.maps import map_maker
from isohyet.figures.maps.class_fills import fills_of
from isohyet.figures.maps.smoothing import Smoother
from isohyet.layers import catalogue
from isohyet.layers.styles import as_printed, style_of, zones_in
from isohyet.settings import Settings
from support import QUICK, synthetic_stations

GAUGES = synthetic_stations(80).assign(storm_mm=lambda table: table.pop("annual_mm") / 10)


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Map the storm, and return the grid, the words within the map with their boxes, and the words round it."""
    seen, save = {}, map_maker.save

    def watch(figure, *more):
        paths = save(figure, *more)
        seen["within"] = [(text.get_text(), text.get_window_extent()) for text in figure.axes[0].texts]
        seen["round"] = [text.get_text() for text in figure.texts]
        written = [text for text in figure.findobj(Text) if text.get_text() and text.get_visible()]
        assert min(text.get_fontsize() for text in written) >= 6
        for text in figure.texts:
            assert figure.bbox.padded(1).count_contains(text.get_window_extent().corners()) == 4, text
        return paths

    def draw(gauges=GAUGES, value="storm_mm", over=None, **settings):
        options = {"kriging.terrain": False, "kriging.folds": 3, "maps.dpi": 100, "compute.scheduler": "synchronous"}
        options |= {} if over else {"grid.region": "Telangana"}
        grid = isohyet.krige(gauges, value, out=tmp_path, over=over, overrides=options | settings)
        return grid, seen["within"], seen["round"]

    monkeypatch.setattr(map_maker, "save", watch)
    return draw


def test_a_title_an_interval_and_labels_that_never_collide(drawn, tmp_path):
    choices = {"titles": {"storm_mm": "The storm of 3 July"}, "intervals": {"storm_mm": 5}, "dpi": 100}
    _, within, around = drawn(maps=choices | {"labels": "gauges,values,districts,towns"})
    words = [text for text, _ in within]
    assert "The storm of 3 July" in around and {"85", "90", "95", "100", "105"} <= set(around)
    assert sum(f"{row.station}\n{row.storm_mm:.1f}".removesuffix(".0") in words for row in GAUGES.itertuples()) > 40
    assert {"Hyderabad", "Warangal"} & set(words) and sum(text.isupper() for text in words) > 10
    assert not [
        (one, other) for (one, box), (other, its) in combinations(within, 2) if box.padded(-1).overlaps(its.padded(-1))
    ]
    assert set(gpd.read_file(tmp_path / "atlas.gpkg", layer="storm_mm_contours")["level"] % 5) == {0}


def test_the_papers_style_is_grey_and_one_class_is_said(drawn, tmp_path):
    _, within, _ = drawn(maps={"style": "paper", "levels": {"storm_mm": [10, 500]}, "dpi": 60})
    assert "The whole map lies in one class: 10 to 500 (mm)." in [text for text, _ in within]
    assert not np.ptp(np.asarray(Image.open(tmp_path / "maps" / "storm_mm.png")), axis=2).any()


def test_a_small_basin_gets_fine_cells_and_keeps_its_gauges_on_the_sheet(drawn):
    lon, lat = np.array([[78.75, 79.25, 79, 78.9, 79.3], [18, 18.1, 17.72, 18.3, 17.8]])
    basin = gpd.GeoSeries([shapely.Point(79, 18).buffer(0.18)], crs=4326)
    grid, within, _ = drawn(GAUGES[:5].assign(lon=lon, lat=lat), **{"grid.region": basin, "maps.labels": "gauges"})
    assert grid["storm_mm"].count() > 2000 and set(GAUGES["station"][:5]) <= {text for text, _ in within}


def test_one_column_wide_with_its_caption_beside_it(drawn, tmp_path):
    _, _, whole = drawn(maps={"width_mm": 84, "dpi": 254})
    assert Image.open(tmp_path / "maps/storm_mm.png").width == pytest.approx(840, abs=1)
    _, _, bare = drawn(maps={"width_mm": 84, "show_title": False, "show_footer": False})
    left_off = " ".join(text for text in whole if text not in bare).split()
    assert left_off[:3] == ["Telangana:", "storm", "Data:"]
    assert (tmp_path / "maps/storm_mm.txt").read_text().replace(".\nData", " Data").split() == left_off


def test_panels_share_one_scale_and_one_legend(drawn):
    gauges = GAUGES.assign(later_mm=GAUGES["storm_mm"] + 100)
    choices = {"layers": [], "panels": {"both": "storm_mm,later_mm"}, "intervals": {"both": 50}}
    _, _, around = drawn(gauges, ["storm_mm", "later_mm"], maps=choices)
    assert {"(a) Storm", "(b) Later", "100", "150", "200"} <= set(around) and around.count("mm") == 1


def test_a_basins_map_names_its_areas_with_their_means(drawn):
    means, within, around = drawn(over="Nalgonda,Suryapet")
    labels = {f"{name.partition(',')[0]}\nmean {mean:.0f} mm" for name, mean in means[["name", "estimate"]].to_numpy()}
    assert labels <= {text for text, _ in within} and "Nalgonda and Suryapet: storm" in around


@pytest.mark.parametrize("is_small", [False, True])
@pytest.mark.parametrize("levels", [(), (15, 35, 65, 85)])
def test_no_two_grey_zones_are_alike(levels, is_small):
    layers = catalogue.for_stations(Settings(), pd.DataFrame({"annual_mean_mm": [900.0]})).layers
    zones = replace(next(layer for layer in layers if layer.hatched_from), edges=levels)
    style = as_printed(zones, style_of(zones, np.zeros(1)))
    assert len({fill["fc"] for fill in fills_of(zones, style, is_paper=True, is_small=is_small)}) == (
        5 if levels else 11
    )
    assert not levels or zones_in(zones, style) == [[0, 10], [20, 30], [40, 50, 60], [70, 80], [90, 100]]


@pytest.mark.skipif(not fonts.has_font("वर्षा"), reason="needs a Devanagari font and Matplotlib 3.11")
def test_a_title_in_devanagari_is_drawn_and_shaped(drawn):
    assert "वार्षिक वर्षा 2023" in drawn(**{"maps.titles.storm_mm": "वार्षिक वर्षा 2023"})[2]
    # Shaped, the three letters of this conjunct make one.
    font = FontProperties(family=fonts.families())
    conjunct, apart = (TextToPath().get_text_width_height_descent(word, font, False)[0] for word in ("क्ष", "कष"))
    assert conjunct < 0.75 * apart


def test_a_title_that_no_font_can_draw_is_named_with_the_font(drawn, monkeypatch, tmp_path, caplog):
    monkeypatch.setattr(fonts, "families", lambda: ["DejaVu Sans"])
    drawn(**{"maps.titles.storm_mm": "వర్షపాతం"})
    assert "Noto Sans Telugu" in caplog.text and "no font" in (tmp_path / "tables/quality.csv").read_text("utf-8")


def test_speckle_is_smoothed_far_from_gauges_and_kept_near_them():
    speckled = 100 + np.random.default_rng(0).normal(0, 10, (60, 120))
    speckled[:5] = np.nan
    cells_to_gauge = np.where(np.arange(120) < 60, 0, 30) * np.ones((60, 1))
    smoothed = Smoother(np.isfinite(speckled), cells_to_gauge).generalised(speckled, (90, 100, 110))
    np.testing.assert_allclose(smoothed[:, :60], speckled[:, :60], atol=1e-3)
    assert np.abs(smoothed[5:, 60:] - 100).max() < 3


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"maps.titles.anual_mean": "Rain"}, "Did you mean 'annual_mean'"),
        ({"maps.levels.annual_band": [1]}, "has classes"),
        ({"maps.levels.annual_mean": [900], "maps.intervals.annual_mean": 50}, "both set"),
        ({"maps.levels.annual_zone_1000mm": [50]}, "no zone ends at 50"),
        ({"maps.panels.two": "annual_mean,annual_band"}, "panels share one scale"),
        ({"maps.labels": "rivers"}, "'gauges', 'values', 'districts' or 'towns'"),
        ({"maps.intervals.annual_mean": 1}, r"over 40 levels.*Use [\d.]+ or more"),
    ],
)
def test_choices_that_cannot_be_met(setting, message, tmp_path):
    with pytest.raises(InputError, match=message):
        isohyet.run(out=tmp_path, overrides=QUICK | {"data.normals": synthetic_stations()} | setting)


def test_a_zone_map_with_no_title_still_names_its_amount(tmp_path, monkeypatch):
    words, save = [], map_maker.save
    monkeypatch.setattr(map_maker, "save", lambda figure, *more: words.extend(figure.texts) or save(figure, *more))
    settings = QUICK | {
        "data.normals": synthetic_stations(),
        "maps.show_title": False,
        "compute.scheduler": "synchronous",
    }
    del settings["maps.layers"]
    isohyet.run(out=tmp_path / "a", only="annual_zone_1000mm", overrides=settings)
    assert "percent of years with 1000 mm or more" in [text.get_text() for text in words]


def test_a_sheets_map_of_dates_has_dates_in_its_key():
    axes, key = new_figure(4, 4).subplots(2)
    cells = local_map.Cells(np.arange(78, 80, 0.1), np.arange(17, 19, 0.1), np.linspace(150, 175, 400).reshape(20, 20))
    local_map.paint_bands(axes, cells, (78, 17, 80, 19), (78, 17, 80, 19), None, key, DATE)
    assert {"4 Jun", "9 Jun"} <= {label.get_text() for label in key.get_xticklabels()}
