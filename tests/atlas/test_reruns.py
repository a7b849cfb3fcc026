"""Reruns, kills, a full disk and runs at once, on a small synthetic atlas."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import isohyet
from isohyet.store import folder_swap
from support import QUICK, SPELLS, cli, contents, flags, save, synthetic_days, synthetic_stations

posix = pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals and limits")


@pytest.mark.with_helpers
def test_a_rerun_redoes_just_what_changed_and_equals_a_forced_run(tmp_path, caplog):
    caplog.set_level("INFO", "isohyet")
    out, table, spells = tmp_path / "out", synthetic_stations(), SPELLS[:25].copy()
    settings = QUICK | {
        "data.normals": save(tmp_path / "n.csv", table),
        "data.spells": save(tmp_path / "s.csv", spells),
    }

    def rerun(config=None, **options):
        """Return what was kriged, and the summary."""
        caplog.clear()
        summary = isohyet.run(config, out=out, overrides=None if config else settings, **options).attrs["summary"]
        return [message.split()[1] for message in caplog.messages if message.startswith("Kriging")], summary

    def assert_as_forced():
        reused = contents(out)
        assert rerun(force=True)[0] == ["annual_mean", "persistence_x", "rain_day_2_counted"]
        assert [name for name, content in contents(out).items() if reused.pop(name) != content] == [] and not reused

    settings["maps.layers"] = ["annual_mean", "persistence_x", "annual_band"]
    rerun()
    (out / "maps" / "notes.txt").write_text("mine")
    assert "everything was reused" in rerun()[1] and "everything was reused" in rerun(out / "atlas.toml")[1]

    settings["maps.colours.annual_mean"] = "viridis"
    kriged, summary = rerun()
    assert kriged == [] and "map (2 of 3)" in summary and "raster (10 of 10)" in summary
    settings["zones.amounts_mm"] = [900]
    assert rerun()[0] == [] and not list(out.rglob("*1000mm*")) and (out / "rasters" / "annual_zone_900mm.tif").exists()
    assert_as_forced()

    spells.loc[0, "x"] = 0.8
    save(tmp_path / "s.csv", spells)
    assert rerun()[0] == ["persistence_x"]
    for name in (
        ".cache/persistence_x.npy",
        ".cache/annual_mean.json",
        ".cache/stations/stations.parquet",
        ".cache/manifest.json",
    ):
        (out / name).write_bytes((out / name).read_bytes()[:-20] + bytes(20))
    (out / "rasters" / "annual_mean.tif").unlink()
    assert rerun()[0] == ["persistence_x"]
    assert_as_forced()

    save(tmp_path / "n.csv", table.assign(annual_mm=table["annual_mm"] + 1))
    assert (
        rerun()[0] == ["annual_mean", "persistence_x", "rain_day_2_counted"]
        and (out / "maps" / "notes.txt").read_text() == "mine"
    )


@pytest.fixture(scope="module")
def editions(tmp_path_factory):
    """Two small atlases, each as its command line and its files."""
    folder, made = tmp_path_factory.mktemp("editions"), []
    for seed in (1, 2):
        table = save(folder / f"{seed}.csv", synthetic_stations(seed=seed))
        isohyet.krige(table, "annual_mm", out=folder / str(seed), overrides=QUICK)
        made.append((["krige", str(table), "--value", "annual_mm", *flags(QUICK)], folder / str(seed)))
    return made


@posix
@pytest.mark.with_helpers
def test_killed_runs_lose_nothing(editions, tmp_path):
    (_, old), (line, new) = editions
    out = shutil.copytree(old, tmp_path / "out")
    for moment in ("annual_mean.npy", "annual_mean.tif", "index.html", "manifest.json"):
        script = f"""
import os, sys, isohyet.cli
run = os.getpid()
def hook(event, arguments):
    if event == "open" and ".isohyet-new" in str(arguments[0]) and str(arguments[0]).endswith({moment!r}):
        os.kill(run, 9)
sys.addaudithook(hook)
isohyet.cli.main()"""
        assert (
            subprocess.run([sys.executable, "-c", script, *line, "--out", out], capture_output=True).returncode
            == -signal.SIGKILL
        )
        assert contents(out) == contents(old)
    assert cli(*line, "--out", out).returncode == 0
    assert contents(out) == contents(new) and list(tmp_path.iterdir()) == [out]


@posix
@pytest.mark.with_helpers
def test_a_disk_that_takes_no_more(editions, tmp_path):
    import resource

    (_, old), (line, _) = editions
    out = shutil.copytree(old, tmp_path / "out")
    done = cli(*line, "--out", out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert done.returncode == 1 and "Make room" in done.stderr and "Traceback" not in done.stderr
    assert contents(out) == contents(old) and list(tmp_path.iterdir()) == [out]


def test_two_runs_at_once(editions, tmp_path):
    runs = [
        subprocess.Popen([sys.executable, "-m", "isohyet", *line, "--out", tmp_path / "out"]) for line, _ in editions
    ]
    assert [run.wait() for run in runs] == [0, 0]
    assert contents(tmp_path / "out") in [contents(folder) for _, folder in editions]
    assert list(tmp_path.iterdir()) == [tmp_path / "out"]


def test_finished_work_waits_while_a_file_is_open(editions, tmp_path, monkeypatch):
    """As on Windows, neither an open file nor its folder can be renamed."""
    (_, old), (line, new) = editions
    out, rename = shutil.copytree(old, tmp_path / "out"), Path.rename

    def refusing(path, target):
        if path in (out, out / "atlas.gpkg"):
            raise PermissionError(13, "in use by another process")
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", refusing)
        patch.setattr(folder_swap, "_exchange_at_once", lambda *_: False)
        with pytest.raises(OSError, match=r"finished work is in .*out-finished\. Close atlas\.gpkg"):
            isohyet.krige(line[1], "annual_mm", out=out, overrides=QUICK)
    assert contents(out) == contents(old)
    assert contents(tmp_path / "out-finished")["atlas.nc"] == contents(new)["atlas.nc"]
    summary = isohyet.krige(line[1], "annual_mm", out=out, overrides=QUICK).attrs["summary"]
    assert "everything was reused" in summary
    assert contents(out) == contents(new) and list(tmp_path.iterdir()) == [out]


def test_a_run_does_not_replace_its_own_input(editions, tmp_path):
    out = shutil.copytree(editions[0][1], tmp_path / "out")
    with pytest.raises(isohyet.InputError, match="is an input, and also"):
        isohyet.krige(out / "tables" / "stations.csv", "annual_mean_mm", out=out, overrides=QUICK)
    assert contents(out) == contents(editions[0][1])


def test_the_folder_of_records_may_be_the_output(tmp_path):
    save(tmp_path / "rain.csv", synthetic_days().reset_index())
    for force in (False, True):
        isohyet.run(out=tmp_path, overrides=QUICK | {"data.records": tmp_path, "data.unit": "mm"}, force=force)
        assert len((tmp_path / "tables" / "stations.csv").read_text().splitlines()) == 3


def test_local_gauges_are_mapped_round_themselves_on_a_rerun_too(tmp_path, caplog):
    table = synthetic_stations().rename(columns={"annual_mm": "x" * 300})
    settings = {key: value for key, value in QUICK.items() if key != "grid.region"}
    first = isohyet.krige(save(tmp_path / "t.csv", table), "x" * 300, out=tmp_path / "out", overrides=settings)
    assert 15 < first["lat"].min() < table["lat"].min() and table["lon"].max() < first["lon"].max() < 82
    assert "grid.region names another" in caplog.text
    assert isohyet.run(tmp_path / "out" / "atlas.toml", force=True).equals(first)
