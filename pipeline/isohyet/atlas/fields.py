"""The third stage: fitting, cross-validating and kriging each network."""

import json
import logging
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from isohyet.atlas.network import Covariates, Network, guide_covariates
from isohyet.atlas.planning import Plan
from isohyet.atlas.scoring import HeldOut
from isohyet.kriging import validation
from isohyet.kriging.field import Estimate, Field
from isohyet.kriging.model import Model, Structure
from isohyet.layers.declaration import Layer, Source
from isohyet.layers.surfaces import Stored, Surfaces
from isohyet.parallel import Compute
from isohyet.store.products import Products, key

log = logging.getLogger("isohyet")
SPATIAL_BLOCKS = 5
Tile = tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]


def _fold(shared: tuple[Network, Field | None], held: np.ndarray) -> Estimate:
    return shared[0].held_out(shared[1], held)


def _tile(shared: tuple[Field, Covariates], tile: Tile) -> np.ndarray:
    field, covariates = shared
    estimate = field.predict(covariates.at(*tile[:2]).knowing(tile[2]), threads=1)
    return np.array(estimate[:2], dtype=np.float32).transpose(2, 0, 1)


class Fields:
    """Kriges a plan's networks into the cache. Everything later reads from there, on a first run as on a rerun."""

    def __init__(self, plan: Plan, products: Products, compute: Compute, map_inputs: str) -> None:
        self.plan, self.products, self.compute = plan, products, compute
        self.fits: dict[str, dict[str, Any]] = {}
        self.keys: dict[str, str] = {}
        self._fields: dict[str, Field] = {}
        self.validated = {source.group for layer in plan.layers + plan.alternatives for source in layer.inputs}
        gridded = {source.group for layer in plan.layers for source in layer.inputs}
        for network in reversed(plan.networks.values()):
            gridded |= {network.guide} if network.guide and network.name in gridded else set()
        self.place_key = key(plan.region.name, plan.region.shape.wkb, plan.grid.step)
        stored: dict[Source, Stored] = {}
        fit_keys: dict[str | None, str] = {None: ""}
        for name, network in plan.networks.items():
            places = network.places
            made_from = key(
                places.lon,
                places.lat,
                *places.covariates.values(),
                network.values,
                network.recipe,
                fit_keys[network.guide],
            )
            fit_keys[name] = made_from
            path = products.path(f".cache/{name}.json")
            products.make(
                f"model:{name}",
                key(made_from, plan.settings.kriging.folds, name in self.validated),
                self._fit,
                network,
                path,
            )
            self.fits[name] = json.loads(path.read_bytes())
            self.keys[name] = key(made_from, self.place_key, map_inputs)
            if name in gridded:
                path = products.path(f".cache/{name}.npy")
                products.make(f"kriging:{name}", self.keys[name], self._krige, network, path)
                stored |= {
                    source: Stored(path, column, network.recipe.transform)
                    for column, source in enumerate(network.sources)
                }
        self.surfaces = Surfaces(plan.region, plan.grid, stored)

    def key_of(self, layer: Layer) -> str:
        """Return the key of a layer's values."""
        return key(layer.identity, [self.keys[source.group] for source in layer.inputs])

    @property
    def held_out(self) -> HeldOut:
        """The cross-validation estimates of every group that has them."""
        return {
            name: {
                scheme: Estimate(np.array(centre), np.array(sd), fit["transform"])
                for scheme, (centre, sd) in fit["held_out"].items()
            }
            for name, fit in self.fits.items()
        }

    def _field(self, name: str) -> Field:
        if name not in self._fields:
            network, model = self.plan.networks[name], None
            if saved := self.fits.get(name, {}).get("model"):
                parts = (
                    Structure(**part | {"terrain_weights": tuple(part["terrain_weights"])})
                    for part in saved["structures"]
                )
                model = Model(**saved | {"structures": tuple(parts)})
            self._fields[name] = network.field(self._field(network.guide) if network.guide else None, model)
        return self._fields[name]

    def _fit(self, network: Network, path: Path) -> list[Path]:
        log.info("Fitting and cross-validating %s at %d stations", network.name, len(network.places))
        field, held_out = self._field(network.name), {}
        shared = network, self._field(network.guide) if network.guide else None
        if network.name in self.validated:
            for scheme, count in (("k-fold", self.plan.settings.kriging.folds), ("blocks", SPATIAL_BLOCKS)):
                folds = validation.folds(network.places, scheme, count)
                held_out[scheme] = pair = np.empty((2, *network.values.shape))
                for held, estimate in zip(folds, self.compute.map_slow(_fold, shared, folds, scheme), strict=True):
                    pair[:, held] = estimate[:2]
            held_out["leave-one-out"] = np.array(field.leave_one_out()[:2])
        fit = {
            "layers": [source.name for source in network.sources],
            "stations": len(network.places),
            "transform": network.recipe.transform,
            "guide": network.guide,
            "drifts": [
                name for name in network.recipe.free_drifts + network.recipe.shrunk_drifts if name in field.sampled
            ],
            "model": None if field.constant else asdict(field.model),
            "variogram": None if field.constant else validation.variogram(field),
            "held_out": {scheme: pair.tolist() for scheme, pair in held_out.items()},
        }
        path.write_text(json.dumps(fit))
        return [path]

    def _krige(self, network: Network, path: Path) -> list[Path]:
        grid = self.plan.grid
        count = np.count_nonzero(grid.mask)
        log.info("Kriging %s on %s cells", network.name, f"{count:,}")
        tiles = [
            (rows, cells) for rows, cells in grid.tiles(max(1, 50_000 // len(grid.lon))) if cells.stop > cells.start
        ]

        def targets() -> Iterator[Tile]:
            for rows, cells in tiles:
                guide = (
                    np.load(path.with_stem(network.guide), mmap_mode="r")[0, :, cells].astype(float)
                    if network.guide
                    else None
                )
                yield *grid.centres(rows), {} if guide is None else guide_covariates(*guide)

        shared = self._field(network.name), self.plan.covariates
        header = {"descr": "<f4", "fortran_order": False, "shape": (len(network.sources), 2, int(count))}
        # Plain writes, since a full disk under a memory map kills the process without a word.
        with path.open("wb") as file:
            np.lib.format.write_array_header_1_0(file, header)
            start = file.tell()
            for (_, cells), block in zip(
                tiles, self.compute.map(_tile, shared, targets(), len(tiles), network.name), strict=True
            ):
                for number, row in enumerate(block.reshape(-1, block.shape[2])):
                    file.seek(start + 4 * (number * count + cells.start))
                    file.write(row.astype("<f4").tobytes())
        return [path]
