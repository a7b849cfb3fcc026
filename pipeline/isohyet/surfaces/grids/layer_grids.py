"""Layers on the grid, evaluated a tile at a time from the kriged quantities."""

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from isohyet.geography.cells import TILE_CELLS, Cells
from isohyet.geography.grid import Grid
from isohyet.kriging.estimate import Estimate
from isohyet.layers.declaration import Layer, Quantity


@dataclass(frozen=True)
class Kriged:
    """A kriged surface: quantities x (centre, SD) x the region's cells, as an array or as a .npy file.

    `key` says what it was made from, and stands for its content in the keys of the outputs. `check` is PyKrige's.
    """

    data: np.ndarray | Path = field(compare=False)
    key: str
    quantities: tuple[str, ...]
    transform: str
    check: dict[str, Any] = field(compare=False)

    def estimate(self, quantity: str, cells: slice | np.ndarray) -> Estimate:
        """Return one quantity in some cells."""
        data = np.load(self.data, mmap_mode="r") if isinstance(self.data, Path) else self.data
        centre, sd = data[self.quantities.index(quantity)][:, cells].astype(float)
        return Estimate(centre, sd, self.transform)


class Flat(NamedTuple):
    """One estimate for every cell, on the transformed scale."""

    centre: float
    sd: float


@dataclass(frozen=True)
class LayerGrids:
    """A grid and the surfaces on it: all that is needed to get any layer's values.

    The quantities in `flat` are shown as that, in place of what was kriged. With a `scratch` folder, each layer
    is evaluated once, by whichever process wants it first, and then read from there.
    """

    grid: Cells
    kriged: dict[str, Kriged]
    flat: dict[str, Flat] = field(default_factory=dict)
    scratch: Path | None = field(default=None, compare=False)

    @property
    def in_degrees(self) -> Grid:
        """The grid, for work that is only ever done on an atlas's own."""
        assert isinstance(self.grid, Grid)
        return self.grid

    @contextmanager
    def remembered_in(self, folder: Path) -> Iterator["LayerGrids"]:
        """Give the same grids with a scratch folder, which is removed afterwards."""
        folder.mkdir(parents=True)
        yield replace(self, scratch=folder)
        shutil.rmtree(folder)

    def is_flat(self, layer: Layer) -> bool:
        """Say whether flat quantities leave a layer with one value."""
        return any(quantity.name in self.flat for quantity in layer.inputs) and not np.ptp(self.cells(layer))

    def of(self, layer: Layer) -> "LayerGrids":
        """Return just what one layer reads, so that its outputs are not redone when another layer changes."""
        read = [*layer.inputs, *(quantity.part_of for quantity in layer.inputs if quantity.part_of)]
        kriged = {quantity.group: self.kriged[quantity.group] for quantity in read}
        flat = {quantity.name: self.flat[quantity.name] for quantity in read if quantity.name in self.flat}
        return replace(self, kriged=kriged, flat=flat)

    def _estimate(self, quantity: Quantity, cells: slice) -> Estimate:
        estimate = self.kriged[quantity.group].estimate(quantity.name, cells)
        if quantity.name in self.flat:
            estimate.centre[:], estimate.sd[:] = self.flat[quantity.name]
        elif (year := quantity.part_of) and year.name in self.flat:
            kriged = self.kriged[year.group].estimate(year.name, cells).value()
            estimate.centre[:] *= np.cbrt(self._estimate(year, cells).value() / np.maximum(kriged, 1e-9))
        return estimate

    def _evaluate(self, layer: Layer, band: str, cells: slice) -> np.ndarray:
        estimates = {item.name: self._estimate(item, cells) for item in layer.inputs}
        return layer.evaluate(estimates, band).astype(np.float32)

    def cells(self, layer: Layer, band: str = "", rows: slice = slice(None)) -> np.ndarray:
        """Return the values of the region's cells in row order, in all the rows or in a band of them."""
        cells = self.grid.cells_in(rows)
        if not self.scratch:
            return np.concatenate(list(self._tiles(layer, band, cells)))
        path = self.scratch / (layer.name + band)
        if not path.exists():
            _write_whole(path, self._tiles(layer, band, slice(0, self.grid.cell_count)))
        return np.fromfile(path, np.float32, cells.stop - cells.start, offset=4 * cells.start)

    def _tiles(self, layer: Layer, band: str, cells: slice) -> Iterator[np.ndarray]:
        edges = [cells.start, *range(cells.start + TILE_CELLS, cells.stop, TILE_CELLS), cells.stop]
        return (self._evaluate(layer, band, slice(*tile)) for tile in pairwise(edges))

    def raster(self, layer: Layer, band: str, rows: slice) -> np.ndarray:
        """Return the same as a raster, NaN outside the region."""
        return self.grid.spread(self.cells(layer, band, rows), rows)


def _write_whole(path: Path, tiles: Iterable[np.ndarray]) -> None:
    """Write a file that no other process can see until it is whole."""
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    with draft.open("wb") as file:
        file.writelines(tile.data for tile in tiles)
    # Windows refuses if another process has written the same file first.
    with suppress(FileExistsError):
        draft.rename(path)
