"""What follows from the distribution of annual rainfall: the chance of an amount, dependable rainfall, the zones."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from isohyet.climatology import periods
from isohyet.climatology.annual_distribution import ZONE_EDGES, OwnFit, SdLine, widened
from isohyet.errors import InputError
from isohyet.layers.declaration import (
    AMOUNT,
    PERCENT,
    Declaration,
    Derived,
    InPanel,
    Layer,
    Quantity,
    Sample,
    Scale,
    Topic,
    kriged,
    label,
)
from isohyet.layers.families import counted_years
from isohyet.layers.families.annual_totals import MEAN, RAIN_EDGES, SD, sd_noise
from isohyet.settings.schema import Annual, Zones

FEWEST_FOR_LINE = 3
ZONES = ((0, "under 5%"), *((zone, f"{zone - 5} to {zone + 5}%") for zone in range(10, 100, 10)), (100, "over 95%"))
# The means at which one class gives way to the next, at some places.
Limits = Callable[[Sample], list[np.ndarray]]
# A figure from the distribution of years and the mean, at some places.
Formula = Callable[[SdLine | OwnFit, np.ndarray], np.ndarray]


def _cv_percent(stations: pd.DataFrame) -> np.ndarray:
    return periods.ratio(100 * stations[SD.column].to_numpy(), stations[MEAN.column].to_numpy())


_CV_PERCENT = Derived("annual_cv_pct", _cv_percent, uses=(MEAN.statistic, SD))
CV = Quantity("annual_cv", _CV_PERCENT, AMOUNT, noise=partial(sd_noise, _CV_PERCENT.column))


@dataclass(frozen=True)
class Law:
    """The distribution of a year's rain: normal about an SD line, or fitted to each place's own mean and CV."""

    distribution: str
    line: SdLine

    @property
    def uses_cv(self) -> bool:
        """Whether each place has its own coefficient of variation."""
        return self.distribution not in ("singh", "refitted")

    def on_map(self, sample: Sample) -> SdLine | OwnFit:
        """Return the distribution at some kriged places."""
        return OwnFit(self.distribution, sample[CV] / 100) if self.uses_cv else self.line

    @property
    def basis(self) -> str:
        """The distribution in words."""
        return self.basis_as("normal")

    @property
    def credit(self) -> str:
        """What tells a figure that is by Singh's chart, just as he defined it."""
        return ", by Singh's chart" if self.distribution == "singh" else ""

    def basis_as(self, shape: str) -> str:
        """The same, given the shape that goes with an SD line."""
        if self.uses_cv:
            return f"A {self.distribution} distribution of years, with the kriged mean and CV"
        credit = " (Singh)" if self.distribution == "singh" else ""
        line = f"{self.line.intercept_mm:.4g} + {self.line.slope:.3g} x mean"
        return f"A {shape} distribution of years, with SD = {line}{credit}"

    def layer(self, **declared: Any) -> Layer:
        """Declare a layer that rests on this distribution."""
        spread = CV if self.uses_cv else None
        return Layer(
            quantities=(MEAN,),
            spread=spread,
            colours="YlGnBu",
            basis=self.basis,
            topic=Topic.YEAR,
            is_formula=True,
            **declared,
        )

    def figure(self, column: str, formula: Formula, **declared: Any) -> tuple[Derived, Layer]:
        """Declare what a formula gives at the stations, as a column, and on the map."""

        def at_stations(stations: pd.DataFrame) -> np.ndarray:
            years = OwnFit(self.distribution, stations[CV.column].to_numpy() / 100) if self.uses_cv else self.line
            return formula(years, stations[MEAN.column].to_numpy())

        layer = self.layer(derive=lambda sample: formula(self.on_map(sample), sample[MEAN]), **declared)
        return Derived(column, at_stations, uses=(MEAN.statistic,)), layer


def declare(options: Annual, zones: Zones, stations: pd.DataFrame) -> list[Declaration]:
    """Declare this family, which may need an SD line that is fitted to the stations."""
    law = Law(options.distribution, line_in_use(stations, options.distribution))
    amounts, printed = zones.amounts_mm, zones.limits == "printed"
    return [
        CV.statistic,
        *_bands(amounts),
        *(item for amount in amounts for item in _exceedance(law, amount)),
        *(layer for amount in amounts for layer in _zones(law, amount, printed=printed)),
        *(item for percent in options.dependable_percent for item in _dependable(law, percent)),
        kriged(
            CV,
            title="Variability of annual rainfall (SD / mean)",
            unit="percent",
            colours="YlOrBr",
            topic=Topic.YEAR,
            decimals=1,
        ),
    ]


def refitted_line(stations: pd.DataFrame) -> SdLine | None:
    """Return the SD line of these stations, or None if they cannot give one."""
    pairs = stations.reindex(columns=[MEAN.column, SD.column]).dropna().to_numpy()
    return SdLine.fit(*pairs.T) if len(pairs) >= FEWEST_FOR_LINE and np.ptp(pairs, axis=0).all() else None


def line_in_use(stations: pd.DataFrame, distribution: str) -> SdLine:
    """Return Singh's line, or the refitted one where that is asked for."""
    if distribution != "singh" and MEAN.column in stations and SD.column not in stations:
        raise InputError(f'annual.distribution = "{distribution}" needs records, or {SD.column} in the table.')
    line = refitted_line(stations) if distribution == "refitted" else SdLine()
    if line is None:
        raise InputError(
            f'annual.distribution = "refitted" needs the mean and SD of {FEWEST_FOR_LINE} stations or more. '
            'Add stations, or choose "singh" or "normal".'
        )
    return line


def _exceedance(law: Law, amount: float) -> tuple[Derived, Layer]:
    """Declare the chance of an amount or more, at the stations and on the map."""
    name = f"annual_exceed_{label(amount)}mm"
    return law.figure(
        f"{name}_pct",
        lambda years, mean: 100 * years.exceedance(mean, amount),
        name=name,
        title=f"Chance of {amount:g} mm or more in a year{law.credit}",
        unit="percent of years",
        scale=PERCENT,
        observed=counted_years.share_reaching(amount),
        sentence=f"{amount:g} mm or more in {{years}}{law.credit}.",
        decimals=1,
        edges=(5, 10, 25, 50, 75, 90, 95),
        fixed_edges=True,
    )


def _dependable(law: Law, percent: float) -> list[Declaration]:
    """Declare the rainfall that a given share of years reaches, at the stations and on the map.

    People plan on the map's, so it allows for the skew of years, which an SD line lacks, and for the map's own error.
    """
    name, share = f"annual_dependable_{label(percent)}", percent / 100

    def on_map(sample: Sample) -> np.ndarray:
        years, mean, estimate = law.on_map(sample), sample[MEAN], sample.estimates[MEAN.name]
        amount = years.skewed_amount if isinstance(years, SdLine) else years.amount
        root_sd = (np.cbrt(estimate.value(1)) - np.cbrt(estimate.value(-1))) / 2
        return widened(amount(mean, share), amount(mean, 0.5), share, root_sd)

    at_stations, layer = law.figure(
        f"{name}_mm",
        lambda years, mean: years.amount(mean, share),
        name=name,
        title=f"Dependable rainfall, reached in {percent:g}% of years",
        unit="mm",
        scale=AMOUNT,
        sentence=f"{percent:g}% of years bring at least {{value}} mm{{range}}, allowing for the map's own error.",
        edges=RAIN_EDGES,
        observed=counted_years.reached_in(percent),
    )
    basis = f"{law.basis_as('gamma')}, widened by the map's own error"
    return [at_stations, replace(layer, derive=on_map, basis=basis)]


def _zones(law: Law, amount: float, *, printed: bool) -> list[Layer]:
    """Declare Singh's zones for an amount, and how sure each cell's zone is."""

    def limits(sample: Sample) -> list[np.ndarray]:
        mean_for = law.line.printed_mean_for if printed else law.on_map(sample).mean_for
        return [mean_for(amount, probability) for probability in ZONE_EDGES]

    zones = law.layer(
        name=f"annual_zone_{label(amount)}mm",
        title=f"Precipitation zones for {amount:g} mm a year{law.credit}",
        unit="percent of years",
        derive=lambda sample: 10 * _limits_reached(sample, limits),
        scale=PERCENT,
        classes=ZONES,
        hatched_from=40,
        panel=InPanel("annual_zones", f"Precipitation zones{law.credit}", f"{amount:g} mm a year"),
        observed=counted_years.zone_of(amount),
    )
    if printed:
        zones = replace(zones, basis=f"{zones.basis}, with the limits printed in Table 1")
    return [zones, _confidence(zones, f"the {amount:g} mm zone", limits)]


def _bands(amounts: list[float]) -> list[Layer]:
    """Declare the mean split at the amounts, and how sure each cell's band is."""

    def limits(_sample: Sample) -> list[np.ndarray]:
        return [np.asarray(amount) for amount in amounts]

    between = [f"{low:g} to {high:g} mm" for low, high in pairwise(amounts)]
    bands = Layer(
        name="annual_band",
        title="Bands of mean annual rainfall",
        unit="class",
        legend="mean annual rainfall",
        quantities=(MEAN,),
        derive=lambda sample: _limits_reached(sample, limits),
        scale=Scale(0, len(amounts), "none"),
        colours="YlGnBu",
        basis="The kriged mean, split at the zones' amounts",
        topic=Topic.YEAR,
        classes=tuple(enumerate([f"under {amounts[0]:g} mm", *between, f"{amounts[-1]:g} mm and over"])),
    )
    return [bands, _confidence(bands, "the rainfall band", limits)]


def _rounded_mean(sample: Sample) -> np.ndarray:
    """Rounding keeps a mean that is exactly on a limit from slipping under it through the transform."""
    return np.round(sample[MEAN], 3)


def _limits_reached(sample: Sample, limits: Limits) -> np.ndarray:
    mean = _rounded_mean(sample)
    return np.sum([mean >= limit for limit in limits(sample)], axis=0)


def _confidence(classed: Layer, subject: str, limits: Limits) -> Layer:
    """Declare the chance that the true mean lies between the same two limits as its estimate."""

    def derive(sample: Sample) -> np.ndarray:
        mean = _rounded_mean(sample)
        low, high = np.full_like(mean, -np.inf), np.full_like(mean, np.inf)
        for limit in limits(sample):
            np.copyto(low, limit, where=mean >= limit)
            np.minimum(high, limit, out=high, where=mean < limit)
        return 100 * sample.chance_between(MEAN, low, high)

    return Layer(
        name=f"{classed.name}_confidence",
        title=f"Chance that {subject} is right",
        unit="percent",
        quantities=classed.quantities,
        spread=classed.spread,
        derive=derive,
        scale=PERCENT,
        colours="cividis",
        basis=classed.basis,
        topic=Topic.YEAR,
        edges=(20, 40, 60, 80, 95),
        fixed_edges=True,
        has_interval=False,
    )
