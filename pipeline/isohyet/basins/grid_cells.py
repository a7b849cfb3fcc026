"""A series from gridded records. Each cell is a mean over its area already, so nothing is kriged."""

import numpy as np
import shapely

from isohyet.errors import Finding, InputError
from isohyet.geography.cell_overlaps import areas_km2
from isohyet.kriging.points import Places

# A polygon needs this share of the cells under it to report. Off the grid, this share of it is worth a note.
LEAST_REPORTING, NOTED_OFF = 0.9, 0.01


def outlines_of(centres: Places) -> np.ndarray:
    """Return each cell as a box. A grid of one row or one column is taken to have square cells."""
    spacings = [np.diff(np.unique(degrees)) for degrees in (centres.lon, centres.lat)]
    across, up = ((own if len(own) else other).min() / 2 for own, other in (spacings, spacings[::-1]))
    return shapely.box(centres.lon - across, centres.lat - up, centres.lon + across, centres.lat + up)


def cells_at(outlines: np.ndarray, points: Places) -> np.ndarray:
    """Return the cell that holds each point, or -1."""
    found = np.full(len(points), -1)
    point, cell = shapely.STRtree(outlines).query(shapely.points(points.lon, points.lat), "dwithin", 1e-3)
    nearest_last = np.argsort(-shapely.distance(outlines[cell], shapely.points(points.lon[point], points.lat[point])))
    found[point[nearest_last]] = cell[nearest_last]
    return found


def shares_of(shape: shapely.Geometry, outlines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the cells that a polygon meets, and the share of its area that lies in each."""
    cells = shapely.STRtree(outlines).query(shape, "intersects")
    shares = areas_km2(shapely.intersection(outlines[cells], shape)) / areas_km2(np.array([shape]))
    return cells[shares > 1e-6], shares[shares > 1e-6]


def checked_cover(name: str, shape: shapely.Geometry, outlines: np.ndarray) -> list[Finding]:
    """Refuse a polygon that lies mostly off the grid's cells, and name one that does in part."""
    off = 1 - shares_of(shape, outlines)[1].sum()
    detail = f"{off:.0%} of {name} lies in no cell of the grid that has values"
    if off > 0.5:
        raise InputError(f"{detail}. Give a grid that covers it, or use --method idw to estimate it from the nearest.")
    return [Finding("", "raster's cover", detail, "its mean is that of the rest")] if off >= NOTED_OFF else []


def mean_of_cells(rain: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Weight the cells that report (steps x cells) by their shares of a polygon."""
    reporting = np.isfinite(rain) @ shares
    return np.nan_to_num(rain) @ shares / np.where(reporting >= LEAST_REPORTING * shares.sum(), reporting, np.nan)
