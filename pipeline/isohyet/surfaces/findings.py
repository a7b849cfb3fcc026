"""What a fitted surface shows of its gauges: those that it cannot account for, and whether it has any skill."""

import logging

import numpy as np
import pandas as pd

from isohyet.errors import Finding
from isohyet.kriging import validation
from isohyet.kriging.estimate import Estimate
from isohyet.kriging.gross_errors import DISCOUNTED_ABOVE
from isohyet.kriging.skill import Skill
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.surfaces.surface import Surface

log = logging.getLogger("isohyet")
KEPT = "kept; it is an unusual place, or its value or position is wrong"
DISCOUNTED = "discounted as probably false; data.exclude drops it, and kriging.discount = false trusts every gauge"
MEAN_WITHOUT_SKILL = "the kriged mean leans to that mean; Thiessen's follows the nearest gauges"


def suspects_of(surface: Surface, left_out: Estimate, doubt: np.ndarray, names: pd.Series) -> list[Finding]:
    """List the stations that were discounted, then those that were kept although they miss by far."""
    left_out, observed = left_out.layer(0), surface.values[:, 0]
    transformed = TRANSFORMS[left_out.transform].forward(observed)
    discounted = doubt > DISCOUNTED_ABOVE
    kept = validation.suspects(transformed, left_out.centre, left_out.sd) & ~discounted
    expected, findings = left_out.value(), []
    # A season takes its doubts from the year, whose findings name them.
    for chosen, action in ((discounted & (surface.guide is None), DISCOUNTED), (kept, KEPT)):
        for row, site in surface.site[chosen[surface.site]].items():
            detail = f"{surface.quantities[0]} is {observed[site]:.5g}, but the others give {expected[site]:.4g}"
            findings.append(Finding(names[row], "suspect", detail, action))
    return findings


def without_skill(
    surface: Surface, held_out: Estimate, column: int, action: str, sites: np.ndarray | slice = slice(None)
) -> list[Finding]:
    """Say so if one quantity's held-out estimates are no better than the mean of the gauges, at some sites or all."""
    weights = surface.record_weights(column)[sites]
    skill = Skill.of(surface.values[sites, column], held_out.layer(column, sites).value(), weights)
    detail = (
        f"kriged {surface.quantities[column]} misses held-out gauges by {skill.rmse:.3g} (RMSE), "
        f"and their mean by {skill.constant_rmse:.3g}"
    )
    return [] if skill.is_shown else [Finding("", "no skill", detail, action)]


def overruled_background(name: str) -> Finding:
    """Say that a surface's background was dropped."""
    detail = f"the gauges of {name} do not follow its pattern"
    return Finding("", "no background", detail, "kriged from the gauges alone")


def remarks_on(surface: Surface, names: pd.Series) -> list[Finding]:
    """Say how a surface was kriged, and return its findings, for a result that has no folder to hold them."""
    field = surface.field
    log.info("Kriged %s from %d stations (transform: %s).", surface.name, len(surface.places), field.recipe.transform)
    findings = suspects_of(surface, field.leave_one_out(), field.doubt, names) if surface.recipe.discount else []
    if field.is_proportional:
        log.info(
            'Between gauges it follows the usual rain of %s; kriging.background = "none" does without.',
            field.recipe.background[0],
        )
    elif field.background_levels:
        log.info('Its pattern follows a background of mean rainfall; kriging.background = "none" does without.')
    elif surface.recipe.background and not field.constant:
        findings.append(overruled_background(surface.name))
    return findings
