"""Scoring a surface: each gauge is estimated without it, by three schemes. No job pays for this unless it asks."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from isohyet.kriging import validation
from isohyet.kriging.estimate import Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.variogram.model import Model
from isohyet.parallel import Compute, Meanwhile
from isohyet.surfaces.surface import Surface, guided

SCHEMES = ("k-fold", "blocks", "leave-one-out")
SPATIAL_BLOCKS = 5
SAME_GAUGE_KM = 10
# From so many sites a model is slow to fit and changes little, so the k folds share a few, each fitted without them.
SHARED_FROM, SHARED_MODELS = 200, 3
# Ends the name of a scheme that was run on the gauges alone.
WITHOUT_BACKGROUND = " without background"
# By scheme, or by the ending of a scheme's name.
HeldOut = dict[str, Estimate]


class Fold(NamedTuple):
    """Sets of sites that a scheme holds out in turn, and the surfaces that have the same sites and the same guide."""

    scheme: str
    turns: list[np.ndarray]
    surfaces: list[str]


def cross_validate(
    surfaces: dict[str, Surface], count: int, compute: Compute, meanwhile: Meanwhile = None
) -> dict[str, HeldOut]:
    """Return, by surface and scheme, each site's estimate from the sites that the scheme leaves in."""
    folds = list(_folds(surfaces, count))
    light = {name: surface.as_fitted.at_its_sites() for name, surface in surfaces.items()}
    by_fold = compute.map_slow(_estimate_fold, light, folds, "cross-validation", meanwhile)
    found: dict[str, HeldOut] = {name: {} for name in surfaces}
    for fold, by_turn in zip(folds, by_fold, strict=True):
        for (held, name), by_ending in zip(product(fold.turns, fold.surfaces), by_turn, strict=True):
            for ending, (centre, sd, transform) in by_ending.items():
                empty = np.empty((2, *surfaces[name].values.shape))
                whole = found[name].setdefault(fold.scheme + ending, Estimate(empty[0], empty[1], transform))
                whole.centre[held], whole.sd[held] = centre, sd
    return {name: found[name] | {"leave-one-out": left_out(surface)} for name, surface in surfaces.items()}


def k_fold(surface: Surface, count: int) -> Estimate:
    """Return each site's estimate by that scheme alone, and by the map's own recipe."""
    centre, sd = np.empty((2, *surface.values.shape))
    for held in validation.folds(surface.places, "k-fold", count):
        (found,) = _estimate_fold({surface.name: surface.as_fitted}, Fold("k-fold", [held], [surface.name]))
        centre[held], sd[held], transform = found[""]
    return Estimate(centre, sd, transform)


def _folds(surfaces: dict[str, Surface], count: int) -> Iterator[Fold]:
    alike: dict[tuple[str, bytes], list[str]] = {}
    for name, surface in surfaces.items():
        alike.setdefault((surface.guide.name if surface.guide else "", surface.places.xyz.tobytes()), []).append(name)
    for names in alike.values():
        places = surfaces[names[0]].places
        turns = validation.folds(places, "k-fold", count)
        models = SHARED_MODELS if len(places) >= SHARED_FROM and count > 2 * SHARED_MODELS else len(turns)
        yield from (Fold("k-fold", turns[first::models], names) for first in range(models))
        yield from (Fold("blocks", [held], names) for held in validation.folds(places, "blocks", SPATIAL_BLOCKS))


def _estimate_fold(surfaces: dict[str, Surface], fold: Fold) -> list[HeldOut]:
    """Return the estimates of each turn and surface. No held site has any part in the model that estimates it."""
    own, found = [surfaces[name] for name in fold.surfaces], []
    models: list[dict[str, Model]] = [{} for _ in own]
    if len(fold.turns) > 1:
        every = np.concatenate(fold.turns)
        guides = _guides_without(own[0], every)
        models = [{ending: field.model for ending, field in _fields(each, every, guides, {}).items()} for each in own]
    for held in fold.turns:
        guides = _guides_without(own[0], held)
        found += [held_out(surface, held, guides, model) for surface, model in zip(own, models, strict=True)]
    return found


def _guides_without(surface: Surface, held: np.ndarray) -> list[Field]:
    """The guides lose their gauges at the held sites too, as they have none at an ordinary cell."""
    guides = []
    for field in (guide.field for guide in surface.guides):
        apart = field.stations.distance_to(surface.places[held]) > SAME_GAUGE_KM
        guides.append(field.from_only(apart) if apart.sum() > 2 else field)
    return guides


def _variants(surface: Surface) -> dict[str, Surface]:
    """Return the surface as it is mapped, and the same without its background, if it has one and has no guide."""
    has_twin = surface.recipe.background and not surface.guide
    return {"": surface} | ({WITHOUT_BACKGROUND: surface.varied(with_background=False)} if has_twin else {})


def _fields(surface: Surface, held: np.ndarray, guides: list[Field], models: dict[str, Model]) -> dict[str, Field]:
    """Return each variant's field without some sites. Its model is chosen and fitted anew, unless it is given."""
    kept = np.setdiff1d(np.arange(len(surface.places)), held)
    places, values = surface.sites_guided_by(guides)[kept], surface.kriged_values[kept]
    variants = _variants(surface).items()
    return {ending: Field.fit(places, values, variant.recipe, models.get(ending)) for ending, variant in variants}


def held_out(surface: Surface, held: np.ndarray, guides: list[Field], models: dict[str, Model]) -> HeldOut:
    """Estimate some sites from the others, by each variant."""
    asked, found = surface.places[held], {}
    # A held site knows no more of a drift's column than an ordinary cell does.
    for guide in guides:
        asked = guided(asked, guide.predict(asked).layer(0))
    for ending, field in _fields(surface, held, guides, models).items():
        estimate = field.predict(asked, threads=1)
        found[ending] = surface.parts.amounts(estimate, asked) if surface.parts else estimate
    return found


def left_out(surface: Surface) -> Estimate:
    """Estimate each site from all the others, with the model as it was fitted."""
    found = surface.field.leave_one_out()
    if not (surface.parts and surface.guide):
        return found
    year = surface.guide.field.leave_one_out().layer(0, surface.places.nearest(surface.guide.places)[1])
    return surface.parts.amounts(found, guided(surface.places, year))
