"""How much of a map's error an area's places share, and so what is left of it in the area's mean."""

from typing import NamedTuple

import numpy as np

from isohyet.kriging.estimate import Z95, Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.jackknife_intervals import Resampled
from isohyet.kriging.month_shares import Shared
from isohyet.kriging.points import Places
from isohyet.kriging.threads import one_blas_thread

# What can give a map its estimates and intervals.
Mapped = Field | Resampled | Shared
# This much of the variance of a map with a background never averages out. Gauges that helped to make that background
# cannot show the errors that it shares with them: those of their sites, their years and their catch.
ALWAYS_SHARED = 0.5


class Areas(NamedTuple):
    """Places that stand for some areas: `rows` has each area's slice of them, and `weights` the land of each."""

    places: Places
    weights: np.ndarray
    rows: list[slice]

    def sums(self, figures: np.ndarray) -> np.ndarray:
        """Add up figures (places x any) over each area."""
        return np.add.reduceat(figures, [rows.start for rows in self.rows])


def shared_error(mapped: Mapped, areas: Areas, own: Estimate, guides_share: np.ndarray | None) -> np.ndarray:
    """Return the variance of each area's mean over what it would be if all its places erred alike (areas x layers).

    `own` is the estimate of the field at the places. `guides_share` is the same figure for the guide, if there is one.
    """
    if isinstance(mapped, Shared):
        return _shared_by_parts(mapped, areas, own, guides_share)
    field, estimate = (
        (mapped, own) if isinstance(mapped, Field) else (mapped.field, mapped.completed(own, areas.places))
    )
    # A place counts by its land, and by how far its error on the transformed scale moves its value.
    leader = estimate.layer(field.leader)
    weights = areas.weights * ((leader.value(0.5) - leader.value(-0.5)) / (leader.sd + 1e-30) + 1e-30)
    weights /= areas.sums(weights).repeat([rows.stop - rows.start for rows in areas.rows])
    with one_blas_thread():
        points, factor = field.as_points(areas.places), field.sd_factor(areas.places)
        variance = field.tuned.variance_of_means(points, weights * factor, areas.rows)
    variance = variance[:, None] * field.sd_scale**2
    if isinstance(mapped, Resampled):
        moves = areas.sums(weights[:, None, None] * mapped.moves_at(areas.places))
        variance = mapped.true_share * variance + (moves**2).sum(axis=2)
    if guides_share is not None:
        for name, slope in field.slopes.items():
            variance += (
                guides_share[:, None] * np.outer(areas.sums(weights * areas.places.covariates[name]), slope) ** 2
            )
    share = np.minimum(variance / (areas.sums(weights[:, None] * estimate.sd) ** 2 + 1e-30), 1)
    return share + ALWAYS_SHARED * (1 - share) if field.background_levels and not field.is_proportional else share


def _shared_by_parts(mapped: Shared, areas: Areas, shares: Estimate, years_share: np.ndarray | None) -> np.ndarray:
    """Blend the figure of the shares with that of the year, by how much of the variance each brings."""
    _, *variances = mapped.parts.variances(shares, areas.places)
    own, years = (areas.sums(areas.weights[:, None] * part) for part in variances)
    of_years = 1 if years_share is None else years_share[:, None]
    return (own * shared_error(mapped.field, areas, shares, years_share) + years * of_years) / (own + years + 1e-30)


def mean_and_bounds(
    median: np.ndarray, low: np.ndarray, high: np.ndarray, share: np.ndarray, *, is_mean: bool = False
) -> list[np.ndarray]:
    """Turn the averages of cells' medians and 90% bounds into an area's mean and that mean's bounds.

    A cell's value is taken as a parabola in its standard error z, through those three figures. Its bend lifts the
    mean above the median. The part of z that the cells share moves the area's mean; the rest averages out.
    A cell's figure that `is_mean` already is not lifted.

    >>> mean_and_bounds(np.array(100.0), np.array(80.0), np.array(120.0), share=np.array(0.25))
    [np.float64(100.0), np.float64(90.0), np.float64(110.0)]
    """
    bend = (low + high - 2 * median) / (2 * Z95**2)
    mean, reach = median if is_mean else median + bend, np.sqrt(share) * (high - low) / 2
    skew = share * bend * (Z95**2 - (not is_mean))
    return [mean, mean + skew - reach, mean + skew + reach]
