"""Whole commands, each in a process of its own."""

from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.store.manifest import read_manifest
from tools import command, india_cells, row, synthetic_field, synthetic_places


def scale(folder: Path) -> None:
    """The annual atlas (16 layers, every output) from 7,000 synthetic stations, on finer and finer grids."""
    places = synthetic_places(7000)
    rain = np.exp(7 + 0.5 * synthetic_field(places) + np.random.default_rng(1).normal(0, 0.08, len(places)))
    pd.DataFrame({"lat": places.lat, "lon": places.lon, "annual_mm": rain}).to_csv(folder / "synthetic.csv")
    row("Degrees", "Cells", "Seconds", "Peak GB", "More seconds for each million more cells", heading=True)
    before = None
    for step in (0.04, 0.02, 0.01):
        settings = "--set", f"data.normals={folder / 'synthetic.csv'}", "--set", f"grid.resolution={step}"
        (seconds, memory), cells = command("run", "--out", folder / str(step), *settings), len(india_cells(step))
        slope = f"{1e6 * (seconds - before[0]) / (cells - before[1]):.0f}" if before else ""
        row(step, f"{cells:,}", f"{seconds:.0f}", f"{memory:.2f}", slope)
        before = seconds, cells


def commands(folder: Path) -> None:
    """The default atlas, its reruns, and the quick commands."""
    run, atlas = ("run", "--out", folder / "india"), folder / "india"
    colour, amounts = ("--set", "maps.colours.annual_mean=viridis"), ("--set", "zones.amounts_mm=[500,1000,1500,2500]")
    jobs = {
        "The default atlas": run,
        "Unchanged rerun": run,
        "Forced rerun": (*run, "--force"),
        "One layer's colours changed": (*run, *colour),
        "One zone amount changed": (*run, *colour, *amounts),
        "query --at": ("query", atlas, "--at", "18.52,73.86", "--after", "3"),
        "query --district": ("query", atlas, "--district", "Pune"),
        "query --place": ("query", atlas, "--place", "Bangalore"),
        "--help": ("--help",),
    }
    row("Command", "Seconds", "Peak GB", heading=True)
    manifests = []
    for name, arguments in jobs.items():
        seconds, memory = command(*arguments)
        row(name, f"{seconds:.2f}", f"{memory:.2f}")
        manifests.append(read_manifest(atlas))
    print(f"\nThe first and the forced run wrote the same bytes in every file: {manifests[0] == manifests[2]}.")
