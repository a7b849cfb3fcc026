"""Whether held-out estimates are clearly better than one value for the whole map."""

from typing import NamedTuple

import numpy as np

# A map whose error is over this share of a constant's explains under a tenth of the variance.
SKILLED_BELOW = 0.95


class Skill(NamedTuple):
    """The error of held-out estimates, and that of taking for each station the mean of all the others.

    >>> Skill.of(np.array([1.0, 3.0]), estimate=np.array([2.0, 2.0]))
    Skill(rmse=1.0, constant_rmse=2.0)
    """

    rmse: float
    constant_rmse: float

    @classmethod
    def of(cls, observed: np.ndarray, estimate: np.ndarray) -> "Skill":
        """Score some estimates."""
        constant = observed.std() * len(observed) / (len(observed) - 1)
        return cls(float(np.sqrt(((estimate - observed) ** 2).mean())), float(constant))

    @property
    def is_shown(self) -> bool:
        """Whether the error is clearly under the constant's. Where a constant is exact, there is nothing to beat."""
        return not self.rmse > SKILLED_BELOW * self.constant_rmse > 1e-9
