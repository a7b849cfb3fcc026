"""Helpers and synthetic data for the tests."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist

from isohyet.kriging.points import cartesian
from isohyet.reading.records import read_records
from isohyet.settings import bundled, load

ROOT = Path(__file__).parents[1]
RECORDS = ROOT.parent / "shared" / "records"
needs_records = pytest.mark.skipif(not RECORDS.is_dir(), reason="the real records in ../shared/records are absent")
NORMALS = pd.read_csv(bundled("stations/normals_1991_2020.csv"))
SPELLS = pd.read_csv(bundled("stations/wet_spells_1951_1960.csv"))
# Settings that make a small atlas quickly.
QUICK = {
    "grid.region": "Telangana",
    "grid.resolution": 0.1,
    "zones.amounts_mm": [1000],
    "persistence.days": [2],
    "kriging.terrain": False,
    "kriging.folds": 3,
    "maps.dpi": 50,
    "maps.layers": [],
    "extremes.durations_days": [2],
}

NAMES_AS_TYPED = {
    "Nagpur district": "Nagpur, Maharashtra",
    "Baramati taluk": "Baramati (town",
    "Vidarbha": "Vidarbha (region)",
    "konkan coast": "Konkan (region)",
    "Coastal AP": "Coastal Andhra Pradesh (region)",
    "MH": "Maharashtra",
    "Aurangabad MH": "Chhatrapati Sambhaji Nagar, Maharashtra",
    "Bilaspur, H.P.": "Bilaspur, Himachal Pradesh",
    "पुणे": "Pune",
    "सातारा जिल्हा": "Satara, Maharashtra",
    "மதுரை": "Madurai",
    "विदर्भ": "Vidarbha",
    "Mawsynram": "Mawsynram (town",
    "Ooty hill station": "Ooty (town",
    "Vishakapatnam": "Visakhapatnam",
    "Colaba": "Mumbai Colaba (gauge)",
    "Zila Sitapur": "Sitapur, Uttar Pradesh",
    "North 24 Pgs": "North Twenty-Four Parganas",
    "বাঁকুড়া": "Bankura",
    "Mt Abu": "Mount Abu",
    "Gangetic WB": "Gangetic West Bengal (region)",
    "Delhi NCR": "National Capital Region (region)",
    "Pune city": "Pune (town",
    "ഇടുക്കി": "Idukki",
    "N.I. Karnataka": "North Interior Karnataka (region)",
    "Anantpur": "Anantpur (town",
    "24 Parganas South": "South 24 Parganas",
    "Barak valley": "Barak Valley (region)",
}


def cli(*arguments, cwd=None, **options):
    line = [sys.executable, "-m", "isohyet", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", cwd=cwd, **options)


def flags(settings):
    return [
        part for key, value in settings.items() for part in ("--set", f"{key}={str(value).replace('False', 'false')}")
    ]


def save(path, content):
    """Write a table as CSV, or text, or bytes."""
    content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **data):
    """Return records as dates x stations, and the findings."""
    findings = []
    settings = load(None, {f"data.{key}": value for key, value in data.items()}, data__records=path)
    (records,) = read_records(settings.data, settings.quality, findings)
    return records.to_pandas().T.astype(float).round(3), findings


def synthetic_stations(count=25, seed=0):
    """Stations in Telangana whose rain rises by 100 mm a degree eastwards, with noise."""
    random = np.random.default_rng(seed)
    lat, lon = random.uniform(16, 19.8, count).round(3), random.uniform(77.4, 81.2, count).round(3)
    rain = (950 + 100 * (lon - 79) + random.normal(0, 25, count)).round(1)
    return pd.DataFrame({"station": [f"gauge {n}" for n in range(count)], "lat": lat, "lon": lon, "annual_mm": rain})


def synthetic_days(names=("Pune", "Satara"), first=2003, last=2004, seed=0):
    """Daily rain as dates x stations."""
    random, days = np.random.default_rng(seed), pd.date_range(f"{first}-01-01", f"{last}-12-31", name="date")
    shape = len(days), len(names)
    return pd.DataFrame((random.gamma(0.8, 12, shape) * (random.random(shape) < 0.35)).round(1), days, list(names))


def synthetic_showers(count=40, years=3, seed=0):
    """Daily rain (dates x stations) that neighbours share, within one degree of Telangana, and the stations."""
    random, days = np.random.default_rng(seed), pd.date_range("2001-01-01", f"{2000 + years}-12-31", name="date")
    lat, lon = random.uniform([17, 78], [18, 79], (count, 2)).T
    correlation = 0.95 * np.exp(-cdist(*[cartesian(lon, lat)] * 2) / 60) + 0.05 * np.eye(count)
    normal = random.normal(size=(len(days), count)) @ np.linalg.cholesky(correlation).T
    sites = pd.DataFrame({"station": [f"gauge {n}" for n in range(count)], "lat": lat, "lon": lon})
    return pd.DataFrame((12 * np.maximum(normal, 0) ** 1.7).round(1), days, sites["station"].tolist()), sites


def records_of_every_kind():
    """Twelve years at stations of which one is far too wet, one is abroad and one has no position."""
    sites = synthetic_stations(12)
    rain = synthetic_days([*sites["station"], "abroad", "unplaced"], 2001, 2012)
    rain["gauge 3"] *= 4
    return rain, pd.concat([sites, pd.DataFrame({"station": ["abroad"], "lat": [40], "lon": [-70]})])


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()
    }


def undocumented(table_name, columns, **names):
    """Return the columns that have no line under a table's heading in docs/columns.md. `names` fills in capitals."""
    sections = (ROOT / "docs" / "columns.md").read_text(encoding="utf-8").split("\n## ")
    (section,) = (text for text in sections if table_name in text.splitlines()[0].split(", "))
    parts = {"MON": "[a-z]{3}", "RUN": r"daily|\dday", "SCORE": r"\w+", "SEASON": "kharif|rabi|summer|winter"}
    parts |= dict.fromkeys("NTP", r"\d+") | {"EVENT": r"[a-z]+_\d{4}"} | {k: "|".join(v) for k, v in names.items()}
    written = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE)))
    pattern = "|".join(re.sub("[A-Z]+", lambda found: f"({parts.get(found[0])})", name) for name in written)
    return [column for column in columns if not re.fullmatch(pattern, column)]
