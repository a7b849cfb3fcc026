"""Store the default atlas's twelve months as mean_field.tif. Run it again whenever that atlas changes.

Usage: python derive_mean_field.py
"""

import calendar
import tempfile
from pathlib import Path

import numpy as np
import rasterio

import isohyet

WEST, SOUTH, EAST, NORTH = 60, 0, 105, 42
STEP = 1 / 12
MONTHS = [f"{month.lower()}_mean" for month in calendar.month_abbr[1:]]

if __name__ == "__main__":
    settings = {"grid.region": f"{WEST},{SOUTH},{EAST},{NORTH}", "grid.resolution": STEP, "output.only": MONTHS}
    with tempfile.TemporaryDirectory() as folder:
        atlas = isohyet.run(out=Path(folder) / "atlas", overrides=settings)
        atlas = atlas.sortby("lat", ascending=False).sel(lat=slice(NORTH, SOUTH), lon=slice(WEST, EAST))
        mm = np.array([atlas[name].to_numpy() for name in MONTHS])
    count, height, width = mm.shape
    transform = rasterio.Affine(STEP, 0, WEST, 0, -STEP, NORTH)
    packing = {"dtype": "uint16", "compress": "deflate", "predictor": 2, "interleave": "band"}
    path = Path(__file__).with_name("mean_field.tif")
    with rasterio.open(path, "w", "GTiff", width, height, count, "EPSG:4326", transform, **packing) as raster:
        raster.write(mm.round().astype(np.uint16))
