"""The solver for grids against PyKrige at its fastest: estimate and variance in India's cells."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from pykrige import OrdinaryKriging

from isohyet.atlas.plan.plan import make_plan
from isohyet.atlas.stations.record_statistics import summarise
from isohyet.commands.arguments import atlas_settings
from isohyet.kriging.estimate import Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.peer_check import difference
from isohyet.kriging.points import Places, local_axes
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.solvers.tiles import Tiled
from isohyet.kriging.threads import CORES, one_blas_thread
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure
from isohyet.parallel import Compute
from isohyet.settings import bundled
from tools import best_time, command, india_cells, row, synthetic_field, synthetic_places

RECIPE = Recipe(fixed=Fixed((FixedStructure("exponential", 1.0, 200),), 0.05))
NORMALS = bundled("stations/normals_1991_2020.csv")
WHOLE = 10**9
# PyKrige's back end, how many cells it is given at once, and on how many threads.
SET_UPS = [("C", WHOLE, 1), ("vectorized", WHOLE, 1), *(("vectorized", size, CORES) for size in (2500, 10_000))]


def _pykrige(stations: Places, values: np.ndarray, cells: Places, set_up: tuple, **options: object) -> np.ndarray:
    """PyKrige with the same model on plane coordinates, which are quicker for it than geographic ones."""
    backend, size, threads = set_up
    axes = local_axes(stations.xyz)[:, :2]
    model = {"psill": 1.0, "range": 600, "nugget": 0.05}
    engine = OrdinaryKriging(*(stations.xyz @ axes).T, values[:, 0], "exponential", model)

    def solve(block: np.ndarray) -> np.ndarray:
        return engine.execute("points", *block.T, backend=backend, **options)[0]

    blocks = np.array_split(cells.xyz @ axes, -(-len(cells) // size))
    if threads == 1:
        return np.concatenate(list(map(solve, blocks)))
    with one_blas_thread(), ThreadPoolExecutor(threads) as pool:
        return np.concatenate(list(pool.map(solve, blocks)))


@cache
def _normals() -> tuple[Places, np.ndarray]:
    table = pd.read_csv(NORMALS)
    # PyKrige cannot take the two gauges at Raipur's one point, so for both tools they stand 1 km apart.
    lon = table["lon"].to_numpy() + 0.01 * table.duplicated(["lat", "lon"]).to_numpy()
    return Places(lon, table["lat"].to_numpy()), np.cbrt(table[["annual_mm"]].to_numpy())


@cache
def _pykrige_seconds() -> dict[tuple, float]:
    """Return the time of each set-up on the normals at 0.05 degrees."""
    return {set_up: best_time(partial(_pykrige, *_normals(), india_cells(0.05), set_up))[0] for set_up in SET_UPS}


def _by_tiles(field: Field, cells: Places) -> Estimate:
    """Set the system up anew, with the field's model, and solve it."""
    return Field.fit(field.stations, field.values, field.recipe, field.model).solved_by(Tiled).predict(cells)


def _compare(name: str, field: Field, cells: Places, theirs: float) -> Estimate:
    ours, found = best_time(partial(_by_tiles, field, cells), 7)
    errors = difference(field, found, field.predict(cells))[1:]
    row(name, f"{ours:.3f}", f"{theirs:.2f}", f"{theirs / ours:.1f}", *(f"{error:.0e}" for error in errors))
    return found


def speed(folder: Path) -> None:
    """Both times include setting the system up. Each is the least of several runs."""
    cells, seconds = india_cells(0.05), _pykrige_seconds()
    row("PyKrige's back end", "Cells at once", "Threads", "Seconds", heading=True)
    for (backend, size, threads), time in seconds.items():
        row(backend, f"{min(size, len(cells)):,}", threads, f"{time:.2f}")
    fastest = min(seconds, key=seconds.__getitem__)

    headings = "isohyet, s", "PyKrige, s", "Ratio", "Largest error: estimate", "Variance"
    row(f"Job, {len(cells):,} cells", *headings, heading=True)
    _compare("381 stations, the plain model", Field.fit(*_normals(), RECIPE), cells, seconds[fastest])
    settings = atlas_settings(None, None)
    annual = make_plan(settings, summarise(settings, Compute())).surfaces["annual_mean"]
    on_land = annual.covariates.at(cells)
    _compare("The atlas's terrain model", annual.field, on_land, seconds[fastest])
    alone = Field.fit(annual.places, annual.values, replace(annual.recipe, background=()))
    _compare("The same with no background", alone, on_land, seconds[fastest])

    many = synthetic_places(4000)
    noisy = (synthetic_field(many) + np.random.default_rng(1).normal(0, 0.05**0.5, 4000))[:, None]
    theirs, their_map = best_time(partial(_pykrige, many, noisy, cells, SET_UPS[0], n_closest_points=64), 2)
    our_map = _compare("4,000 synthetic stations", Field.fit(many, noisy, RECIPE), cells, theirs).centre[:, 0]
    errors = [np.sqrt(((estimate - synthetic_field(cells)) ** 2).mean()) for estimate in (our_map, their_map)]
    print(f"\nRMSE against the synthetic field: isohyet {errors[0]:.4f}, PyKrige {errors[1]:.4f}.")
    _whole_command(folder, fastest)


def _whole_command(folder: Path, set_up: tuple) -> None:
    """`krige --out` with its fit and its files, against PyKrige's solve alone, in blocks that fit the memory."""
    cells, (backend, size, threads) = india_cells(0.01), set_up
    theirs = best_time(partial(_pykrige, *_normals(), cells, (backend, min(size, 120_000), threads)), 1)[0]
    line = "krige", NORMALS, "--value", "annual_mm", "--set", "grid.resolution=0.01"
    run = min(command(*line, "--out", folder / str(number)) for number in range(2))
    row(f"Job, {len(cells):,} cells", "isohyet, s", "Peak GB", "PyKrige's solve, s", "Ratio", heading=True)
    row("`krige --out`", f"{run.seconds:.1f}", f"{run.peak_gb:.2f}", f"{theirs:.1f}", f"{theirs / run.seconds:.1f}")
