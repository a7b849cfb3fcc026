"""Rising transforms to a scale on which a quantity is near normal. Each inverse stays in the quantity's range."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit


class Transform(NamedTuple):
    """A transform, its inverse, and the least and greatest value that it takes."""

    forward: Callable[[np.ndarray], np.ndarray]
    inverse: Callable[[np.ndarray], np.ndarray]
    lowest: float
    highest: float


TRANSFORMS = {
    "none": Transform(np.asarray, np.asarray, -np.inf, np.inf),
    # The cube root takes zeros, which the logarithm cannot, and does not blow up the driest gauges' errors.
    "cube_root": Transform(np.cbrt, lambda z: np.maximum(z, 0) * z * z, 0, np.inf),
    "log": Transform(np.log, np.exp, 1e-12, np.inf),
    # A record with one-day spells alone has x = 0, whose logit is infinite.
    "logit": Transform(lambda x: logit(np.clip(x, 0.01, 0.9999)), expit, 0, 1),
    "arcsine": Transform(
        lambda percent: np.arcsin(np.sqrt(percent / 100)),
        lambda z: 100 * np.sin(np.clip(z, 0, np.pi / 2)) ** 2,
        0,
        100,
    ),
}
