"""Timing, tables and synthetic data for the benchmarks."""

import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import psutil

from isohyet.geography.boundaries import india
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places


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
    """Run isohyet. Return its seconds, and the peak of its processes' summed resident memory in GB.

    The sum is sampled every 20 ms, and counts twice the pages that a helper process shares.
    """
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as said:
        process = psutil.Popen([sys.executable, "-m", "isohyet", *map(str, arguments)], stdout=said, stderr=said)
        while process.poll() is None:
            time.sleep(0.02)
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children())))
        if process.returncode:
            said.seek(0)
            raise RuntimeError(said.read())
    return time.perf_counter() - start, peak / 1e9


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
