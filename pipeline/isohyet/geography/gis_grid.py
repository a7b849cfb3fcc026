"""A grid for a GIS: cells of so many metres in a projected CRS, or those of another raster."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyproj
import rasterio
import shapely
from rasterio import Affine
from rasterio.features import rasterize

from isohyet.errors import InputError
from isohyet.geography.boundaries import Region, polygonal
from isohyet.geography.cells import MOST_CELLS, Cells

# A side this long, in degrees, is as good as straight in any CRS.
STRAIGHT_DEGREES = 0.02


@cache
def _from_degrees(wkt: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(4326, wkt, always_xy=True)


def _projected(shape: shapely.Geometry, wkt: str) -> shapely.Geometry:
    return shapely.transform(shape.segmentize(STRAIGHT_DEGREES), _from_degrees(wkt).transform, interleaved=False)


@dataclass(frozen=True)
class GisGrid(Cells):
    """`affine` has the six numbers of its transform."""

    affine: tuple[float, ...]
    wkt: str
    mask: np.ndarray

    @classmethod
    def in_metres(cls, region: shapely.Geometry, cell_m: float, crs: str) -> "GisGrid":
        """Return the grid over a region whose edges are multiples of the cell."""
        own = pyproj.CRS(crs)
        if not own.is_projected:
            lon, lat = region.centroid.coords[0]
            zone = (32600 if lat >= 0 else 32700) + int((lon + 180) // 6) + 1
            raise InputError(
                f'grid.cell_m needs a projected CRS. Set output.crs = "EPSG:{zone}", the UTM zone of this region, '
                'or "EPSG:7755" for all India.'
            )
        step, shape = cell_m / own.axis_info[0].unit_conversion_factor, _projected(region, own.to_wkt())
        (left, bottom), (right, top) = (
            np.floor(np.array(shape.bounds[:2]) / step),
            np.ceil(np.array(shape.bounds[2:]) / step),
        )
        if (cells := (right - left) * (top - bottom)) > MOST_CELLS:
            raise InputError(
                f"grid.cell_m = {cell_m:g} makes {cells:,.0f} cells, past the limit of {MOST_CELLS:,}. "
                f"Use {np.ceil(cell_m * np.sqrt(cells / MOST_CELLS) * 1.1):.0f} or more, or a smaller grid.region."
            )
        affine = step, 0, float(left * step), 0, -step, float(top * step)
        return cls(affine, own.to_wkt(), np.ones((int(top - bottom), int(right - left)), bool)).within(region)

    @classmethod
    def like(cls, path: str) -> "GisGrid":
        """Return all the cells of a raster."""
        try:
            with rasterio.open(path) as source:
                crs, transform, shape = source.crs, source.transform, source.shape
        except rasterio.errors.RasterioError as error:
            raise InputError(f"grid.like: {path} cannot be read as a raster ({error}). Give a GeoTIFF.") from None
        if crs is None:
            raise InputError(f"grid.like: {path} has no CRS. Assign one in a GIS, or with `gdal_edit -a_srs`.")
        if transform.b or transform.d:
            raise InputError(f"grid.like: the grid of {path} is rotated. Give one that is not, as `gdalwarp` writes.")
        if shape[0] * shape[1] > MOST_CELLS:
            raise InputError(f"grid.like: {path} is past the limit of {MOST_CELLS:,} cells. Clip or coarsen it.")
        return cls(tuple(transform)[:6], crs.to_wkt(), np.ones(shape, bool))

    def within(self, region: shapely.Geometry) -> "GisGrid":
        """Return the same grid with only the cells that a region touches."""
        shapes = [_projected(region, self.wkt)]
        mask = rasterize(shapes, self.mask.shape, transform=self.transform, all_touched=True, dtype="uint8")
        return GisGrid(self.affine, self.wkt, mask.astype(bool))

    def footprint(self) -> Region:
        """Return the region that it covers."""
        height, width = self.mask.shape
        rim = shapely.box(0, 0, width, height).segmentize(max(1, max(height, width) // 200))
        return Region("Study area", shapely.transform(rim, self.to_degrees))

    def cutting(self, region: Region, name: str) -> Region:
        """Return the part of a region that it covers."""
        if (part := polygonal(region.shape.intersection(self.footprint().shape))).is_empty:
            raise InputError(f"grid.like: {name} lies outside {region.name}. Check its CRS, or grid.region.")
        return region if part.area > 0.9999 * region.shape.area else Region(region.name, part)

    @property
    def transform(self) -> Affine:
        """The affine transform from column and row to its own coordinates."""
        return Affine(*self.affine)

    @property
    def crs(self) -> pyproj.CRS:
        """The CRS of those coordinates."""
        return pyproj.CRS(self.wkt)

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Turn points of column and row into longitude and latitude."""
        return np.column_stack(self._in_degrees(*points.T))

    def _centres_at(self, row: np.ndarray, column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._in_degrees(column + 0.5, row + 0.5)

    def _in_degrees(self, column: np.ndarray, row: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        to = self.transform
        return _from_degrees(self.wkt).transform(to.c + to.a * column, to.f + to.e * row, direction="INVERSE")
