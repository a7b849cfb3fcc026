"""Cloud-Optimized GeoTIFFs."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape

import rasterio.shutil
import xarray as xr
from matplotlib.colors import to_rgba_array
from rasterio.crs import CRS
from rasterio.io import DatasetWriter, MemoryFile
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from isohyet.geography.cells import Cells
from isohyet.layers.declaration import Layer
from isohyet.surfaces.grids.layer_arrays import bands_in, row_bands

NO_VALUE, NO_CLASS = -9999.0, 255
COG_OPTIONS = {"compress": "deflate", "level": 1, "predictor": "yes", "overview_resampling": "nearest"}


def write_geotiffs(
    stem: Path,
    layer: Layer,
    arrays: xr.Dataset,
    grid: Cells,
    class_colours: tuple[str, ...],
    crs: str,
    tags: dict[str, str],
) -> list[Path]:
    """Write a layer and its bounds. In another CRS a cell takes the nearest one's value, which keeps every order."""
    written = []
    for name, band in bands_in(arrays).items():
        path = stem.with_name(f"{name}.tif")
        # GDAL can let a full disk pass unreported, so it writes to memory and Python writes the file.
        with (
            rasterio.Env(COG_TMP_COMPRESSION="NONE"),
            _as_raster(band, grid) as plain,
            _in_crs(plain, None if grid.crs == crs else crs) as raster,
            MemoryFile() as optimized,
        ):
            _describe(raster, layer, band, class_colours)
            raster.update_tags(**tags, **({"ESTIMATE": layer.statistic} if name == layer.name else {}))
            rasterio.shutil.copy(raster, optimized.name, "COG", blocksize=_block_side(raster.shape), **COG_OPTIONS)
            path.write_bytes(optimized.getbuffer())
        written += [path, _class_names(path, layer)] if layer.classes else [path]
    return written


@cache
def _for_gdal(wkt: str) -> CRS:
    return CRS.from_wkt(wkt)


def _block_side(shape: tuple[int, int]) -> int:
    """Return the side of up to 512 cells that leaves the least of the last blocks empty, as that is packed too.

    >>> _block_side((609, 588)), _block_side((40, 60))
    (320, 128)
    """
    across = math.ceil(max(shape) / 512)
    return max(128, 16 * math.ceil(max(shape) / across / 16))


@contextmanager
def _as_raster(band: xr.Variable, grid: Cells) -> Iterator[DatasetWriter]:
    """Open a band in memory, on the grid that it was kriged on."""
    (height, width), is_classes = band.shape, "flag_values" in band.attrs
    kind = {"dtype": "uint8", "nodata": NO_CLASS} if is_classes else {"dtype": "float32", "nodata": NO_VALUE}
    place = {"width": width, "height": height, "crs": _for_gdal(grid.crs.to_wkt()), "transform": grid.transform}
    with rasterio.open("plain", "w+", driver="MEM", count=1, **kind, **place) as raster:
        for rows, tile in row_bands(band, raster.nodata):
            raster.write(tile.astype(raster.dtypes[0], copy=False), 1, window=Window.from_slices(rows, (0, width)))
        yield raster


@contextmanager
def _in_crs(plain: DatasetWriter, crs: str | None) -> Iterator[DatasetWriter]:
    """Open a raster as it is, or a copy of it in another CRS."""
    if crs is None:
        yield plain
        return
    with MemoryFile() as file:
        rasterio.shutil.copy(plain, file.name, "GTiff")
        with (
            rasterio.open(file.name) as source,
            WarpedVRT(source, crs=crs, tolerance=1e-6) as warped,
            rasterio.open("warped", "w+", **warped.meta | {"driver": "MEM"}) as raster,
        ):
            raster.write(warped.read())
            yield raster


def _describe(raster: DatasetWriter, layer: Layer, band: xr.Variable, class_colours: tuple[str, ...]) -> None:
    raster.set_band_description(1, band.attrs["long_name"])
    raster.set_band_unit(1, layer.unit)
    raster.update_tags(METHOD=band.attrs["comment"])
    raster.update_tags(1, **{f"CLASS_{code}": name for code, name in layer.classes})
    if layer.classes:
        colours = (255 * to_rgba_array(class_colours)).round().astype(int).tolist()
        by_code = {code: tuple(colour) for (code, _), colour in zip(layer.classes, colours, strict=True)}
        raster.write_colormap(1, by_code)


def _class_names(path: Path, layer: Layer) -> Path:
    """Write the side file from which GDAL and QGIS take the names of classes, which TIFF itself cannot hold."""
    names = dict(layer.classes)
    categories = "".join(f"<Category>{escape(names.get(code, ''))}</Category>" for code in range(max(names) + 1))
    side = path.with_name(path.name + ".aux.xml")
    band = f'<PAMRasterBand band="1"><CategoryNames>{categories}</CategoryNames></PAMRasterBand>'
    side.write_text(f"<PAMDataset>{band}</PAMDataset>\n", encoding="utf-8")
    return side
