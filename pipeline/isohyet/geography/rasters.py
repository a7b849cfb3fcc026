"""Reading rasters (elevation and drifts) in any CRS, and sampling them at points."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.warp import transform_bounds
from scipy.ndimage import distance_transform_edt
from scipy.sparse import csr_array

from isohyet.errors import InputError

Bounds = tuple[float, float, float, float]
MOST_CELLS_ACROSS = 2500


@dataclass(frozen=True)
class Stack:
    """Named bands (band x row x column) on a north-up grid of square cells, in degrees."""

    names: tuple[str, ...]
    bands: np.ndarray
    west: float
    north: float
    step: float

    def __post_init__(self) -> None:
        # A cell's bands lie side by side in memory, so that one sparse product samples them all.
        object.__setattr__(self, "bands", np.asfortranarray(self.bands, np.float32))

    def sample(self, lon: np.ndarray, lat: np.ndarray) -> dict[str, np.ndarray]:
        """Interpolate every band bilinearly. Points beyond the edge take the edge's value."""
        count, height, width = self.bands.shape
        down, row = np.modf(np.clip((self.north - lat) / self.step - 0.5, 0, height - 1.000001))
        across, column = np.modf(np.clip((lon - self.west) / self.step - 0.5, 0, width - 1.000001))
        corners = (column * height + row).astype(np.int32)[:, None] + np.array([0, height, 1, height + 1], np.int32)
        shares = [(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
        weights, starts = np.stack(shares, axis=1, dtype=np.float32), np.arange(0, corners.size + 1, 4, dtype=np.int32)
        sampling = csr_array((weights.ravel(), corners.ravel(), starts), shape=(len(lon), height * width))
        sampled = sampling @ self.bands.T.reshape(-1, count)
        return dict(zip(self.names, sampled.T.astype(float, order="C"), strict=True))


def read_raster(path: Path, bounds: Bounds, step: float | None = None, *, every_band: bool = False) -> Stack:
    """Read a raster's first band, or all, at a step in degrees or near its own. No data becomes NaN."""
    west, south, east, north = bounds
    try:
        with rasterio.open(path) as source:
            if source.crs is None:
                raise InputError(f"{path}: the raster has no CRS. Assign one in a GIS, or with `gdal_edit -a_srs`.")
            if step is None:
                left, _, right, _ = transform_bounds(source.crs, 4326, *source.bounds)
                step = max((right - left) / source.width, max(east - west, north - south) / MOST_CELLS_ACROSS)
            west, north = np.floor(west / step - 1) * step, np.ceil(north / step + 1) * step
            size = {"width": int((east - west) / step) + 2, "height": int((north - south) / step) + 2}
            grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(step, 0, west, 0, -step, north)} | size
            with WarpedVRT(source, resampling=Resampling.average, dtype="float32", nodata=np.nan, **grid) as warped:
                count = source.count if every_band else 1
                bands = [warped.read(at + 1) * source.scales[at] + source.offsets[at] for at in range(count)]
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: cannot be read as a raster ({error}). Give a GeoTIFF.") from None
    names = (path.name, *(f"{path.name} band {number}" for number in range(2, count + 1)))
    return Stack(names, np.array(bands), float(west), float(north), step)


def read_drift(path: Path, bounds: Bounds, lon: np.ndarray, lat: np.ndarray, *, every_band: bool = False) -> Stack:
    """Read a raster that must reach these points. Holes and edges take the nearest value, up to half a degree off."""
    stack = read_raster(path, bounds, every_band=every_band)
    empty = np.isnan(stack.bands).any(axis=0)
    if empty.all():
        raise InputError(f"{path}: the raster has no data over the stations. Check its CRS and its extent.")
    cells, nearest = distance_transform_edt(empty, return_indices=True)
    gap = Stack(("gap",), cells[None] * stack.step, stack.west, stack.north, stack.step).sample(lon, lat)["gap"]
    if (beyond := gap > max(0.5, 2 * stack.step)).any():
        first = beyond.argmax()
        raise InputError(
            f"{path}: the raster has no data near {lat[first]:.2f}, {lon[first]:.2f}. "
            "Give one that covers every station and the whole region."
        )
    stack.bands[...] = stack.bands[:, nearest[0], nearest[1]]
    return stack
