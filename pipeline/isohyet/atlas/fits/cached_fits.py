"""Fitting and cross-validating each surface into the cache, from which a rerun takes it."""

import json
import logging
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from isohyet.errors import Finding
from isohyet.kriging.estimate import Estimate
from isohyet.kriging.gross_errors import DISCOUNTED_ABOVE
from isohyet.kriging.variogram.empirical import variogram
from isohyet.kriging.variogram.model import Model
from isohyet.layers.catalogue import quantities_of
from isohyet.layers.declaration import Layer
from isohyet.parallel import Compute, Meanwhile
from isohyet.store.products import Product, Products, write_bytes
from isohyet.surfaces.cross_validation import HeldOut, cross_validate
from isohyet.surfaces.findings import overruled_background
from isohyet.surfaces.surface import Surface

log = logging.getLogger("isohyet")


class Fit(NamedTuple):
    """A surface with its model, as the manifest describes it, its variogram, and its held-out estimates by scheme.

    `doubt` is the chance that each site's value is false.
    """

    surface: Surface
    described: dict[str, Any]
    variogram: pd.DataFrame | None
    held_out: HeldOut
    doubt: np.ndarray

    @property
    def discounted(self) -> np.ndarray:
        """Which sites are more likely false than not."""
        return self.doubt > DISCOUNTED_ABOVE


Fits = dict[str, Fit]


def fit_surfaces(surfaces: dict[str, Surface], products: Products, findings: list[Finding]) -> Fits:
    """Fit them all. All is read back from the cache, on a first run too."""
    fits: Fits = {}
    for name, surface in surfaces.items():
        surface = replace(surface, guide=fits[surface.guide.name].surface if surface.guide else None)
        products.make(f"model:{name}", f".cache/{name}.json", _write_fit, surface)
        fits[name] = fit = _read_fit(products.folder / f".cache/{name}.json", surface)
        if surface.recipe.background and not surface.guide and fit.surface.model and not fit.surface.recipe.background:
            findings.append(overruled_background(name))
    return fits


def _write_fit(path: Path, surface: Surface) -> list[Path]:
    log.info("Fitting %s at %d stations", surface.name, len(surface.places))
    surface = surface.as_fitted
    field = surface.field
    drifts = surface.recipe.free_drifts + surface.recipe.shrunk_drifts
    described = {
        "layers": surface.quantities,
        "stations": len(surface.places),
        "transform": surface.recipe.transform,
        "guide": surface.guide.name if surface.guide else None,
        "background": bool(field.background_levels),
        "drifts": [name for name in drifts if name in field.sampled],
        "model": None if field.constant else asdict(field.model.as_in_gstat()),
    }
    fit = {"described": described, "doubt": field.doubt.tolist()}
    if not field.constant:
        fit |= {"model": asdict(field.model), "variogram": variogram(field).to_dict("list")}
    path.write_text(json.dumps(fit))
    return [path]


def _read_fit(path: Path, surface: Surface) -> Fit:
    fit = json.loads(path.read_bytes())
    described = fit["described"]
    model, bins = (Model.from_dict(fit["model"]), pd.DataFrame(fit["variogram"])) if "model" in fit else (None, None)
    fitted = surface.fitted_as(model, with_background=described["background"], transform=described["transform"])
    return Fit(fitted, described, bins, {}, np.array(fit["doubt"]))


def scored(
    fits: Fits, layers: list[Layer], folds: int, products: Products, compute: Compute, meanwhile: Meanwhile
) -> Fits:
    """Give their held-out estimates to the fits that some layers read. Those that the cache lacks are one job."""
    surfaces = {quantity.group: fits[quantity.group].surface for quantity in quantities_of(layers)}
    wanted = {
        name: Product(f"scores:{name}", f".cache/{name}.scores", _write_held_out, (surface, folds))
        for name, surface in surfaces.items()
    }
    keys = {product.name: key for product, key in products.stale_among(list(wanted.values()))}
    if stale := {name: surfaces[name] for name, product in wanted.items() if product.name in keys}:
        log.info("Fitting again without each fold of the stations, to cross-validate")
        for name, found in cross_validate(stale, folds, compute, meanwhile).items():
            products.write(wanted[name]._replace(arguments=(found,)), keys[wanted[name].name])
    held_out = {name: _read_held_out(products.folder / product.target) for name, product in wanted.items()}
    return {name: fit._replace(held_out=held_out.get(name, {})) for name, fit in fits.items()}


def _write_held_out(path: Path, found: HeldOut) -> list[Path]:
    listed = {scheme: [centre.tolist(), sd.tolist(), transform] for scheme, (centre, sd, transform) in found.items()}
    return write_bytes(path, json.dumps(listed).encode())


def _read_held_out(path: Path) -> HeldOut:
    listed = json.loads(path.read_bytes())
    return {
        scheme: Estimate(np.array(centre), np.array(sd), transform)
        for scheme, (centre, sd, transform) in listed.items()
    }
