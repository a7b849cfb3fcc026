"""`run --only`: the same numbers as a whole atlas, for less work, and nothing lost."""

import shutil

import numpy as np
import pandas as pd
import pytest

import isohyet
from isohyet.store.manifest import read_manifest
from support import NORMALS, QUICK, SPELLS, cli, contents, flags, save, synthetic_stations

SMALL = QUICK | {"data.normals": NORMALS[::4], "data.spells": SPELLS[::3], "maps.layers": ["annual_band", "months"]}
PRINTING = SMALL | {"maps.layers": "default"}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("only") / "whole"
    return isohyet.run(out=folder, overrides=SMALL), folder


def layers_of(folder):
    return [layer["name"] for layer in read_manifest(folder)["layers"]]


@pytest.mark.parametrize(
    ("only", "layers", "models"),
    [
        ("annual_mean", ["annual_mean"], ["annual_mean"]),
        ("rain_day_2", ["rain_day_2"], ["annual_mean", "persistence_x"]),
        ("jul_mean,rabi_mean", ["annual_mean", "rabi_mean", "jul_mean"], ["annual_mean", "months"]),
        (
            "annual_zone_1000mm_confidence",
            ["annual_mean", "annual_zone_1000mm", "annual_zone_1000mm_confidence"],
            ["annual_mean"],
        ),
    ],
)
def test_a_layer_alone_is_as_in_the_whole_atlas(whole, tmp_path, only, layers, models):
    atlas, folder = whole
    found = isohyet.run(out=tmp_path, overrides=PRINTING, only=only)
    assert layers_of(tmp_path) == layers and list(read_manifest(tmp_path)["models"]) == models
    assert {path.stem for path in (tmp_path / "maps").iterdir()} == set(only.split(","))
    assert not (tmp_path / "charts" / "nomogram.png").exists()
    for name in found.data_vars:
        np.testing.assert_array_equal(found[name], atlas[name])
    own, all_ = (pd.read_csv(each / "tables" / "districts.csv") for each in (tmp_path, folder))
    pd.testing.assert_frame_equal(own, all_[own.columns])
    own, all_ = (pd.read_csv(each / "tables" / "validation.csv").query("mapped") for each in (tmp_path, folder))
    expected = all_[all_["layer"].isin(layers)].reset_index(drop=True)
    pd.testing.assert_frame_equal(own, expected, check_dtype=False)
    assert "Hyderabad" in cli("query", tmp_path, "--district", "Hyderabad").stdout


def test_a_whole_atlas_stays_whole(whole, tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    out = shutil.copytree(whole[1], tmp_path / "out")
    isohyet.run(out=out, overrides=SMALL | {"maps.layers": ["jul_mean"]}, only=["jul_mean"])
    before, after = contents(whole[1]), contents(out)
    assert set(after) - set(before) == {"maps/jul_mean.png", "maps/jul_mean.txt"}
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"atlas.toml", "index.html", "manifest.json", ".cache/manifest.json"}
    assert not [message for message in caplog.messages if message.startswith(("Fitting", "Kriging"))]


def test_layers_gather_in_a_folder_and_its_configuration_repeats_them(tmp_path):
    out = tmp_path / "out"
    tables = {name: save(tmp_path / f"{name}.csv", SMALL[name]) for name in ("data.normals", "data.spells")}
    for only in ("persistence_x", "jul_mean"):
        isohyet.run(out=out, overrides=PRINTING | tables | {"output.only": only}, force=True)
    assert layers_of(out) == ["annual_mean", "persistence_x", "jul_mean"]
    isohyet.run(out / "atlas.toml", out=tmp_path / "again")
    assert contents(tmp_path / "again" / "maps") == contents(out / "maps") and len(contents(out / "maps")) == 4


def test_a_layer_that_cannot_be_had_is_refused(tmp_path):
    done = cli("run", "--only", "annual_mean,anual_band", "--out", tmp_path / "out", *flags(QUICK))
    assert done.returncode == 2 and "Did you mean 'annual_band'" in done.stderr
    with pytest.raises(isohyet.InputError, match="rain_day_10_counted cannot be mapped: only 38 of 93 stations"):
        isohyet.run(out=tmp_path / "out", only="rain_day_10_counted")
    assert not list(tmp_path.iterdir())


def test_a_title_or_a_colour_redoes_little_but_its_map(whole, tmp_path):
    out = shutil.copytree(whole[1], tmp_path / "out")
    before = read_manifest(out)["products"]

    def redone(setting, value):
        isohyet.run(out=out, overrides=SMALL | {f"maps.{setting}.annual_band": value})
        return {name for name, made in read_manifest(out)["products"].items() if made["key"] != before[name]["key"]}

    showing_it = {"atlas.toml", "atlas.qgz", "map:annual_band", "raster:annual_band", "page:annual_band", "page:-data"}
    assert redone("colours", "viridis") == showing_it
    assert redone("titles", "Bands") == showing_it | {"atlas.nc", "index.html", "page:-places"}


def test_a_figure_that_the_folder_holds_keeps_its_style_and_its_formats(tmp_path):
    common = QUICK | {"data.normals": synthetic_stations(), "maps.layers": "default"}
    styled = {"maps.width_mm": 84, "maps.formats": "pdf", "maps.titles.annual_mean": "Fig. 1"}
    isohyet.run(out=tmp_path, only="annual_mean", overrides=common | styled)
    before = contents(tmp_path / "maps")
    isohyet.run(out=tmp_path, only="annual_band", overrides=common)
    assert "annual_mean.pdf" in before and before.items() < contents(tmp_path / "maps").items()
