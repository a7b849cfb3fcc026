"""Where a series is wanted: at points, in the cells of a grid, or over polygons."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from isohyet.basins.gauge_history import Gauges
from isohyet.basins.grid_cells import cells_at, checked_cover
from isohyet.errors import Finding, InputError
from isohyet.geography.area_pieces import ROUGH, Pieces, pieces_of
from isohyet.geography.basins import Basins
from isohyet.kriging.points import Places, compact_blocks

TILE_TARGETS = 2500
# A network with more gauges than this is kriged by neighbourhoods, which hold each target's NEAREST.
MOST_GAUGES, NEAREST = 500, 30


@dataclass(frozen=True)
class Spots:
    """Points, or the centres of cells. If `is_exact`, a point at a gauge gets that gauge's own readings."""

    places: Places
    is_exact: bool

    def __len__(self) -> int:
        return len(self.places)


@dataclass(frozen=True)
class Polygons:
    """Areas, each with its pieces, and the area of those that lie within reach of any gauge.

    `errors` has the SD of each one's usual rain, as a share of it.
    """

    shapes: list[shapely.Geometry]
    pieces: list[Pieces]
    reached_km2: list[float]
    errors: list[float]

    def __len__(self) -> int:
        return len(self.shapes)


Targets = Spots | Polygons


def at_points(points: pd.DataFrame, gauges: Gauges) -> Spots:
    """Return points with `place`, `lat` and `lon`, all of which must lie within the gauges' reach."""
    places = Places.of(points)
    if gauges.cells is not None and (is_off := cells_at(gauges.cells, places) < 0).any():
        raise InputError(
            f"Point {points['place'].iloc[is_off.argmax()]} lies in no cell of the grid that has values. "
            "Check its lat and lon, or use --method idw to estimate it from the nearest."
        )
    distance = places.distance_to(gauges.history.places)
    if distance.max() > gauges.reach_km:
        raise InputError(
            f"Point {points['place'].iloc[distance.argmax()]} is {distance.max():,.0f} km from the nearest gauge, and "
            f"series.reach_km is {gauges.reach_km:g}. Check its lat and lon, or leave it out, or raise that setting."
        )
    return Spots(gauges.mean_field.at(places), is_exact=True)


def over_polygons(basins: Basins, gauges: Gauges, findings: list[Finding]) -> Polygons:
    """Return polygons, none of which may lie wholly beyond the gauges' reach."""
    places = gauges.history.places
    findings += basins.beyond_reach(places, gauges.reach_km, "series.reach_km")
    if gauges.cells is not None:
        for name, shape in zip(basins.polygons["name"], basins.polygons.geometry, strict=True):
            findings += checked_cover(name, shape, gauges.cells)
    reached_km2 = [own.km2[own.centres.distance_to(places) <= gauges.reach_km].sum() for own in basins.pieces]
    findings += gauges.mean_field.covariates.covering(basins.centres)
    pieces = [Pieces(gauges.mean_field.at(own.centres), own.km2) for own in basins.pieces]
    errors = [gauges.mean_field.error_over(pieces_of(shape, ROUGH)) for shape in basins.polygons.geometry]
    return Polygons(list(basins.polygons.geometry), pieces, reached_km2, errors)


def neighbourhood(gauges: Places, targets: Places) -> np.ndarray:
    """Return the gauges from which some targets are kriged, by number."""
    if len(gauges) <= MOST_GAUGES:
        return np.arange(len(gauges))
    return np.unique(KDTree(gauges.xyz).query(targets.xyz, NEAREST)[1])


def tiles(gauges: Places, targets: Places) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield compact groups of targets, each with its neighbourhood."""
    xyz = targets.xyz
    waiting = compact_blocks(xyz, -(-len(targets) // TILE_TARGETS))
    while waiting:
        rows = waiting.pop()
        if len(near := neighbourhood(gauges, targets[rows])) > MOST_GAUGES:
            waiting += [rows[half] for half in compact_blocks(xyz[rows], 2)]
        else:
            yield rows, near
