"""Each layer as the outputs show it: its values, colours, score and source."""

import re
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from isohyet.answers import map_captions
from isohyet.atlas.fits.cached_fits import Fit
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style

LAYER_KEYS = "name title unit decimals basis sentence unless bands classes group month".split()


class Significance(NamedTuple):
    """Which of a layer's stations pass its test, with the false discovery rate held over all, and that in words."""

    passed: pd.Series
    words: str

    @classmethod
    def of(
        cls, layer: Layer, fit: Fit, stations: pd.DataFrame, rate_percent: float, noun: str
    ) -> "Significance | None":
        """Return None for a layer that has no test."""
        if not layer.significance:
            return None
        passed = stations.loc[fit.surface.site.index, layer.significance.column] <= rate_percent / 100
        return cls(passed, map_captions.significant_at(int(passed.sum()), len(passed), rate_percent, noun))


class Shown(NamedTuple):
    """`arrays` has the layer and its bounds. The `score` of a layer of confidence is that of its classes."""

    layer: Layer
    fit: Fit
    arrays: xr.Dataset
    style: Style
    score: dict[str, Any]
    credit: str
    is_flat: bool
    significance: Significance | None

    @property
    def basis(self) -> str:
        """How it is got."""
        return f"{self.layer.basis}; {self.significance.words}" if self.significance else self.layer.basis

    @property
    def tags(self) -> dict[str, str]:
        """Its source and period, for a raster."""
        return {"SOURCE": self.credit, "PERIOD": self.period or "not stated"}

    @property
    def period(self) -> str:
        """The years of its gauges, if they are known."""
        return ["", *re.findall(r"\b\d{4}-\d\d(?:\d\d)?\b", self.credit.split(";")[0])][-1]

    @property
    def described(self) -> dict[str, Any]:
        """As the manifest has it."""
        tested = self.significance.words if self.significance else ""
        more = {"flat": self.is_flat, "tested": tested, "source": self.credit, "period": self.period}
        more["gridded"] = self.score["gridded"]
        return {name: getattr(self.layer, name) for name in LAYER_KEYS} | more

    @property
    def for_the_page(self) -> dict[str, Any]:
        """The same with its style, and the line below its legend."""
        note = map_captions.layer_note(self.basis, self.score if self.layer.has_interval else None)
        return self.described | {"note": note} | self.style._asdict()
