"""The tuned solver against PyKrige's fastest back end: estimate and variance in India's 0.05-degree cells."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pykrige import OrdinaryKriging
from scipy.linalg import blas

from isohyet.geography import terrain
from isohyet.kriging.field import Field, Recipe
from isohyet.kriging.points import Places, local_axes
from isohyet.kriging.solvers.covariance_blocks import Lags
from isohyet.kriging.threads import one_blas_thread
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure
from isohyet.settings import bundled
from tools import best_time, india_cells, row, synthetic_field, synthetic_places

RECIPE = Recipe(fixed=Fixed((FixedStructure("exponential", 1.0, 200),), 0.05))


def _pykrige(stations: Places, values: np.ndarray, cells: Places, **options: object) -> np.ndarray:
    """PyKrige with the same model on plane coordinates, which are quicker for it than geographic ones."""
    axes = local_axes(stations.xyz)[:, :2]
    model = {"psill": 1.0, "range": 600, "nugget": 0.05}
    engines = (OrdinaryKriging(*(stations.xyz @ axes).T, layer, "exponential", model) for layer in values.T)
    return np.column_stack([engine.execute("points", *(cells.xyz @ axes).T, **options)[0] for engine in engines])


def _ours(stations: Places, values: np.ndarray, cells: Places) -> np.ndarray:
    return Field.fit(stations, values, RECIPE).predict(cells).centre


def _profile(field: Field, cells: Places) -> str:
    """Say where a job's time goes on one core, and what the BLAS's own triangular product would need."""
    count, width = len(field.points), 1000
    lags, scratch = Lags(field.model, field.points, field.as_points(cells[:width])), np.empty((3, count, width))
    factor, block = np.eye(count, dtype=np.float32, order="F"), np.ones((width, count), np.float32, order="F")
    with one_blas_thread():
        covariance = best_time(lambda: lags.relative_covariance(slice(None), *scratch), 50)[0]
        product = best_time(lambda: blas.strmm(1.0, factor, block, side=1, lower=1, trans_a=1, overwrite_b=1), 50)[0]
    whole, blocks = best_time(lambda: field.predict(cells, threads=1))[0], len(cells) / width
    return (
        f"{whole:.2f} s on one core, of which the covariances take {blocks * covariance:.2f} s, "
        f"and the variance's product at least {blocks * product:.2f} s"
    )


def speed(_folder: Path) -> None:
    """Both times include setting the system up. Each is the least of several runs."""
    cells, table = india_cells(0.05), pd.read_csv(bundled("stations/normals_1991_2020.csv"))
    # PyKrige cannot take the two gauges at Raipur's one point, so for both tools they stand 1 km apart.
    real = Places(table["lon"].to_numpy() + 0.01 * table.duplicated(["lat", "lon"]).to_numpy(), table["lat"].to_numpy())
    annual = np.cbrt(table[["annual_mm"]].to_numpy())
    many = synthetic_places(4000)
    noisy = (synthetic_field(many) + np.random.default_rng(1).normal(0, 0.05**0.5, 4000))[:, None]
    backends = {
        name: best_time(partial(_pykrige, real, annual, cells, backend=name))[0] for name in ("vectorized", "C")
    }
    fastest = min(backends, key=backends.__getitem__)
    cases = {
        "381 stations": (real, annual, {"backend": fastest}, 3),
        "4,000 synthetic stations, against a 64-point window": (
            many,
            noisy,
            {"backend": "C", "n_closest_points": 64},
            2,
        ),
    }
    row(f"Job, {len(cells):,} cells", "isohyet, s", "PyKrige, s", "Ratio", heading=True)
    for name, (stations, values, options, repeats) in cases.items():
        ours, our_map = best_time(partial(_ours, stations, values, cells), 5)
        theirs, their_map = best_time(partial(_pykrige, stations, values, cells, **options), repeats)
        if values is annual:
            theirs = backends[fastest] = min(theirs, backends[fastest])
        row(name, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}")
    land = terrain.bundled_terrain((250, 190, 70))
    hilly, targets = (places.knowing(land.sample(places.lon, places.lat)) for places in (real, cells))
    field = Field.fit(hilly, annual, Recipe("none", (), land.names, terrain.DISTANCE_TERMS, terrain.ROUGHNESS))
    full = best_time(lambda: Field.fit(hilly, annual, field.recipe, field.model).predict(targets))[0]
    row(
        "381 stations, the atlas's terrain model against PyKrige's plain one",
        f"{full:.2f}",
        f"{backends[fastest]:.2f}",
        f"{backends[fastest] / full:.1f}",
    )

    truth = synthetic_field(cells)[:, None]
    errors = [np.sqrt(((estimate - truth) ** 2).mean()) for estimate in (our_map, their_map)]
    print(
        f"\nRMSE against the synthetic field: isohyet {errors[0]:.4f}, PyKrige {errors[1]:.4f}."
        f" PyKrige's back end: {fastest}."
    )
    print(f"The plain model takes {_profile(Field.fit(real, annual, RECIPE), cells)}.")
    print(f"The terrain model takes {_profile(field, targets)}.")
