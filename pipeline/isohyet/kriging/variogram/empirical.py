"""The variogram that the stations show, beside the model's curve."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from isohyet.kriging.field import Field
from isohyet.kriging.points import thinned
from isohyet.kriging.solvers.exact import Tuned
from isohyet.kriging.variogram.model import Model

MOST_STATIONS, MOST_BINS, PAIRS_A_BIN = 1200, 14, 25
ALL, ALONG, ACROSS = "all", "along", "across"


def curve(model: Model, direction: str, km: np.ndarray) -> np.ndarray:
    """Return the model's semivariance on level ground: ALONG its longest range, ACROSS that, or in ALL directions."""
    return model.semivariance(km * model.elongation ** (0.5 if direction == ACROSS else -0.5))


def variogram(field: Field) -> pd.DataFrame:
    """Return the first layer's semivariance in bins of distance, with the drifts and any background taken out.

    Taking drifts out lowers a semivariance, and hills raise it. `semivariance` is put right for both, by what the
    model expects of the bin's very pairs, so that it can be set beside the curve. `raw` is not.
    An anisotropic model has bins for the pairs within 45 degrees of each of its axes.
    """
    model, km, observed, expected, is_along = field.model, *_pairs(field)
    directions = {ALL: km > 0} if model.elongation == 1 else {ALONG: is_along, ACROSS: ~is_along}
    tables = []
    for direction, chosen in directions.items():
        chosen = chosen & (km <= km.max() / 2) if (km <= km.max() / 2).sum() >= PAIRS_A_BIN else chosen
        pairs = pd.DataFrame({"distance_km": km, "raw": observed, "expected": expected})[chosen]
        pairs["model"] = curve(model, direction, km[chosen])
        bins = pairs.groupby(_bins(km[chosen]))
        means = bins.mean().assign(direction=direction, pairs=bins.size())
        tables.append(means.assign(semivariance=means["raw"] * means["model"] / means["expected"]))
    return pd.concat(tables, ignore_index=True)[["direction", "distance_km", "semivariance", "model", "pairs", "raw"]]


def _pairs(field: Field) -> tuple[np.ndarray, ...]:
    """Return each pair's distance, its semivariance as observed and as expected, and whether it lies along."""
    rows = thinned(len(field.points), at_most=MOST_STATIONS)
    points, model = field.points[rows], field.model
    system = Tuned(model, points, field.scaled[rows, :1])
    shrunk = points.drift[:, model.free_drifts :]
    covariance = model.covariance(points, points) + model.drift_variance * shrunk @ shrunk.T
    remove = np.eye(len(points)) - points.drift @ system.drift_whiten.T @ system.drift_weights.T
    covariance = remove @ (covariance + np.diag(model.nugget + points.noise)) @ remove.T
    variance = covariance.diagonal()
    expected = squareform((variance[:, None] + variance) / 2 - covariance, checks=False)
    bearing = np.radians(model.longest_bearing_deg)
    along = pdist(points.km[:, :2] @ [[np.sin(bearing)], [np.cos(bearing)]])
    km = pdist(points.km)
    return km, pdist(remove @ system.values, "sqeuclidean") / 2, expected, along > km / np.sqrt(2)


def _bins(km: np.ndarray) -> np.ndarray:
    """Give each pair a bin. Those near the origin, where the model matters most, hold fewer pairs."""
    count = int(np.clip(len(km) // PAIRS_A_BIN, 2, MOST_BINS))
    shares = np.linspace(0, 1, count + 1)[1:-1] ** (2 if len(km) > PAIRS_A_BIN * count**2 else 1.3)
    return np.searchsorted(np.quantile(km, shares), km) if len(km) else np.empty(0, int)
