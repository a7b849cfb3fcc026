"""Cross-validation of layers, from their quantities' held-out estimates."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from isohyet.atlas.fits.cached_fits import Fits
from isohyet.geography.boundaries import Region, distance_km
from isohyet.kriging import validation
from isohyet.kriging.estimate import Estimate
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.skill import Skill
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Layer
from isohyet.surfaces.cross_validation import SCHEMES, WITHOUT_BACKGROUND
from isohyet.surfaces.station_screening import OFFSHORE_KM
from isohyet.surfaces.surface import Surface

COMPARED_WITHOUT = ("bias", "mae", "rmse", "coverage_90_pct", "class_right_pct")
# Outlines are coarse, so a gauge this near a region counts as within it.
BORDER_KM = 5


@dataclass(frozen=True)
class Validation:
    """The station table, and each surface's fit."""

    stations: pd.DataFrame
    fits: Fits
    _sites: dict[tuple[str, ...], pd.DataFrame] = field(default_factory=dict)

    def table(self, mapped: list[Layer], alternatives: list[Layer]) -> pd.DataFrame:
        """Score each layer that has an interval under each scheme, and then the alternatives that are not mapped."""
        rows = [
            self._row(layer, scheme, self.stations.index, mapped=layers is mapped)
            for layers in (mapped, alternatives)
            for layer in layers
            if layer.has_interval
            for scheme in SCHEMES
        ]
        return pd.DataFrame(rows)

    def region_table(self, layers: list[Layer], region: Region) -> pd.DataFrame:
        """Score layers at a region's own gauges, where it has enough and others lie well outside it."""
        placed = self.stations[["lon", "lat"]].dropna()
        outside_km = pd.Series(distance_km(region.shape, *placed.to_numpy().T), placed.index)
        rows = []
        for layer in (layer for layer in layers if layer.has_interval and outside_km.max() > OFFSHORE_KM):
            compared = self.compare(layer, "k-fold")
            own = compared[outside_km[compared.index] <= BORDER_KM]
            if len(own) >= MIN_STATIONS and outside_km[compared.index].max() > OFFSHORE_KM:
                rows.append(self._row(layer, "k-fold", own.index, mapped=True))
        return pd.DataFrame(rows)

    def compare(self, layer: Layer, scheme: str) -> pd.DataFrame:
        """Return a layer as the stations give it and as it was estimated without them: a row a site."""
        held_out = {each.group: self.fits[each.group].held_out[scheme] for each in layer.inputs}
        rows, estimates = self._at_sites(layer, held_out)
        truth = self._observations(layer)
        own = self.at_gauges(layer) if truth is None else truth.reindex(rows)
        compared = pd.DataFrame({"observed": own.to_numpy()} | layer.columns(estimates), rows)
        if truth is not None and layer.unit == "percent of years" and not layer.classes:
            # A count of no years lies outside any interval of small chances, unless that is put in whole years too.
            a_year = 100 / self.stations.loc[rows, layer.quantities[0].years.column]
            compared[["p05", "p95"]] = compared[["p05", "p95"]].div(a_year, axis=0).round().mul(a_year, axis=0)
        return compared.dropna(subset="observed")

    def at_gauges(self, layer: Layer) -> pd.Series:
        """Return a layer as each site's own figures give it, by the site's first row in the station table."""
        observed = {each.group: _observed(self.fits[each.group].surface) for each in layer.inputs}
        rows, estimates = self._at_sites(layer, observed)
        return pd.Series(layer.evaluate(estimates), rows)

    def _at_sites(self, layer: Layer, by_surface: dict[str, Estimate]) -> tuple[pd.Index, dict[str, Estimate]]:
        """Return the first row of each site that has all of a layer's quantities, and each quantity at those."""
        surfaces = {name: self.fits[name].surface for name in by_surface}
        if (names := tuple(surfaces)) not in self._sites:
            self._sites[names] = (
                pd.DataFrame({name: own.site for name, own in surfaces.items()}).dropna().drop_duplicates()
            )
        sites = self._sites[names]
        estimates = {}
        for quantity in layer.inputs:
            column = surfaces[quantity.group].quantities.index(quantity.name)
            estimates[quantity.name] = by_surface[quantity.group].layer(column, sites[quantity.group].to_numpy(int))
        return sites.index, estimates

    def _observations(self, layer: Layer) -> pd.Series | None:
        """Return what was observed of the thing that a formula stands for, if enough of its stations have that."""
        if not layer.observed or layer.observed.column not in self.stations:
            return None
        known = self.stations.loc[self.fits[layer.group].surface.site.index, layer.observed.column].dropna()
        return known if len(known) >= MIN_STATIONS else None

    def _row(self, layer: Layer, scheme: str, stations: pd.Index, *, mapped: bool) -> dict[str, Any]:
        """Score a layer at some stations, and again without the background if all its quantities were so validated."""

        def scores(scheme: str) -> dict[str, Any]:
            compared = self.compare(layer, scheme)
            compared, fit = compared[compared.index.isin(stations)], self.fits[layer.group]
            weights = fit.surface.record_weights(fit.surface.quantities.index(layer.quantities[0].name))
            return _scores(layer, scheme, compared, (weights * ~fit.discounted)[fit.surface.site[compared.index]])

        has_twin = all(scheme + WITHOUT_BACKGROUND in self.fits[quantity.group].held_out for quantity in layer.inputs)
        alone = scores(scheme + WITHOUT_BACKGROUND) if has_twin else {}
        basis = {
            "mapped": mapped,
            "method": layer.basis,
            "against": "formula" if layer.is_formula and self._observations(layer) is None else "observations",
            "background": self.fits[layer.group].described["background"],
        }
        return (
            scores(scheme)
            | basis
            | {f"{name}_without_background": alone.get(name, np.nan) for name in COMPARED_WITHOUT}
        )


def _observed(surface: Surface) -> Estimate:
    centre = TRANSFORMS[surface.recipe.transform].forward(surface.values)
    return Estimate(centre, np.zeros_like(centre), surface.recipe.transform)


def _scores(layer: Layer, scheme: str, compared: pd.DataFrame, weights: np.ndarray) -> dict[str, Any]:
    """Every gauge counts alike in the errors. But a false or very noisy one cannot show that a map has no skill."""
    observed, estimate, low, high = compared.to_numpy(float).T
    scores, skill = validation.scores(observed, estimate, low, high), Skill.of(observed, estimate)
    if layer.unit != "mm":
        scores["log_error"] = np.nan
    scores["class_right_pct"] = 100 * (observed == estimate).mean() if layer.classes else np.nan
    trusted = Skill.of(observed, estimate, weights) if np.count_nonzero(weights) > 1 else skill
    scores |= {"constant_rmse": skill.constant_rmse, "has_skill": trusted.is_shown}
    return {"layer": layer.name, "scheme": scheme, "unit": layer.unit} | scores


def headline_scores(table: pd.DataFrame, own: pd.DataFrame, region: str) -> dict[str, dict[str, Any]]:
    """Return the scores that each map quotes: the region's `own` if it has them. `within` then names the region."""
    quoted = table[table["mapped"] & (table["scheme"] == "k-fold")]
    scores = {row["layer"]: row | {"within": ""} for row in quoted.to_dict("records")}
    return scores | {row["layer"]: row | {"within": region} for row in own.to_dict("records")}
