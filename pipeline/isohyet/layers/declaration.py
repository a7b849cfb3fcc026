"""The parts of a declaration: a statistic, the quantity that is kriged from it, and the layers that show that."""

from collections.abc import Callable, Container, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import IntEnum, auto
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from isohyet.calendar_words import DATE, spell_day
from isohyet.geography.patterns.background import Span
from isohyet.kriging.estimate import Z95, Estimate
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.missing_data_rules import Need
from isohyet.records.record import Record

BOUNDS = {"_p05": -Z95, "_p95": Z95}
BAND_TITLES = {"": "", "_p05": ", lower bound of the 90% interval", "_p95": ", upper bound of the 90% interval"}


@dataclass(frozen=True)
class Statistic:
    """A column of the station table. With a `caption`, the page shows it beside each gauge.

    Columns stand in the order of the `release` that brought them, so that a new one moves none.
    """

    column: str
    _: KW_ONLY
    caption: str = ""
    release: int = 0


@dataclass(frozen=True)
class Measured(Statistic):
    """A statistic that `measure` gets from a record, a value a station. It is empty where a need is not met.

    Where a station table lacks it, `otherwise` may derive it.
    """

    measure: Callable[[Record], np.ndarray]
    needs: tuple[Need, ...]
    otherwise: "Derived | None" = None


@dataclass(frozen=True)
class Derived(Statistic):
    """A statistic that follows from others, whether those came from records or from a table.

    `formula` is given the station table, if that has all the statistics that it `uses`.
    """

    formula: Callable[[pd.DataFrame], np.ndarray]
    uses: tuple[Statistic, ...]


@dataclass(frozen=True)
class Listing:
    """A further table from a record, with several rows a station."""

    name: str
    rows: Callable[[Record], pd.DataFrame]
    needs: tuple[Need, ...]


@dataclass(frozen=True)
class Yearly:
    """A figure for each year, as stations x years, that is kept for the kriging. It is NaN where a year lacks it."""

    name: str
    values: Callable[[Record], np.ndarray]


class FittedTo(NamedTuple):
    """Yearly figures, and the function that gets a quantity from them, a value a station.

    It is given the figures (stations x years) and those stations' rows of the station table.
    """

    yearly: Yearly
    estimate: Callable[[pd.DataFrame, pd.DataFrame], np.ndarray]


YEARS = Measured("years", lambda record: record.complete_years, needs=(), caption="Complete years")


class Scale(NamedTuple):
    """The values that a quantity can take, and the transform under which it is kriged."""

    lowest: float
    highest: float
    transform: str


AMOUNT = Scale(0, np.inf, "cube_root")
PERCENT = Scale(0, 100, "arcsine")
FRACTION = Scale(0, 1, "logit")
SIGNED = Scale(-np.inf, np.inf, "none")


@dataclass(frozen=True)
class Quantity:
    """A statistic that is kriged.

    Quantities that name one `shared_model` are kriged from the same stations with the same model. If `guided`, the
    map of annual rainfall serves as a drift; or if it `is_of_spells`, that of the wettest month's rainy days, where a
    table gives those; or that of the quantity that it is `guided_by`.
    `years` says how many years stand behind each station's value.
    `noise` gives, from the station table, the variance of each value's sampling error on the scale's transform.
    One that only some stations can give names a statistic that all have, as `among`. It is mapped only if most of those
    stations give it, since the rest may differ from them. An amount of rain in some `months` (1 to 12) follows the
    background's pattern for those. Any other rain, such as a storm's, is in proportion to the usual rain of the months
    that it `follows`. One that `is_mean` is estimated by its mean, which keeps its volume, and not by its median.

    The `mean_of` some yearly figures is brought to the network's common period before it is kriged. One that is
    `fitted_to` some has its interval from resampling their years, and that interval is for its true value. One that is
    `part_of` the year is kriged as a share of it, in a model whose first twelve quantities are the months.
    One that `is_date` is moved by whole years to the season of the other stations. One that `keeps_pattern` is never
    drawn flat.
    """

    name: str
    statistic: Statistic
    scale: Scale
    _: KW_ONLY
    shared_model: str | None = None
    guided: bool = True
    is_of_spells: bool = False
    guided_by: "Quantity | None" = None
    years: Statistic = YEARS
    noise: Callable[[pd.DataFrame], np.ndarray] | None = None
    among: Statistic | None = None
    months: tuple[int, ...] = ()
    follows: tuple[int, ...] = ()
    is_mean: bool = False
    mean_of: Yearly | None = None
    fitted_to: FittedTo | None = None
    part_of: "Quantity | None" = None
    is_date: bool = False
    keeps_pattern: bool = False

    @property
    def span(self) -> Span:
        """What it takes of the background."""
        return Span(self.months, as_share=self.part_of is not None)

    @property
    def column(self) -> str:
        """Its column of the station table."""
        return self.statistic.column

    @property
    def group(self) -> str:
        """The name of its model, and so of its surface."""
        return self.shared_model or self.name


@dataclass(frozen=True)
class Sample:
    """Quantities at some places, by name. `sample[quantity]` is the median, or the quantile that `z` asks for."""

    estimates: Mapping[str, Estimate]
    z: Mapping[str, float] = field(default_factory=dict)

    def __getitem__(self, quantity: Quantity) -> np.ndarray:
        return self.estimates[quantity.name].value(self.z.get(quantity.name, 0.0))

    def chance_between(self, quantity: Quantity, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Return the probability that a quantity's true value lies between two limits, which may be infinite."""
        estimate = self.estimates[quantity.name]
        transform = TRANSFORMS[estimate.transform]

        def below(limit: np.ndarray) -> np.ndarray:
            inside = np.clip(limit, max(transform.lowest, -1e30), min(transform.highest, 1e30))
            chance = ndtr((transform.forward(inside) - estimate.centre) / np.maximum(estimate.sd, 1e-12))
            return np.where(limit <= transform.lowest, 0, chance)

        return below(high) - below(low)


class Topic(IntEnum):
    """What a layer is about. An atlas lists its layers in this order."""

    YEAR = auto()
    SPELLS = auto()
    SEASONS = auto()
    MONTHS = auto()
    DAYS = auto()
    TIMING = auto()
    EXTREMES = auto()
    DROUGHT = auto()
    CHANGE = auto()
    EVENTS = auto()
    FARMING = auto()
    DESIGN = auto()
    OTHER = auto()


TOPIC_NAMES = {
    Topic.YEAR: "The year",
    Topic.SPELLS: "Wet and dry spells",
    Topic.SEASONS: "Seasons",
    Topic.MONTHS: "Months",
    Topic.DAYS: "Rainy days and weeks",
    Topic.TIMING: "Onset and withdrawal",
    Topic.EXTREMES: "Extremes",
    Topic.DROUGHT: "Drought",
    Topic.CHANGE: "Trend and change",
    Topic.EVENTS: "Particular times",
    Topic.FARMING: "Sowing and dry spells",
    Topic.DESIGN: "Design depths",
    Topic.OTHER: "Your columns",
}


class InPanel(NamedTuple):
    """The name and title of a figure of several layers, and one layer's heading in it."""

    figure: str
    title: str
    heading: str


@dataclass(frozen=True, kw_only=True)
class Layer:
    """One map. Every output is made from these declarations.

    `derive` must rise with each of the `quantities`, so that their bounds give its bounds. It may also use
    `spread`, in either direction. Its values are held within `scale`. `basis` says in words how it is derived,
    and `sentence` is how `isohyet query` says it. The colours change at `edges` if those are fixed or the values
    span enough of them, and `bold` edges get heavy lines.

    A layer that `is_formula` shows what a model makes of its quantities. It is validated against the statistic
    `observed` where the stations have that. Otherwise only its interpolation can be, and the wording says so.

    One that `is_printed` gets a printed map without being asked for. Those with a `panel` also share a figure.
    One that `is_centred` has its colours even about zero. `significance` is the stations' adjusted p-value, by which
    its map marks them. `legend` says what a layer of classes is of, and `shades` may place them on the colour map.
    Its sentence is left unsaid where the layer that `unless` names is above that value. The user may give it an
    `interval` between its levels, and a title that stands alone on its map, in place of the `usual_title`.
    """

    name: str
    title: str
    unit: str
    quantities: tuple[Quantity, ...]
    derive: Callable[[Sample], np.ndarray]
    scale: Scale
    colours: str
    basis: str
    topic: Topic = Topic.OTHER
    sentence: str = ""
    decimals: int = 0
    spread: Quantity | None = None
    edges: tuple[float, ...] = ()
    fixed_edges: bool = False
    bold: tuple[float, ...] = ()
    classes: tuple[tuple[int, str], ...] = ()
    hatched_from: int | None = None
    has_interval: bool = True
    is_formula: bool = False
    observed: Statistic | None = None
    is_printed: bool = True
    month: int | None = None
    panel: InPanel | None = None
    is_centred: bool = False
    significance: Statistic | None = None
    legend: str = ""
    shades: tuple[float, ...] = ()
    unless: tuple[str, float] | None = None
    interval: float | None = None
    usual_title: str = ""

    @property
    def scored_as(self) -> str:
        """The layer whose validation a layer of confidence quotes."""
        return self.name.removesuffix("_confidence")

    @property
    def unstyled(self) -> "Layer":
        """The same without its title and levels, for the outputs that a change in those should leave alone."""
        return replace(self, title="", usual_title="", edges=(), fixed_edges=False, interval=None)

    def spell(self, value: float) -> str:
        """Spell a round value for a legend."""
        return spell_day(value) if self.unit == DATE else f"{value:g}"

    @property
    def inputs(self) -> tuple[Quantity, ...]:
        """Every quantity that the layer reads."""
        return (*self.quantities, self.spread) if self.spread else self.quantities

    @property
    def group(self) -> str:
        """The name of the surface whose gauges its map shows."""
        return self.quantities[0].group

    @property
    def statistic(self) -> str:
        """What its estimate at a point is."""
        return "mean" if self.quantities[0].is_mean else "median"

    @property
    def bands(self) -> tuple[str, ...]:
        """The suffixes of the layer's rasters: the estimate, then its bounds."""
        return ("", *BOUNDS) if self.has_interval else ("",)

    def evaluate(self, estimates: Mapping[str, Estimate], band: str = "") -> np.ndarray:
        """Return the estimate, or a bound of its 90% interval. With a `spread`, the interval errs on the wide side."""
        z = {quantity.name: BOUNDS.get(band, 0.0) for quantity in self.quantities}
        corners = [z]
        if band and self.spread:
            corners = [z | {self.spread.name: either} for either in BOUNDS.values()]
        values = [self.derive(Sample(estimates, corner)) for corner in corners]
        outermost = reduce(np.minimum if band == "_p05" else np.maximum, values)
        return np.clip(outermost, self.scale.lowest, self.scale.highest)

    def columns(self, estimates: Mapping[str, Estimate]) -> dict[str, np.ndarray]:
        """Return `estimate`, `p05` and `p95`, for a table."""
        return {band.strip("_") or "estimate": self.evaluate(estimates, band) for band in self.bands}


Declaration = Statistic | Listing | Layer


def lacking_years(years: pd.Series) -> np.ndarray:
    """Return the factor that turns one year's variance into the noise that a station has beyond the longest record's.

    What all the stations have is in the model's nugget. A station that does not give its years counts as the longest.

    >>> lacking_years(pd.Series([2, 4, None]))
    array([0.25, 0.  , 0.  ])
    """
    known = years.where(years > 0)
    return (1 / known - 1 / known.max()).fillna(0).to_numpy(float)


def amount_noise(values: pd.Series, years: pd.Series, cv: np.ndarray | float) -> np.ndarray:
    """Return the noise, on the cube-root scale, of amounts that one year alone would give with a relative SD of cv.

    A value that is low by chance must not seem the surer for it, so none counts as under the median.
    """
    return (np.cbrt(np.maximum(values.to_numpy(), values.median())) * cv / 3) ** 2 * lacking_years(years)


def kriged(
    quantity: Quantity,
    *,
    title: str,
    unit: str,
    colours: str,
    basis: str = "Kriged from the stations' values",
    **more: Any,
) -> Layer:
    """Declare a layer that shows a quantity as it is."""
    return Layer(
        name=quantity.name,
        title=title,
        unit=unit,
        quantities=(quantity,),
        derive=lambda sample: sample[quantity],
        scale=quantity.scale,
        colours=colours,
        basis=basis,
        **more,
    )


def free_name(name: str, seasons: Container[str]) -> str:
    """Return a name for layers, columns or a model, which gives way to a user's season that has it.

    >>> free_name("jul", ["kharif"]), free_name("jul", ["jul"])
    ('jul', 'jul_standard')
    """
    return free_name(f"{name}_standard", seasons) if name in seasons else name


def label(number: float) -> str:
    """Spell a number for a layer's name.

    >>> label(500.0), label(2.33)
    ('500', '2p33')
    """
    return f"{number:.10g}".replace(".", "p")
