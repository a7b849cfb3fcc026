"""Finding a break in a gauge's double-mass curve: a lasting change in its ratio to its neighbours."""

from typing import NamedTuple

import numpy as np

# A step counts if the gauge and its neighbours have this much between them.
WET_MM = 40
FEWEST_EACH_SIDE = 8
# A break must change the ratio by this factor, and stand this many standard errors clear of chance.
LEAST_CHANGE, LEAST_CLEARNESS = 1.2, 4.5


class Break(NamedTuple):
    """The first step after a break, the gauge's ratio to its neighbours either side, and the change over its error."""

    step: int
    before: float
    after: float
    clearness: float


def find_break(own: np.ndarray, neighbours: np.ndarray) -> Break | None:
    """Return the clearest break in two series of monthly or yearly totals, if there is one.

    Each split of the log ratios is tested as in Alexandersson's (1986) test. A wet step weighs more, as it errs less.
    """
    steps = np.flatnonzero(own + neighbours >= WET_MM)
    if len(steps) < 2 * FEWEST_EACH_SIDE:
        return None
    own, neighbours = own[steps], neighbours[steps]
    weights = np.sqrt(own + neighbours)
    logs = np.log((own + WET_MM / 8) / (neighbours + WET_MM / 8))
    logs -= np.average(logs, weights=weights)
    splits = np.arange(FEWEST_EACH_SIDE, len(steps) - FEWEST_EACH_SIDE + 1)
    weight_before, sum_before = weights.cumsum()[splits - 1], (weights * logs).cumsum()[splits - 1]
    explained = sum_before**2 * (1 / weight_before + 1 / (weights.sum() - weight_before))
    split, unexplained = splits[explained.argmax()], weights @ logs**2 - explained.max()
    clearness = float(np.sqrt(explained.max() * (len(steps) - 2) / max(unexplained, 1e-9)))
    before, after = (
        (own[part].sum() + 1) / (neighbours[part].sum() + 1) for part in (slice(split), slice(split, None))
    )
    if clearness < LEAST_CLEARNESS or 1 / LEAST_CHANGE < after / before < LEAST_CHANGE:
        return None
    return Break(int(steps[split]), float(before), float(after), clearness)
