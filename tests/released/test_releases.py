"""What programs and stored files rely on, as each release wrote it."""

import json
import runpy
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import isohyet
from support import cli, contents

HERE = Path(__file__).parent
RELEASES = sorted(path.parent for path in HERE.glob("*/interface.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


@pytest.fixture
def stored(release, tmp_path):
    with tarfile.open(release / "stored.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_every_released_name_is_still_there(release, tmp_path):
    now = runpy.run_path(str(HERE / "interface.py"))["interface"](tmp_path)
    for place, names in json.loads((release / "interface.json").read_text()).items():
        assert not set(names) - set(now[place]), place
        if "columns" in place:
            assert [name for name in now[place] if name in names] == names, place
        if "arguments" in place:
            assert now[place][: len(names)] == names, place


def test_the_configuration_from_init_opens(release, tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    isohyet.init(tmp_path)
    shutil.copy(release / "isohyet.toml", tmp_path)
    isohyet.check(tmp_path / "isohyet.toml")
    assert "OK: 474 station records" in caplog.text


def test_a_stored_atlas_gives_the_same_figures(stored):
    then = json.loads((stored / "answer.json").read_text())
    now = json.loads(cli("query", stored / "atlas", "--at", "15.4,74", "--after", "3", "--json").stdout)
    assert now["layers"] == then["layers"] and len(now["sentences"]) >= len(then["sentences"])
    districts = pd.read_csv(stored / "atlas" / "tables" / "districts.csv", index_col="district")
    answer = isohyet.query(stored / "atlas", district="North Goa")
    assert answer.loc["annual_mean", "value"] == districts.loc["North Goa", "annual_mean"]


def test_a_stored_atlas_reruns_in_place_with_nothing_lost(stored):
    atlas = stored / "atlas"
    (atlas / "maps" / "notes.txt").write_text("mine")
    (atlas / "atlas.qgz").write_text("my own project")
    before = [name for name in contents(atlas) if not name.startswith(".cache/")]
    layers = isohyet.run(atlas / "atlas.toml")
    after = contents(atlas)
    assert Path(layers.attrs["folder"]) == atlas.resolve() and not set(before) - set(after)
    assert after["maps/notes.txt"] == b"mine"
    assert {name: text for name, text in after.items() if name.startswith("kept/")} == {
        "kept/1/atlas.qgz": b"my own project"
    }


def test_a_stored_scheme_forecasts_as_it_did_and_its_folder_reruns(stored):
    then = pd.read_csv(stored / "pentad" / "tables" / "cases.csv")
    before = set(contents(stored / "pentad"))
    now = isohyet.pentad(stored / "cases.csv", scheme=stored / "pentad" / "scheme.json", out=stored / "pentad")
    assert now["forecast"].tolist() == then["forecast"].tolist()
    assert set(contents(stored / "pentad")) == before
