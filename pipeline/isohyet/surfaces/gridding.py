"""Kriging surfaces onto a grid, a tile at a time, into memory or into an output folder's cache."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from isohyet.geography.grid import Grid
from isohyet.kriging.area_means import Mapped
from isohyet.kriging.field import Estimate
from isohyet.kriging.points import Places
from isohyet.parallel import Compute
from isohyet.store.products import Products
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.layer_grids import Kriged, LayerGrids
from isohyet.surfaces.surface import Surface, guided

log = logging.getLogger("isohyet")
# A tile is a band of rows. On a fine grid it is kept tall, as each band sets up the local solvers that it crosses.
LEAST_TILE_CELLS, MOST_TILE_CELLS, TALL_ROWS = 50_000, 200_000, 64


def on_grid(surfaces: dict[str, Surface], grid: Grid, compute: Compute, cache: Products | None = None) -> LayerGrids:
    """Krige each surface in every cell. A guide must come before what it guides."""
    kriged: dict[str, Kriged] = {}
    for name, surface in surfaces.items():
        job = _Gridding(surface, kriged[surface.guide.name] if surface.guide else None, surface.covariates, grid)
        data: np.ndarray | Path
        if cache:
            key = cache.make(f"kriging:{name}", f".cache/{name}.npy", _write_kriged, job, compute).key
            data = cache.folder / f".cache/{name}.npy"
        else:
            key, data = "", np.concatenate([block for _, block in job.blocks(compute)], axis=2)
        kriged[name] = Kriged(data, key, surface.quantities, surface.recipe.transform)
    return LayerGrids(grid, kriged)


class _Tile(NamedTuple):
    cells: Places
    guide: Estimate | None


def _krige_tile(shared: tuple[Mapped, Covariates], tile: _Tile) -> np.ndarray:
    """Return quantities x (centre, SD) x the tile's cells."""
    field, covariates = shared
    places = covariates.at(tile.cells)
    estimate = field.predict(guided(places, tile.guide) if tile.guide else places, threads=1)
    return np.stack([estimate.centre.T, estimate.sd.T], axis=1).astype("<f4")


@dataclass(frozen=True)
class _Gridding:
    """A surface that is to be kriged onto a grid, with its guide as that was kriged there."""

    surface: Surface
    guide: Kriged | None
    covariates: Covariates
    grid: Grid

    def blocks(self, compute: Compute) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield each tile's range of cells with its estimates."""
        log.info("Kriging %s on %s cells", self.surface.name, f"{self.grid.cell_count:,}")
        width = len(self.grid.lon)
        height = max(1, LEAST_TILE_CELLS // width, min(TALL_ROWS, MOST_TILE_CELLS // width))
        spans = [(rows, cells) for rows, cells in self.grid.tiles(height) if cells.stop > cells.start]
        tiles = (self._tile(rows, cells) for rows, cells in spans)
        blocks = compute.map(_krige_tile, (self.surface.mapped, self.covariates), tiles, len(spans), self.surface.name)
        return zip((cells for _, cells in spans), blocks, strict=True)

    def _tile(self, rows: slice, cells: slice) -> _Tile:
        guide = self.guide.estimate(self.guide.quantities[0], cells) if self.guide else None
        return _Tile(Places(*self.grid.centres(rows)), guide)


def _write_kriged(path: Path, job: _Gridding, compute: Compute) -> list[Path]:
    count = job.grid.cell_count
    header = {"descr": "<f4", "fortran_order": False, "shape": (len(job.surface.quantities), 2, count)}
    # Plain writes, since a full disk under a memory map kills the process without a word.
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        start = file.tell()
        for cells, block in job.blocks(compute):
            for number, row in enumerate(block.reshape(-1, block.shape[2])):
                file.seek(start + row.itemsize * (number * count + cells.start))
                file.write(row.tobytes())
    return [path]
