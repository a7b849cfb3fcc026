"""Telling which gauges their neighbours cannot account for, and which ones each map was made from."""

import logging

import numpy as np
import pandas as pd

from isohyet.atlas.fits.cached_fits import Fit
from isohyet.atlas.plan.plan import Plan
from isohyet.errors import Finding
from isohyet.kriging import validation
from isohyet.kriging.field import Estimate
from isohyet.kriging.gross_errors import DISCOUNTED_ABOVE
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.catalogue import quantities_of
from isohyet.surfaces.surface import Network, overruled_background

log = logging.getLogger("isohyet")
KEPT = "kept; it is an unusual place, or its value or position is wrong"
DISCOUNTED = "discounted as probably false; data.exclude drops it, and kriging.discount = false trusts every gauge"


def _mapped(plan: Plan) -> list[str]:
    return list(dict.fromkeys(quantity.group for quantity in quantities_of(plan.layers)))


def suspect_stations(plan: Plan, fits: dict[str, Fit]) -> list[Finding]:
    """List the suspects of each mapped network. The months leave that to the year."""
    return [
        finding
        for name in _mapped(plan)
        if not plan.networks[name].parts
        for finding in suspects_of(
            plan.networks[name], fits[name].held_out["leave-one-out"], fits[name].doubt, plan.stations["station"]
        )
    ]


def suspects_of(network: Network, left_out: Estimate, doubt: np.ndarray, names: pd.Series) -> list[Finding]:
    """List the stations that were discounted, then those that were kept although they miss by far."""
    left_out, observed = left_out.layer(0), network.values[:, 0]
    transformed = TRANSFORMS[network.recipe.transform].forward(observed)
    discounted = doubt > DISCOUNTED_ABOVE
    kept = validation.suspects(transformed, left_out.centre, left_out.sd) & ~discounted
    expected, findings = left_out.value(), []
    # A season takes its doubts from the year, whose findings name them.
    for chosen, action in ((discounted & (network.guide is None), DISCOUNTED), (kept, KEPT)):
        for row, site in network.site[chosen[network.site]].items():
            detail = f"{network.quantities[0]} is {observed[site]:.5g}, but the others give {expected[site]:.4g}"
            findings.append(Finding(names[row], "suspect", detail, action))
    return findings


def gauges_table(plan: Plan, fits: dict[str, Fit]) -> pd.DataFrame:
    """Return the mapped stations, with a column a model that says "used", "discounted" or nothing."""
    parts = {}
    for name in _mapped(plan):
        site = plan.networks[name].site
        parts[name] = pd.Series(np.where(fits[name].discounted[site], "discounted", "used"), site.index)
    return plan.stations[["station", "lat", "lon"]].join(pd.DataFrame(parts).fillna(""), how="inner")


def remarks_on(network: Network, names: pd.Series) -> list[Finding]:
    """Say how a network was kriged, and return its findings, for a result that has no folder to hold them."""
    field = network.field
    log.info("Kriged %s from %d stations (transform: %s).", network.name, len(network.places), network.recipe.transform)
    findings = suspects_of(network, field.leave_one_out(), field.doubt, names) if network.recipe.discount else []
    if field.background_levels:
        log.info('Its pattern follows a background of mean rainfall; kriging.background = "none" does without.')
    elif network.recipe.background and not field.constant:
        findings.append(overruled_background(network.name))
    return findings
