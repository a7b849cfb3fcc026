"""Smoothing a printed map as far as its gauges are apart. The rasters keep their detail."""

import numpy as np
from scipy.ndimage import gaussian_filter

# The smoothing's radius (one SD) as a share of the distance to a gauge, and the radii that are blended, in cells.
SHARE_OF_DISTANCE = 0.2
RADII = (0, 1, 2.5, 6)


class Smoother:
    """Smooths any raster that has values in the same cells."""

    def __init__(self, known: np.ndarray, cells_to_gauge: np.ndarray) -> None:
        self.known = known
        wanted = np.interp(SHARE_OF_DISTANCE * np.nan_to_num(cells_to_gauge[known]), RADII, np.arange(len(RADII)))
        shares = {radius: np.maximum(1 - np.abs(wanted - number), 0) for number, radius in enumerate(RADII)}
        # Near the coast, only part of a blur falls on known cells.
        land = known.astype(np.float32)
        self.weights = {radius: share / self._blurred(land, radius) for radius, share in shares.items() if share.any()}

    def _blurred(self, raster: np.ndarray, radius: float) -> np.ndarray:
        return gaussian_filter(raster, radius, truncate=2.5)[self.known]

    def generalised(self, raster: np.ndarray, edges: tuple[float, ...]) -> np.ndarray:
        """Smooth on the scale of the classes, so that a very wet peak spreads no more than a very dry hollow does."""
        own = raster[self.known]
        values = np.unique([own.min(), *edges, own.max()])
        ranks = np.zeros(raster.shape, np.float32)
        ranks[self.known] = np.interp(own, values, np.arange(len(values)))
        blend = np.sum([weight * self._blurred(ranks, radius) for radius, weight in self.weights.items()], axis=0)
        smoothed = raster.astype(float)
        smoothed[self.known] = np.interp(blend.round(5), np.arange(len(values)), values)
        return smoothed
