"""Timing, tables and synthetic data for the benchmarks."""

import compileall
import itertools
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

from isohyet.geography.boundaries import india
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places

SOURCE = Path(__file__).parents[1] / "pipeline"


def row(*cells: object, heading: bool = False) -> None:
    """Print a row of a Markdown table."""
    print(
        ("\n" if heading else "") + f"| {' | '.join(map(str, cells))} |" + ("\n" + "|---" * len(cells) + "|") * heading,
        flush=True,
    )


def best_time(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """Return the least time of some repeats, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


class Run(NamedTuple):
    """A command's time, and the peak of its processes' summed resident memory."""

    seconds: float
    peak_gb: float


def _watch_memory(process: psutil.Process, done: threading.Event) -> int:
    """Return the peak, sampled every 20 ms. It counts twice the pages that a helper process shares."""
    peak, family = 0, [process]
    for sample in itertools.count():
        if done.wait(0.02):
            break
        with suppress(psutil.Error):
            # Looking for helpers is slow enough to hold up the run, and they start small.
            family = family if sample % 20 else [process, *process.children()]
            peak = max(peak, sum(each.memory_info().rss for each in family))
    return peak


def command(*arguments: object, source: Path = SOURCE) -> Run:
    """Run the isohyet of a source folder."""
    line = [sys.executable, "-m", "isohyet", *map(str, arguments)]
    environment, done = os.environ | {"PYTHONPATH": str(compiled(source))}, threading.Event()
    start = time.perf_counter()
    process = psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=environment)
    with ThreadPoolExecutor(1) as pool:
        peak = pool.submit(_watch_memory, process, done)
        said = process.communicate()[1]
        seconds = time.perf_counter() - start
        done.set()
    if process.returncode:
        raise RuntimeError(said)
    return Run(seconds, peak.result() / 1e9)


@cache
def compiled(source: Path) -> Path:
    """Give a source folder its bytecode, as an installed package has."""
    compileall.compile_dir(source, quiet=1)
    return source


@cache
def india_cells(step: float) -> Places:
    """Return the centres of India's cells."""
    return Places(*Grid.covering(india(), step).centres(slice(None)))


def synthetic_places(count: int) -> Places:
    """Return synthetic stations, scattered over India."""
    random = np.random.default_rng(count)
    cells = india_cells(0.05)[random.choice(len(india_cells(0.05)), count, replace=False)]
    return Places(cells.lon + random.uniform(-0.02, 0.02, count), cells.lat + random.uniform(-0.02, 0.02, count))


def synthetic_field(places: Places, range_km: float = 200, waves: int = 2000) -> np.ndarray:
    """Return one fixed synthetic field of unit variance and exponential covariance, as a sum of random waves."""
    random = np.random.default_rng(0)
    frequencies = random.standard_normal((3, waves)) / np.abs(random.standard_normal(waves)) / range_km
    phases = random.uniform(0, 2 * np.pi, waves)
    blocks = np.array_split(places.xyz, -(-len(places) // 2000))
    return np.concatenate([np.cos(block @ frequencies + phases).sum(axis=1) for block in blocks]) * np.sqrt(2 / waves)
