"""The share of each quantity's error that the cells of an area have in common."""

import numpy as np
from scipy.sparse import csr_array

from isohyet.geography.grid import Grid
from isohyet.kriging.area_means import Areas, shared_error
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.surface import Network, guided

KM2_A_CELL, FEWEST_CELLS, MOST_CELLS = 150, 32, 400
GOLDEN = (5**0.5 - 1) / 2


def shared_errors(
    networks: dict[str, Network], covariates: Covariates, grid: Grid, overlaps: csr_array
) -> dict[str, np.ndarray]:
    """Return it by quantity, for each area (a row of `overlaps`). `networks` lists a guide before what it guides."""
    sample = _sampled(covariates, grid, overlaps)
    shares: dict[str, np.ndarray] = {}
    for network in networks.values():
        areas = sample._replace(places=guided(sample.places, network.guide))
        found = shared_error(network.mapped, areas, shares[network.guide.quantities[0]] if network.guide else None)
        shares |= dict(zip(network.quantities, found.T, strict=True))
    return shares


def _sampled(covariates: Covariates, grid: Grid, overlaps: csr_array) -> Areas:
    """Stand for each area by its cells, or where those are many, by one from each of some equal parts of it."""
    cells, weights, rows, start = [], [], [], 0
    for own, km2 in zip(
        *(np.split(part, overlaps.indptr[1:-1]) for part in (overlaps.indices, overlaps.data)), strict=True
    ):
        count = int(np.clip(km2.sum() / KM2_A_CELL, FEWEST_CELLS, MOST_CELLS))
        if len(own) > count:
            # Uneven steps keep the chosen cells from falling into columns.
            steps = (np.arange(count) + np.arange(count) * GOLDEN % 1) / count
            own, km2 = own[np.searchsorted(km2.cumsum(), steps * km2.sum())], np.ones(count)
        cells.append(own)
        weights.append(km2)
        rows.append(slice(start, start := start + len(own)))
    return Areas(covariates.at(*grid.centres_of(np.concatenate(cells))), np.concatenate(weights), rows)
