"""Cross-validation of layers, from their sources' held-out estimates."""

import numpy as np
import pandas as pd

from isohyet.atlas.network import Network
from isohyet.errors import Finding
from isohyet.kriging import validation
from isohyet.kriging.field import Estimate
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers.declaration import Layer, Source

SCHEMES = ("k-fold", "blocks", "leave-one-out")
# The held-out estimates at each site, by group and then by scheme.
HeldOut = dict[str, dict[str, Estimate]]


def _observed(network: Network) -> Estimate:
    centre = TRANSFORMS[network.recipe.transform].forward(network.values)
    return Estimate(centre, np.zeros_like(centre), network.recipe.transform)


def compare(layer: Layer, networks: dict[str, Network], held_out: HeldOut, scheme: str) -> pd.DataFrame:
    """Return a layer as the stations give it and as it was estimated without them: a row a site."""
    sites = (
        pd.DataFrame({source.group: networks[source.group].site for source in layer.inputs}).dropna().drop_duplicates()
    )
    observed: dict[Source, Estimate] = {}
    estimated: dict[Source, Estimate] = {}
    for source in layer.inputs:
        network, rows = networks[source.group], sites[source.group].to_numpy(int)
        for into, whole in ((observed, _observed(network)), (estimated, held_out[source.group][scheme])):
            centre, sd, transform = whole.layer(network.sources.index(source))
            into[source] = Estimate(centre[rows], sd[rows], transform)
    bands = {band.strip("_") or "estimate": layer.evaluate(estimated, band) for band in layer.bands}
    return pd.DataFrame({"observed": layer.evaluate(observed)} | bands, sites.index)


def validation_table(layers: list[tuple[Layer, bool]], networks: dict[str, Network], held_out: HeldOut) -> pd.DataFrame:
    """Score each layer under each scheme. A layer comes with whether it is mapped."""
    rows = []
    for layer, mapped in layers:
        for scheme in SCHEMES if layer.has_interval else ():
            observed, estimate, low, high = compare(layer, networks, held_out, scheme).to_numpy(float).T
            row: dict[str, object] = {"layer": layer.name, "scheme": scheme, "unit": layer.unit}
            row |= validation.scores(observed, estimate, low, high)
            row["log_error"] = row["log_error"] if layer.unit == "mm" else np.nan
            row["class_right_pct"] = 100 * (observed == estimate).mean() if layer.classes else np.nan
            rows.append(row | {"mapped": mapped, "method": layer.basis})
    return pd.DataFrame(rows)


def suspect_stations(network: Network, left_out: Estimate, stations: pd.DataFrame) -> list[Finding]:
    """List the stations that their neighbours cannot account for."""
    estimate, expected = left_out.layer(0), left_out.layer(0).value()
    marked = validation.suspects(_observed(network).centre[:, 0], estimate.centre, estimate.sd)
    return [
        Finding(
            stations.loc[row, "station"],
            "suspect",
            f"{network.sources[0].name} is {network.values[site, 0]:.5g}, but the others give {expected[site]:.5g}",
            "kept; it is an unusual place, or its value or position is wrong",
        )
        for row, site in network.site[marked[network.site]].items()
    ]
