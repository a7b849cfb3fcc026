"""Scoring a surface: each gauge is estimated without it, by three schemes. No job pays for this unless it asks."""

from dataclasses import replace

import numpy as np

from isohyet.kriging import validation
from isohyet.kriging.field import Estimate, Field, Recipe
from isohyet.parallel import Compute
from isohyet.surfaces.surface import Surface, guided

SCHEMES = ("k-fold", "blocks", "leave-one-out")
SPATIAL_BLOCKS = 5
SAME_GAUGE_KM = 10
# Ends the name of a scheme that was run on the gauges alone.
WITHOUT_BACKGROUND = " without background"


def cross_validate(surface: Surface, folds: int, compute: Compute) -> dict[str, Estimate]:
    """Return, by scheme, each site's estimate from the sites that the scheme leaves in."""
    schemes = {"k-fold": folds, "blocks": SPATIAL_BLOCKS}
    tasks = [(name, held) for name, count in schemes.items() for held in validation.folds(surface.places, name, count)]
    centre, transform = np.empty(surface.values.shape), surface.recipe.transform
    estimates = {
        name + ending: Estimate(centre.copy(), centre.copy(), transform)
        for name in schemes
        for ending in _recipes(surface)
    }
    by_fold = compute.map_slow(held_out, surface, [held for _, held in tasks], "cross-validation")
    for (name, held), found in zip(tasks, by_fold, strict=True):
        for ending, estimate in found.items():
            estimates[name + ending].centre[held] = estimate.centre
            estimates[name + ending].sd[held] = estimate.sd
    return estimates | {"leave-one-out": left_out(surface)}


def _recipes(surface: Surface) -> dict[str, Recipe]:
    """Return the map's recipe, and the same without its background, if it has one and has no guide."""
    recipe = surface.field.recipe
    has_twin = surface.field.background_levels and not surface.guide
    return {"": recipe} | ({WITHOUT_BACKGROUND: replace(recipe, background=())} if has_twin else {})


def held_out(surface: Surface, held: np.ndarray) -> dict[str, Estimate]:
    """Estimate some sites with the whole model chosen and fitted anew without them, by each recipe.

    The guide loses its gauges at those sites too, as it has none at an ordinary cell. It keeps its model.
    """
    places = surface.places
    if surface.guide:
        guide = surface.guide.field
        apart = guide.stations.distance_to(places[held]) > SAME_GAUGE_KM
        if apart.sum() > 2:
            guide = Field.fit(guide.stations[apart], guide.values[apart], guide.recipe, guide.model)
        places = surface.sites_guided_by(guide)
    kept, found = np.setdiff1d(np.arange(len(places)), held), {}
    for ending, recipe in _recipes(surface).items():
        estimate = Field.fit(places[kept], surface.kriged_values[kept], recipe).predict(places[held], threads=1)
        found[ending] = surface.parts.amounts(estimate, places[held]) if surface.parts else estimate
    return found


def left_out(surface: Surface) -> Estimate:
    """Estimate each site from all the others, with the model as it was fitted."""
    found = surface.field.leave_one_out()
    if not (surface.parts and surface.guide):
        return found
    year = surface.guide.field.leave_one_out().layer(0, surface.places.nearest(surface.guide.places)[1])
    return surface.parts.amounts(found, guided(surface.places, year))
