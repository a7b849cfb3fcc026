"""What a release offers to programs, as its public functions and commands show it.

Run with a release's own Python, this writes those of its fixtures that a folder lacks: `python interface.py FOLDER`.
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

COMMANDS = [name for name in isohyet.__all__ if name.islower() and name != "fit"]
IS_FIRST_RELEASE = "series" not in COMMANDS
FIRST_TABLES = ("stations", "years", "expected_rainfall", "extremes", "quality")
LATER_TABLES = ("months", "weeks", "rains", "spi", "records")
SMALL = {"grid.region": "Goa", "grid.resolution": 0.25, "maps.dpi": 50, "kriging.folds": 3, "kriging.terrain": False}
STORED = SMALL | {"zones.amounts_mm": [3000], "persistence.days": [2]}
PENTAD = {"pairs": ["a,b"], "train": "1951-1960"}
LAT, LON = 15 + 0.1 * np.arange(8), 73.8 + 0.07 * (np.arange(8) * 3 % 8)


def printed(*arguments):
    line = [sys.executable, "-m", "isohyet", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=True).stdout


def synthetic_records():
    random, days = np.random.default_rng(0), pd.date_range("1991-01-01", "2002-12-31", name="date")
    places = [f"{lat:.1f}N {lon:.2f}E" for lat, lon in zip(LAT, LON, strict=True)]
    shape = len(days), len(places)
    rain = random.gamma(0.8, 12, shape) * (random.random(shape) < 0.35)
    return pd.DataFrame(rain.round(1), days, [f"{place} (mm)" for place in places])


def synthetic_storm():
    return pd.DataFrame({"lat": LAT, "lon": LON.round(2), "storm_mm": [62, 75, 91, 58, 80, 104, 71, 88]})


def synthetic_cases():
    dates = [day for year in range(1951, 1966) for day in pd.date_range(f"{year}-07-01", periods=27)]
    a, b, noise = np.random.default_rng(0).standard_normal((3, len(dates))).round(3)
    rain = np.exp(4 + a - b + 0.3 * noise).round(1)
    return pd.DataFrame({"date": dates, "rain_mm": rain, "a": a, "b": b})


def saved(table, path):
    table.to_csv(path, index=table.index.name is not None)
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


def _manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


def _folder(name, folder):
    files = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]
    found = {
        f"{name}: files": [file for file in files if not file.startswith((".cache/", "page/"))],
        f"{name}: manifest keys": keys_in(_manifest(folder), skip=("products", "inputs", "model")),
    }
    for table in sorted(folder.glob("tables/*.csv")):
        found[f"{name}: columns of {table.name}"] = list(pd.read_csv(table))
    for package in sorted(folder.glob("*.gpkg")):
        found.setdefault(f"{name}: vector layers", []).extend(layer for layer, _ in pyogrio.list_layers(package))
    return found


def interface(work):
    """Return every name that a program may rely on, in order, by where it stands."""
    found = {}
    for name in COMMANDS:
        found[f"{name}: arguments"] = list(inspect.signature(getattr(isohyet, name)).parameters)
        found[f"{name}: flags"] = re.findall(r"^  (--[a-z]+)", printed(name, "--help"), re.MULTILINE)
    records, atlas = saved(synthetic_records(), work / "rain.csv"), work / "atlas"
    found["run: layers"] = list(isohyet.run(out=atlas, overrides=SMALL | {"data.records": records}).data_vars)
    found["run: configuration keys"] = keys_in(tomllib.loads((atlas / "atlas.toml").read_text()))
    found |= _folder("run", atlas)
    for flag, place in (("--at", "15.4,74"), ("--district", "North Goa")):
        found[f"query {flag}: keys"] = keys_in(json.loads(printed("query", atlas, flag, place, "--json")))
    found["query: columns"] = list(isohyet.query(atlas, at=(15.4, 74)))
    found["check: columns"] = list(isohyet.check(overrides=SMALL))
    for table in FIRST_TABLES:
        found[f"stats {table}: columns"] = list(isohyet.stats(records, table=table))
    stations = atlas / "tables" / "stations.csv"
    found["krige: columns"] = list(isohyet.krige(stations, "annual_sd_mm", at=stations))
    cases = isohyet.pentad(saved(synthetic_cases(), work / "cases.csv"), out=work / "pentad", **PENTAD)
    found |= {"pentad: columns": list(cases), "pentad: keys": keys_in(cases.attrs)} | _folder("pentad", work / "pentad")
    found["pentad: scheme keys"] = keys_in(json.loads((work / "pentad" / "scheme.json").read_text()))
    isohyet.init(work / "start")
    totals = isohyet.qpf(work / "start" / "examples" / "banerji-1962.toml", out=work / "qpf")
    found |= {"qpf: columns": list(totals), "qpf: keys": keys_in(totals.attrs)} | _folder("qpf", work / "qpf")
    return found if IS_FIRST_RELEASE else found | _added_by_the_second(work, records, atlas)


def _added_by_the_second(work, records, atlas):
    found = {f"stats {table}: columns": list(isohyet.stats(records, table=table)) for table in LATER_TABLES}
    for kind, place in (("town", "Panaji"), ("state", "Goa"), ("gauge", "15.3N 73.87E")):
        found[f"query --place, a {kind}: keys"] = keys_in(
            json.loads(printed("query", atlas, "--place", place, "--json"))
        )
    found["query, a district: columns"] = list(isohyet.query(atlas, district="North Goa"))
    storm = saved(synthetic_storm(), work / "storm.csv")
    found["krige, a list: columns"] = list(isohyet.krige(storm, ["storm_mm"], at=(15.4, 74)))
    found["krige, a grid: layers"] = list(isohyet.krige(storm, "storm_mm").data_vars)
    found["krige --over: columns"] = list(isohyet.krige(storm, "storm_mm", over="North Goa"))
    isohyet.krige(storm, "storm_mm", over="North Goa", out=work / "storm", overrides={"maps.dpi": 50})
    found |= _folder("krige --over", work / "storm")
    for name, asked in (("at", (15.4, 74)), ("fill", True), ("compare", True)):
        found[f"series --{name}: columns"] = list(isohyet.series(records, years="2002", **{name: asked}))
    isohyet.series(records, years="2002", over="North Goa", out=work / "series", overrides={"maps.dpi": 50})
    return found | _folder("series", work / "series")


def _dotted(settings, prefix=""):
    found = {}
    for name, value in settings.items():
        found |= _dotted(value, f"{prefix}{name}.") if isinstance(value, dict) and value else {prefix + name: value}
    return found


def defaults(work):
    """Return what is taken where a program says nothing: for arguments, flags and settings, and for a local map."""
    found = {}
    for name in COMMANDS:
        for argument in inspect.signature(getattr(isohyet, name)).parameters.values():
            found[f"{name}({argument.name})"] = "needed" if argument.default is argument.empty else argument.default
        for text in re.split(r"\n  (?=--)", printed(name, "--help"))[1:]:
            shown = re.search(r"\[default: (.*?)\]", " ".join(text.split()))
            found[f"{name} {text.split()[0]}"] = shown and shown[1]
    records = saved(synthetic_records().iloc[:, :1], work / "one.csv")
    isohyet.run(out=work / "gauge", overrides={"data.records": records})
    isohyet.pentad(saved(synthetic_cases(), work / "cases.csv"), out=work / "scheme", **PENTAD)
    isohyet.init(work / "examples")
    example = work / "examples" / "examples" / "banerji-1962.toml"
    example.write_text(re.sub(r"(?m)^layer_value.*", "", example.read_text()))
    isohyet.qpf(example, out=work / "rainfall")
    given = _dotted(tomllib.loads(example.read_text()) | {"pentad": PENTAD})
    for folder in ("scheme", "rainfall", "gauge"):
        found |= _dotted(_manifest(work / folder)["configuration"])
    layers = isohyet.krige(saved(synthetic_storm(), work / "storm.csv"), "storm_mm", out=work / "local")
    found["region of local gauges"] = _manifest(work / "local")["region"]
    found["cells of a small region"] = round(float(layers["lon"][1] - layers["lon"][0]), 6)
    return {name: value for name, value in found.items() if name not in given and work.name not in str(value)}


def write_stored(stored):
    """Data in memory are copied into each folder, so that it can be rerun wherever it is unpacked."""
    isohyet.run(out=stored / "atlas", overrides=STORED)
    answer = printed("query", stored / "atlas", "--at", "15.4,74", "--after", "3", "--json")
    (stored / "answer.json").write_text(answer)
    saved(synthetic_cases(), stored / "cases.csv")
    isohyet.pentad(synthetic_cases(), out=stored / "pentad", **PENTAD)
    isohyet.krige(synthetic_storm(), "storm_mm", over="North Goa", out=stored / "storm", overrides=SMALL)
    isohyet.series(synthetic_records()[-60:], unit="mm", over="North Goa", out=stored / "series", overrides=SMALL)


def write_fixtures(target):
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        if not (target / "defaults.json").exists():
            (target / "defaults.json").write_text(json.dumps(defaults(work), indent=1) + "\n")
        if not (target / "interface.json").exists():
            (target / "interface.json").write_text(json.dumps(interface(work), indent=1) + "\n")
            shutil.copy(work / "start" / "isohyet.toml", target)
            write_stored(work / "stored")
            shutil.make_archive(str(target / "stored"), "xztar", work / "stored", owner="nobody", group="nogroup")


if __name__ == "__main__":
    write_fixtures(Path(sys.argv[1]).absolute())
