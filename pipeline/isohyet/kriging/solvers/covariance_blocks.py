"""The covariance between stations and a block of targets, in as few passes over its cells as numpy allows."""

import numpy as np

from isohyet.kriging.points import Points
from isohyet.kriging.variogram.model import FARTHEST, Model, correlate


def _squared_lag_factors(stations: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return two matrices whose product is |a|^2 + |b|^2 - 2 a.b, the squared distance of each pair."""
    # An origin among the targets keeps the rounding error small for near pairs.
    origin = targets[len(targets) // 2] if len(targets) else 0
    stations, targets = stations - origin, targets - origin
    left = np.column_stack([-2 * stations, np.einsum("ij,ij->i", stations, stations), np.ones(len(stations))])
    right = np.vstack([targets.T, np.ones(len(targets)), np.einsum("ij,ij->i", targets, targets)])
    return left, right


class Lags:
    """The first structure's SDs are left out of the covariance, as the solver can apply them to far fewer numbers."""

    def __init__(self, model: Model, stations: Points, targets: Points) -> None:
        self.structures = model.structures
        self.factors = [
            _squared_lag_factors(model.embed(part, stations), model.embed(part, targets)) for part in self.structures
        ]
        first, *others = self.structures
        self.stations_sd, self.targets_sd = first.amplitude(stations), first.amplitude(targets)
        self.relative_sds = [
            (part.amplitude(stations) / self.stations_sd, part.amplitude(targets) / self.targets_sd) for part in others
        ]

    def relative_covariance(self, block: slice, total: np.ndarray, lag: np.ndarray, spare: np.ndarray) -> np.ndarray:
        """Fill `total` (stations x the block's targets) with the covariance over `stations_sd` and `targets_sd`."""
        self._correlation(0, block, total, spare)
        for number, (stations_sd, targets_sd) in enumerate(self.relative_sds, start=1):
            part = self._correlation(number, block, lag, spare)
            part *= stations_sd[:, None]
            part *= targets_sd[block]
            total += part
        return total

    def _correlation(self, number: int, block: slice, out: np.ndarray, spare: np.ndarray) -> np.ndarray:
        left, right = self.factors[number]
        np.matmul(left, right[:, block], out=out)
        np.sqrt(out.clip(0, FARTHEST**2, out=out), out=out)
        return correlate(self.structures[number].kind, out, spare)
