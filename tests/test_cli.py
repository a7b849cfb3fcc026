import io
import json
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import isohyet.cli
from support import SPELLS, cli, contents, flags, save, synthetic_days, synthetic_stations

TABLE = synthetic_stations()


@pytest.mark.parametrize(
    ("setting", "table", "message"),
    [
        ("data.normals=t.csv", TABLE.rename(columns={"lat": "lon", "lon": "lat"}), "look swapped"),
        ("data.normals=t.csv", pd.concat([TABLE, TABLE[:1].assign(lat=79, lon=18)]), "line 27, column 'lat'"),
        ("data.normals=t.csv", TABLE[:3], "Too few stations"),
        ("data.normals=t.csv", TABLE.assign(lat=18, lon=79), "Too few stations"),
        ("data.normals=t.csv", TABLE.assign(annual_mm=-5), "negative rainfall"),
        ('data={normals="t.csv"} grid.region=india', TABLE.eval("lon = lon - 100"), "No station lies within"),
        ("data.spells=t.csv", SPELLS.assign(x=75), "outside 0 to 1"),
        ("data.normals=absent.csv", TABLE, "No such file"),
        ("data.records=absent/*.csv", TABLE, "no such file"),
        ("grid.resolutoin=1", TABLE, "Did you mean 'grid.resolution'"),
        ("grid.region=Keralla", TABLE, "Did you mean 'Kerala'"),
        ("grid.region=bare.shp", TABLE, "no CRS"),
        ("grid.resolution=0.0001", TABLE, "past the limit of 40,000,000"),
        ("grid.resolution=1e-320", TABLE, "past the limit of 40,000,000"),
        ("maps.stations=Puune", TABLE, "no station 'Puune'. Did you mean 'Pune'"),
        ("output.crs=EPSG:1", TABLE, "output.crs"),
        ("maps.colours.annual_mean=virdis", TABLE, "Did you mean 'viridis'"),
        ("annual.distribution=gamma", TABLE, "needs records"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_bad_input_exits_2_and_writes_nothing(tmp_path, monkeypatch, capsys, setting, table, message):
    save(tmp_path / "t.csv", table)
    gpd.GeoSeries([shapely.box(78, 17, 79, 18)]).to_file(tmp_path / "bare.shp")
    before = sorted(tmp_path.rglob("*"))
    monkeypatch.chdir(tmp_path)
    for command in ("check", "run"):
        monkeypatch.setattr(sys, "argv", ["isohyet", command, *(f"--set={item}" for item in setting.split())])
        with pytest.raises(SystemExit, match="2"):
            isohyet.cli.main()
        said = capsys.readouterr()
        assert message in said.err and not said.out and sorted(tmp_path.rglob("*")) == before


def test_help_imports_nothing_heavy():
    script = (
        "import sys, isohyet.cli, isohyet.commands.run; print({'numpy', 'pandas', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_init_then_check_and_never_overwrite(tmp_path):
    assert cli("init", "mine", cwd=tmp_path).returncode == 0
    assert "474 station records give 38 layers" in cli("check", "mine/isohyet.toml", cwd=tmp_path).stderr
    (tmp_path / "mine" / "isohyet.toml").write_text("# edited")
    before = contents(tmp_path)
    assert cli("init", "mine", cwd=tmp_path).returncode == 2 and contents(tmp_path) == before


def test_results_go_to_stdout_and_notes_to_stderr(tmp_path, india_folder):
    done = cli("stats", save(tmp_path / "r.csv", synthetic_days(["=1+1", "पुणे"]).reset_index()), "--unit", "mm")
    assert (
        pd.read_csv(io.StringIO(done.stdout))["station"].tolist() == ["'=1+1", "पुणे"] and "no annual SD" in done.stderr
    )
    done = cli(
        "krige",
        save(tmp_path / "t.csv", TABLE),
        "--value",
        "annual_mm",
        "--at",
        save(tmp_path / "p.csv", "lon,lat\n80,19\n78,17"),
        *flags({"kriging.background": "none"}),
    )
    found = pd.read_csv(io.StringIO(done.stdout))
    assert list(found) == ["lat", "lon", "estimate", "p05", "p95"] and found["estimate"].tolist() == pytest.approx(
        [1050, 850], abs=40
    )
    assert json.loads(cli("query", india_folder, "--district", "Pune", "--json").stdout)["state"] == "Maharashtra"


def test_ctrl_c_while_loading_prints_no_traceback():
    script = """
import sys
def hook(event, arguments):
    if event == "import" and arguments[0] == "typer":
        raise KeyboardInterrupt
sys.addaudithook(hook)
from isohyet.__main__ import main
main()"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")


def test_a_second_point_is_not_lost_in_silence():
    done = cli("series", "rain.csv", "--at", "18,79", "--at=17,78")
    assert done.returncode == 2 and "one table" in done.stderr
