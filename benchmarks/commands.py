"""Whole commands, each in a process of its own, beside the release that the budget is held against."""

import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from records import DAYS, synthetic_rain
from tools import SOURCE, Run, command, row, synthetic_field, synthetic_places

RELEASE = "886c3da"


class Job(NamedTuple):
    """A command line, in which OUT is a folder of each source's own and IN that of the inputs.

    COLOURS and AMOUNT differ from run to run. `before` is the release's line, if that is another.
    """

    line: str
    repeats: int
    before: str = ""


ATLAS = "run --out OUT/atlas"
RECOLOURED = "--set maps.colours.annual_mean=COLOURS"
JOBS = {
    "The default atlas": Job(f"{ATLAS} --force", 1),
    "An unchanged rerun": Job(ATLAS, 5),
    "`query --at`": Job("query OUT/atlas --at 18.52,73.86 --after 3", 5),
    "`query --district`": Job("query OUT/atlas --district Pune", 5),
    "A change of colours": Job(f"{ATLAS} {RECOLOURED}", 2),
    "One figure": Job(
        "run --out OUT/one --force --only annual_mean", 1, "run --out OUT/one --force --set maps.layers=annual_mean"
    ),
    "`stats`, 200 stations x 70 years": Job("stats IN/long.parquet --unit mm", 2),
    "`series --over`, 60 stations x 5 years": Job(
        "series IN/short.parquet --sites IN/sites.csv --unit mm --over Pune", 2
    ),
}
AT_SCALE = "run --out OUT/many --force --set data.normals=IN/many.csv --set grid.resolution=0.01"
LONG_JOBS = {
    "A change of one zone amount": Job(f"{ATLAS} --set zones.amounts_mm=[500,1000,1500,AMOUNT]", 1),
    "7,000 stations at 0.01 degrees": Job(AT_SCALE, 1),
}


def _write_inputs(folder: Path) -> None:
    """All of them are synthetic."""
    random, places = np.random.default_rng(1), synthetic_places(7000)
    rain = np.exp(7 + 0.5 * synthetic_field(places) + random.normal(0, 0.08, len(places)))
    pd.DataFrame({"lat": places.lat, "lon": places.lon, "annual_mm": rain}).to_csv(folder / "many.csv")
    days = pd.DataFrame(synthetic_rain(200).T, DAYS).add_prefix("gauge ")
    days.to_parquet(folder / "long.parquet")
    days.iloc[:, :60].loc["2016":].to_parquet(folder / "short.parquet")
    lat, lon = random.uniform((17.8, 73.3), (19.4, 75.2), (60, 2)).T
    pd.DataFrame({"station": days.columns[:60], "lat": lat, "lon": lon}).to_csv(folder / "sites.csv", index=False)


def timer(folder: Path) -> Callable[[Job], tuple[Run, Run]]:
    """Return what runs a job in this source and in the release by turns, and gives the quickest run of each."""
    archive = ["git", "archive", "--output", folder / "release.tar", RELEASE]
    if subprocess.run(archive, cwd=SOURCE.parent, capture_output=True).returncode:
        sys.exit(f"This needs commit {RELEASE}. Run it in a full clone of the repository.")
    shutil.unpack_archive(folder / "release.tar", folder / "release")
    _write_inputs(folder)
    turns = iter(range(1, 1000))

    def run(line: str, source: Path, out: str, turn: int) -> Run:
        words = {"OUT/": f"{folder / out}/", "IN/": f"{folder}/", "AMOUNT": str(2000 + 10 * turn)}
        words["COLOURS"] = ("viridis", "magma", "cividis", "Blues", "PuBu", "Greens", "Reds")[turn % 7]
        arguments = line.split()
        for word, meaning in words.items():
            arguments = [argument.replace(word, meaning) for argument in arguments]
        return command(*arguments, source=source)

    def timed(job: Job) -> tuple[Run, Run]:
        ours, theirs = [], []
        for _, turn in zip(range(job.repeats), turns, strict=False):
            ours.append(run(job.line, SOURCE, "now", turn))
            theirs.append(run(job.before or job.line, folder / "release" / "pipeline", "before", turn))
        return min(ours)._replace(peak_gb=max(each.peak_gb for each in ours)), min(theirs)

    return timed


def commands(folder: Path) -> None:
    """Every job, with empty caches unless it is a rerun."""
    timed = timer(folder)
    row("Command", "Seconds", "Peak GB", f"{RELEASE}, s", "Ratio", heading=True)
    for name, job in (JOBS | LONG_JOBS).items():
        ours, theirs = timed(job._replace(repeats=max(job.repeats, 3)) if name in JOBS else job)
        figures = ours.seconds, ours.peak_gb, theirs.seconds, ours.seconds / theirs.seconds
        row(name, *(f"{figure:.2f}" for figure in figures))
