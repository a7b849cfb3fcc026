"""Sorting the cells of a grid into small square tiles."""

from typing import NamedTuple

import numpy as np

MOST_TILES_ACROSS = 180


def per_km2(east_north: np.ndarray) -> float:
    """Return about how densely some points (2 x points) lie, over the part of their box that they cover."""
    count, across = east_north.shape[1], 6
    some = east_north[:, :: max(1, count // 2000)]
    extent = np.ptp(some, axis=1, keepdims=True) + 1e-6
    column, row = ((some - some.min(axis=1, keepdims=True)) * (across / extent)).astype(int)
    return float(count / extent.prod() * across**2 / len(np.unique(row * across + column)))


class Tiling(NamedTuple):
    """The order that sorts points by tile, and where in it each tile starts. The last of `edges` is the end."""

    order: np.ndarray
    edges: np.ndarray

    @classmethod
    def of(cls, east_north: np.ndarray, side_km: float) -> "Tiling":
        """Cut points (2 x points) into squares of about this side."""
        low = east_north.min(axis=1, keepdims=True)
        extent = east_north.max(axis=1, keepdims=True) - low + 1e-6
        counts = np.clip(np.round(extent / side_km), 1, MOST_TILES_ACROSS)
        # numpy sorts 16-bit numbers in one pass.
        column, row = ((east_north - low) * (counts / extent)).astype(np.int16)
        tile = row * np.int16(counts[0, 0]) + column
        sizes = np.bincount(tile)
        return cls(np.argsort(tile, kind="stable"), np.append(0, np.cumsum(sizes[sizes > 0])))

    def boxes(self, in_order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the middle and the half width (axes x tiles) of each tile's points, which are axes x points."""
        low, high = (extreme.reduceat(in_order, self.edges[:-1], axis=1) for extreme in (np.minimum, np.maximum))
        return (low + high) / 2, (high - low) / 2 + 1e-9

    def spread(self, by_tile: np.ndarray) -> np.ndarray:
        """Give each point its tile's figures (axes x tiles)."""
        return by_tile.repeat(np.diff(self.edges), axis=1)

    def unsorted(self, in_order: np.ndarray) -> np.ndarray:
        """Put figures (any x points) back in the points' own order."""
        place = np.empty_like(self.order)
        place[self.order] = np.arange(len(place))
        return in_order.take(place, axis=1)
