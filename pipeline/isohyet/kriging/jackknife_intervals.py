"""Intervals for true values, where the stations' own values have sampling errors that they may share."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from isohyet.kriging.estimate import Z95, Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.kriging.solvers.exact import Tuned
from isohyet.kriging.solvers.patches import Patches
from isohyet.kriging.threads import CORES, one_blas_thread

# However noisy the stations seem, this share of the kriging variance is kept as that of the true surface.
LEAST_SHARE = 0.1
CHUNK_TARGETS = 10_000


def _freedom(moves: np.ndarray) -> np.ndarray:
    """Return the degrees of freedom of each layer's jackknife variance, by Satterthwaite's rule.

    They are far fewer than the years, since one or two great storms make most of that variance.
    """
    count, squares = moves.shape[2], moves**2
    shares = squares / np.maximum(squares.sum(axis=2, keepdims=True), 1e-30)
    unevenness = (shares**2).sum(axis=2).mean(axis=0) - 1 / count
    return np.clip(2 / np.maximum(unevenness, 1e-9), 2, count - 1)


@dataclass(frozen=True)
class Resampled:
    """A field, and a solver for how its stations' values move when their years are resampled.

    The kriging variance is that of a new gauge about the map. It holds the sampling error by which gauges differ, which
    is no error of the map, and lacks the error that they share, which is. So the first is taken out, leaving
    `true_share` of each layer's variance, and the kriged moves put the map's own sampling error in its place.
    """

    field: Field
    moves: Tuned | Patches
    true_share: np.ndarray
    widening: np.ndarray

    @classmethod
    def of(cls, field: Field, moves: np.ndarray) -> "Resampled":
        """Take moves as stations x layers x resamples, on the transformed scale, whose squares sum to the variance."""
        flat = moves.reshape(len(moves), -1)
        with one_blas_thread():
            solver = field.solver_for(flat)
            misses = (solver.leave_one_out()[0] - flat).reshape(moves.shape)
        expected = np.maximum(field.leave_one_out().sd ** 2, 1e-30)
        sampling_share = ((misses**2).sum(axis=2) / expected).mean(axis=0)
        widening = stdtrit(_freedom(moves), 0.95) / Z95
        return cls(field, solver, np.maximum(1 - sampling_share, LEAST_SHARE), widening)

    def solved_by(self, engine: type) -> "Resampled":
        """Return the same with another engine."""
        return replace(self, field=self.field.solved_by(engine), moves=self.field.solver_for(self.moves.values, engine))

    def moves_at(self, targets: Places) -> np.ndarray:
        """Return how the map moves (targets x layers x resamples)."""
        with one_blas_thread():
            moves, _ = self.moves.predict(self.field.as_points(targets))
        return self.widening[:, None] * moves.reshape(len(targets), len(self.true_share), -1)

    def predict(self, targets: Places, *, threads: int = CORES) -> Estimate:
        """Return the field's estimate, with the SD of the true value about it."""
        return self.completed(self.field.predict(targets, threads=threads), targets)

    def completed(self, estimate: Estimate, targets: Places) -> Estimate:
        """The same, from the field's own estimate."""
        # What is unknown of a guide is no sampling error of these stations, so all of that stays.
        variance = self.true_share * estimate.sd**2 + (1 - self.true_share) * self.field.drift_variance(targets)
        for rows in (slice(start, start + CHUNK_TARGETS) for start in range(0, len(targets), CHUNK_TARGETS)):
            variance[rows] += (self.moves_at(targets[rows]) ** 2).sum(axis=2)
        return estimate._replace(sd=np.sqrt(variance))
