"""Rasters in degrees, and their values at any points."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Stack:
    """Named bands (band x row x column) on a north-up grid of square cells, in degrees."""

    names: tuple[str, ...]
    bands: np.ndarray
    west: float
    north: float
    step: float

    def __post_init__(self) -> None:
        # A cell's bands lie side by side in memory, so that one sparse product samples them all.
        object.__setattr__(self, "bands", np.asfortranarray(self.bands, np.float32))

    def sample(self, lon: np.ndarray, lat: np.ndarray) -> dict[str, np.ndarray]:
        """Interpolate every band bilinearly. Points beyond the edge take the edge's value."""
        count, height, width = self.bands.shape
        down, row = np.modf(np.clip((self.north - lat) / self.step - 0.5, 0, height - 1.000001))
        across, column = np.modf(np.clip((lon - self.west) / self.step - 0.5, 0, width - 1.000001))
        corners = (column * height + row).astype(np.int32)[:, None] + np.array([0, height, 1, height + 1], np.int32)
        shares = [(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
        weights, starts = np.stack(shares, axis=1, dtype=np.float32), np.arange(0, corners.size + 1, 4, dtype=np.int32)
        sampling = csr_array((weights.ravel(), corners.ravel(), starts), shape=(len(lon), height * width))
        sampled = sampling @ self.bands.T.reshape(-1, count)
        return dict(zip(self.names, sampled.T.astype(float, order="C"), strict=True))
