"""A gridded climatology of monthly rainfall, which the gauges correct."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import rasterio

from isohyet.errors import InputError
from isohyet.geography.rasters import Bounds, Stack, read_drift

BUNDLED = Path(__file__).parent / "data" / "background.tif"
CREDIT = "GPCC Climatology 2015"
YEAR = tuple(range(1, 13))


def covariate(months: Sequence[int]) -> str:
    """Name the background's total over some months.

    >>> covariate([12, 1, 2])
    'background_12_to_2'
    """
    return f"background_{months[0]}_to_{months[-1]}"


@cache
def bundled_background() -> Stack:
    """Return the twelve months, in mm, over the same window as the bundled elevation."""
    with rasterio.open(BUNDLED) as source:
        mm = source.read().astype(np.float32) * source.scales[0]
        return Stack(tuple(map(str, YEAR)), mm, source.bounds.left, source.bounds.top, source.res[0])


def own_background(path: Path, bounds: Bounds, lon: np.ndarray, lat: np.ndarray) -> Stack:
    """Read the user's raster of the year or of its twelve months. Only its pattern counts, so any unit will do."""
    stack = read_drift(path, bounds, lon, lat, every_band=True)
    if len(stack.bands) not in (1, 12):
        raise InputError(
            f"{path}: it has {len(stack.bands)} bands. kriging.background takes one band, for the year, "
            "or twelve, from January to December."
        )
    if (lowest := min(band.min() for band in stack.sample(lon, lat).values())) < 0:
        raise InputError(f"{path}: it holds {lowest:g}, which is no rainfall. Declare that as its no-data value.")
    if not stack.bands.any():
        raise InputError(f"{path}: it is zero everywhere. kriging.background takes a raster of mean rainfall.")
    return stack


def totals(background: Stack, spans: Iterable[Sequence[int]]) -> Stack | None:
    """Return the total over each span of months. A background of the year alone serves no shorter span."""
    is_monthly = len(background.bands) == 12
    summed = {
        covariate(months): background.bands[np.array(months) - 1 if is_monthly else [0]].sum(axis=0)
        for months in spans
        if is_monthly or len(months) == 12
    }
    return replace(background, names=tuple(summed), bands=np.array(list(summed.values()))) if summed else None
