"""The covariance model: nested structures, a nugget, anisotropy, and drifts."""

import math
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from isohyet.kriging.points import Points

# Correlation beyond this many ranges is under 1e-13. The cap keeps slow subnormal numbers out of the products.
FARTHEST = 35.0


def correlate(kind: str, lag: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """Turn lags (in ranges) into correlations: in `out`, or else in place."""
    out = lag if out is None else out
    if kind == "spherical":
        within = np.minimum(lag, 1)
        return np.subtract(1, within * (1.5 - 0.5 * within * within), out=out)
    if kind == "exponential":
        return np.exp(np.negative(lag, out=out), out=out)
    if kind == "gaussian":
        return correlate("exponential", np.minimum(lag * lag, FARTHEST), out)
    polynomial = 1 + lag if kind == "matern32" else 1 + lag * (1 + lag / 3)
    return np.multiply(correlate("exponential", lag, out), polynomial, out=out)


def slope(kind: str, lag: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """Turn lags, in place, into the derivative of the covariance by the lag, divided by the lag."""
    if kind == "gaussian":
        return np.multiply(covariance, -2, out=lag)
    if kind == "matern32":
        return np.divide(covariance, np.subtract(-1, lag, out=lag), out=lag)
    if kind == "matern52":
        return np.divide(-covariance * (1 + lag), 3 + lag * (3 + lag), out=lag)
    if kind == "spherical":
        # The correlation is (1 - h)^2 (2 + h) / 2, and its derivative is -1.5 (1 - h) (1 + h).
        covariance = 3 * covariance * (1 + lag) / (np.maximum(1 - lag, 1e-6) * (2 + lag))
    return np.divide(covariance, np.subtract(-1e-9, lag, out=lag), out=lag)


@dataclass(frozen=True)
class Structure:
    """One scale of variation.

    With h the distance in ranges, the correlation is exp(-h) (exponential), (1 + h) exp(-h) (matern32),
    (1 + h + h^2/3) exp(-h) (matern52), exp(-h^2) (gaussian) or 1 - 1.5 h + 0.5 h^3 up to h = 1 (spherical).
    `terrain_weights` add differences of terrain to h, so that the two sides of a ridge lie far apart.
    `roughness_gain` multiplies the SD by exp(gain x roughness), so that hills may vary more than plains.
    """

    kind: str
    sill: float
    range_km: float
    terrain_weights: tuple[float, ...] = ()
    roughness_gain: float = 0.0

    def gain(self, points: Points) -> np.ndarray:
        """Return the factor on the structure's SD at each point."""
        return np.exp(self.roughness_gain * points.roughness) if self.roughness_gain else np.ones(len(points))

    def amplitude(self, points: Points) -> np.ndarray:
        """Return the structure's SD at each point."""
        return np.sqrt(self.sill) * self.gain(points)


@dataclass(frozen=True)
class Model:
    """A covariance model.

    The first `free_drifts` drift columns (the constant first) have unconstrained coefficients, as in
    kriging with external drift. The others' coefficients are shrunk towards zero, with `drift_variance`.
    Ranges are longer by sqrt(ratio) along the bearing `anisotropy_angle_deg`, and as much shorter across it,
    which suits the search. Users give and are told the longest range: see `as_in_gstat`.
    """

    structures: tuple[Structure, ...]
    nugget: float = 0.0
    anisotropy_ratio: float = 1.0
    anisotropy_angle_deg: float = 0.0
    free_drifts: int = 1
    drift_variance: float = 1.0

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Model":
        """Return the model that `dataclasses.asdict` and JSON have turned into a dictionary."""
        parts = [part | {"terrain_weights": tuple(part["terrain_weights"])} for part in saved["structures"]]
        others = {name: value for name, value in saved.items() if name != "structures"}
        return cls(tuple(Structure(**part) for part in parts), **others)

    @property
    def sill(self) -> float:
        """The variance of a gauge about the drift, on land of ordinary roughness."""
        return self.nugget + sum(structure.sill for structure in self.structures)

    @property
    def elongation(self) -> float:
        """The longest range over the shortest."""
        return max(self.anisotropy_ratio, 1 / self.anisotropy_ratio)

    @property
    def longest_bearing_deg(self) -> float:
        """The bearing of the longest range."""
        return (self.anisotropy_angle_deg + 90 * (self.anisotropy_ratio < 1)) % 180

    def as_in_gstat(self) -> "Model":
        """Return the model's figures as they are reported, with each range the longest. This is not for solving."""
        parts = tuple(replace(part, range_km=part.range_km * self.elongation**0.5) for part in self.structures)
        return replace(
            self, structures=parts, anisotropy_ratio=self.elongation, anisotropy_angle_deg=self.longest_bearing_deg
        )

    def semivariance(self, km: np.ndarray) -> np.ndarray:
        """Return the semivariance at some distances, leaving anisotropy and terrain aside."""
        lags = ((part, np.minimum(km / part.range_km, FARTHEST)) for part in self.structures)
        return self.sill - np.sum([part.sill * correlate(part.kind, lag) for part, lag in lags], axis=0)

    def axes(self, structure: Structure) -> np.ndarray:
        """Return the matrix that turns km east, north and up into the structure's ranges along, across and up."""
        angle, stretch = math.radians(self.anisotropy_angle_deg), math.sqrt(self.anisotropy_ratio)
        sin, cos = math.sin(angle), math.cos(angle)
        turned = np.array([[sin / stretch, cos * stretch, 0], [cos / stretch, -sin * stretch, 0], [0, 0, 1]])
        return turned / structure.range_km

    def embed(self, structure: Structure, points: Points) -> np.ndarray:
        """Return coordinates in which the plain distance is the structure's lag: along, across, up, terrain."""
        position = self.axes(structure).T @ points.km.T
        if not structure.terrain_weights:
            return position.T
        return np.concatenate([position, (points.terrain * structure.terrain_weights).T]).T

    def covariance(self, first: Points, second: Points) -> np.ndarray:
        """Return the covariance between two sets of points, without the nugget and the drifts."""
        total = np.zeros((len(first), len(second)))
        lag = np.empty_like(total)
        for structure in self.structures:
            cdist(self.embed(structure, first), self.embed(structure, second), out=lag)
            part = correlate(structure.kind, lag.clip(0, FARTHEST, out=lag))
            part *= structure.amplitude(first)[:, None]
            part *= structure.amplitude(second)
            total += part
        return total

    def signal(self, points: Points) -> np.ndarray:
        """Return the variance of the true surface about the drift at each point."""
        return reduce(np.add, (structure.amplitude(points) ** 2 for structure in self.structures))

    def variance(self, points: Points) -> np.ndarray:
        """Return the variance of a gauge's value about the drift at each point, with the nugget and its own noise."""
        return self.nugget + self.signal(points) + points.noise

    def drift_precision(self, columns: int) -> np.ndarray:
        """Return each drift coefficient's prior precision.

        That of a free drift is slight rather than zero, so that one that is flat in some neighbourhood does no harm.
        """
        precision = np.where(np.arange(columns) < self.free_drifts, 1e-10 / self.sill, 1 / self.drift_variance)
        precision[0] = 0
        return precision
