"""The checks of a surface's values, before it is fitted."""

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.gross_errors import neighbours_misses
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Quantity

# A gauge with this many times the next highest value is named.
FAR_ABOVE = 4
# So is one that is out by this factor from its neighbours in a storm.
ODD_IN_A_STORM = 5


def odd_in_a_storm(
    quantity: Quantity, names: pd.Series, places: Places, rain: np.ndarray, recipe: Recipe
) -> list[Finding]:
    """Name a gauge that has a small part of what its neighbours all had, or many times it, when those agree."""
    if not quantity.follows or len(rain) < MIN_STATIONS:
        return []
    usual = places.covariates[recipe.background[0]] if recipe.background else np.ones(len(rain))
    logs = np.log((rain + rain.mean() / ODD_IN_A_STORM**2 + 1e-9) / usual)
    miss, is_far = neighbours_misses(places.xyz, logs)
    expected = np.exp(logs - miss) * usual
    is_odd = is_far & (np.abs(miss) > np.log(ODD_IN_A_STORM)) & (expected > rain.mean() / 2)
    action = "kept; a shower can do this, and so can a wrong unit or a missed reading. data.exclude drops it"
    return [
        Finding(name, "odd reading", f"it has {own:g}, where its neighbours give about {others:.0f}", action)
        for name, own, others in zip(names[is_odd], rain[is_odd], expected[is_odd], strict=True)
    ]


def checked_values(values: np.ndarray, names: pd.Series, quantities: list[Quantity], transform: str) -> list[Finding]:
    """Refuse a value that the transform cannot take, and note what will make an odd map."""
    scale, group = TRANSFORMS[transform], quantities[0].group
    if len(outside := np.argwhere((values < scale.lowest) | (values > scale.highest))):
        row, column = outside[0]
        raise InputError(
            f"{quantities[column].name} at {names.iloc[row]} is {values[row, column]:g}, which the "
            f"{transform} transform cannot take. Choose another kriging.models.{group}.transform."
        )
    if not np.ptp(values, axis=0).any():
        return [Finding("", "constant", f"{group} is {values[0, 0]:g} at every station", "mapped as that constant")]
    second, highest = np.sort(values[:, 0])[-2:] if len(values) >= MIN_STATIONS else (0, 0)
    if quantities[0].scale.lowest == 0 and highest > FAR_ABOVE * second > 0:
        detail = f"{group} is {highest:.5g}, and {second:.5g} at the next highest gauge"
        action = "kept; if a decimal point has slipped, correct it or leave it out with data.exclude"
        return [Finding(names.iloc[values[:, 0].argmax()], "far above the others", detail, action)]
    if (values == 0).all(axis=1).mean() > 0.5:
        detail = f"{quantities[0].column} is zero at most stations"
        return [Finding("", "mostly zero", detail, "mapped; its intervals are rough")]
    return []
