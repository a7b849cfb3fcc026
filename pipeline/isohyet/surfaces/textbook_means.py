"""An area's mean by Thiessen's weights, and the arithmetic mean. Rain is steps x gauges, NaN where it is missing."""

import numpy as np
import shapely

from isohyet.geography.thiessen import Thiessen
from isohyet.kriging.points import Places
from isohyet.kriging.series.inverse_distance import arithmetic
from isohyet.kriging.series.missing_gauges import patterns_in


def thiessen_mean(area: shapely.Geometry, gauges: Places, rain: np.ndarray) -> np.ndarray:
    """Weight each gauge that reports by the part of the area that is nearest to it."""
    thiessen, means = Thiessen(area, gauges), np.full(len(rain), np.nan)
    for steps, reporting in patterns_in(np.isfinite(rain)):
        cells = thiessen.cells(np.flatnonzero(reporting))
        means[steps] = rain[steps][:, cells.gauges] @ cells.weights
    return means


def gauges_inside(area: shapely.Geometry, gauges: Places) -> np.ndarray:
    """Say which gauges lie in an area or on its edge."""
    return shapely.intersects_xy(area, gauges.lon, gauges.lat)


def arithmetic_mean(area: shapely.Geometry, gauges: Places, rain: np.ndarray) -> np.ndarray:
    """Return the mean of the gauges inside that report. It is NaN if there is none."""
    return arithmetic(rain, gauges_inside(area, gauges)[:, None])[:, 0]
