"""Whether held-out estimates are clearly better than one value for the whole map."""

from typing import NamedTuple

import numpy as np

# A map whose error is over this share of a constant's explains under a tenth of the variance.
SKILLED_BELOW = 0.95


class Skill(NamedTuple):
    """The error of held-out estimates, and that of taking for each station the mean of all the others.

    >>> Skill.of(np.array([1.0, 3.0]), estimate=np.array([2.0, 2.0]))
    Skill(rmse=1.0, constant_rmse=2.0)
    >>> Skill.of(np.array([1.0, 3.0, 99.0]), np.array([2.0, 2.0, 2.0]), weights=np.array([1.0, 1.0, 0.0]))
    Skill(rmse=1.0, constant_rmse=2.0)
    """

    rmse: float
    constant_rmse: float

    @classmethod
    def of(cls, observed: np.ndarray, estimate: np.ndarray, weights: np.ndarray | None = None) -> "Skill":
        """Score some estimates. A station counts by its weight, both in the errors and in the others' mean."""
        weights = np.ones(len(observed)) if weights is None else weights
        shares = weights / weights.sum()
        from_the_others = (observed - shares @ observed) / (1 - shares)
        return cls(*(float(np.sqrt(shares @ misses**2)) for misses in (estimate - observed, from_the_others)))

    @property
    def is_shown(self) -> bool:
        """Whether the error is clearly under the constant's. Where a constant is exact, there is nothing to beat."""
        return not self.rmse > SKILLED_BELOW * self.constant_rmse > 1e-9
