"""Timing, tables and synthetic data for the benchmarks."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from isohyet.geography.boundaries import india
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places

# A child's peak memory starts from that of the process that forks it, so a small one stands between.
MEASURE = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(status != 0)
"""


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


def command(*arguments: object) -> tuple[float, float]:
    """Run isohyet in a process of its own. Return its seconds and its peak memory in GB."""
    line = [sys.executable, "-c", MEASURE, sys.executable, "-m", "isohyet", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, peak = map(float, done.stdout.split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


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
