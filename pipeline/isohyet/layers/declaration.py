"""What a kriged quantity and a mapped layer are."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from scipy.special import ndtr

from isohyet.kriging.field import Z95, Estimate
from isohyet.kriging.transforms import TRANSFORMS

BOUNDS = {"_p05": -Z95, "_p95": Z95}


@dataclass(frozen=True)
class Source:
    """A column of the station table that is kriged.

    The sources of one `group` share their stations and their model. `guide` names a group whose map serves as
    a drift. `years` is the column that says how many years stand behind each station's value.
    """

    name: str
    column: str
    transform: str
    group: str
    guide: str | None = "annual_mean"
    years: str = "years"


@dataclass(frozen=True)
class Sample:
    """The sources at some places. `sample[source]` is its median there, or the quantile that `z` asks for."""

    estimates: Mapping[Source, Estimate]
    z: Mapping[Source, float] = field(default_factory=dict)

    def __getitem__(self, source: Source) -> np.ndarray:
        return self.estimates[source].value(self.z.get(source, 0.0))

    def chance_between(self, source: Source, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Return the probability that a source's true value lies between two limits, which may be infinite."""
        centre, sd, name = self.estimates[source]
        transform = TRANSFORMS[name]

        def below(limit: np.ndarray) -> np.ndarray:
            inside = np.clip(limit, max(transform.lowest, -1e30), min(transform.highest, 1e30))
            chance = ndtr((transform.forward(inside) - centre) / np.maximum(sd, 1e-12))
            return np.where(limit <= transform.lowest, 0, chance)

        return below(high) - below(low)


@dataclass(frozen=True)
class Layer:
    """One mapped quantity. Every output is made from these declarations.

    `derive` must rise with each of the `sources`, so that their bounds give its bounds. It may also use
    `spread`, in either direction. `basis` says in words how it is derived, and `parameters` holds the numbers
    behind that, so that a rerun sees a change. `sentence` is how `isohyet query` says it. The colours change at
    `edges` if those are fixed or the values span enough of them, and `bold` edges get heavy lines.
    """

    name: str
    title: str
    unit: str
    sources: tuple[Source, ...]
    derive: Callable[[Sample], np.ndarray]
    colours: str
    basis: str
    sentence: str = ""
    valid: tuple[float, float] = (0, np.inf)
    decimals: int = 0
    spread: Source | None = None
    parameters: Any = None
    edges: tuple[float, ...] = ()
    fixed_edges: bool = False
    bold: tuple[float, ...] = ()
    classes: tuple[tuple[int, str], ...] = ()
    hatched_from: int | None = None
    has_interval: bool = True

    @property
    def inputs(self) -> tuple[Source, ...]:
        """Every source that the layer reads."""
        return (*self.sources, self.spread) if self.spread else self.sources

    @property
    def bands(self) -> tuple[str, ...]:
        """The suffixes of the layer's rasters: the estimate, then its bounds."""
        return ("", *BOUNDS) if self.has_interval else ("",)

    @property
    def identity(self) -> str:
        """All that decides the layer's numbers and wording, given its sources."""
        return repr([getattr(self, item.name) for item in fields(self) if item.name not in ("derive", "colours")])

    def evaluate(self, estimates: Mapping[Source, Estimate], band: str = "") -> np.ndarray:
        """Return the estimate, or a bound of its 90% interval. With a `spread`, the interval errs on the wide side."""
        z = dict.fromkeys(self.sources, BOUNDS.get(band, 0.0))
        corners = [z | {self.spread: turn} for turn in BOUNDS.values()] if band and self.spread else [z]
        values = [self.derive(Sample(estimates, corner)) for corner in corners]
        return np.clip(np.min(values, axis=0) if band == "_p05" else np.max(values, axis=0), *self.valid)


def label(number: float) -> str:
    """Spell a number for a layer's name.

    >>> label(500.0), label(2.33)
    ('500', '2p33')
    """
    return f"{number:.10g}".replace(".", "p")


def kriged(source: Source, title: str, unit: str, colours: str, **more: Any) -> Layer:
    """Declare a layer that shows a source as it is."""
    basis = "Kriged from the stations' values"
    return Layer(source.name, title, unit, (source,), lambda sample: sample[source], colours, basis, **more)
