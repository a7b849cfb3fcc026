"""Checking a variogram that the user gives against the spread of the gauges."""

import numpy as np
from scipy.spatial.distance import pdist

from isohyet.errors import Finding, InputError
from isohyet.kriging.points import Places, thinned
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.kriging.variogram.model import Model, Structure

# A model may expect this many times the gauges' variance, or as many times less, and still be on their scale.
MOST_RATIO = 20


def checked_variogram(name: str, recipe: Recipe, sites: Places, values: np.ndarray) -> list[Finding]:
    """Refuse sills that are in the values' own unit where a transform is kriged. Note any others that are far out."""
    fixed, key = recipe.fixed, f"kriging.models.{name}"
    variance = float(TRANSFORMS[recipe.transform].forward(values).var())
    if not variance or not (fixed.nugget or any(part.sill for part in fixed.structures)):
        return []
    km = pdist(sites[thinned(len(sites), at_most=300)].xyz)
    given = [Structure(part.kind, part.sill, part.range_km or km.mean()) for part in fixed.structures if part.sill]
    expected = float(np.mean(Model(tuple(given), fixed.nugget or 0).semivariance(km)))
    is_whole = len(given) == len(fixed.structures) > 0
    if expected < MOST_RATIO * variance and (expected > variance / MOST_RATIO or not is_whole):
        return []
    scale = "values" if recipe.transform == "none" else f"values on the {recipe.transform} scale"
    detail = f"{key} expects a variance of {expected:.4g} among the gauges, but their {scale} have {variance:.4g}"
    if recipe.transform != "none" and 1 / MOST_RATIO < expected / values.var() < MOST_RATIO:
        raise InputError(f'{detail}. Its sills fit the values as they are, so set {key}.transform = "none".')
    action = f"used as given, so the intervals are wrong; give ranges in km, and sills to suit {key}.transform"
    return [Finding("", "sill", detail, action)]
