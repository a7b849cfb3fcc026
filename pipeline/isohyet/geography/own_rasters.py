"""Reading the user's rasters in any CRS, with their voids found and their cover known."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds
from scipy.ndimage import binary_fill_holes, distance_transform_edt

from isohyet.errors import InputError
from isohyet.geography.rasters import Bounds, Stack

MOST_CELLS_ACROSS = 2500
# A place takes the nearest value if that is within so many cells or degrees, as at a coast; or farther, in a hole.
EDGE_CELLS, EDGE_DEGREES, HOLE_DEGREES = 2, 0.05, 0.5
# What programs write for no data. So is anything past LARGEST.
VOID_CODES, LARGEST = (0, 255, -99, -999, 9999, -9999, -99999, -32767, -32768, 32767, 65535, -(2**31)), 1e20
# A code is a void if it lies apart from the other values by this share of their range, and they are no classes.
APART, FEWEST_DISTINCT = 0.25, 16
# So is any value that lies this many times their range away.
ANY_VALUE_APART = 5


@dataclass(frozen=True)
class OwnRaster:
    """Its values with every gap filled from the nearest cell, the gaps, those too far to fill, and undeclared voids."""

    stack: Stack
    is_empty: np.ndarray
    is_off: np.ndarray
    voids: tuple[float, ...]

    @property
    def name(self) -> str:
        """The name of its file."""
        return self.stack.names[0]

    def lacks(self, lon: np.ndarray, lat: np.ndarray, *, strictly: bool = False) -> np.ndarray:
        """Say which points lie too far off it; or, strictly, in any gap at all."""
        stack, (height, width) = self.stack, self.is_off.shape
        row, column = np.floor([(stack.north - lat) / stack.step, (lon - stack.west) / stack.step]).astype(int)
        is_beyond = (row < 0) | (row >= height) | (column < 0) | (column >= width)
        return (
            is_beyond | (self.is_empty if strictly else self.is_off)[row.clip(0, height - 1), column.clip(0, width - 1)]
        )


def read_own(path: Path, bounds: Bounds, *, every_band: bool = False) -> OwnRaster:
    """Read a raster's first band, or all, as far as it lies within some bounds."""
    stack, voids = read_raster(path, bounds, every_band=every_band)
    empty = np.isnan(stack.bands).any(axis=0)
    if empty.all():
        raise InputError(f"{path}: the raster has no data over the stations. Check its CRS and its extent.")
    cells, nearest = distance_transform_edt(empty, return_indices=True)
    stack.bands[...] = stack.bands[:, nearest[0], nearest[1]]
    reach = np.where(binary_fill_holes(~empty), HOLE_DEGREES, EDGE_DEGREES) / stack.step
    return OwnRaster(stack, empty, cells > np.maximum(reach, EDGE_CELLS), voids)


def read_raster(
    path: Path, bounds: Bounds, step: float | None = None, *, every_band: bool = False
) -> tuple[Stack, tuple[float, ...]]:
    """Return a raster at a step in degrees or near its own, with NaN for no data, and the codes of any voids."""
    try:
        with rasterio.open(path) as source:
            if source.crs is None:
                raise InputError(f"{path}: the raster has no CRS. Assign one in a GIS, or with `gdal_edit -a_srs`.")
            bounds, step = (bounds, step) if step else _window(source, bounds)
            west, north = np.floor(bounds[0] / step - 1) * step, np.ceil(bounds[3] / step + 1) * step
            size = {"width": int((bounds[2] - west) / step) + 2, "height": int((north - bounds[1]) / step) + 2}
            grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(step, 0, west, 0, -step, north)} | size
            read = [_band(source, number, grid) for number in range(source.count if every_band else 1)]
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: cannot be read as a raster ({error}). Give a GeoTIFF.") from None
    names = (path.name, *(f"{path.name} band {number}" for number in range(2, len(read) + 1)))
    voids = tuple(sorted({code for _, codes in read for code in codes}))
    return Stack(names, np.array([band for band, _ in read]), float(west), float(north), step), voids


def _window(source: rasterio.DatasetReader, bounds: Bounds) -> tuple[Bounds, float]:
    """Return the part of some bounds that a raster can serve, and a step near its own."""
    extent = np.array(transform_bounds(source.crs, 4326, *source.bounds))
    own = (extent[2] - extent[0]) / source.width
    margin = max(EDGE_DEGREES, EDGE_CELLS * own)
    low = np.maximum(bounds[:2], np.minimum(extent[:2], extent[2:]) - margin)
    high = np.maximum(np.minimum(bounds[2:], np.maximum(extent[:2], extent[2:]) + margin), low)
    return (low[0], low[1], high[0], high[1]), float(max(own, (high - low).max() / MOST_CELLS_ACROSS))


def _band(source: rasterio.DatasetReader, number: int, grid: dict[str, Any]) -> tuple[np.ndarray, list[float]]:
    """Return a band's mean in each cell, but NaN in those that touch a void, and the voids' codes."""

    def resampled(how: Resampling) -> np.ndarray:
        with WarpedVRT(source, resampling=how, dtype="float32", nodata=np.nan, **grid) as warped:
            return warped.read(number + 1)

    mean, extremes = resampled(Resampling.average), np.array([resampled(Resampling.min), resampled(Resampling.max)])
    codes = _void_codes(np.unique(extremes[~np.isnan(extremes)]))
    # With zero for a void there would be no dry month, so a raster of months is taken at its word.
    codes = [code for code in codes if code or source.count == 1]
    mean[np.isin(extremes, codes).any(axis=0)] = np.nan
    return mean * source.scales[number] + source.offsets[number], codes


def _void_codes(distinct: np.ndarray) -> list[float]:
    """Return the codes among some values that lie far outside the others."""
    is_code = np.isin(distinct, VOID_CODES) | (np.abs(distinct) > LARGEST)
    if len(distinct) > FEWEST_DISTINCT:
        steps, inner = np.diff(distinct)[[0, -1]], np.ptp(distinct[1:-1])
        is_code[[0, -1]] |= steps > ANY_VALUE_APART * inner
    others = distinct[~is_code]
    if len(others) < FEWEST_DISTINCT:
        return distinct[is_code & (np.abs(distinct) > 255)].tolist() if len(others) else []
    apart = APART * np.ptp(others)
    return distinct[is_code & ((distinct < others[0] - apart) | (distinct > others[-1] + apart))].tolist()
