"""The layers of annual rainfall: the mean, the chance of an amount, the zones and dependable rainfall."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from isohyet.climatology.annual import ZONE_EDGES, OwnFit, SdLine
from isohyet.layers.declaration import Layer, Sample, Source, kriged, label

MEAN = Source("annual_mean", "annual_mean_mm", "cube_root", "annual_mean", guide=None)
CV = Source("annual_cv", "annual_cv_pct", "cube_root", "annual_cv")
RAIN_EDGES = (250, 500, 750, 1000, 1250, 1500, 2000, 2500, 3000, 4000, 6000)
ZONES = ((0, "under 5%"), *((zone, f"{zone - 5} to {zone + 5}%") for zone in range(10, 100, 10)), (100, "over 95%"))


def mean_layer(amounts_mm: list[float]) -> Layer:
    """Declare mean annual rainfall, with the zones' amounts as its bold isohyets."""
    return kriged(
        MEAN,
        "Mean annual rainfall",
        "mm",
        "YlGnBu",
        sentence="An average year brings {value} mm of rain{range}.",
        edges=tuple(sorted({*RAIN_EDGES, *amounts_mm})),
        bold=tuple(amounts_mm),
    )


@dataclass(frozen=True)
class AnnualLayers:
    """Declares the layers that rest on a distribution of annual rainfall: an SD line, or each place's own fit."""

    distribution: str
    line: SdLine

    @property
    def own(self) -> bool:
        """Whether each place has its own coefficient of variation."""
        return self.distribution not in ("singh", "refitted")

    def law(self, sample: Sample) -> SdLine | OwnFit:
        """Return the distribution at some places."""
        return OwnFit(self.distribution, sample[CV] / 100) if self.own else self.line

    def _layer(self, name: str, title: str, unit: str, derive: Callable[[Sample], np.ndarray]) -> Layer:
        basis = f"Normal years with SD = {self.line.intercept_mm:.4g} + {self.line.slope:.3g} x mean"
        basis = f"{self.distribution.capitalize()} years with the kriged mean and CV" if self.own else basis
        basis += " (Singh)" if self.distribution == "singh" else ""
        spread = CV if self.own else None
        return Layer(name, title, unit, (MEAN,), derive, "YlGnBu", basis, spread=spread, parameters=self.line)

    def exceedance(self, amount: float) -> Layer:
        """Declare the chance of an amount or more."""
        layer = self._layer(
            f"annual_exceed_{label(amount)}mm",
            f"Chance of {amount:g} mm or more in a year",
            "percent of years",
            lambda sample: 100 * self.law(sample).exceedance(sample[MEAN], amount),
        )
        sentence = f"{amount:g} mm or more in {{years}}."
        return replace(
            layer, sentence=sentence, valid=(0, 100), decimals=1, edges=(5, 10, 25, 50, 75, 90, 95), fixed_edges=True
        )

    def dependable(self, percent: float) -> Layer:
        """Declare the rainfall that a given share of years reaches."""
        layer = self._layer(
            f"annual_dependable_{label(percent)}",
            f"Dependable rainfall, reached in {percent:g}% of years",
            "mm",
            lambda sample: self.law(sample).amount(sample[MEAN], percent / 100),
        )
        return replace(layer, sentence=f"{percent:g}% of years bring at least {{value}} mm{{range}}.", edges=RAIN_EDGES)

    def zones(self, amount: float, *, printed: bool) -> list[Layer]:
        """Declare Singh's zones for an amount, and how sure each cell's zone is."""

        def limits(sample: Sample) -> list[np.ndarray]:
            mean_for = self.line.printed_mean_for if printed else self.law(sample).mean_for
            return [mean_for(amount, probability) for probability in ZONE_EDGES]

        name, title = f"annual_zone_{label(amount)}mm", f"Precipitation zones for {amount:g} mm a year"
        layer = replace(self._layer(name, title, "percent of years", self._classify(limits, 10)), valid=(0, 100))
        basis = layer.basis + (", with the limits printed in Table 1" if printed else "")
        return self._with_confidence(
            replace(layer, classes=ZONES, hatched_from=40, basis=basis), f"the {amount:g} mm zone", limits
        )

    def bands(self, amounts: list[float]) -> list[Layer]:
        """Declare the mean split at the amounts, and how sure each cell's band is."""

        def limits(_sample: Sample) -> list[np.ndarray]:
            return [np.asarray(amount) for amount in amounts]

        between = [f"{low:g} to {high:g} mm" for low, high in pairwise(amounts)]
        classes = tuple(enumerate([f"under {amounts[0]:g} mm", *between, f"{amounts[-1]:g} mm and over"]))
        title, basis = "Bands of mean annual rainfall", "The kriged mean, split at the zones' amounts"
        layer = Layer("annual_band", title, "class", (MEAN,), self._classify(limits, 1), "YlGnBu", basis)
        return self._with_confidence(
            replace(layer, classes=classes, valid=(0, len(amounts))), "the rainfall band", limits
        )

    def _classify(self, limits: Callable[[Sample], list[np.ndarray]], step: int) -> Callable[[Sample], np.ndarray]:
        def derive(sample: Sample) -> np.ndarray:
            # Rounding keeps a mean that is exactly on a limit from slipping under it through the transform.
            mean = np.round(sample[MEAN], 3)
            return step * np.sum([mean >= limit for limit in limits(sample)], axis=0)

        return derive

    def _with_confidence(self, layer: Layer, subject: str, limits: Callable[[Sample], list[np.ndarray]]) -> list[Layer]:
        def derive(sample: Sample) -> np.ndarray:
            mean = np.round(sample[MEAN], 3)
            low, high = np.full_like(mean, -np.inf), np.full_like(mean, np.inf)
            for limit in limits(sample):
                low = np.where(mean >= limit, limit, low)
                high = np.where(mean < limit, np.minimum(high, limit), high)
            return 100 * sample.chance_between(MEAN, low, high)

        confidence = replace(
            layer,
            name=f"{layer.name}_confidence",
            title=f"Chance that {subject} is right",
            unit="percent",
            derive=derive,
            colours="cividis",
            valid=(0, 100),
            parameters=(layer.parameters, layer.classes),
            edges=(20, 40, 60, 80, 95),
            fixed_edges=True,
            classes=(),
            hatched_from=None,
            has_interval=False,
        )
        return [layer, confidence]
