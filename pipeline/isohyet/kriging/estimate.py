"""What kriging gives at some places."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from isohyet.kriging.transforms import TRANSFORMS

Z95 = float(ndtri(0.95))


class Estimate(NamedTuple):
    """A normal distribution on the transformed scale at each target, for each layer (targets x layers)."""

    centre: np.ndarray
    sd: np.ndarray
    transform: str

    def layer(self, column: int, rows: np.ndarray | slice = slice(None)) -> "Estimate":
        """Return the estimate of one layer, at some targets or at all."""
        return Estimate(self.centre[rows, column], self.sd[rows, column], self.transform)

    def value(self, z: float = 0.0) -> np.ndarray:
        """Return the median in the quantity's own unit, or the quantile that lies z SDs from it."""
        return TRANSFORMS[self.transform].inverse(self.centre + z * self.sd)
