"""Kriging surfaces onto a grid, a square block at a time, into memory or into an output folder's cache."""

import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isohyet.geography.cells import Cells
from isohyet.kriging import peer_check
from isohyet.kriging.area_means import Mapped
from isohyet.kriging.estimate import Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.kriging.solvers.exact import Tuned
from isohyet.kriging.solvers.tiles import Tiled
from isohyet.parallel import Compute
from isohyet.store.products import Products
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.grids.layer_grids import Kriged, LayerGrids
from isohyet.surfaces.surface import Surface, guided

log = logging.getLogger("isohyet")
BLOCK_SIDE = 256
# Takes a range of the region's cells, and their figures as quantities x (centre, SD) x cells.
Keep = Callable[[slice, np.ndarray], None]


def on_grid(
    surfaces: dict[str, Surface], grid: Cells, compute: Compute, cache: Products | None = None, ending: str = ""
) -> LayerGrids:
    """Krige each surface in every cell. Guides must come first. `ending` tells two grids apart in the cache."""
    kriged: dict[str, Kriged] = {}
    for name, surface in surfaces.items():
        job = _Gridding(surface, kriged[surface.guide.name] if surface.guide else None, surface.covariates, grid)
        data: np.ndarray | Path
        if cache:
            file = f".cache/{name}{ending}.npy"
            key, data = (
                cache.make(f"kriging:{name}{ending}", file, _write_kriged, job, compute).key,
                cache.folder / file,
            )
            check = json.loads(data.with_suffix(".check").read_bytes())
        else:
            key, (data, check) = "", _in_memory(job, compute)
        kriged[name] = Kriged(data, key, surface.quantities, surface.as_fitted.recipe.transform, check)
    return LayerGrids(grid, kriged)


class _Block(NamedTuple):
    """Some cells, with the guide's estimate there, and which of them are to be checked."""

    cells: Places
    guide: Estimate | None
    checked: np.ndarray


class _Solved(NamedTuple):
    """A block's figures, and the field's own centre and SD in the cells that are to be checked."""

    figures: np.ndarray
    centre: np.ndarray
    sd: np.ndarray


def _known_at(block: _Block, covariates: Covariates) -> Places:
    places = covariates.at(block.cells)
    return guided(places, block.guide) if block.guide else places


def _krige_block(shared: tuple[Mapped, Covariates], block: _Block) -> _Solved:
    mapped, covariates = shared
    places = _known_at(block, covariates)
    own = (mapped if isinstance(mapped, Field) else mapped.field).predict(places, threads=1)
    estimate = own if isinstance(mapped, Field) else mapped.completed(own, places)
    figures = np.stack([estimate.centre.T, estimate.sd.T], axis=1, dtype="<f4")
    return _Solved(figures, own.centre[block.checked], own.sd[block.checked])


@dataclass(frozen=True)
class _Gridding:
    """A surface that is to be kriged onto a grid, with its guide as that was kriged there."""

    surface: Surface
    guide: Kriged | None
    covariates: Covariates
    grid: Cells

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.surface.quantities), 2, self.grid.cell_count

    def solve(self, keep: Keep, compute: Compute) -> dict[str, Any]:
        """Krige by tiles, and again exactly if PyKrige disagrees. Return the check, as the manifest has it."""
        name = self.surface.name
        log.info("Kriging %s on %s cells", name, f"{self.grid.cell_count:,}")
        check = self._solve_by(Tiled, keep, compute)
        is_redone = not check.passed
        if is_redone:
            log.info("  PyKrige disagrees with the quick grid of %s, so it is solved exactly", name)
            check = self._solve_by(Tuned, keep, compute)
        differences = {"estimate_over_sd": check.estimate, "variance_over_sill": check.variance}
        rounded = {what: float(f"{difference:.2g}") for what, difference in differences.items()}
        return {"cells": check.cells, **rounded, "solved_again_exactly": is_redone}

    def _solve_by(self, engine: type, keep: Keep, compute: Compute) -> peer_check.Check:
        field, parts = self.surface.field, list(self.grid.blocks(BLOCK_SIDE))
        sample = peer_check.cells_to_check(field, self.grid.cell_count)
        blocks = (self._block(*self.grid.cells_of(rows, columns), sample) for rows, columns in parts)
        shared = self.surface.mapped.solved_by(engine), self.covariates
        solved = compute.map(_krige_block, shared, blocks, len(parts), self.surface.name)
        centre, sd = np.empty((2, len(sample), len(self.surface.quantities)))
        for rows, in_band in groupby(zip(parts, solved, strict=True), lambda pair: pair[0][0]):
            cells = self.grid.cells_in(rows)
            band = np.empty((*self.shape[:2], cells.stop - cells.start), "<f4")
            for (_, columns), block in in_band:
                numbers = self.grid.cells_of(rows, columns)[0]
                band[:, :, numbers - cells.start] = block.figures
                here = _among(sample, numbers)
                centre[here], sd[here] = block.centre, block.sd
            keep(cells, band)
        places = _known_at(self._block(sample, *self.grid.centres_of(sample), sample), self.covariates)
        return peer_check.checked_by_pykrige(field, places, Estimate(centre, sd, field.recipe.transform))

    def _block(self, numbers: np.ndarray, lon: np.ndarray, lat: np.ndarray, sample: np.ndarray) -> _Block:
        guide = self.guide.estimate(self.guide.quantities[0], numbers) if self.guide else None
        return _Block(Places(lon, lat), guide, np.searchsorted(numbers, sample[_among(sample, numbers)]))


def _among(some: np.ndarray, rising: np.ndarray) -> np.ndarray:
    """Say which of some numbers are among others."""
    return rising.take(np.searchsorted(rising, some), mode="clip") == some


def _in_memory(job: _Gridding, compute: Compute) -> tuple[np.ndarray, dict[str, Any]]:
    data = np.empty(job.shape, "<f4")

    def keep(cells: slice, band: np.ndarray) -> None:
        data[:, :, cells] = band

    return data, job.solve(keep, compute)


def _write_kriged(path: Path, job: _Gridding, compute: Compute) -> list[Path]:
    # Plain writes, since a full disk under a memory map kills the process without a word.
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": job.shape})
        start = file.tell()

        def keep(cells: slice, band: np.ndarray) -> None:
            for number, row in enumerate(band.reshape(-1, band.shape[2])):
                file.seek(start + row.itemsize * (number * job.grid.cell_count + cells.start))
                file.write(row.tobytes())

        check = job.solve(keep, compute)
    path.with_suffix(".check").write_text(json.dumps(check))
    return [path, path.with_suffix(".check")]
