"""Cross-validation folds and scores, and suspect stations."""

import numpy as np
from scipy.special import ndtri

from isohyet.kriging.field import Field
from isohyet.kriging.points import Places, compact_blocks
from isohyet.kriging.transforms import TRANSFORMS

# So many standard errors make a gain clear.
CLEARLY = 1.5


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


def misses(field: Field) -> np.ndarray:
    """Return how far each station is missed by the others, on the field's own scale."""
    observed = TRANSFORMS[field.recipe.transform].forward(field.values)
    return np.abs(field.leave_one_out().centre - observed).mean(axis=1)


def quantile_losses(field: Field) -> np.ndarray:
    """Score each station's estimate and both its bounds, on the cube-root scale whatever the transform."""
    left_out, losses = field.leave_one_out(), []
    for chance in (0.05, 0.5, 0.95):
        miss = np.cbrt(field.values) - np.cbrt(left_out.value(float(ndtri(chance))))
        losses.append(np.maximum(chance * miss, (chance - 1) * miss).mean(axis=1))
    return np.sum(losses, axis=0)


def is_clearly_less(losses: np.ndarray, others: np.ndarray, *, errors: float = CLEARLY) -> bool:
    """Say whether some stations' losses are under their other losses: by a quarter, or by some standard `errors`."""
    gain = others - losses
    return bool(gain.mean() > min(errors * gain.std() / np.sqrt(len(gain) - 1), others.mean() / 4))


def suspects(observed: np.ndarray, centre: np.ndarray, sd: np.ndarray) -> np.ndarray:
    """Return which stations miss their leave-one-out estimate by more than is expected of half a station.

    That is Chauvenet's criterion, but never under 3 SDs. All three arrays are on the transformed scale.
    """
    return (sd > 0) & (np.abs(observed - centre) > max(3, -ndtri(0.25 / len(observed))) * sd)
