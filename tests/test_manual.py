"""The commands of the README and the recipes, as they stand there, in a shell. The user's files are synthetic."""

import io
import json
import os
import re
import runpy
import shutil
import site
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

from support import ROOT, save, synthetic_days, synthetic_stations

pytestmark = pytest.mark.skipif(os.name != "posix" or not shutil.which("make"), reason="needs a shell and make")
THIS_PYTHON = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
# pip installs isohyet alone, and borrows this environment's libraries. To pip, "0" turns build isolation off.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_DEPS": "1", "PIP_NO_BUILD_ISOLATION": "0", "PIP_IGNORE_INSTALLED": "1"}


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name):
    """Return a page's blocks of shell commands, each as its lines."""
    found = re.findall(r"```sh\n(.*?)```", page(name), re.DOTALL)
    return [block.replace("\\\n", "").splitlines() for block in found]


def within_sentences(name):
    return list(dict.fromkeys(re.findall(r"`(isohyet [^`]+)`", page(name))))


def shell(lines, folder, environment=THIS_PYTHON):
    """Run lines in one shell, and return what they print."""
    script = ["bash", "-e", "-c", "\n".join(lines)]
    done = subprocess.run(script, cwd=folder, env=os.environ | environment, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def table(printed):
    return pd.read_csv(io.StringIO(printed))


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))


def save_a_basin(folder):
    """Save the three files of docs/basins.md, and return the rain. The storm's mean is 95 mm at 79 E."""
    gauges = synthetic_stations(12).assign(storm_mm=lambda table: table.pop("annual_mm") / 10)
    gauges.to_excel(folder / "gauges.xlsx", index=False)
    (rain := synthetic_days(gauges["station"], 2003, 2003)[150:210]).to_excel(folder / "rain.xlsx")
    basin = gpd.GeoDataFrame({"name": ["Maner"]}, geometry=[shapely.Point(79, 18).buffer(0.8)], crs=4326)
    basin.to_crs(32644).to_file(folder / "basin.gpkg")
    return rain


def with_fits_of(atlas, *folders):
    """Start folders as copies of an atlas, so that their runs need not fit the same models again."""
    for folder in folders:
        shutil.copytree(atlas, folder)


def test_the_readme(tmp_path, india_folder):
    clone, empty = tmp_path / "clone", tmp_path / "empty"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "tests", "__pycache__"))
    shutil.rmtree(clone / "outputs")
    empty.mkdir()
    borrowing = THIS_PYTHON | OFFLINE | {"PYTHONPATH": os.pathsep.join(site.getsitepackages())}
    (installing, making), (make_atlas, make_test) = blocks("README.md")
    assert make_test == "make test"  # which is running now
    with_fits_of(india_folder, clone / "outputs/india")
    (clone / "outputs/india/index.html").unlink()
    shell([make_atlas], clone, borrowing)
    assert (clone / "outputs/india/index.html").exists()

    shell(["python -m venv .venv", ". .venv/bin/activate", installing], clone, borrowing)
    shutil.rmtree(clone / "pipeline")
    shutil.rmtree(clone / "stations")
    installed = borrowing | {"PATH": f"{clone / '.venv/bin'}{os.pathsep}{os.environ['PATH']}"}
    with_fits_of(clone / "outputs/india", empty / "outputs/india")
    shell([making], empty, installed)
    india = manifest(empty / "outputs/india")
    assert len(india["layers"]) == 38 and all("site-packages" in path for path in india["inputs"]["stations"])


def test_the_gallery(tmp_path, india_folder):
    gallery = runpy.run_path(str(ROOT / "docs" / "redraw_gallery.py"))
    with_fits_of(india_folder, tmp_path / "outputs/india")
    gallery["save_inputs"](tmp_path)
    printed = gallery["run_commands"](tmp_path)
    assert any("Pune district gets" in text for text in printed.values())
    means = pd.read_excel(tmp_path / "rain.xlsx", index_col=0).sum() / 20
    assert pd.read_csv(tmp_path / "stations.csv")["annual_mean_mm"].tolist() == pytest.approx(means.tolist(), rel=1e-5)
    for picture, source in gallery["PICTURES"].items():
        assert (ROOT / "docs" / picture).is_file() and (tmp_path / source.partition("#")[0]).is_file()


def test_the_readme_quotes_the_maps_errors(india_folder):
    scores = pd.read_csv(india_folder / "tables/validation.csv").query("layer == 'annual_mean' and scheme == 'k-fold'")
    mae, alone, held = scores[["mae", "mae_without_background", "coverage_90_pct"]].iloc[0]
    words = " ".join(page("README.md").split())
    quoted = re.search(r"out by (\d+) mm on average.*? (\d+)% of them.*?up to (\d+) mm", words).groups()
    # Another processor's rounding can end a fit a step sooner.
    assert list(map(int, quoted)) == pytest.approx([mae, held, alone], abs=1)


def test_your_own_records(tmp_path):
    sites = synthetic_stations(6).assign(lon=lambda table: table["lon"] - 4).drop(columns="annual_mm")
    (rain := synthetic_days(sites["station"], 2001, 2003)).to_excel(tmp_path / "rain.xlsx")
    save(tmp_path / "sites.csv", sites)
    save(tmp_path / "mine.toml", re.search(r"```toml\n(.*?)```", page("docs/records.md"), re.DOTALL)[1])
    shell(within_sentences("docs/records.md"), tmp_path)
    means = pd.read_csv(tmp_path / "stations.csv")["annual_mean_mm"]
    assert means.tolist() == pytest.approx((rain.sum() / 3).tolist(), rel=1e-5)
    assert manifest(tmp_path / "outputs/mine")["region"] == "Maharashtra"


def test_one_gauge_and_imds_grid(tmp_path):
    one_gauge, imds_grid = blocks("docs/records.md")
    save(tmp_path / "colaba.csv", (rain := synthetic_days(["rain_mm"])).reset_index())
    shell(one_gauge, tmp_path)
    assert f"{rain['rain_mm'].sum() / 2:,.0f} mm" in (tmp_path / "colaba/index.html").read_text(encoding="utf-8")
    assert (tmp_path / "colaba/tables.xlsx").exists()

    (tmp_path / "FOLDER").mkdir()
    for year, days in synthetic_days(range(6), 1950, 1953).groupby(lambda date: date.year):
        cube = np.full((len(days), 33, 35), -999, "<f4")
        cube[:, 11:13, 11:14] = days.to_numpy().reshape(-1, 2, 3)
        cube.tofile(tmp_path / "FOLDER" / f"rain_{year}.grd")
    shell(imds_grid, tmp_path)
    assert pd.read_csv(tmp_path / "outputs/imd/tables/stations.csv")["years"].tolist() == [3] * 6


def test_a_basins_rainfall(tmp_path):
    rain = save_a_basin(tmp_path)
    recipe, of_a_spell = blocks("docs/basins.md")
    storm, daily, spell = (shell([line], tmp_path) for line in [*recipe, *of_a_spell])
    days = table(daily).set_index("date")["rain_mm"]
    assert table(spell)["rain_mm"].item() == pytest.approx(days["2003-07-20":"2003-07-24"].sum(), abs=0.02)
    assert (tmp_path / "spell/maps/rain.png").exists()
    assert table(storm)["estimate"].item() == pytest.approx(95, abs=4)
    assert daily == (tmp_path / "daily/tables/series.csv").read_text()
    assert (tmp_path / "storm/maps/storm_mm.png").exists()
    assert (tmp_path / "daily/charts/hyetograph_1_maner.png").exists()
    total = table(daily)["rain_mm"].sum()
    assert total == pytest.approx(rain.sum().mean(), rel=0.2)
    with xr.open_dataset(tmp_path / "daily/rain.nc") as grid:
        assert grid["rain"].mean(["lat", "lon"]).sum() == pytest.approx(total, rel=0.02)


def test_a_figure_for_a_paper(tmp_path):
    save_a_basin(tmp_path)
    save(tmp_path / "stations.csv", synthetic_stations(40).assign(x=lambda table: table["lat"] / 25))
    for lines in blocks("docs/maps.md"):
        shell(lines, tmp_path)
    assert (tmp_path / "paper/maps/annual_zone_1000mm.pdf").read_bytes().startswith(b"%PDF")
    levels = gpd.read_file(tmp_path / "storm/atlas.gpkg", layer="storm_mm_contours")["level"]
    assert levels.size and not (levels % 10).any()
    assert {"annual_zones.png", "spell_days.png"} <= {path.name for path in (tmp_path / "mine/maps").iterdir()}
    assert (tmp_path / "spells/maps/spell_days.txt").read_text().startswith("Fig. 3. Chance")


def test_asking(tmp_path, india_folder):
    (tmp_path / "outputs").mkdir()
    (tmp_path / "outputs/india").symlink_to(india_folder)
    lines, _ = blocks("docs/outputs.md")
    wayanad, pune, aurangabad = (shell([line], tmp_path) for line in lines)
    assert "Wayanad" in wayanad and "3 rainy days" in pune
    assert json.loads(aurangabad)["layers"] and "Bihar" in aurangabad
