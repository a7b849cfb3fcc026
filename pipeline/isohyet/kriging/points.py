"""Places on the Earth with what is known there, and true distances between them."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

EARTH_RADIUS_KM = 6371.0088
SAME_PLACE_KM = 0.01


def cartesian(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """Return Earth-centred coordinates in km, between which the straight line is the chordal distance."""
    lam, phi = np.radians(lon), np.radians(lat)
    from_axis = EARTH_RADIUS_KM * np.cos(phi)
    return np.array([from_axis * np.cos(lam), from_axis * np.sin(lam), EARTH_RADIUS_KM * np.sin(phi)]).T


def local_axes(xyz: np.ndarray) -> np.ndarray:
    """Return the rotation to east, north and up at the centre of some points."""
    x, y, z = xyz.mean(axis=0)
    lam, phi = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    east = np.array([-np.sin(lam), np.cos(lam), 0])
    up = np.array([np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)])
    return np.column_stack([east, np.cross(up, east), up])


@dataclass(frozen=True)
class Places:
    """Positions in degrees, with named covariates such as elevation."""

    lon: np.ndarray
    lat: np.ndarray
    covariates: dict[str, np.ndarray] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lon)

    def __getitem__(self, rows: np.ndarray | slice) -> "Places":
        return Places(self.lon[rows], self.lat[rows], {name: values[rows] for name, values in self.covariates.items()})

    @classmethod
    def of(cls, table: Any) -> "Places":
        """Return the positions of a table with `lon` and `lat`."""
        return cls(np.asarray(table["lon"]), np.asarray(table["lat"]))

    @classmethod
    def joined(cls, parts: "list[Places]") -> "Places":
        """Return the positions of several sets of places, one after another."""
        return cls(np.concatenate([part.lon for part in parts]), np.concatenate([part.lat for part in parts]))

    @property
    def xyz(self) -> np.ndarray:
        """Earth-centred coordinates, km."""
        return cartesian(self.lon, self.lat)

    def knowing(self, covariates: dict[str, np.ndarray]) -> "Places":
        """Return the same places with more covariates."""
        return Places(self.lon, self.lat, self.covariates | covariates)

    def distance_to(self, others: "Places") -> np.ndarray:
        """Return the distance in km from each place to the nearest of the others."""
        return self.nearest(others)[0]

    def nearest(self, others: "Places") -> tuple[np.ndarray, np.ndarray]:
        """Return that distance, and which of the others it is."""
        return KDTree(others.xyz).query(self.xyz)

    def sites(self) -> np.ndarray:
        """Number the distinct sites from 0, in order of appearance. Places within 10 m share a number."""
        pairs = KDTree(self.xyz).query_pairs(SAME_PLACE_KM, output_type="ndarray")
        graph = coo_array((np.ones(len(pairs)), pairs.T), shape=(len(self), len(self)))
        return connected_components(graph, directed=False)[1]


@dataclass(frozen=True)
class Points:
    """Places as a model sees them: km east, north and up, and standardised covariates by role.

    `noise` is the variance of each one's own sampling error, which comes on top of the model's nugget.
    """

    km: np.ndarray
    drift: np.ndarray
    terrain: np.ndarray
    roughness: np.ndarray
    noise: np.ndarray

    @classmethod
    def plain(cls, km: np.ndarray, *drifts: np.ndarray) -> "Points":
        """Return points with a constant, any further drifts, and no terrain."""
        count = len(km)
        drift = np.column_stack([np.ones(count), *drifts])
        return cls(km, drift, np.empty((count, 0)), np.zeros(count), np.zeros(count))

    def __len__(self) -> int:
        return len(self.km)

    def __getitem__(self, rows: np.ndarray | slice) -> "Points":
        parts = self.km, self.drift, self.terrain, self.roughness, self.noise
        if isinstance(rows, slice) or rows.dtype == bool:
            return Points(*(part[rows] for part in parts))
        # Each column lies whole in memory, and is quickest taken so.
        return Points(*(part.T.take(rows, axis=-1).T for part in parts))


def thinned(count: int, *, at_most: int) -> slice:
    """Return evenly spaced rows of `count`.

    >>> list(range(10))[thinned(10, at_most=4)]
    [0, 3, 6, 9]
    """
    return slice(None, None, math.ceil(count / at_most))


def compact_blocks(km: np.ndarray, count: int) -> list[np.ndarray]:
    """Split points into compact blocks of near-equal size, by cutting across the longer side again and again."""

    def split(rows: np.ndarray, parts: int) -> list[np.ndarray]:
        if parts == 1:
            return [rows]
        rows = rows[np.argsort(km[rows, np.ptp(km[rows], axis=0).argmax()], kind="stable")]
        cut = len(rows) * (parts // 2) // parts
        return split(rows[:cut], parts // 2) + split(rows[cut:], parts - parts // 2)

    return split(np.arange(len(km)), count)
