"""A group of quantities at its stations, ready to krige: merged sites, values, a recipe and a guide."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from isohyet.atlas.covariates import Covariates
from isohyet.errors import Finding, InputError
from isohyet.geography import background, terrain
from isohyet.kriging import validation
from isohyet.kriging.field import DOUBT, Estimate, Field, Recipe
from isohyet.kriging.fitting import Fixed, FixedStructure
from isohyet.kriging.model import Model
from isohyet.kriging.points import SAME_PLACE_KM, Places
from isohyet.kriging.resampling import Resampled
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Quantity
from isohyet.settings import schema

GUIDE = "guide"
SAME_GAUGE_KM = 10


@dataclass(frozen=True)
class Network:
    """`values` are sites x quantities. `site` gives, for each row of the station table that takes part, its site.

    The map of `guide` serves as a drift. `model` is given where it was fitted before. `moves` says how the values
    move when the stations' years are resampled, for quantities whose intervals rest on that.
    """

    name: str
    quantities: tuple[str, ...]
    site: pd.Series
    places: Places
    values: np.ndarray
    recipe: Recipe
    guide: "Network | None"
    moves: np.ndarray | None = None
    model: Model | None = None

    @cached_property
    def field(self) -> Field:
        """The kriged field, fitted on first use."""
        places = self._guided_by(self.guide.field) if self.guide else self.places
        if self.model:
            return Field.fit(places, self.values, self.recipe, self.model)
        return self._fitted(places, self.values)[0]

    def _fitted(self, places: Places, values: np.ndarray) -> list[Field]:
        """Return the field to use, and then the field without the background if the two were compared.

        A background is dropped if the gauges are clearly estimated better without it, or if the guide has none.
        """
        alone = replace(self.recipe, background=())
        if not self.recipe.background or (self.guide and not self.guide.field.background_levels):
            return [Field.fit(places, values, alone)]
        field = Field.fit(places, values, self.recipe)
        if self.guide or field.constant:
            return [field]
        without = Field.fit(places, values, alone)
        return [without if validation.is_clearly_better(without, field) else field, without]

    @cached_property
    def mapped(self) -> Field | Resampled:
        """What gives the map's estimates and intervals."""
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
        """Estimate some sites with the whole model chosen and fitted anew without them: by each of `_fitted`.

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
        return [field.predict(places[held], threads=1) for field in self._fitted(places[kept], self.values[kept])]


def guide_covariates(estimate: Estimate) -> dict[str, np.ndarray]:
    """Name a guide's estimate and its SD as a field expects them."""
    return {GUIDE: estimate.centre, f"{GUIDE}_sd": estimate.sd}


def _knowing(places: Places, guide: Field) -> Places:
    return places.knowing(guide_covariates(guide.predict(places).layer(0)))


def guided(places: Places, guide: Network | None) -> Places:
    """Return places that also know a guide's estimate there."""
    return _knowing(places, guide.field) if guide else places


def recipe_for(
    quantities: list[Quantity], guide: Network | None, own: schema.Model, options: schema.Kriging, known: Covariates
) -> Recipe:
    """Return the recipe of a group. The guide and the user's rasters are free drifts; the terrain's are shrunk."""
    structures = tuple(FixedStructure(part.kind, part.sill, part.range_km) for part in own.structures)
    rasters = tuple(stack.names[0] for stack in known.drifts)
    land: dict[str, Any] = {}
    if known.terrain:
        land = {
            "shrunk_drifts": known.terrain.names,
            "distance_terms": terrain.DISTANCE_TERMS,
            "roughness": terrain.ROUGHNESS,
        }
    return Recipe(
        own.transform or quantities[0].scale.transform,
        (GUIDE, *rasters) if guide else rasters,
        background=_background_of(quantities, known),
        # A nugget that the user fixes is their own word on the gauges' error.
        discount=options.discount and own.nugget is None and _can_be_doubted(quantities[0], guide),
        fixed=Fixed(structures, own.nugget, own.anisotropy_ratio, own.anisotropy_angle_deg),
        engine=options.engine,
        local_above=options.local_above,
        **land,
    )


def _can_be_doubted(quantity: Quantity, guide: Network | None) -> bool:
    """A gauge is judged by its whole year. Its shorter spans, which can be all but dry, only take that verdict over."""
    return len(quantity.months) == 12 or bool(quantity.months and guide and guide.recipe.discount)


def _background_of(quantities: list[Quantity], known: Covariates) -> tuple[str, ...]:
    """Name each quantity's background, if all of them have one."""
    names = tuple(background.covariate(quantity.months) for quantity in quantities if quantity.months)
    if known.background and len(names) == len(quantities) and set(names) <= set(known.background.names):
        return names
    return ()


def merge_sites(
    stations: pd.DataFrame, quantities: list[Quantity], transform: str, findings: list[Finding]
) -> tuple[pd.Series, pd.DataFrame]:
    """Return each station's site, and each site's position and mean values. Note what will make an odd map."""
    columns, name = [quantity.column for quantity in quantities], quantities[0].group
    values, scale = stations[columns].to_numpy(), TRANSFORMS[transform]
    if (outside := ((values < scale.lowest) | (values > scale.highest)).any(axis=1)).any():
        raise InputError(
            f"{name} at {stations['station'].iloc[outside.argmax()]} is {values[outside.argmax(), 0]:g}, which the "
            f"{transform} transform cannot take. Choose another kriging.models.{name}.transform."
        )
    site = pd.Series(Places(stations["lon"].to_numpy(), stations["lat"].to_numpy()).sites(), stations.index)
    for _, names in stations["station"][site.duplicated(keep=False)].groupby(site):
        detail = f"{' and '.join(names)} stand at one point"
        findings.append(Finding(names.iloc[0], "same position", detail, "merged, with their mean value"))
    if not np.ptp(values, axis=0).any():
        findings.append(
            Finding("", "constant", f"{name} is {values[0, 0]:g} at every station", "mapped as that constant")
        )
    elif (values[:, 0] == 0).mean() > 0.5:
        findings.append(
            Finding("", "mostly zero", f"{name} is zero at most stations", "mapped; its intervals are rough")
        )
    return site, stations[["lon", "lat", *columns]].groupby(site).mean()
