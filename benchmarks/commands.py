"""Whole commands, each in a process of its own, beside the first release."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.store.manifest import read_manifest
from tools import SOURCE, STAGES, Run, command, india_cells, row, synthetic_field, synthetic_places

FIRST_RELEASE = "f83e80d"
SLOW_SECONDS = 3


def _sources(folder: Path) -> dict[str, Path]:
    """Return this source, and the first release's if git has that."""
    archive = ["git", "archive", "--output", folder / "first.tar", FIRST_RELEASE]
    if subprocess.run(archive, cwd=SOURCE.parent, capture_output=True).returncode:
        return {"isohyet": SOURCE}
    shutil.unpack_archive(folder / "first.tar", folder / "source")
    return {"isohyet": SOURCE, "The first release": folder / "source" / "pipeline"}


def _figures(run: Run) -> list[str]:
    stages = [f"{run.stages[stage]:.1f}" if stage in run.stages else "" for stage in STAGES]
    return [f"{run.seconds:.1f}", f"{run.peak_gb:.2f}", *stages]


def scale(folder: Path) -> None:
    """The annual atlas (16 layers, every output) from 7,000 synthetic stations, on a coarse and a fine grid."""
    places = synthetic_places(7000)
    rain = np.exp(7 + 0.5 * synthetic_field(places) + np.random.default_rng(1).normal(0, 0.08, len(places)))
    pd.DataFrame({"lat": places.lat, "lon": places.lon, "annual_mm": rain}).to_csv(folder / "synthetic.csv")
    sources = _sources(folder)
    row("Degrees", "Cells", "Tool", "Seconds", "Peak GB", *STAGES, heading=True)
    for step in (0.04, 0.01):
        settings = "--set", f"data.normals={folder / 'synthetic.csv'}", "--set", f"grid.resolution={step}"
        for name, source in sources.items():
            run = command("run", "--out", folder / f"{name} {step}", *settings, source=source)
            row(step, f"{len(india_cells(step)):,}", name, *_figures(run))


def _quickest(*arguments: object, source: Path) -> Run:
    """Return the quickest of five runs. A slow command changes the atlas, and is run once."""
    runs = [command(*arguments, source=source)]
    while len(runs) < 5 and runs[0].seconds < SLOW_SECONDS:
        runs.append(command(*arguments, source=source))
    return min(runs, key=lambda run: run.seconds)


def commands(folder: Path) -> None:
    """The default atlas, its reruns, and the quick commands."""
    sources = _sources(folder)
    runs, manifests = {name: [] for name in sources}, []
    for _ in range(3):
        for name, source in sources.items():
            runs[name].append(command("run", "--force", "--out", folder / name, source=source))
        manifests.append(read_manifest(folder / "isohyet"))
    row("The default atlas", "Layers", "Seconds", "Peak GB", *STAGES, heading=True)
    for name in sources:
        quickest = min(runs[name], key=lambda run: run.seconds)._replace(peak_gb=max(run.peak_gb for run in runs[name]))
        row(name, len(read_manifest(folder / name)["layers"]), *_figures(quickest))
    print(f"\nThe three runs wrote the same bytes in every file: {manifests[0] == manifests[1] == manifests[2]}.")

    colour, amounts = "--set maps.colours.annual_mean=viridis", "--set zones.amounts_mm=[500,1000,1500,2500]"
    jobs = {
        "Unchanged rerun": "run --out ATLAS",
        "One layer's colours changed": f"run --out ATLAS {colour}",
        "One zone amount changed": f"run --out ATLAS {colour} {amounts}",
        "query --at": "query ATLAS --at 18.52,73.86 --after 3",
        "query --district": "query ATLAS --district Pune",
        "query --place": "query ATLAS --place Bangalore",
        "--help": "--help",
    }
    row("Command", *(f"{name}, s" for name in sources), heading=True)
    for job, line in jobs.items():
        cells = []
        for name, source in sources.items():
            arguments = [folder / name if word == "ATLAS" else word for word in line.split()]
            has_it = source == SOURCE or "--place" not in arguments
            cells.append(f"{_quickest(*arguments, source=source).seconds:.2f}" if has_it else "")
        row(job, *cells)
