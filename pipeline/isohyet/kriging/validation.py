"""Cross-validation folds and scores, suspect stations, and the empirical variogram."""

import numpy as np
from scipy.spatial.distance import pdist, squareform
from scipy.special import ndtri

from isohyet.kriging.field import Field
from isohyet.kriging.points import Places, compact_blocks, thinned
from isohyet.kriging.transforms import TRANSFORMS

VARIOGRAM_STATIONS = 1200


def folds(stations: Places, scheme: str, count: int) -> list[np.ndarray]:
    """Return the stations that each fold holds out: every count-th ("k-fold") or a compact block ("blocks")."""
    count = min(count, len(stations))
    if scheme == "blocks":
        return compact_blocks(stations.xyz, count)
    return [np.arange(start, len(stations), count) for start in range(count)]


def scores(observed: np.ndarray, estimate: np.ndarray, low: np.ndarray, high: np.ndarray) -> dict[str, float]:
    """Return the errors of held-out estimates, and the percentage of observations within their intervals.

    The log error, the root mean square of ln(estimate / observed), needs every value to be positive.
    """
    error, slack = estimate - observed, 1e-9 * np.abs(observed)
    positive = (observed > 0).all() and (estimate > 0).all()
    return {
        "stations": len(observed),
        "bias": float(error.mean()),
        "mae": float(np.abs(error).mean()),
        "rmse": float(np.sqrt((error**2).mean())),
        "log_error": float(np.sqrt((np.log(estimate / observed) ** 2).mean())) if positive else np.nan,
        "coverage_90_pct": float(100 * ((low - slack <= observed) & (observed <= high + slack)).mean()),
    }


def is_clearly_better(field: Field, other: Field) -> bool:
    """Say whether a field misses the same stations by less than another does: by a quarter, or 1.5 standard errors."""
    observed = TRANSFORMS[field.recipe.transform].forward(field.values)
    own, others = (np.abs(each.leave_one_out().centre - observed).mean(axis=1) for each in (field, other))
    gain = others - own
    return bool(gain.mean() > min(1.5 * gain.std() / np.sqrt(len(gain) - 1), others.mean() / 4))


def suspects(observed: np.ndarray, centre: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Return which stations miss their leave-one-out estimate by more than is expected of half a station.

    That is Chauvenet's criterion, but never under 3 SDs. All three arrays are on the transformed scale.
    """
    return (sd > 0) & (np.abs(observed - centre) > max(3, -ndtri(0.25 / len(observed))) * sd)


def variogram(field: Field, bins: int = 14) -> dict[str, list[float]]:
    """Return the first layer's semivariance by distance, as observed and as the model expects it, for the same pairs.

    The model's includes what its shrunk drifts add. Free drifts are first taken out by least squares.
    """
    rows = thinned(len(field.points), at_most=VARIOGRAM_STATIONS)
    points, model, values = field.points[rows], field.model, field.scaled[rows, 0]
    free, shrunk = np.hsplit(points.drift, [model.free_drifts])
    remove = np.eye(len(points)) - free @ np.linalg.pinv(free)
    covariance = model.covariance(points, points) + model.drift_variance * shrunk @ shrunk.T
    covariance = remove @ (covariance + np.diag(model.nugget + points.noise)) @ remove
    residual, variance = remove @ values, covariance.diagonal()
    expected = squareform((variance[:, None] + variance) / 2 - covariance, checks=False)
    distance = pdist(points.km)
    # Narrow bins near the origin, where the model matters most.
    index = np.minimum(bins * np.sqrt(distance / (distance.max() / 2)), bins).astype(int)
    pairs = np.bincount(index, minlength=bins + 1)[:bins]
    shown = pairs > pairs.max() / 50
    series = {"distance_km": distance, "observed": pdist(residual[:, None], "sqeuclidean") / 2, "model": expected}
    means = {name: np.bincount(index, item, bins + 1)[:bins][shown] / pairs[shown] for name, item in series.items()}
    return {name: mean.tolist() for name, mean in means.items()} | {"pairs": pairs[shown].tolist()}
