"""Some quantities as one surface through their gauges: its estimate at any point, and its mean over any area."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from functools import cached_property, reduce
from itertools import accumulate, pairwise

import numpy as np
import pandas as pd

from isohyet.geography.area_pieces import Pieces
from isohyet.kriging import validation
from isohyet.kriging.area_means import Areas, Mapped, mean_and_bounds, shared_error
from isohyet.kriging.estimate import Z95, Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.jackknife_intervals import Resampled
from isohyet.kriging.month_shares import Parts, Shared
from isohyet.kriging.points import SAME_PLACE_KM, Places
from isohyet.kriging.recipe import DOUBT, GUIDE, HILLS, NOISE, Recipe
from isohyet.kriging.solvers.tiles import Tiled
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.kriging.variogram.model import Model
from isohyet.layers.declaration import Layer
from isohyet.reading.positions import DRIFT_COLUMN
from isohyet.surfaces.covariates import Covariates

# The two transforms differ most where no gauge can test them, so a small gain must not tip a map from one to the other.
ERRORS_FOR_LOG = 2.5
IN_HILLS = 0.5


@dataclass(frozen=True)
class Surface:
    """It is fitted on first use. gridding.py puts it on a grid, and cross_validation.py scores it.

    `values` are sites x quantities. `site` gives, for each row of the station table that takes part, its site.
    The map of `guide` serves as a drift. `model` is given where it was fitted before. `moves` says how
    the values move when the stations' years are resampled, for quantities whose intervals rest on that. With `spans`,
    the values are kriged as shares of the guide. `period` has the years to which its means were brought.
    """

    name: str
    quantities: tuple[str, ...]
    site: pd.Series
    places: Places
    values: np.ndarray
    recipe: Recipe
    guide: "Surface | None"
    # The fit depends only on what `places` know of them.
    covariates: Covariates = attribute(compare=False)
    moves: np.ndarray | None = None
    spans: tuple[tuple[int, ...], ...] = ()
    period: tuple[int, int] | None = None
    model: Model | None = None

    @cached_property
    def _own_field(self) -> Field:
        """The field of its recipe as that stands."""
        places = self.sites_guided_by([guide.field for guide in self.guides])
        return Field.fit(places, self.kriged_values, self.recipe, self.model)

    @cached_property
    def as_fitted(self) -> "Surface":
        """The same surface with the choices of its own fit.

        Its background is dropped, and then its logarithms are taken, if held-out gauges are clearly the better for
        that. A guided surface has a background only if its guide has.
        """
        if self.model:
            return self
        guide_lacks = bool(self.guide and not self.guide.field.background_levels)
        best = self.varied(with_background=not guide_lacks)
        if best.recipe.background and not self.guide and not best._own_field.constant:
            rival = best.varied(with_background=False)
            losses = (validation.misses(each._own_field) for each in (rival, best))
            # On a plain, a storm owes little to the usual rain, which then gets no benefit of the doubt.
            is_open = best.recipe.is_proportional and np.max(self.places.covariates.get(HILLS, 1)) < IN_HILLS
            best = rival if validation.is_clearly_less(*losses, errors=0 if is_open else validation.CLEARLY) else best
        if best.recipe.tries_log and not best._own_field.constant:
            rival = best.varied(transform="log")
            losses = (validation.quantile_losses(each._own_field) for each in (rival, best))
            best = rival if validation.is_clearly_less(*losses, errors=ERRORS_FOR_LOG) else best
        fitted = replace(best, model=best._own_field.model)
        vars(fitted)["_own_field"] = best._own_field
        return fitted

    @property
    def field(self) -> Field:
        """What estimates it."""
        return self.as_fitted._own_field

    def varied(self, *, with_background: bool = True, transform: str | None = None) -> "Surface":
        """Return the same surface with other choices. Only the cube root gives way to another transform."""
        recipe, places = self.recipe if with_background else replace(self.recipe, background=()), self.places
        if self.recipe.is_proportional and self.recipe.background and not with_background:
            # The usual rain stood for the terrain, which one storm cannot teach.
            recipe = replace(recipe, shrunk_drifts=(), distance_terms=(), roughness=())
        if transform == "log" != recipe.transform:
            usual = np.maximum(self.values[:, 0], np.median(self.values[:, 0]))
            recipe = replace(recipe, transform=transform)
            places = places.knowing({NOISE: places.covariates[NOISE] * (3 / np.cbrt(usual)) ** 2})
        return replace(self, recipe=recipe, places=places)

    @property
    def guides(self) -> "list[Surface]":
        """Its guide, after any that guide that one in turn."""
        return [*self.guide.guides, self.guide] if self.guide else []

    @property
    def parts(self) -> Parts | None:
        """How its shares of the guide become amounts, if it is kriged as such."""
        return Parts(self.spans, self.guide.as_fitted.recipe.transform) if self.spans and self.guide else None

    @property
    def kriged_values(self) -> np.ndarray:
        """The values, or their shares of the guide."""
        return self.parts.shares(self.values) if self.parts else self.values

    def record_weights(self, column: int) -> np.ndarray:
        """Return how much each site's value of a quantity says of the whole map: a short record's trend says little.

        Amounts count alike, since their noise grows with the amount, and would give the dry places most of the say.
        """
        observed, noise = self.values[:, column], self.places.covariates.get(NOISE, np.zeros(1))
        if self.recipe.transform != "none" or not noise.any():
            return np.ones(len(observed))
        among_the_longer = observed[noise <= np.median(noise)].var()
        return 1 / (noise + max(among_the_longer, noise[noise > 0].min()))

    @cached_property
    def mapped(self) -> Mapped:
        """What gives the map's estimates and intervals."""
        if self.parts:
            return Shared(self.field, self.parts)
        return self.field if self.moves is None or self.field.constant else Resampled.of(self.field, self.moves)

    def sites_guided_by(self, guides: list[Field]) -> Places:
        """Return the sites with a guide's estimates. A gauge whose year is doubted has its seasons doubted as much."""
        places = reduce(_with_guide, guides, self.places)
        if not (guides and self.recipe.discount and guides[-1].recipe.discount):
            return places
        distance, nearest = places.nearest(guides[-1].stations)
        return places.knowing({DOUBT: np.where(distance <= SAME_PLACE_KM, guides[-1].doubt[nearest], 0)})

    def fitted_as(self, model: Model | None, *, with_background: bool, transform: str) -> "Surface":
        """Return the same surface with the choices of a fit. If that fit was its own, it is not solved again."""
        fitted = replace(self.varied(with_background=with_background, transform=transform), model=model)
        if "as_fitted" in vars(self):
            vars(fitted)["_own_field"] = self.field
        return fitted

    def at_its_sites(self) -> "Surface":
        """Return the same surface without its rasters, which is light to send to another process."""
        return replace(self, guide=self.guide and self.guide.at_its_sites(), covariates=Covariates(None, ()))

    def _known_at(self, places: Places) -> Places:
        return reduce(_with_guide, [guide.field for guide in self.guides], self.covariates.at(places))

    def at(self, places: Places) -> Estimate:
        """Return the estimate of each quantity at some points."""
        return self.mapped.predict(self._known_at(places))

    def mean_over(self, area: Pieces, layer: Layer) -> np.ndarray:
        """Return an area's mean of a layer that shows one of the quantities as it is, and that mean's own bounds."""
        column = self.quantities.index(layer.name)
        estimate = self.at(area.centres).layer(column)
        median, low, high = (np.average(estimate.value(z), weights=area.km2) for z in (0, -Z95, Z95))
        gained_at_zero = np.average(layer.evaluate({layer.name: estimate}), weights=area.km2) - median
        share = shared_errors([self], [area])[self.name][0, column]
        found = np.array(mean_and_bounds(median, low, high, share, is_mean=self.recipe.keeps_volume)) + gained_at_zero
        transform = TRANSFORMS[estimate.transform]
        return np.clip(found, max(transform.lowest, layer.scale.lowest), transform.highest)


def shared_errors(surfaces: Iterable[Surface], areas: list[Pieces]) -> dict[str, np.ndarray]:
    """Return, by surface, how much of their error each area's places share (areas x quantities)."""
    edges = accumulate((len(pieces.km2) for pieces in areas), initial=0)
    rows = [slice(start, stop) for start, stop in pairwise(edges)]
    centres, km2 = Places.joined([pieces.centres for pieces in areas]), np.concatenate([own.km2 for own in areas])
    guides_first = {each.name: each for surface in surfaces for each in (*surface.guides, surface)}
    estimates: dict[str, Estimate] = {}
    shares: dict[str, np.ndarray] = {}
    for name, surface in guides_first.items():
        places, of_guide = surface.covariates.at(centres), None
        if guide := surface.guide:
            places, of_guide = guided(places, estimates[guide.name].layer(0)), shares[guide.name][:, 0]
        # A share is needed to two digits, so the solver for grids serves.
        estimates[name] = surface.field.solved_by(Tiled).predict(places, threads=1)
        shares[name] = shared_error(
            surface.mapped.solved_by(Tiled), Areas(places, km2, rows), estimates[name], of_guide
        )
    return shares


def _with_guide(places: Places, guide: Field) -> Places:
    """Return places that know a guide's estimate, or their own value where the guide is a column that they have."""
    estimate = guide.predict(places).layer(0)
    own = places.covariates.get(DRIFT_COLUMN, np.full(len(places), np.nan))
    is_known = ~np.isnan(own)
    return guided(
        places, estimate._replace(centre=np.where(is_known, own, estimate.centre), sd=estimate.sd * ~is_known)
    )


def guided(places: Places, guide: Estimate) -> Places:
    """Return places that know a guide's estimate and its SD, by the names that a field expects."""
    return places.knowing({GUIDE: guide.centre, f"{GUIDE}_sd": guide.sd})
