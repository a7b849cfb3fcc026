"""Terrain features that shape rainfall: height, the coast, the lie of the land along the wind, and its lift."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from pathlib import Path

import numpy as np
import rasterio
from scipy.ndimage import distance_transform_edt, gaussian_filter

from isohyet.geography.grid import KM_A_DEGREE
from isohyet.geography.own_rasters import read_raster
from isohyet.geography.patterns.orographic_rain import rain_rates
from isohyet.geography.rasters import Bounds, Stack
from isohyet.kriging.recipe import HILLS

BUNDLED = Path(__file__).parents[1] / "data" / "elevation.tif"
BUNDLED_BOUNDS = (60, 0, 105, 42)
STEP = 1 / 12
FAN_DEG = (-20, 0, 20)
REACH_KM = 200

# The features that also lengthen distances, and the one that scales the variance. Wind 1 is the main wind.
DISTANCE_TERMS = ("shelter_1", "rise_1", "barrier_1", "inland", "lift_1")
ROUGHNESS = ("ruggedness",)
# Past this SD of height within about 20 km, rain is no harder to map. It keeps the Himalaya's intervals of some use.
MOST_RUGGED_KM = 0.5
# The rain that falls with no hills, in mm an hour; and the scale up to which a background lacks the hills' pattern.
PLAINS_RATE, BROAD_KM = 0.5, 28
# Land whose height varies by this much within about 20 km is hills.
HILLS_SD_KM = 0.15


def drifts_among(features: Stack) -> tuple[str, ...]:
    """Name the features that the rain may follow. The others only say how sure it is."""
    return tuple(name for name in features.names if name not in (*ROUGHNESS, HILLS))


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
    wide = np.pad(height, margin, mode="edge")

    def along(bearing_deg: float, distances_km: range) -> Iterator[np.ndarray]:
        """Yield the height at each distance from every cell, on a bearing."""
        direction = np.array([-np.cos(np.radians(bearing_deg)), np.sin(np.radians(bearing_deg))])
        for distance in distances_km:
            whole, part = np.divmod(margin + distance * direction / cell_km, 1)
            (row, column), (down, across) = whole.astype(int), part.tolist()
            window = wide[row : row + height.shape[0] + 1, column : column + height.shape[1] + 1]
            window = window[:-1] * (1 - down) + window[1:] * down
            yield window[:, :-1] * (1 - across) + window[:, 1:] * across

    def highest(bearing_deg: float, distances_km: range) -> np.ndarray:
        return np.array([reduce(np.maximum, along(bearing_deg + turn, distances_km)) for turn in FAN_DEG])

    def smooth(band: np.ndarray, km: float) -> np.ndarray:
        return gaussian_filter(band, km / cell_km)

    coast_km = distance_transform_edt(~sea, sampling=cell_km) if sea.any() else np.full(sea.shape, np.inf)
    upland = smooth(height, 30)
    spread = np.sqrt(np.maximum(smooth(height**2, 20) - smooth(height, 20) ** 2, 0))
    upwind = highest(winds_from_deg[0], range(10, REACH_KM + 1, 10))
    downwind = highest(winds_from_deg[0] + 180, range(10, 41, 10))
    bands = {
        "height": np.sqrt(height),
        "upland": upland,
        "alpine": np.maximum(upland - 2, 0),
        "relief": np.sqrt(spread),
        "ruggedness": np.sqrt(np.minimum(spread, MOST_RUGGED_KM)),
        HILLS: -np.expm1(-((spread / HILLS_SD_KM) ** 2)),
        "coast": np.exp(-coast_km / 50),
        "inland": 1 - np.exp(-coast_km / 200),
        "shelter_1": np.sqrt(np.maximum(upwind - height, 0).mean(axis=0) + 0.02),
        "rise_1": np.sqrt(np.maximum(downwind - height, 0).mean(axis=0) + 0.02),
        "barrier_1": np.sqrt(upwind.mean(axis=0)),
    }
    rates = rain_rates(1000 * height, cell_km, [wind + turn for wind in winds_from_deg for turn in FAN_DEG])
    for number in range(1, len(winds_from_deg) + 1):
        lift = np.log(np.mean([np.maximum(next(rates), 0) for _ in FAN_DEG], axis=0) + PLAINS_RATE)
        broad = smooth(lift, BROAD_KM)
        bands[f"lift_{number}"] = lift - broad
        if number == 1:
            bands["broad_lift_1"] = broad
    stacked = np.array(list(bands.values()), dtype=np.float32)
    return Stack(tuple(bands), stacked, elevation.west, elevation.north, elevation.step)
