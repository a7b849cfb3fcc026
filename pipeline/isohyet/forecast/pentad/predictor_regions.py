"""The three regions of a pair of predictors, which the paper draws by eye."""

from typing import NamedTuple

import numpy as np

from isohyet.errors import InputError

POOLING = 0.5
FEWEST_IN_CLASS = 3


class Regions(NamedTuple):
    """Quadratic discriminant regions: each class is a normal cloud, and a point goes to the densest.

    Each covariance is taken halfway to the pooled one, which keeps the curves smooth with few cases.
    """

    centres: np.ndarray
    covariances: np.ndarray

    @classmethod
    def fit(cls, points: np.ndarray, classes: np.ndarray) -> "Regions":
        """Fit regions to points (cases x 2) of classes 0 to 2."""
        if not np.ptp(points, axis=0).all():
            raise InputError("a predictor has one value in all the training cases. Choose another.")
        own = np.array([np.cov(points[classes == number].T) for number in range(3)])
        centres = np.array([points[classes == number].mean(axis=0) for number in range(3)])
        return cls(centres, (1 - POOLING) * own + POOLING * own.mean(axis=0) + 1e-6 * np.diag(points.var(axis=0)))

    def log_density(self, points: np.ndarray) -> np.ndarray:
        """Return each class's log density, less a constant (points x 3)."""
        offset = points[:, None] - self.centres
        distance = np.einsum("pci,cij,pcj->pc", offset, np.linalg.inv(self.covariances), offset)
        return -(distance + np.linalg.slogdet(self.covariances)[1]) / 2

    def predict(self, points: np.ndarray) -> np.ndarray:
        """Return each point's region, 0 to 2."""
        return self.log_density(points).argmax(axis=1)
