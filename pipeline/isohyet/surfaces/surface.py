"""A group of quantities at its stations, ready to krige: merged sites, values, a recipe and a guide."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from isohyet.errors import Finding
from isohyet.kriging import validation
from isohyet.kriging.area_means import Mapped
from isohyet.kriging.field import DOUBT, GUIDE, Estimate, Field, Recipe
from isohyet.kriging.jackknife_intervals import Resampled
from isohyet.kriging.month_shares import Parts, Shared
from isohyet.kriging.points import SAME_PLACE_KM, Places
from isohyet.kriging.variogram.model import Model

SAME_GAUGE_KM = 10


@dataclass(frozen=True)
class Network:
    """`values` are sites x quantities. `site` gives, for each row of the station table that takes part, its site.

    The map of `guide` serves as a drift. `model` is given where it was fitted before. `moves` says how the values
    move when the stations' years are resampled, for quantities whose intervals rest on that. With `parts`, the
    values are kriged as shares of the guide. `period` has the years to which its means were brought.
    """

    name: str
    quantities: tuple[str, ...]
    site: pd.Series
    places: Places
    values: np.ndarray
    recipe: Recipe
    guide: "Network | None"
    moves: np.ndarray | None = None
    parts: Parts | None = None
    period: tuple[int, int] | None = None
    model: Model | None = None

    @cached_property
    def field(self) -> Field:
        """The kriged field, fitted on first use.

        A background is dropped if the gauges are clearly estimated better without it, or if the guide has none.
        """
        places = self._guided_by(self.guide.field) if self.guide else self.places
        if self.model:
            return Field.fit(places, self._kriged, self.recipe, self.model)
        alone = replace(self.recipe, background=())
        if not self.recipe.background or (self.guide and not self.guide.field.background_levels):
            return Field.fit(places, self._kriged, alone)
        field = Field.fit(places, self._kriged, self.recipe)
        if self.guide or field.constant:
            return field
        without = Field.fit(places, self._kriged, alone)
        return without if validation.is_clearly_better(without, field) else field

    @property
    def _kriged(self) -> np.ndarray:
        return self.parts.shares(self.values) if self.parts else self.values

    @property
    def validated_recipes(self) -> list[Recipe]:
        """The map's recipe, and then the same without its background, if it has one and has no guide."""
        recipe = self.field.recipe
        return [recipe, replace(recipe, background=())] if self.field.background_levels and not self.guide else [recipe]

    @cached_property
    def mapped(self) -> Mapped:
        """What gives the map's estimates and intervals."""
        if self.parts:
            return Shared(self.field, self.parts)
        return self.field if self.moves is None or self.field.constant else Resampled.of(self.field, self.moves)

    def _guided_by(self, guide: Field) -> Places:
        """Return the sites with a guide's estimates. A gauge whose year is doubted has its seasons doubted as much."""
        places = _knowing(self.places, guide)
        if not (self.recipe.discount and guide.recipe.discount):
            return places
        distance, nearest = places.nearest(guide.stations)
        return places.knowing({DOUBT: np.where(distance <= SAME_PLACE_KM, guide.doubt[nearest], 0)})

    def without_background(self) -> "Network":
        """Return the same network with the gauges alone to go by."""
        return replace(self, recipe=replace(self.recipe, background=()), model=None)

    def held_out(self, held: np.ndarray) -> list[Estimate]:
        """Estimate some sites with the whole model chosen and fitted anew without them, by each validated recipe.

        The guide loses its gauges at those sites too, as it has none at an ordinary cell. It keeps its model.
        """
        places = self.places
        if self.guide:
            guide = self.guide.field
            apart = guide.stations.distance_to(self.places[held]) > SAME_GAUGE_KM
            if apart.sum() > 2:
                guide = Field.fit(guide.stations[apart], guide.values[apart], guide.recipe, guide.model)
            places = self._guided_by(guide)
        kept = np.setdiff1d(np.arange(len(self.values)), held)
        fields = (Field.fit(places[kept], self._kriged[kept], recipe) for recipe in self.validated_recipes)
        found = [field.predict(places[held], threads=1) for field in fields]
        return [self.parts.amounts(shares, places[held]) for shares in found] if self.parts else found

    def left_out(self) -> Estimate:
        """Estimate each site from all the others, with the model as it was fitted."""
        found = self.field.leave_one_out()
        if not (self.parts and self.guide):
            return found
        year = self.guide.field.leave_one_out().layer(0, self.places.nearest(self.guide.places)[1])
        return self.parts.amounts(found, self.places.knowing(guide_covariates(year)))


def guide_covariates(estimate: Estimate) -> dict[str, np.ndarray]:
    """Name a guide's estimate and its SD as a field expects them."""
    return {GUIDE: estimate.centre, f"{GUIDE}_sd": estimate.sd}


def _knowing(places: Places, guide: Field) -> Places:
    return places.knowing(guide_covariates(guide.predict(places).layer(0)))


def guided(places: Places, guide: Network | None) -> Places:
    """Return places that also know a guide's estimate there."""
    return _knowing(places, guide.field) if guide else places


def overruled_background(name: str) -> Finding:
    """Say that a network's background was dropped."""
    return Finding(
        "", "no background", f"the gauges of {name} do not follow its pattern", "kriged from the gauges alone"
    )
