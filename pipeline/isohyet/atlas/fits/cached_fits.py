"""Fitting and cross-validating each surface into the cache, from which a rerun takes it."""

import json
import logging
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isohyet.errors import Finding
from isohyet.kriging import validation
from isohyet.kriging.field import Estimate
from isohyet.kriging.gross_errors import DISCOUNTED_ABOVE
from isohyet.kriging.variogram.model import Model
from isohyet.layers.catalogue import quantities_of
from isohyet.layers.declaration import Layer
from isohyet.parallel import Compute
from isohyet.store.products import Products
from isohyet.surfaces.cross_validation import cross_validate
from isohyet.surfaces.findings import overruled_background
from isohyet.surfaces.surface import Surface

log = logging.getLogger("isohyet")


class Fit(NamedTuple):
    """A surface with its model, as the manifest describes it, its variogram, and its held-out estimates by scheme.

    `doubt` is the chance that each site's value is false.
    """

    surface: Surface
    described: dict[str, Any]
    variogram: dict[str, list[float]] | None
    held_out: dict[str, Estimate]
    doubt: np.ndarray

    @property
    def discounted(self) -> np.ndarray:
        """Which sites are more likely false than not."""
        return self.doubt > DISCOUNTED_ABOVE


Fits = dict[str, Fit]


def fit_surfaces(
    surfaces: dict[str, Surface],
    scored: list[Layer],
    folds: int,
    products: Products,
    compute: Compute,
    findings: list[Finding],
) -> Fits:
    """Fit them all, and score those that some layers read. All is read back from the cache, on a first run too."""
    fits: Fits = {}
    is_scored = {quantity.group for quantity in quantities_of(scored)}
    for name, surface in surfaces.items():
        surface = replace(surface, guide=fits[surface.guide.name].surface if surface.guide else None)
        target = f".cache/{name}.json"
        products.make(f"model:{name}", target, _write_fit, surface, folds if name in is_scored else None, compute)
        fits[name] = fit = _read_fit(products.folder / target, surface)
        if surface.recipe.background and not surface.guide and fit.surface.model and not fit.surface.recipe.background:
            findings.append(overruled_background(name))
    return fits


def _write_fit(path: Path, surface: Surface, folds: int | None, compute: Compute) -> list[Path]:
    log.info("Fitting and cross-validating %s at %d stations", surface.name, len(surface.places))
    field = surface.field
    drifts = surface.recipe.free_drifts + surface.recipe.shrunk_drifts
    described = {
        "layers": surface.quantities,
        "stations": len(surface.places),
        "transform": surface.recipe.transform,
        "guide": surface.guide.name if surface.guide else None,
        "background": bool(field.background_levels),
        "drifts": [name for name in drifts if name in field.sampled],
        "model": None if field.constant else asdict(field.model),
    }
    held_out = cross_validate(surface, folds, compute) if folds else {}
    fit = {
        "described": described,
        "variogram": None if field.constant else validation.variogram(field),
        "held_out": {scheme: [found.centre.tolist(), found.sd.tolist()] for scheme, found in held_out.items()},
        "doubt": field.doubt.tolist(),
    }
    path.write_text(json.dumps(fit))
    return [path]


def _read_fit(path: Path, surface: Surface) -> Fit:
    fit = json.loads(path.read_bytes())
    described = fit["described"]
    surface = surface if described["background"] else surface.without_background()
    model = Model.from_dict(described["model"]) if described["model"] else None
    held_out = {
        scheme: Estimate(np.array(centre), np.array(sd), described["transform"])
        for scheme, (centre, sd) in fit["held_out"].items()
    }
    return Fit(replace(surface, model=model), described, fit["variogram"], held_out, np.array(fit["doubt"]))
