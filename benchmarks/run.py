"""Measure isohyet beside its peers, and print the figures of docs/benchmarks.md.

Usage: python benchmarks/run.py [PART]...   with the parts that PARTS names

It needs the `bench` extra, and R with gstat and fields for the rows that use those.
"""

import logging
import sys
import tempfile
from pathlib import Path

import accuracy
import commands
import grid_cells
import hills
import records
import season_and_design
import series
import speed

PARTS = {
    "independent": accuracy.independent,
    "accuracy": accuracy.accuracy,
    "hills": hills.hills,
    "grid": grid_cells.grid_cells,
    "agreement": accuracy.agreement,
    "speed": speed.speed,
    "statistics": records.statistics,
    "series": series.series,
    "season": season_and_design.season_and_design,
    "commands": commands.commands,
}

if __name__ == "__main__":
    logging.getLogger("isohyet").setLevel(logging.ERROR)
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"There is no part {unknown.pop()}. The parts are: {' '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        print(f"\n## {name.capitalize()}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            PARTS[name](Path(folder))
