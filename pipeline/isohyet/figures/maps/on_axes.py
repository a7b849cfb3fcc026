"""A plain map on the caller's own axes, in their own style."""

from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from isohyet.figures.maps.basemap import INK
from isohyet.figures.maps.view import path_of
from isohyet.geography.boundaries import Region
from isohyet.geography.contours import widened
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style


def axes_or_new(axes: Axes | None) -> Axes:
    """Return some axes, or else those of a new figure that pyplot will show."""
    if axes is not None:
        return axes
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def draw_map(
    axes: Any, layer: Layer, style: Style, raster: np.ndarray, grid: Grid, region: Region, gauges: Places
) -> None:
    """Draw a layer's bands and contours within a region, its gauges and a colour bar."""
    placed = {"transform": ccrs.PlateCarree()} if hasattr(axes, "projection") else {}
    outline = axes.add_patch(PathPatch(path_of(region.shape), fc="none", ec=INK, lw=0.6, zorder=3, **placed))
    values, edges = widened(raster), np.array(style.edges)
    step = np.diff(edges).mean() if len(edges) > 1 else 1
    ends = np.nanmin(np.append(values, edges)) - step / 1000, np.nanmax(np.append(values, edges)) + step / 1000
    bands = axes.contourf(grid.lon, grid.lat, values, [ends[0], *edges, ends[1]], colors=style.colours, **placed)
    bands.set_clip_path(outline)
    if len(edges):
        axes.contour(grid.lon, grid.lat, values, edges, colors=INK, linewidths=0.3, **placed).set_clip_path(outline)
    axes.plot(gauges.lon, gauges.lat, "o", ms=3, mfc=INK, mec="white", mew=0.4, zorder=4, label="gauge", **placed)
    axes.figure.colorbar(bands, ax=axes, ticks=edges, label=layer.unit, format="{x:g}", shrink=0.8)
    west, south, east, north = shapely.buffer(region.shape.envelope, 0.04 * region.degrees_across).bounds
    if placed:
        axes.set_extent((west, east, south, north), placed["transform"])
    else:
        axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / np.cos(np.radians((south + north) / 2)))
        axes.set(xlabel="Longitude (°E)", ylabel="Latitude (°N)")
    axes.set_title(layer.title)
