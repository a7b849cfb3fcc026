"""Cloud-Optimized GeoTIFFs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import rasterio.shutil
from matplotlib.colors import to_rgba_array
from rasterio.io import MemoryFile
from rasterio.vrt import WarpedVRT
from rasterio.windows import Window

from isohyet.layers.declaration import Layer
from isohyet.layers.surfaces import Surfaces

NO_VALUE, NO_CLASS = -9999.0, 255
BAND_TITLES = {"": "", "_p05": ", lower bound of the 90% interval", "_p95": ", upper bound of the 90% interval"}


def filled(layer: Layer, tile: np.ndarray) -> np.ndarray:
    """Return a tile as it is stored: classes as bytes, and the no-data value outside the region."""
    return np.nan_to_num(tile, nan=NO_CLASS).astype(np.uint8) if layer.classes else np.nan_to_num(tile, nan=NO_VALUE)


def write_geotiffs(
    stem: Path, layer: Layer, class_colours: tuple[str, ...], surfaces: Surfaces, crs: str, tags: dict[str, str]
) -> list[Path]:
    """Write a layer and its bounds. In another CRS a cell takes the nearest one's value, which keeps every order."""
    height, width = surfaces.grid.mask.shape
    kind = {"dtype": "uint8", "nodata": NO_CLASS} if layer.classes else {"dtype": "float32", "nodata": NO_VALUE}
    place = {"width": width, "height": height, "crs": "EPSG:4326", "transform": surfaces.grid.transform}
    written = []
    for band in layer.bands:
        path = stem.with_name(f"{stem.name}{band}.tif")
        # GDAL can let a full disk pass unreported, so it writes to memory and Python writes the file.
        with MemoryFile() as plain, MemoryFile() as optimized:
            with plain.open(driver="GTiff", count=1, **kind, **place) as raster:
                for rows, tile in surfaces.tiles(layer, band):
                    raster.write(filled(layer, tile), 1, window=Window.from_slices(rows, (0, width)))
            with _in_crs(plain, crs) as raster:
                _describe(raster, layer, band, class_colours)
                raster.update_tags(**tags)
                options = {"compress": "deflate", "level": 2, "predictor": "yes", "overview_resampling": "nearest"}
                rasterio.shutil.copy(raster, optimized.name, "COG", **options)
            path.write_bytes(optimized.getbuffer())
        written += [path, _class_names(path, layer)] if layer.classes else [path]
    return written


@contextmanager
def _in_crs(file: MemoryFile, crs: str) -> Iterator[rasterio.io.DatasetWriter]:
    """Open a copy of a raster in some CRS, to be described."""
    with file.open() as plain, WarpedVRT(plain, crs=crs, tolerance=1e-6) as warped, MemoryFile() as copy:
        source = plain if plain.crs == warped.crs else warped
        with copy.open(**source.meta | {"driver": "GTiff"}) as raster:
            raster.write(source.read())
        with rasterio.open(copy.name, "r+") as raster:
            yield raster


def _describe(raster: rasterio.io.DatasetWriter, layer: Layer, band: str, class_colours: tuple[str, ...]) -> None:
    raster.set_band_description(1, layer.title + BAND_TITLES[band])
    raster.set_band_unit(1, layer.unit)
    raster.update_tags(METHOD=layer.basis, **({} if band else {"ESTIMATE": "median"}))
    raster.update_tags(1, **{f"CLASS_{code}": name for code, name in layer.classes})
    if layer.classes:
        colours = (255 * to_rgba_array(class_colours)).round().astype(int).tolist()
        raster.write_colormap(
            1, {code: tuple(colour) for (code, _), colour in zip(layer.classes, colours, strict=True)}
        )


def _class_names(path: Path, layer: Layer) -> Path:
    """Write the side file from which GDAL and QGIS take the names of classes, which TIFF itself cannot hold."""
    names = dict(layer.classes)
    categories = "".join(f"<Category>{escape(names.get(code, ''))}</Category>" for code in range(max(names) + 1))
    side = path.with_name(path.name + ".aux.xml")
    band = f'<PAMRasterBand band="1"><CategoryNames>{categories}</CategoryNames></PAMRasterBand>'
    side.write_text(f"<PAMDataset>{band}</PAMDataset>\n", encoding="utf-8")
    return side
