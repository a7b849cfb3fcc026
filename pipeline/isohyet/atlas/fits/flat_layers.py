"""Drawing flat what the kriging cannot tell from a constant."""

from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from isohyet.atlas.fits.cached_fits import Fields
from isohyet.atlas.plan.plan import Plan
from isohyet.errors import Finding
from isohyet.kriging import validation
from isohyet.kriging.field import Z95, Estimate
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.catalogue import quantities_of
from isohyet.surfaces.layer_grids import Flat

# Fewer stations can show neither that there is a pattern nor that there is none.
FEWEST_STATIONS = 10


def flattened(plan: Plan, fields: Fields) -> tuple[Fields, list[Finding]]:
    """Put the stations' mean in place of each quantity whose held-out estimates are no better, in its scores too.

    A pattern that a background bears out stays, as do the months' shares. So does that of `isohyet krige`, which gives
    the same with no folder.
    """
    fits, flat, findings = dict(fields.fits), {}, []
    for quantity in [] if plan.settings.data.table and not plan.settings.data.records else quantities_of(plan.layers):
        network, fit = plan.networks[quantity.group], fits[quantity.group]
        column = network.quantities.index(quantity.name)
        observed = network.values[:, column]
        error = np.sqrt(np.mean((fit.held_out["k-fold"].layer(column).value() - observed) ** 2))
        constant = validation.constant_rmse(observed)
        is_kept = (
            quantity.keeps_pattern or len(observed) < FEWEST_STATIONS or network.recipe.background or network.parts
        )
        if is_kept or validation.has_skill(error, constant):
            continue
        flat[quantity.name] = _flat(observed, network.recipe.transform)
        others = [_flat(np.delete(observed, row), network.recipe.transform) for row in range(len(observed))]
        fits[quantity.group] = fit._replace(
            held_out={scheme: _with(found, column, others) for scheme, found in fit.held_out.items()}
        )
        detail = (
            f"kriged {quantity.name} misses held-out gauges by {error:.3g} (RMSE), and their mean by {constant:.3g}"
        )
        findings.append(Finding("", "no skill", detail, "drawn flat at that mean, since a pattern must do 5% better"))
    return replace(fields, fits=fits, surfaces=replace(fields.surfaces, flat=flat)), findings


def _flat(observed: np.ndarray, transform: str) -> Flat:
    """Return the stations' mean, with the SD of a new station about it."""
    forward, count = TRANSFORMS[transform].forward, len(observed)
    centre = float(forward(observed.mean()))
    variance = ((forward(observed) - centre) ** 2).sum() / (count - 1) * (1 + 1 / count)
    return Flat(centre, float(np.sqrt(variance) * stdtrit(count - 1, 0.95) / Z95))


def _with(estimate: Estimate, column: int, flats: list[Flat]) -> Estimate:
    centre, sd = estimate.centre.copy(), estimate.sd.copy()
    centre[:, column], sd[:, column] = np.transpose(flats)
    return Estimate(centre, sd, estimate.transform)
