"""What an author can choose, seen on the sheet itself."""

from itertools import combinations

import geopandas as gpd
import numpy as np
import pytest
import shapely
from PIL import Image

import isohyet
from isohyet import InputError
from isohyet.figures import maps
from isohyet.figures.map_smoothing import Smoother
from support import QUICK, synthetic_stations

GAUGES = synthetic_stations(80).assign(storm_mm=lambda table: table.pop("annual_mm") / 10)


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Map the storm, and return the grid, the words within the map with their boxes, and the words round it."""
    seen, save = {}, maps.save

    def watch(figure, *more):
        paths = save(figure, *more)
        seen["within"] = [(text.get_text(), text.get_window_extent()) for text in figure.axes[0].texts]
        seen["round"] = [text.get_text() for text in figure.texts]
        return paths

    def draw(gauges=GAUGES, **settings):
        options = {"kriging.terrain": False, "kriging.folds": 3, "maps.dpi": 100, "compute.scheduler": "synchronous"}
        grid = isohyet.krige(
            gauges, "storm_mm", out=tmp_path, overrides=options | {"grid.region": "Telangana"} | settings
        )
        return grid, seen["within"], seen["round"]

    monkeypatch.setattr(maps, "save", watch)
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
        ({"maps.labels": "rivers"}, "'gauges', 'values', 'districts' or 'towns'"),
        ({"maps.intervals.annual_mean": 1}, r"over 40 levels.*Use [\d.]+ or more"),
    ],
)
def test_choices_that_cannot_be_met(setting, message, tmp_path):
    with pytest.raises(InputError, match=message):
        isohyet.run(out=tmp_path, overrides=QUICK | {"data.normals": synthetic_stations()} | setting)
