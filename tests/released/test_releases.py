"""What programs and stored files rely on, as each release wrote it."""

import json
import runpy
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from filelock import FileLock

import isohyet
from support import ROOT, cli, contents

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
# What the second release changed of the first, by the words with which docs/upgrading.md tells of it.
CHANGED = {
    "f83e80d": {
        "grid.region": "grid.region",
        "region of local gauges": "grid.region",
        "grid.resolution": "grid.resolution",
        "cells of a small region": "grid.resolution",
        "stats stations: columns": "`stats`",
        "run: columns of stations.csv": "stations.csv",
        "run: columns of districts.csv": "districts.csv",
        "run: columns of states.csv": "states.csv",
        "run: columns of validation.csv": "validation.csv",
        "qpf: columns of verification.csv": "verification.csv",
    }
}


@pytest.fixture(scope="session")
def today(shared_folder):
    """What interface.py finds now. The first test process to ask works it out for the others."""

    def found(part):
        work = shared_folder / f"released-{part}"
        with FileLock(f"{work}.lock"):
            if not (saved := work / "found.json").exists():
                work.mkdir()
                saved.write_text(json.dumps(runpy.run_path(str(HERE / "interface.py"))[part](work)))
        return json.loads(saved.read_text())

    return found


def unpacked(release, folder):
    with tarfile.open(release / "stored.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def stored(release, tmp_path):
    return unpacked(release, tmp_path)


@each_release
def test_every_released_name_is_still_there_and_new_columns_come_last(release, today):
    now = today("interface")
    for place, names in json.loads((release / "interface.json").read_text()).items():
        assert not set(names) - set(now[place]), place
        if place in CHANGED.get(release.name, ()):
            assert [name for name in now[place] if name in names] == names, place
        elif "columns" in place or "arguments" in place:
            assert now[place][: len(names)] == names, place


@each_release
def test_every_released_default_stands(release, today):
    then = json.loads((release / "defaults.json").read_text())
    kept = {name: value for name, value in then.items() if name not in CHANGED.get(release.name, ())}
    now = today("defaults")
    assert {name: now[name] for name in kept} == kept


def test_upgraders_are_told_of_every_change():
    page = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    assert [words for changes in CHANGED.values() for words in changes.values() if words not in page] == []


@each_release
def test_the_configuration_from_init_opens(release, tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    isohyet.init(tmp_path)
    shutil.copy(release / "isohyet.toml", tmp_path)
    isohyet.check(tmp_path / "isohyet.toml")
    assert "OK: 474 station records" in caplog.text


@each_release
def test_a_stored_atlas_gives_the_same_figures(stored):
    then = json.loads((stored / "answer.json").read_text())
    now = json.loads(cli("query", stored / "atlas", "--at", "15.4,74", "--after", "3", "--json").stdout)
    assert now["layers"] == then["layers"] and now["sentences"] and len(now["details"]) >= len(then["sentences"]) - 3
    districts = pd.read_csv(stored / "atlas" / "tables" / "districts.csv", index_col="district")
    answer = isohyet.query(stored / "atlas", district="North Goa")
    assert answer.loc["annual_mean", "value"] == districts.loc["North Goa", "annual_mean"]


@each_release
def test_a_stored_atlas_reruns_in_place_with_nothing_lost(stored):
    atlas = stored / "atlas"
    (atlas / "maps" / "notes.txt").write_text("mine")
    (atlas / "atlas.qgz").write_text("my own project")
    before = [name for name in contents(atlas) if not name.startswith((".cache/", "page/layers/"))]
    layers = isohyet.run(atlas / "atlas.toml")
    after = contents(atlas)
    assert Path(layers.attrs["folder"]) == atlas.resolve() and not set(before) - set(after)
    assert after["maps/notes.txt"] == b"mine"
    assert {name: text for name, text in after.items() if name.startswith("kept/")} == {
        "kept/1/atlas.qgz": b"my own project"
    }


@each_release
def test_a_stored_scheme_forecasts_as_it_did_and_its_folder_reruns(stored):
    then = pd.read_csv(stored / "pentad" / "tables" / "cases.csv")
    before = {name for name in contents(stored / "pentad") if not name.startswith("inputs/")}
    now = isohyet.pentad(stored / "cases.csv", scheme=stored / "pentad" / "scheme.json", out=stored / "pentad")
    assert now["forecast"].tolist() == then["forecast"].tolist()
    assert set(contents(stored / "pentad")) == before


def test_a_stored_storm_reruns_from_its_own_copy_of_the_table(tmp_path):
    storm = unpacked(HERE / "886c3da", tmp_path) / "storm"
    then, before = pd.read_csv(storm / "tables" / "basins.csv"), set(contents(storm))
    isohyet.run(storm / "atlas.toml")
    now, kriged = pd.read_csv(storm / "tables" / "basins.csv"), ["estimate", "p05", "p95"]
    pd.testing.assert_frame_equal(now.drop(columns=kriged), then.drop(columns=kriged), rtol=0.01)
    # The model of a storm has been corrected since: see upgrading.md.
    assert list(now) == list(then) and now["estimate"].between(then["p05"], then["p95"]).all()
    assert not {name for name in before - set(contents(storm)) if not name.startswith((".cache/", "page/layers/"))}


def test_a_stored_series_reruns_in_place(tmp_path):
    folder = unpacked(HERE / "886c3da", tmp_path) / "series"
    then, before = pd.read_csv(folder / "tables" / "series.csv"), set(contents(folder))
    (records,) = (folder / "inputs").iterdir()
    small = runpy.run_path(str(HERE / "interface.py"))["SMALL"]
    now = isohyet.series(records, unit="mm", over="North Goa", out=folder, overrides=small)
    # A series now rests on the mean field: see upgrading.md.
    assert now["rain_mm"].between(then["p05"], then["p95"]).all()
    assert now["rain_mm"].sum() == pytest.approx(then["rain_mm"].sum(), rel=0.1)
    assert set(contents(folder)) == before
