"""What a release offers to programs, as its public functions and commands show it.

Run with a release's own Python, this writes that release's fixtures: `python interface.py FOLDER`.
All its inputs are synthetic.
"""

import inspect
import json
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

import isohyet

COMMANDS = ("run", "init", "check", "stats", "krige", "query", "pentad", "qpf")
SMALL = {"grid.region": "Goa", "grid.resolution": 0.25, "maps.dpi": 50, "kriging.folds": 3, "kriging.terrain": False}
STORED = SMALL | {"zones.amounts_mm": [3000], "persistence.days": [2]}
PENTAD = {"pairs": ["a,b"], "train": "1951-1960"}


def printed(*arguments):
    line = [sys.executable, "-m", "isohyet", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=True).stdout


def write_records(path):
    random, days = np.random.default_rng(0), pd.date_range("1991-01-01", "2002-12-31", name="date")
    places = [f"{15 + 0.1 * n:.1f}N {73.8 + 0.07 * (n * 3 % 8):.2f}E" for n in range(8)]
    shape = len(days), len(places)
    rain = random.gamma(0.8, 12, shape) * (random.random(shape) < 0.35)
    pd.DataFrame(rain.round(1), days, [f"{place} (mm)" for place in places]).to_csv(path)
    return path


def write_cases(path):
    dates = [day for year in range(1951, 1966) for day in pd.date_range(f"{year}-07-01", periods=27)]
    a, b, noise = np.random.default_rng(0).standard_normal((3, len(dates))).round(3)
    rain = np.exp(4 + a - b + 0.3 * noise).round(1)
    pd.DataFrame({"date": dates, "rain_mm": rain, "a": a, "b": b}).to_csv(path, index=False)
    return path


def keys_in(value, skip=(), prefix=""):
    """Return the dotted keys of some JSON. The items of a list share their keys."""
    if isinstance(value, list):
        return list(dict.fromkeys(key for item in value for key in keys_in(item, skip, prefix)))
    keys = []
    for name, item in value.items() if isinstance(value, dict) else ():
        keys.append(prefix + name)
        if name not in skip:
            keys += keys_in(item, skip, f"{prefix}{name}.")
    return keys


def _folder(name, folder):
    manifest = json.loads((folder / "manifest.json").read_text())
    files = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]
    found = {
        f"{name}: files": [file for file in files if not file.startswith((".cache/", "page/"))],
        f"{name}: manifest keys": keys_in(manifest, skip=("products", "inputs", "model")),
    }
    for table in sorted(folder.glob("tables/*.csv")):
        found[f"{name}: columns of {table.name}"] = list(pd.read_csv(table))
    for package in folder.glob("*.gpkg"):
        found[f"{name}: vector layers"] = [layer for layer, _ in pyogrio.list_layers(package)]
    return found


def interface(work):
    """Return every name that a program may rely on, by where it stands."""
    found = {}
    for name in COMMANDS:
        found[f"{name}: arguments"] = list(inspect.signature(getattr(isohyet, name)).parameters)
        found[f"{name}: flags"] = re.findall(r"^  (--[a-z]+)", printed(name, "--help"), re.MULTILINE)
    records, atlas = write_records(work / "rain.csv"), work / "atlas"
    found["run: layers"] = list(isohyet.run(out=atlas, overrides=SMALL | {"data.records": records}).data_vars)
    found["run: configuration keys"] = keys_in(tomllib.loads((atlas / "atlas.toml").read_text()))
    found |= _folder("run", atlas)
    for flag, place in (("--at", "15.4,74"), ("--district", "North Goa")):
        found[f"query {flag}: keys"] = keys_in(json.loads(printed("query", atlas, flag, place, "--json")))
    found["query: columns"] = list(isohyet.query(atlas, at=(15.4, 74)))
    found["check: columns"] = list(isohyet.check(overrides=SMALL))
    for table in ("stations", "years", "expected_rainfall", "extremes", "quality"):
        found[f"stats {table}: columns"] = list(isohyet.stats(records, table=table))
    stations = atlas / "tables" / "stations.csv"
    found["krige: columns"] = list(isohyet.krige(stations, "annual_sd_mm", at=stations))
    cases = isohyet.pentad(write_cases(work / "cases.csv"), out=work / "pentad", **PENTAD)
    found |= {"pentad: columns": list(cases), "pentad: keys": keys_in(cases.attrs)} | _folder("pentad", work / "pentad")
    found["pentad: scheme keys"] = keys_in(json.loads((work / "pentad" / "scheme.json").read_text()))
    isohyet.init(work / "start")
    totals = isohyet.qpf(work / "start" / "examples" / "banerji-1962.toml", out=work / "qpf")
    return found | {"qpf: columns": list(totals), "qpf: keys": keys_in(totals.attrs)} | _folder("qpf", work / "qpf")


def write_fixtures(target):
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        (target / "interface.json").write_text(json.dumps(interface(work), indent=1) + "\n")
        shutil.copy(work / "start" / "isohyet.toml", target)
        stored = work / "stored"
        isohyet.run(out=stored / "atlas", overrides=STORED)
        isohyet.pentad(write_cases(stored / "cases.csv"), out=stored / "pentad", **PENTAD)
        answer = printed("query", stored / "atlas", "--at", "15.4,74", "--after", "3", "--json")
        (stored / "answer.json").write_text(answer)
        shutil.make_archive(str(target / "stored"), "xztar", stored, owner="nobody", group="nogroup")


if __name__ == "__main__":
    write_fixtures(Path(sys.argv[1]).absolute())
