"""Run the gallery's commands on synthetic records, and redraw its pictures. Each one's `alt` names its source.

Usage: python docs/redraw_gallery.py. It needs Chromium and pdftoppm.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

DOCS = Path(__file__).parent
PAGE = (DOCS / "gallery.md").read_text(encoding="utf-8")
PICTURES = dict(re.findall(r'<img src="(.*?)" alt="(.*?)"', PAGE))
WIDEST = 1300


def save_inputs(folder: Path) -> None:
    """Write twenty years of a synthetic monsoon, with wet and dry spells, at gauges over Telangana."""
    random, days = np.random.default_rng(1), pd.date_range("2001-01-01", "2020-12-31", name="Date")
    lat, lon = np.array([(y, x) for y in np.arange(16.4, 19.5, 0.75) for x in np.arange(77.8, 80.6, 0.67)]).T
    lat, lon = lat + random.uniform(-0.2, 0.2, len(lat)), lon + random.uniform(-0.2, 0.2, len(lat))
    likeness = np.linalg.cholesky(np.exp(-np.hypot(lat - lat[:, None], lon - lon[:, None]) / 2))
    weather = random.normal(size=(len(days), len(lat))) @ likeness.T
    for day in range(1, len(days)):
        weather[day] = 0.5 * weather[day - 1] + 0.87 * weather[day]
    season = np.exp(-(((days.day_of_year.to_numpy() - 220) / 68) ** 4))[:, None]
    rain = 19 * np.maximum(weather - 1.9 + 1.7 * season + 0.05 * (lat - 18), 0) ** 1.4
    names = [f"Gauge {number + 1}" for number in range(len(lat))]
    pd.DataFrame(rain.round(1), days, names).to_excel(folder / "rain.xlsx")
    pd.DataFrame({"station": names, "lat": lat.round(3), "lon": lon.round(3)}).to_excel(
        folder / "gauges.xlsx", index=False
    )
    shutil.copytree(DOCS.parent / "config", folder / "config")
    shutil.copytree(DOCS.parent / "stations", folder / "stations")


def run_commands(folder: Path) -> dict[str, str]:
    """Return what each command prints."""
    lines = "".join(re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)).splitlines()
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return {
        line: subprocess.check_output(line, shell=True, cwd=folder, env=environment, encoding="utf-8") for line in lines
    }


def _as_png(folder: Path, source: str) -> Path:
    if source.endswith(".pdf"):
        subprocess.run(["pdftoppm", "-r", "100", "-png", "-singlefile", source, "picture"], cwd=folder, check=True)
    elif ".html" in source:
        from playwright.sync_api import sync_playwright

        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": WIDEST, "height": 720})
            page.goto(f"{folder.as_uri()}/{source}")
            page.wait_for_timeout(3000)
            page.screenshot(path=folder / "picture.png")
    return folder / (source if source.endswith(".png") else "picture.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        save_inputs(work := Path(scratch))
        run_commands(work)
        for name, source in PICTURES.items():
            picture = Image.open(_as_png(work, source)).convert("RGB")
            picture.thumbnail((WIDEST, 1170), Image.Resampling.LANCZOS)
            picture.quantize(method=Image.Quantize.FASTOCTREE).save(DOCS / name, optimize=True)
