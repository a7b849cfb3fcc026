"""A plain map under a chart of places."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from isohyet.geography.boundaries import bundled_areas, india

BACKING = {"fc": "#ffffffbb", "lw": 0, "pad": 1}


def frame_with_outlines(axes: Axes, lon: np.ndarray, lat: np.ndarray, margin: float) -> None:
    """Frame some points on a plain map, with the bundled coast and India's outline."""
    for shape, width in ((bundled_areas("land").geometry.iloc[0], 0.3), (india(), 0.5)):
        rings = shapely.simplify(shapely.get_rings(shapely.get_parts(shape)), 0.02)
        lines = [shapely.get_coordinates(ring) for ring in rings]
        axes.add_collection(LineCollection(lines, colors="#555555", lw=width))
    axes.set(xlim=(lon.min() - margin, lon.max() + margin), ylim=(lat.min() - margin, lat.max() + margin))
    axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)", aspect=1 / np.cos(np.radians(lat.mean())))
