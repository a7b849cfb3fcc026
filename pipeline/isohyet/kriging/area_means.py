"""How much of a map's error an area's places share, and so what is left of it in the area's mean."""

from typing import NamedTuple

import numpy as np

from isohyet.kriging.field import Z95, Field
from isohyet.kriging.jackknife_intervals import Resampled
from isohyet.kriging.month_shares import Shared
from isohyet.kriging.points import Places
from isohyet.kriging.threads import one_blas_thread

# What can give a map its estimates and intervals.
Mapped = Field | Resampled | Shared


class Areas(NamedTuple):
    """Places that stand for some areas: `rows` has each area's slice of them, and `weights` the land of each."""

    places: Places
    weights: np.ndarray
    rows: list[slice]


def shared_error(mapped: Mapped, areas: Areas, guides_share: np.ndarray | None) -> np.ndarray:
    """Return the variance of each area's mean over what it would be if all its places erred alike (areas x layers).

    `guides_share` is the same figure for the guide, if there is one.
    """
    if isinstance(mapped, Shared):
        return _shared_by_parts(mapped, areas, guides_share)
    field = mapped.field if isinstance(mapped, Resampled) else mapped
    estimate, points = mapped.predict(areas.places), field.as_points(areas.places)
    # A place counts by its land, and by how far its error on the transformed scale moves its value.
    slopes = (estimate.value(0.5) - estimate.value(-0.5))[:, field.leader] / (estimate.sd[:, field.leader] + 1e-30)
    moves = mapped.moves_at(areas.places) if isinstance(mapped, Resampled) else None
    shares = np.ones((len(areas.rows), estimate.sd.shape[1]))
    with one_blas_thread():
        for number, rows in enumerate(areas.rows):
            weights = areas.weights[rows] * (slopes[rows] + 1e-30)
            weights /= weights.sum()
            variance = field.tuned.variance_of_mean(points[rows], weights) * field.sd_scale**2
            if guides_share is not None:
                for name, slope in field.slopes.items():
                    variance += guides_share[number] * (slope * (weights @ areas.places.covariates[name][rows])) ** 2
            if isinstance(mapped, Resampled) and moves is not None:
                variance = mapped.true_share * variance + (np.tensordot(weights, moves[rows], 1) ** 2).sum(axis=1)
            shares[number] = variance / ((weights @ estimate.sd[rows]) ** 2 + 1e-30)
    return np.minimum(shares, 1)


def _shared_by_parts(mapped: Shared, areas: Areas, years_share: np.ndarray | None) -> np.ndarray:
    """Blend the figure of the shares with that of the year, by how much of the variance each brings."""
    _, *variances = mapped.parts.variances(mapped.field.predict(areas.places), areas.places)
    own, years = (np.array([areas.weights[rows] @ part[rows] for rows in areas.rows]) for part in variances)
    of_years = 1 if years_share is None else years_share[:, None]
    return (own * shared_error(mapped.field, areas, years_share) + years * of_years) / (own + years + 1e-30)


def mean_and_bounds(median: np.ndarray, low: np.ndarray, high: np.ndarray, share: np.ndarray) -> list[np.ndarray]:
    """Turn the averages of cells' medians and 90% bounds into an area's mean and that mean's bounds.

    A cell's value is taken as a parabola in its standard error z, through those three figures. Its bend lifts the
    mean above the median. The part of z that the cells share moves the area's mean; the rest averages out.

    >>> mean_and_bounds(np.array(100.0), np.array(80.0), np.array(120.0), share=np.array(0.25))
    [np.float64(100.0), np.float64(90.0), np.float64(110.0)]
    """
    bend = (low + high - 2 * median) / (2 * Z95**2)
    mean, reach = median + bend, np.sqrt(share) * (high - low) / 2
    skew = share * bend * (Z95**2 - 1)
    return [mean, mean + skew - reach, mean + skew + reach]
