"""How a quantity is to be kriged, and the names of the covariates that have a part of their own."""

from dataclasses import dataclass, field

from isohyet.kriging.variogram.model_search import Fixed

# The covariate that says how fast the background changes. Where that is used, it adds to the roughness.
CONTRAST = "background contrast"
# The covariate that holds the variance of a value's sampling error, on the transformed scale. Places may lack it.
NOISE = "sampling_variance"
# The covariate that holds another field's estimate, on its transformed scale.
GUIDE = "guide"
# Covariates for doubting stations: how hilly each place is (0 to 1), its rainy days, or the chance that it is false.
HILLS, RAINY_DAYS, DOUBT = "hills", "rainy days", "doubt"


@dataclass(frozen=True)
class Recipe:
    """How to krige a quantity. The four tuples of names say which covariates play which part.

    A free drift that is itself an estimate may come with its SD, as the covariate of its name plus "_sd".
    `background` names, for each layer, a covariate that is a first guess of it. That is scaled to the stations'
    level, and what they differ from it by is kriged. It is also a shrunk drift, so that the stations can weaken it.
    With `discount`, the first layer is a mean rainfall, and a station whose value is likely to be false loses weight.
    If it `is_proportional`, the one layer's ratio to its background is kriged instead, and that background stands for
    the terrain too. If it `keeps_volume`, the estimate is a mean: the values themselves are weighted,
    by the model of their transforms. With `tries_log`, the cube root may give way to the logarithm: see `Surface`.
    If it `stays_within`, no estimate lies beyond the stations' values.
    """

    transform: str = "none"
    free_drifts: tuple[str, ...] = ()
    shrunk_drifts: tuple[str, ...] = ()
    distance_terms: tuple[str, ...] = ()
    roughness: tuple[str, ...] = ()
    background: tuple[str, ...] = ()
    discount: bool = False
    is_proportional: bool = False
    keeps_volume: bool = False
    tries_log: bool = False
    stays_within: bool = False
    fixed: Fixed = field(default_factory=Fixed)
    engine: str = "auto"
    local_above: int = 1000
