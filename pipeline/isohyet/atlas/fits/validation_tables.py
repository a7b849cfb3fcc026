"""Cross-validation of layers, from their quantities' held-out estimates."""

from typing import Any

import numpy as np
import pandas as pd

from isohyet.atlas.fits.cached_fits import WITHOUT_BACKGROUND, Fit
from isohyet.atlas.plan.plan import Plan
from isohyet.geography.boundaries import distance_km
from isohyet.kriging import validation
from isohyet.kriging.field import MIN_STATIONS, Estimate
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Layer, Quantity
from isohyet.surfaces.station_screening import OFFSHORE_KM
from isohyet.surfaces.surface import Network

SCHEMES = ("k-fold", "blocks", "leave-one-out")
COMPARED_WITHOUT = ("bias", "mae", "rmse", "coverage_90_pct", "class_right_pct")
# Outlines are coarse, so a gauge this near a region counts as within it.
BORDER_KM = 5


def _observed(network: Network) -> Estimate:
    centre = TRANSFORMS[network.recipe.transform].forward(network.values)
    return Estimate(centre, np.zeros_like(centre), network.recipe.transform)


def compare(layer: Layer, plan: Plan, fits: dict[str, Fit], scheme: str) -> pd.DataFrame:
    """Return a layer as the stations give it and as it was estimated without them: a row a site."""
    sites = _sites(layer, plan)
    estimated = {each.name: _at(fits[each.group].held_out[scheme], each, sites, plan) for each in layer.inputs}
    truth = _observations(layer, plan)
    own = at_gauges(layer, plan).to_numpy() if truth is None else truth.reindex(sites.index).to_numpy()
    compared = pd.DataFrame({"observed": own} | layer.columns(estimated), sites.index)
    if truth is not None and layer.unit == "percent of years" and not layer.classes:
        # A count of no years lies outside any interval of small chances, unless that is put in whole years too.
        a_year = 100 / plan.stations.loc[sites.index, layer.quantities[0].years.column]
        compared[["p05", "p95"]] = compared[["p05", "p95"]].div(a_year, axis=0).round().mul(a_year, axis=0)
    return compared.dropna(subset="observed")


def at_gauges(layer: Layer, plan: Plan) -> pd.Series:
    """Return a layer as each site's own figures give it, by the site's first row in the station table."""
    sites = _sites(layer, plan)
    own = {
        quantity.name: _at(_observed(plan.networks[quantity.group]), quantity, sites, plan) for quantity in layer.inputs
    }
    return pd.Series(layer.evaluate(own), sites.index)


def _sites(layer: Layer, plan: Plan) -> pd.DataFrame:
    """Return the sites that have all of a layer's quantities, with their number in each network."""
    return (
        pd.DataFrame({each.group: plan.networks[each.group].site for each in layer.inputs}).dropna().drop_duplicates()
    )


def _at(estimate: Estimate, quantity: Quantity, sites: pd.DataFrame, plan: Plan) -> Estimate:
    column = plan.networks[quantity.group].quantities.index(quantity.name)
    return estimate.layer(column, sites[quantity.group].to_numpy(int))


def _observations(layer: Layer, plan: Plan) -> pd.Series | None:
    """Return what was observed of the thing that a formula stands for, if enough of its stations have that."""
    if not layer.observed or layer.observed.column not in plan.stations:
        return None
    known = plan.stations.loc[plan.networks[layer.group].site.index, layer.observed.column].dropna()
    return known if len(known) >= MIN_STATIONS else None


def _basis(layer: Layer, plan: Plan) -> dict[str, str]:
    """Say how a layer is got, and what it is scored against."""
    against_itself = layer.is_formula and _observations(layer, plan) is None
    return {"method": layer.basis, "against": "formula" if against_itself else "observations"}


def validation_table(plan: Plan, fits: dict[str, Fit]) -> pd.DataFrame:
    """Score each layer that has an interval under each scheme, and then the alternatives that are not mapped."""
    rows = [
        _row(layer, plan, fits, scheme, plan.stations.index, mapped=mapped)
        for layers, mapped in ((plan.layers, True), (plan.alternatives, False))
        for layer in layers
        if layer.has_interval
        for scheme in SCHEMES
    ]
    return pd.DataFrame(rows)


def _row(
    layer: Layer, plan: Plan, fits: dict[str, Fit], scheme: str, stations: pd.Index, *, mapped: bool = True
) -> dict[str, Any]:
    """Score a layer at some stations, and again without the background if all its quantities were so validated."""

    def scores(scheme: str) -> dict[str, Any]:
        compared = compare(layer, plan, fits, scheme)
        return _scores(layer, scheme, compared[compared.index.isin(stations)])

    has_twin = all(scheme + WITHOUT_BACKGROUND in fits[quantity.group].held_out for quantity in layer.inputs)
    alone = scores(scheme + WITHOUT_BACKGROUND) if has_twin else {}
    without = {f"{name}_without_background": alone.get(name, np.nan) for name in COMPARED_WITHOUT}
    background = {"background": fits[layer.group].described["background"]}
    return scores(scheme) | {"mapped": mapped} | _basis(layer, plan) | background | without


def _scores(layer: Layer, scheme: str, compared: pd.DataFrame) -> dict[str, Any]:
    observed, estimate, low, high = compared.to_numpy(float).T
    scores = validation.scores(observed, estimate, low, high)
    if layer.unit != "mm":
        scores["log_error"] = np.nan
    scores["class_right_pct"] = 100 * (observed == estimate).mean() if layer.classes else np.nan
    scores["constant_rmse"] = validation.constant_rmse(observed)
    scores["has_skill"] = validation.has_skill(scores["rmse"], scores["constant_rmse"])
    return {"layer": layer.name, "scheme": scheme, "unit": layer.unit} | scores


def region_table(plan: Plan, fits: dict[str, Fit]) -> pd.DataFrame:
    """Score the mapped layers at the region's own gauges, where it has enough and others lie well outside it."""
    placed = plan.stations[["lon", "lat"]].dropna()
    outside_km = pd.Series(distance_km(plan.region.shape, *placed.to_numpy().T), placed.index)
    rows = []
    for layer in (layer for layer in plan.layers if layer.has_interval):
        compared = compare(layer, plan, fits, "k-fold")
        own = compared[outside_km[compared.index] <= BORDER_KM]
        if len(own) >= MIN_STATIONS and outside_km[compared.index].max() > OFFSHORE_KM:
            rows.append(_row(layer, plan, fits, "k-fold", own.index))
    return pd.DataFrame(rows)


def headline_scores(table: pd.DataFrame, own: pd.DataFrame, region: str) -> dict[str, dict[str, Any]]:
    """Return the scores that each map quotes: the region's `own` if it has them. `within` then names the region."""
    quoted = table[table["mapped"] & (table["scheme"] == "k-fold")]
    scores = {row["layer"]: row | {"within": ""} for row in quoted.to_dict("records")}
    return scores | {row["layer"]: row | {"within": region} for row in own.to_dict("records")}
