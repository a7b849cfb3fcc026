"""The fourth stage: fitting, cross-validating and kriging each network."""

import json
import logging
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isohyet.atlas.plan.plan import Plan
from isohyet.errors import report
from isohyet.geography.grid import Grid
from isohyet.kriging import validation
from isohyet.kriging.area_means import Mapped
from isohyet.kriging.field import Estimate
from isohyet.kriging.gross_errors import DISCOUNTED_ABOVE
from isohyet.kriging.variogram.model import Model
from isohyet.parallel import Compute
from isohyet.store.products import Products
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.layer_grids import Kriged, Surfaces
from isohyet.surfaces.surface import Network, guide_covariates, overruled_background

log = logging.getLogger("isohyet")
SPATIAL_BLOCKS = 5
# A tile is a band of rows. On a fine grid it is kept tall, as each band sets up the local solvers that it crosses.
LEAST_TILE_CELLS, MOST_TILE_CELLS, TALL_ROWS = 50_000, 200_000, 64
# Ends the name of a scheme that was run on the gauges alone.
WITHOUT_BACKGROUND = " without background"


class Fit(NamedTuple):
    """A network's fit: as the manifest describes it, its variogram, and its held-out estimates by scheme.

    `doubt` is the chance that each site's value is false.
    """

    described: dict[str, Any]
    variogram: dict[str, list[float]] | None
    held_out: dict[str, Estimate]
    doubt: np.ndarray

    @property
    def discounted(self) -> np.ndarray:
        """Which sites are more likely false than not."""
        return self.doubt > DISCOUNTED_ABOVE

    @property
    def model(self) -> Model | None:
        """The fitted model. A constant has none."""
        return Model.from_dict(self.described["model"]) if self.described["model"] else None


@dataclass(frozen=True)
class Fields:
    """What this stage makes: the networks with their models, each one's fit, and the kriged surfaces."""

    networks: dict[str, Network]
    fits: dict[str, Fit]
    surfaces: Surfaces


def krige_networks(products: Products, plan: Plan, compute: Compute) -> Fields:
    """Fit and krige into the cache. Everything later reads from there, on a first run as on a rerun."""
    fits: dict[str, Fit] = {}
    fitted: dict[str, Network] = {}
    kriged: dict[str, Kriged] = {}
    for name, network in plan.networks.items():
        guide = network.guide.name if network.guide else ""
        network = replace(network, guide=fitted.get(guide))
        folds = plan.settings.kriging.folds if name in plan.validated else None
        products.make(f"model:{name}", f".cache/{name}.json", _write_fit, network, folds, compute)
        fits[name] = _read_fit(products.folder / f".cache/{name}.json")
        network = network if fits[name].described["background"] else network.without_background()
        fitted[name] = network = replace(network, model=fits[name].model)
        if name in plan.gridded:
            job = _Gridding(network, kriged.get(guide), plan.covariates, plan.grid)
            made = products.make(f"kriging:{name}", f".cache/{name}.npy", _write_kriged, job, compute)
            path = products.folder / f".cache/{name}.npy"
            kriged[name] = Kriged(path, made.key, network.quantities, network.recipe.transform)
    return Fields(fitted, fits, Surfaces(plan.region, plan.grid, kriged))


def with_fits(plan: Plan, fields: Fields) -> Plan:
    """Return a plan whose networks are as they were fitted, and say where the gauges overruled the background."""
    overruled = [
        overruled_background(name)
        for name, network in plan.networks.items()
        if network.recipe.background
        and not network.guide
        and fields.fits[name].model
        and not fields.networks[name].recipe.background
    ]
    report(overruled)
    return replace(plan, networks=fields.networks, findings=plan.findings + overruled)


def krige_in_memory(plan: Plan, compute: Compute) -> Surfaces:
    """Fit and krige with no cross-validation and no files."""
    kriged: dict[str, Kriged] = {}
    for name, network in plan.networks.items():
        if name in plan.gridded:
            guide = kriged[network.guide.name] if network.guide else None
            blocks = [block for _, block in _Gridding(network, guide, plan.covariates, plan.grid).blocks(compute)]
            kriged[name] = Kriged(np.concatenate(blocks, axis=2), "", network.quantities, network.recipe.transform)
    return Surfaces(plan.region, plan.grid, kriged)


def _write_fit(path: Path, network: Network, folds: int | None, compute: Compute) -> list[Path]:
    """Fit a network's model, and cross-validate it unless `folds` is None."""
    log.info("Fitting and cross-validating %s at %d stations", network.name, len(network.places))
    field = network.field
    drifts = network.recipe.free_drifts + network.recipe.shrunk_drifts
    described = {
        "layers": network.quantities,
        "stations": len(network.places),
        "transform": network.recipe.transform,
        "guide": network.guide.name if network.guide else None,
        "background": bool(field.background_levels),
        "drifts": [name for name in drifts if name in field.sampled],
        "model": None if field.constant else asdict(field.model),
    }
    held_out = _cross_validate(network, folds, compute) if folds else {}
    fit = {
        "described": described,
        "variogram": None if field.constant else validation.variogram(field),
        "held_out": {scheme: [found.centre.tolist(), found.sd.tolist()] for scheme, found in held_out.items()},
        "doubt": field.doubt.tolist(),
    }
    path.write_text(json.dumps(fit))
    return [path]


def _read_fit(path: Path) -> Fit:
    fit = json.loads(path.read_bytes())
    held_out = {
        scheme: Estimate(np.array(centre), np.array(sd), fit["described"]["transform"])
        for scheme, (centre, sd) in fit["held_out"].items()
    }
    return Fit(fit["described"], fit["variogram"], held_out, np.array(fit["doubt"]))


def _cross_validate(network: Network, folds: int, compute: Compute) -> dict[str, Estimate]:
    """Return each site's estimate from the sites that each scheme leaves in."""
    schemes = {"k-fold": folds, "blocks": SPATIAL_BLOCKS}
    tasks = [(name, held) for name, count in schemes.items() for held in validation.folds(network.places, name, count)]
    estimates = compute.map_slow(Network.held_out, network, [held for _, held in tasks], "cross-validation")
    shape, transform = network.values.shape, network.recipe.transform
    endings = ["", WITHOUT_BACKGROUND][: len(network.validated_recipes)]
    held_out = {
        name + end: Estimate(np.empty(shape), np.empty(shape), transform) for name in schemes for end in endings
    }
    for (name, held), found in zip(tasks, estimates, strict=True):
        for end, estimate in zip(endings, found, strict=True):
            held_out[name + end].centre[held] = estimate.centre
            held_out[name + end].sd[held] = estimate.sd
    return held_out | {"leave-one-out": network.left_out()}


class _Tile(NamedTuple):
    lon: np.ndarray
    lat: np.ndarray
    guide: dict[str, np.ndarray]


def _krige_tile(shared: tuple[Mapped, Covariates], tile: _Tile) -> np.ndarray:
    """Return quantities x (centre, SD) x the tile's cells."""
    field, covariates = shared
    estimate = field.predict(covariates.at(tile.lon, tile.lat).knowing(tile.guide), threads=1)
    return np.stack([estimate.centre.T, estimate.sd.T], axis=1).astype("<f4")


@dataclass(frozen=True)
class _Gridding:
    """A network that is to be kriged onto a grid, with its guide as that was kriged there."""

    network: Network
    guide: Kriged | None
    covariates: Covariates
    grid: Grid

    def blocks(self, compute: Compute) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield each tile's range of cells with its estimates."""
        log.info("Kriging %s on %s cells", self.network.name, f"{self.grid.cell_count:,}")
        width = len(self.grid.lon)
        height = max(1, LEAST_TILE_CELLS // width, min(TALL_ROWS, MOST_TILE_CELLS // width))
        spans = [(rows, cells) for rows, cells in self.grid.tiles(height) if cells.stop > cells.start]
        tiles = (self._tile(rows, cells) for rows, cells in spans)
        blocks = compute.map(_krige_tile, (self.network.mapped, self.covariates), tiles, len(spans), self.network.name)
        return zip((cells for _, cells in spans), blocks, strict=True)

    def _tile(self, rows: slice, cells: slice) -> _Tile:
        guide = guide_covariates(self.guide.estimate(self.guide.quantities[0], cells)) if self.guide else {}
        return _Tile(*self.grid.centres(rows), guide)


def _write_kriged(path: Path, job: _Gridding, compute: Compute) -> list[Path]:
    count = job.grid.cell_count
    header = {"descr": "<f4", "fortran_order": False, "shape": (len(job.network.quantities), 2, count)}
    # Plain writes, since a full disk under a memory map kills the process without a word.
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        start = file.tell()
        for cells, block in job.blocks(compute):
            for number, row in enumerate(block.reshape(-1, block.shape[2])):
                file.seek(start + row.itemsize * (number * count + cells.start))
                file.write(row.tobytes())
    return [path]
