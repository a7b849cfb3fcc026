"""Drawing flat what the kriging cannot tell from a constant."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from isohyet.atlas.fits.cached_fits import Fits
from isohyet.errors import Finding
from isohyet.kriging.estimate import Z95, Estimate
from isohyet.kriging.skill import SKILLED_BELOW
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.catalogue import quantities_of
from isohyet.layers.declaration import Layer
from isohyet.surfaces.findings import without_skill
from isohyet.surfaces.grids.layer_grids import Flat, LayerGrids

DRAWN_FLAT = f"drawn flat at that mean, since a pattern must do {1 - SKILLED_BELOW:.0%} better"
# Fewer stations can show neither that there is a pattern nor that there is none.
FEWEST_STATIONS = 10


def flattened(layers: list[Layer], fits: Fits, grids: LayerGrids, findings: list[Finding]) -> tuple[Fits, LayerGrids]:
    """Put the stations' mean in place of each quantity whose held-out estimates are no better, in its scores too.

    A pattern that a background bears out stays, as do the months' shares. A gauge that is probably false has no say.
    """
    fits, flat = dict(fits), {}
    for quantity in quantities_of(layers):
        fit = fits[quantity.group]
        surface, column = fit.surface, fit.surface.quantities.index(quantity.name)
        observed, transform = surface.values[:, column], surface.recipe.transform
        if quantity.keeps_pattern or len(observed) < FEWEST_STATIONS or surface.recipe.background or surface.parts:
            continue
        if unskilled := without_skill(surface, fit.held_out["k-fold"], column, DRAWN_FLAT, ~fit.discounted):
            findings += unskilled
            weights, rows = surface.record_weights(column), np.arange(len(observed))
            trusted = weights * ~fit.discounted
            flat[quantity.name] = _flat(observed, trusted, transform, weights.max())
            others = [_flat(observed, trusted * (rows != row), transform, weights[row]) for row in rows]
            held_out = {scheme: _with(found, column, others) for scheme, found in fit.held_out.items()}
            fits[quantity.group] = fit._replace(held_out=held_out)
    return fits, replace(grids, flat=flat)


def _flat(observed: np.ndarray, weights: np.ndarray, transform: str, new_weight: float) -> Flat:
    """Return the stations' weighted mean, with the SD about it of a new station that has some weight."""
    forward, count = TRANSFORMS[transform].forward, np.count_nonzero(weights)
    centre = float(forward(np.average(observed, weights=weights)))
    variance = weights @ (forward(observed) - centre) ** 2 / (count - 1) * (1 / new_weight + 1 / weights.sum())
    return Flat(centre, float(np.sqrt(variance) * stdtrit(count - 1, 0.95) / Z95))


def _with(estimate: Estimate, column: int, flats: list[Flat]) -> Estimate:
    centre, sd = estimate.centre.copy(), estimate.sd.copy()
    centre[:, column], sd[:, column] = np.transpose(flats)
    return Estimate(centre, sd, estimate.transform)
