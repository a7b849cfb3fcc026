import re

import pytest

from isohyet import InputError
from isohyet.settings import Settings, bundled, load
from isohyet.settings.toml_files import expand, keys_of
from support import ROOT, save


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("grid.resolutoin=1", "Unknown key grid.resolutoin. Did you mean 'grid.resolution'"),
        ("resolution=1", "Did you mean 'grid.resolution'"),
        ("gird.resolution=1", "Did you mean 'grid'"),
        ("kriging.models.x.nuget=1", "Did you mean 'kriging.models.x.nugget'"),
        ("grid.resolution=-1", "greater than 0"),
        ("grid.resolution=nan", "finite"),
        ("data.years=1960-1951", "first and the last year"),
        ("persistence.season=31 Jun-Oct", "Write a season"),
        ("zones.amounts_mm=[]", "at least 1"),
        ("annual.seasons={'खरीफ'='Jun-Sep'}", "English letters and digits"),
        ('data.records="data\\rain.csv"', "Write paths with /"),
        ("data.day_ends=25:00", "Write a time of day"),
        ("version=2", "Upgrade isohyet"),
        ("grid.resolution", "KEY=VALUE"),
    ],
)
def test_errors_name_the_key_and_the_fix(override, message):
    with pytest.raises(InputError, match=message):
        load(None, [override])


def test_overrides_as_a_shell_leaves_them():
    settings = load(
        None, ["zones.amounts_mm=900,300", "maps.formats=[pdf,svg]", "grid.region=Tamil Nadu", "data.years=1951-1960"]
    )
    assert (settings.zones.amounts_mm, settings.maps.formats) == ([300, 900], ["pdf", "svg"])
    assert (settings.grid.region, settings.data.years) == ("Tamil Nadu", (1951, 1960))


def test_paths_start_from_the_file_and_overrides_from_here(tmp_path, monkeypatch):
    (folder := tmp_path / "rain [2020]").mkdir()
    monkeypatch.chdir(tmp_path)
    config = save(folder / "a.toml", '[data]\r\nrecords = "*.csv"\r\n'.encode("utf-16"))
    record = save(folder / "pune.csv", "")
    settings = load(config, ["data.sites=sites.csv"])
    assert (expand(settings.data.records), settings.data.sites) == ([record], str(tmp_path / "sites.csv"))


def test_the_bundled_configuration_shows_the_defaults():
    assert load(bundled("config/india.toml")).model_dump() == Settings().model_dump()


def test_a_default_and_the_same_value_written_out_are_alike_to_the_cache():
    assert repr(load(None, Settings().model_dump(mode="json", exclude_none=True))) == repr(Settings())


def test_every_key_is_documented():
    text = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    named = set(
        re.findall(r"`([\w.*]+)`", text.replace("panels.NAME", "panels").replace("NAME", "*").replace(".LAYER", ""))
    )
    assert [key for key in keys_of(Settings) if key not in named and "structures." not in key] == []


def test_an_error_names_where_the_key_was_set(tmp_path):
    config = save(tmp_path / "c.toml", "[maps]\nfar_km = -1")
    with pytest.raises(InputError, match=r"(?m)^overrides: maps\.dpi.*\n.*c\.toml: maps\.far_km"):
        load(config, ["maps.dpi=100000"])


def test_a_season_may_have_capitals():
    assert load(None, ['annual.seasons={"Late Kharif"="Aug-Oct"}']).annual.seasons == {"late_kharif": "Aug-Oct"}
