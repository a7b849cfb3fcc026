"""How much wetter or drier than usual each year was at any place, beside the rest of the network.

One day's showers may say little of the next town, and so hide a drought that a year's totals show plainly.
"""

from typing import NamedTuple

import numpy as np

from isohyet.kriging.field import MIN_STATIONS, Field
from isohyet.kriging.points import Places
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.series.inverse_distance import NEIGHBOURS, by_distance
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure

# A year's ratio leans on 1 by so much rain, and is not known where less was expected.
LEANING_MM = 50
# A few years cannot choose among richer models.
PLAIN = Fixed((FixedStructure("exponential"),), anisotropy_ratio=1)


class YearRatios(NamedTuple):
    """The `field` has a layer for each year that `is_known`. The others' ratios are 1."""

    is_known: np.ndarray
    field: Field | None = None

    @classmethod
    def fit(cls, gauges: Places, read: np.ndarray, expected: np.ndarray, local_above: int) -> "YearRatios":
        """Take the rain that was read and expected, as years x gauges. Neighbours stand in for absent years."""
        ratios = np.where(expected > LEANING_MM, (read + LEANING_MM) / (expected + LEANING_MM), np.nan)
        is_known = np.isfinite(ratios).sum(axis=1) >= MIN_STATIONS
        if is_known.sum() < 2:  # the mean field is that one year's
            return cls(np.zeros_like(is_known))
        places, ratios = Places(gauges.lon, gauges.lat), ratios[is_known]
        ratios = np.where(np.isnan(ratios), by_distance(places, ratios, places, NEIGHBOURS["idw"]), ratios)
        recipe = Recipe("log", keeps_volume=True, fixed=PLAIN, local_above=local_above)
        return cls(is_known, Field.fit(places, ratios.T, recipe))

    def at(self, places: Places, *, by_others: bool = False) -> np.ndarray:
        """Return places x years. The gauges themselves may have theirs `by_others`."""
        ratios = np.ones((len(places), len(self.is_known)), np.float32)
        if self.field:
            estimate = self.field.leave_one_out() if by_others else self.field.predict(Places(places.lon, places.lat))
            ratios[:, self.is_known] = estimate.value()
        return ratios
