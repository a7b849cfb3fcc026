"""Smoothing a printed map as far as its gauges are apart. The rasters keep their detail."""

import numpy as np
from scipy.ndimage import gaussian_filter

# The smoothing's radius (one SD) as a share of the distance to a gauge, and the radii that are blended, in cells.
SHARE_OF_DISTANCE = 0.2
RADII = (0, 1, 2.5, 6)


def generalised(raster: np.ndarray, edges: tuple[float, ...], cells_to_gauge: np.ndarray) -> np.ndarray:
    """Return a raster with its NaNs where they were.

    It is smoothed on the scale of its classes, so that a very wet peak spreads no more than a very dry hollow does.
    """
    known = np.isfinite(raster)
    values = np.unique([raster[known].min(), *edges, raster[known].max()])
    ranks = np.zeros(raster.shape, np.float32)
    ranks[known] = np.interp(raster[known], values, np.arange(len(values)))
    wanted = np.interp(SHARE_OF_DISTANCE * np.nan_to_num(cells_to_gauge[known]), RADII, np.arange(len(RADII)))
    blend = np.zeros(len(wanted))
    for number, radius in enumerate(RADII):
        if (share := np.maximum(1 - np.abs(wanted - number), 0)).any():
            total, weight = (gaussian_filter(each, radius, truncate=2.5)[known] for each in (ranks, known.astype("f4")))
            blend += share * total / weight
    smoothed = raster.astype(float)
    smoothed[known] = np.interp(blend.round(5), np.arange(len(values)), values)
    return smoothed
