"""The restricted (REML) likelihood of a model, with its gradient."""

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from isohyet.kriging.model import FARTHEST, Model, correlate, slope
from isohyet.kriging.points import Points


def restricted_likelihood(model: Model, stations: Points, values: np.ndarray) -> tuple[float, dict[str, float]]:
    """Return minus the restricted log likelihood (the mean over layers, less a constant) and its gradient.

    The gradient is by the logarithm of each variance, range, weight and ratio, by each roughness gain, and by
    the angle in radians. A structure's keys end in its number, as in "sill 0" and "weight 2 1" (its third weight).
    """
    count, layers = values.shape
    covariance = model.nugget * np.eye(count)
    parts = []
    for structure in model.structures:
        position = model.embed(structure, stations)
        position -= position.mean(axis=0)
        lag = np.minimum(cdist(position, position), FARTHEST)
        correlation = correlate(structure.kind, lag.copy(), np.empty_like(lag))
        amplitude = structure.amplitude(stations)
        correlation_slope = slope(structure.kind, lag, correlation)
        covariance += np.outer(amplitude, amplitude, out=lag) * correlation
        parts.append((position, amplitude, correlation, correlation_slope))

    factor = np.linalg.cholesky(covariance)
    inverse = linalg.lapack.dpotri(factor.T, lower=0)[0]
    inverse = inverse + inverse.T - np.diag(inverse.diagonal())
    prior = model.drift_precision(stations.drift.shape[1])
    spread = inverse @ stations.drift
    information = stations.drift.T @ spread + np.diag(prior)
    posterior = np.linalg.inv(information)
    coefficients = posterior @ (spread.T @ values)
    weights = inverse @ values - spread @ coefficients
    shrunk = slice(model.free_drifts, None)
    determinant = 2 * np.log(factor.diagonal()).sum() + np.linalg.slogdet(information)[1] - np.log(prior[shrunk]).sum()
    value = (determinant + np.vdot(values, weights) / layers) / 2

    # The derivative by any parameter is sum(sensitivity * dC) / 2.
    sensitivity = inverse - np.hstack([spread @ posterior, weights / layers]) @ np.hstack([spread, weights]).T
    used = posterior.diagonal() + (coefficients**2).mean(axis=1)
    gradient = {
        "nugget": model.nugget * np.trace(sensitivity) / 2,
        "drift": (1 - prior[shrunk] * used[shrunk]).sum() / 2,
        "ratio": 0.0,
        "angle": 0.0,
    }
    for number, (position, amplitude, correlation, correlation_slope) in enumerate(parts):
        by_amplitude = amplitude * ((sensitivity * correlation) @ amplitude)
        pull = sensitivity * correlation_slope
        scaled = position * amplitude[:, None]
        # moments[a, b] is the derivative by the amount of coordinate b that is added to coordinate a.
        moments = (scaled * (pull @ amplitude)[:, None]).T @ position - scaled.T @ pull @ scaled
        gradient[f"sill {number}"] = by_amplitude.sum() / 2
        gradient[f"gain {number}"] = by_amplitude @ stations.roughness
        gradient[f"range {number}"] = -np.trace(moments[:3, :3])
        gradient |= {f"weight {axis} {number}": moment for axis, moment in enumerate(moments.diagonal()[3:])}
        gradient["ratio"] += (moments[1, 1] - moments[0, 0]) / 2
        gradient["angle"] += moments[0, 1] * (1 / model.anisotropy_ratio - model.anisotropy_ratio)
    return float(value), gradient
