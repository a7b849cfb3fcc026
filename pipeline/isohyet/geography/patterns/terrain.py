"""Terrain features that shape rainfall: height, the coast, and the lie of the land up and down the wind."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from pathlib import Path

import numpy as np
import rasterio
from scipy.ndimage import distance_transform_edt, gaussian_filter

from isohyet.geography.grid import KM_A_DEGREE
from isohyet.geography.own_rasters import read_raster
from isohyet.geography.rasters import Bounds, Stack

BUNDLED = Path(__file__).parents[1] / "data" / "elevation.tif"
BUNDLED_BOUNDS = (60, 0, 105, 42)
STEP = 1 / 12
FAN_DEG = (-20, 0, 20)
REACH_KM = 300

# The features that also lengthen distances, and the one that scales the variance. Wind 1 is the main wind.
DISTANCE_TERMS = ("shelter_1", "rise_1", "barrier_1", "inland")
ROUGHNESS = ("relief",)
# Land whose height varies by this much within about 20 km is hills.
HILLS_SD_KM = 0.15


def bundled_covers(lon: np.ndarray, lat: np.ndarray) -> bool:
    """Say whether all these points lie on the bundled elevation."""
    west, south, east, north = BUNDLED_BOUNDS
    return bool(((west < lon) & (lon < east) & (south < lat) & (lat < north)).all())


def bundled_heights() -> Stack:
    """Return the bundled elevation in metres, with the sea at zero."""
    with rasterio.open(BUNDLED) as source:
        metres = source.read(masked=True).astype(np.float32).filled(0)
    return Stack(("metres",), metres, BUNDLED_BOUNDS[0], BUNDLED_BOUNDS[3], STEP)


@cache
def bundled_terrain(winds_from_deg: tuple[float, ...]) -> Stack:
    """Return the features of the bundled elevation."""
    return features(bundled_heights(), winds_from_deg)


def own_terrain(path: Path, bounds: Bounds, winds_from_deg: Sequence[float]) -> Stack:
    """Return the features of the user's elevation, in metres, within some bounds."""
    return features(read_raster(path, bounds, STEP)[0], winds_from_deg)


def hilliness(relief: np.ndarray) -> np.ndarray:
    """Turn the feature `relief` into a measure from 0 on a plain to 1 in hills."""
    return -np.expm1(-((relief**2 / HILLS_SD_KM) ** 2))


def features(elevation: Stack, winds_from_deg: Sequence[float]) -> Stack:
    """Derive the features from elevation in metres. Cells with no data, or at or below zero, are sea.

    Heights mostly enter by their square root, so that the Himalaya does not drown the Ghats.
    """
    metres = elevation.bands[0]
    sea = ~(metres > 0)
    height = np.where(sea, 0, metres / 1000).astype(np.float32)
    middle = np.radians(elevation.north - elevation.step * len(height) / 2)
    cell_km = elevation.step * KM_A_DEGREE * np.array([1, np.cos(middle)])
    margin = int(REACH_KM / cell_km.min()) + 2
    wide_height, wide_sea = (np.pad(band, margin, mode="edge") for band in (height, sea.astype(np.float32)))

    def along(wide: np.ndarray, bearing_deg: float, distances_km: range) -> Iterator[np.ndarray]:
        """Yield what lies at each distance from every cell, on a bearing."""
        direction = np.array([-np.cos(np.radians(bearing_deg)), np.sin(np.radians(bearing_deg))])
        for distance in distances_km:
            whole, part = np.divmod(margin + distance * direction / cell_km, 1)
            (row, column), (down, across) = whole.astype(int), part.tolist()
            window = wide[row : row + height.shape[0] + 1, column : column + height.shape[1] + 1]
            window = window[:-1] * (1 - down) + window[1:] * down
            yield window[:, :-1] * (1 - across) + window[:, 1:] * across

    def highest(bearing_deg: float, distances_km: range) -> np.ndarray:
        return np.array([reduce(np.maximum, along(wide_height, bearing_deg + turn, distances_km)) for turn in FAN_DEG])

    def smooth(band: np.ndarray, km: float) -> np.ndarray:
        return gaussian_filter(band, km / cell_km)

    coast_km = distance_transform_edt(~sea, sampling=cell_km) if sea.any() else np.full(sea.shape, np.inf)
    upland = smooth(height, 30)
    bands = {
        "height": np.sqrt(height),
        "upland": upland,
        "alpine": np.maximum(upland - 2, 0),
        "relief": np.maximum(smooth(height**2, 20) - smooth(height, 20) ** 2, 0) ** 0.25,
        "coast": np.exp(-coast_km / 50),
        "inland": 1 - np.exp(-coast_km / 200),
    }
    fetch_km = range(0, REACH_KM + 1, 20)
    for number, wind in enumerate(winds_from_deg, start=1):
        upwind, downwind = highest(wind, range(10, 201, 10)), highest(wind + 180, range(10, 41, 10))
        bands[f"shelter_{number}"] = np.sqrt(np.maximum(upwind - height, 0).mean(axis=0) + 0.02)
        bands[f"rise_{number}"] = np.sqrt(np.maximum(downwind - height, 0).mean(axis=0) + 0.02)
        bands[f"fetch_{number}"] = sum(
            open_sea * float(np.exp(-distance / 100))
            for turn in FAN_DEG
            for distance, open_sea in zip(fetch_km, along(wide_sea, wind + turn, fetch_km), strict=True)
        )
        if number == 1:
            bands["barrier_1"] = np.sqrt(upwind.mean(axis=0))
    stacked = np.array(list(bands.values()), dtype=np.float32)
    return Stack(tuple(bands), stacked, elevation.west, elevation.north, elevation.step)
