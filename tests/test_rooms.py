"""What import-linter cannot check of the layout."""

import os
import shutil
from collections import Counter
from pathlib import Path

import isohyet
from support import QUICK, ROOT, cli, flags, save, synthetic_days, synthetic_stations

PACKAGE = Path(isohyet.__file__).parent


def test_no_folder_is_a_long_row_of_files():
    counts = Counter(path.parent for path in PACKAGE.rglob("*.py") if path.name != "__init__.py")
    assert {folder.name: count for folder, count in counts.items() if count > 15} == {}


def test_without_the_forecasts_only_their_commands_break(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "pipeline" / "isohyet", ignore=shutil.ignore_patterns("forecast"))
    for folder in ("config", "stations"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    table, records = save(tmp_path / "t.csv", synthetic_stations()), save(tmp_path / "r.csv", synthetic_days().to_csv())
    settings = [*flags(QUICK), "--set", f"data.normals={table}"]

    def run(*arguments):
        return cli(*arguments, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "pipeline")})

    for arguments in (
        ("init", "start"),
        ("check", *settings),
        ("run", "--out", "atlas", *settings),
        ("query", "atlas", "--at", "18,79"),
        ("stats", records, "--unit", "mm"),
        ("krige", table, "--value", "annual_mm", "--at", table),
    ):
        assert run(*arguments).returncode == 0, arguments
    for command, config in (("pentad", "shukla-konkan.toml"), ("qpf", "banerji-1962.toml")):
        assert "No module named 'isohyet.forecast'" in run(command, f"config/{config}").stderr
