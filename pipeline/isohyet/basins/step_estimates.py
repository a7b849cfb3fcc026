"""The task of a series: one block of time, at all its targets."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from isohyet.basins import grid_cells
from isohyet.basins.gauge_history import History
from isohyet.basins.series_targets import Polygons, Spots, Targets, neighbourhood, tiles
from isohyet.geography.area_pieces import Pieces
from isohyet.kriging.estimate import Z95
from isohyet.kriging.points import SAME_PLACE_KM, Points
from isohyet.kriging.series.back_transform import NORMAL_BOUNDS, Amounts, Bounds, Roots, as_layers
from isohyet.kriging.series.inverse_distance import NEIGHBOURS, arithmetic, by_distance, counts, dry_around
from isohyet.kriging.series.missing_gauges import Gappy
from isohyet.kriging.variogram.model import Model
from isohyet.parallel import Compute
from isohyet.surfaces.mean_field import USUAL_BY_OTHERS
from isohyet.surfaces.textbook_means import arithmetic_mean, thiessen_mean

DECIMALS = 2
# The method that takes a grid's cells as they are.
CELLS = "cells"
# Of the part of a polygon that any gauge reaches, this share must be within reach of one that reports.
LEAST_SERVED = 0.9
BLOCK_VALUES = 4_000_000
PIECES_AT_ONCE = 250


@dataclass(frozen=True)
class Rules:
    """What was asked for, and what was learnt from the gauges."""

    method: str
    step: str
    min_gauges: int
    reach_km: float
    model: Model
    amounts: Amounts
    bounds: Bounds
    cells: np.ndarray | None = None

    @classmethod
    def for_cells(cls, step: str, reach_km: float, outlines: np.ndarray) -> "Rules":
        """A grid has nothing to teach. Its own error is not known, so its bounds are its values."""
        return cls(CELLS, step, 1, reach_km, Model(()), Amounts(np.ones(12), None, 0, 0), NORMAL_BOUNDS, outlines)

    @property
    def summary(self) -> dict[str, object]:
        """What a manifest says of them."""
        return {"method": self.method, "step": self.step, "reach_km": self.reach_km, "model": asdict(self.model)}


class Estimates(NamedTuple):
    """The series as steps x targets. `gauges` counts those within reach that report, on a step's worst day."""

    rain_mm: np.ndarray
    p05: np.ndarray
    p95: np.ndarray
    gauges: np.ndarray


class _Part(NamedTuple):
    """Some targets at the records' own step: rain by the method, and by kriging with its variance.

    An area's `lasting_error` is that of its usual rain. A point's is in the bounds that the gauges teach.
    """

    columns: np.ndarray
    rain: np.ndarray
    kriged: np.ndarray
    variance: np.ndarray
    gauges: np.ndarray
    lasting_error: float = 0


class _Solvers:
    """Keeps the last neighbourhood's solver, since a small network has only one."""

    def __init__(self, model: Model, block: History) -> None:
        self.model, self.block, self.shares = model, block, block.shares
        self._last: tuple[np.ndarray, Gappy] | None = None

    def of(self, near: np.ndarray) -> Gappy:
        if not (self._last and np.array_equal(self._last[0], near)):
            self._last = near, Gappy(self.model, self.block.places[near], as_layers(self.shares[:, near]))
        return self._last[1]


def _estimate_block(shared: tuple[Rules, Targets], block: History) -> Estimates:
    """Return the series for a block of whole steps."""
    rules, targets = shared
    shape = len(block.starts(rules.step)), len(targets)
    rain, low, high = np.full((3, *shape), np.nan, np.float32)
    found = Estimates(rain, low, high, np.zeros(shape, np.int32))
    reporting = block.of(np.isfinite(block.rain).any(axis=0))
    if rules.cells is not None:
        parts = _from_cells(rules.cells, targets, block)
    else:
        parts = _at_spots(rules, targets, reporting) if isinstance(targets, Spots) else _over(rules, targets, reporting)
    for part in parts if len(reporting.places) else ():
        for whole, own in zip(found, _finished(rules, block, part), strict=True):
            whole[:, part.columns] = own
    return found


def _finished(rules: Rules, block: History, part: _Part) -> Estimates:
    """Sum to the step that is wanted. The bounds are kriging's whatever the method, widened to hold its value."""
    rain = np.where((part.gauges >= rules.min_gauges) & np.isfinite(part.kriged), part.rain, np.nan).round(DECIMALS)
    rain, kriged, variance = (block.summed(each, rules.step) for each in (rain, part.kriged, part.variance))
    low, high = rules.bounds.around(kriged, variance)
    if part.lasting_error:
        lasting = Z95 * part.lasting_error * kriged
        low, high = np.maximum(kriged - np.hypot(kriged - low, lasting), 0), kriged + np.hypot(high - kriged, lasting)
    low, high = low.round(DECIMALS), high.round(DECIMALS)
    fewest = part.gauges if rules.step == block.step else np.minimum.reduceat(part.gauges, block.starts(rules.step))
    return Estimates(rain, np.minimum(low, rain), np.maximum(high, rain), fewest)


def _from_cells(outlines: np.ndarray, targets: Targets, block: History) -> Iterator[_Part]:
    if isinstance(targets, Spots):
        cells = grid_cells.cells_at(outlines, targets.places)
        rain = np.where(cells >= 0, block.rain[:, cells], np.nan)
        yield _Part(np.arange(len(targets)), rain, rain, np.zeros_like(rain), np.isfinite(rain).astype(int))
        return
    for column, shape in enumerate(targets.shapes):
        cells, shares = grid_cells.shares_of(shape, outlines)
        rain = grid_cells.mean_of_cells(block.rain[:, cells], shares)[:, None]
        count = np.isfinite(block.rain[:, cells]).sum(axis=1, keepdims=True)
        yield _Part(np.array([column]), rain, rain, np.zeros_like(rain), count)


def _at_spots(rules: Rules, spots: Spots, block: History) -> Iterator[_Part]:
    solvers = _Solvers(rules.model, block)
    for columns, near in tiles(block.places, spots.places):
        places, solver = spots.places[columns], solvers.of(near)
        points = Points.plain(places.xyz)
        weights = solver.weights(rules.model.covariance(solver.gauges, points), rules.model.variance(points))
        roots = Roots.of(solver.at(weights), block.usual(places), dry_around(block.places, block.rain, places))
        kriged = rules.amounts.rain(roots, block.months)
        variance = rules.amounts.variance(roots, kriged)
        around = block.of(block.places.distance_to(places) <= rules.reach_km)
        within_reach = cdist(around.places.xyz, places.xyz) <= rules.reach_km
        if spots.is_exact:
            km, gauge = places.nearest(block.places)
            is_read = (km <= SAME_PLACE_KM) & np.isfinite(block.rain[:, gauge])
            kriged, variance = np.where(is_read, block.rain[:, gauge], kriged), np.where(is_read, 0, variance)
        if rules.method in NEIGHBOURS:
            rain = by_distance(block.places, block.rain, places, NEIGHBOURS[rules.method])
        else:
            rain = kriged if rules.method == "kriging" else arithmetic(around.rain, within_reach)
        yield _Part(columns, rain, kriged, variance, counts(around.rain, within_reach))


def _over(rules: Rules, polygons: Polygons, block: History) -> Iterator[_Part]:
    solvers = _Solvers(rules.model, block)
    for column, (shape, pieces) in enumerate(zip(polygons.shapes, polygons.pieces, strict=True)):
        kriged, variance = _kriged_mean(rules, solvers.of(neighbourhood(block.places, pieces.centres)), pieces, block)
        within_reach = block.places.distance_to(pieces.centres) <= rules.reach_km
        rain = kriged if rules.method == "kriging" else _textbook_mean(rules.method, shape, pieces, block)
        gauges, around = counts(block.rain, within_reach[:, None]), block.of(within_reach)
        is_served = counts(around.rain, cdist(around.places.xyz, pieces.centres.xyz) <= rules.reach_km) > 0
        rain = np.where(is_served @ pieces.km2 >= LEAST_SERVED * polygons.reached_km2[column], rain, np.nan)
        yield _Part(
            np.array([column]), rain[:, None], kriged[:, None], variance[:, None], gauges, polygons.errors[column]
        )


def _kriged_mean(rules: Rules, solver: Gappy, pieces: Pieces, block: History) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of the pieces' rain, and its variance: the share of theirs that block kriging says is left."""
    model, points, shares = rules.model, Points.plain(pieces.centres.xyz), pieces.km2 / pieces.km2.sum()
    covariance = model.covariance(solver.gauges, points)
    is_dry = dry_around(block.places, block.rain, pieces.centres)
    roots = Roots.of(solver.at(solver.weights(covariance, model.variance(points))), block.usual(pieces.centres), is_dry)
    rain = rules.amounts.rain(roots, block.months)
    groups = np.array_split(np.arange(len(shares)), -(-len(shares) // PIECES_AT_ONCE))
    pieces_variance = sum(shares[rows] @ model.covariance(points[rows], points) @ shares for rows in groups)
    of_mean = solver.variance(solver.weights(covariance @ shares[:, None], pieces_variance))[:, 0]
    variance = rules.amounts.variance(roots, rain) @ shares * np.maximum(of_mean, 0) / (roots.variance @ shares)
    return rain @ shares, variance


def _textbook_mean(method: str, shape: shapely.Geometry, pieces: Pieces, block: History) -> np.ndarray:
    if method == "idw":
        at_pieces = by_distance(block.places, block.rain, pieces.centres, NEIGHBOURS[method])
        return np.average(at_pieces, axis=1, weights=pieces.km2)
    return (thiessen_mean if method == "thiessen" else arithmetic_mean)(shape, block.places, block.rain)


def left_out(model: Model, block: History) -> Roots:
    """Krige each gauge at each step from the others."""
    found = Roots(*np.full((len(Roots._fields), *block.rain.shape), np.nan, np.float32))
    sites = np.flatnonzero(np.isfinite(block.rain).any(axis=0))
    if len(sites) > 1:
        block = block.of(sites)
        solvers, is_dry = _Solvers(model, block), dry_around(block.places, block.rain, None)
        for columns, near in tiles(block.places, block.places):
            usual = block.usual(block.places[near], USUAL_BY_OTHERS)
            for whole, own in zip(found, Roots.of(solvers.of(near).left_out(), usual, is_dry[:, near]), strict=True):
                whole[:, sites[columns]] = own[:, np.searchsorted(near, columns)]
    return found


def in_blocks(
    history: History, rules: Rules, targets: Targets, compute: Compute, most_steps: int = 366
) -> Iterator[Estimates]:
    """Yield a series block by block, with only a few blocks in memory at a time."""
    blocks = history.blocks(rules.step, int(np.clip(BLOCK_VALUES // len(targets), 1, most_steps)))
    return compute.map(_estimate_block, (rules, targets), blocks, len(blocks), "estimating")
