"""PyKrige's check of a grid: it solves some of the cells again."""

from typing import NamedTuple

import numpy as np

from isohyet.kriging.estimate import Estimate
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places

# The largest difference that passes: in the estimate as a share of the field's SD, in the variance of the sill.
TOLERANCE = 1e-3
# In a large network, each cell has systems of its own to solve.
CELLS, CELLS_IN_PATCHES = 300, 24


class Check(NamedTuple):
    """How many cells were solved again, and the largest differences, on the scales of TOLERANCE."""

    cells: int
    estimate: float
    variance: float

    @property
    def passed(self) -> bool:
        """Whether both are within the tolerance. A NaN is not."""
        return self.estimate <= TOLERANCE and self.variance <= TOLERANCE


def cells_to_check(field: Field, count: int) -> np.ndarray:
    """Return the numbers of some of a grid's cells, in order. They are scattered, and the same in every run."""
    wanted = CELLS_IN_PATCHES if len(field.stations) > field.recipe.local_above else CELLS
    return np.sort(np.random.default_rng(0).choice(count, min(wanted, count), replace=False))


def difference(field: Field, found: Estimate, expected: Estimate) -> Check:
    """Compare two estimates of a field at the same cells."""
    varies = field.scale > 0
    sd, sill = (field.scale * field.scaled.std(axis=0))[varies], field.model.sill * field.sd_scale[varies] ** 2
    estimate = np.abs(found.centre - expected.centre)[:, varies] / sd
    if field.recipe.keeps_volume and varies.any():
        # It is the amounts that are kriged. Their roots would make much of a difference in a trace.
        estimate = np.abs(found.value() - expected.value()) / field.values.std()
    variance = np.abs(found.sd**2 - expected.sd**2)[:, varies] / sill
    return Check(len(estimate), float(estimate.max(initial=0)), float(variance.max(initial=0)))


def checked_by_pykrige(field: Field, cells: Places, found: Estimate) -> Check:
    """Compare what was found for a field at some cells with PyKrige's solution."""
    from isohyet.kriging.solvers.pykrige_engine import PyKrige

    return difference(field, found, field.solved_by(PyKrige).predict(cells))
