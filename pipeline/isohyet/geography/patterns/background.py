"""A gridded climatology of monthly rainfall, which the gauges correct."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from scipy.ndimage import gaussian_filter

from isohyet.errors import InputError
from isohyet.geography.rasters import Stack
from isohyet.kriging.recipe import CONTRAST

BUNDLED = Path(__file__).parents[1] / "data" / "background.tif"
MEAN_FIELD = BUNDLED.with_name("mean_field.tif")
CREDIT, MEAN_FIELD_CREDIT = "GPCC Climatology 2015", "isohyet's map of IMD's normals and GPCC's"
# A year this far from the median is no rainfall.
DRIEST, WETTEST = 1 / 1000, 50
YEAR = tuple(range(1, 13))
# A background's contrast is the SD of its logarithm within this distance, held between that of plains and hills.
CONTRAST_DEGREES, LEAST_CONTRAST, MOST_CONTRAST = 0.25, 0.08, 0.3


class Span(NamedTuple):
    """Some months, from 1, whose rain is wanted in mm or as a share of the year's."""

    months: tuple[int, ...]
    as_share: bool = False

    @property
    def covariate(self) -> str:
        """Its name among the covariates.

        >>> Span((12, 1, 2)).covariate
        'background_12_to_2'
        """
        return f"background_{self.months[0]}_to_{self.months[-1]}{'_share' if self.as_share else ''}"


@cache
def bundled_background(path: Path = BUNDLED) -> Stack:
    """Return the twelve months, in mm, over the same window as the bundled elevation.

    Those of MEAN_FIELD are the default atlas's own, and so have the terrain and the bundled normals in them.
    """
    with rasterio.open(path) as source:
        mm = source.read().astype(np.float32) * source.scales[0]
        return Stack(tuple(map(str, YEAR)), mm, source.bounds.left, source.bounds.top, source.res[0])


def check_own(stack: Stack, lon: np.ndarray, lat: np.ndarray) -> None:
    """Refuse a raster that is not of the year or of its twelve months. Only its pattern counts, so any unit will do."""
    path = stack.names[0]
    if len(stack.bands) not in (1, 12):
        raise InputError(
            f"{path}: it has {len(stack.bands)} bands. kriging.background takes one band, for the year, "
            "or twelve, from January to December."
        )
    if (lowest := min(band.min() for band in stack.sample(lon, lat).values())) < 0:
        raise InputError(f"{path}: it holds {lowest:g}, which is no rainfall. Declare that as its no-data value.")
    if not stack.bands.any():
        raise InputError(f"{path}: it is zero everywhere. kriging.background takes a raster of mean rainfall.")
    year = stack.bands.sum(axis=0, dtype=float)
    there = sum(stack.sample(lon, lat).values())
    if year.max() > WETTEST * (usual := np.median(there)) or np.min(there) < DRIEST * usual:
        odd = year.max() if year.max() > WETTEST * usual else np.min(there)
        raise InputError(
            f"{path}: it holds {odd:.6g} a year, where {usual:.4g} is usual. "
            "If that marks a gap, declare it as the raster's no-data value."
        )


def totals(background: Stack, spans: Iterable[Span]) -> Stack | None:
    """Return each span's total, or its parts per thousand. A background of the year alone serves no other span.

    The last band is the year's contrast: where it changes fast, the rain is less sure.
    """
    year, summed = background.bands.sum(axis=0), {}
    for span in spans:
        if span == Span(YEAR):
            summed[span.covariate] = year
        elif len(background.bands) == 12:
            total = background.bands[np.array(span.months) - 1].sum(axis=0)
            summed[span.covariate] = 1000 * total / np.maximum(year, 1e-9) if span.as_share else total
    if not summed:
        return None
    summed[CONTRAST] = _contrast(year, CONTRAST_DEGREES / background.step)
    return replace(background, names=tuple(summed), bands=np.array(list(summed.values())))


def _contrast(year: np.ndarray, cells: float) -> np.ndarray:
    logs = np.log(year + 0.05 * year.mean(), dtype=float)
    variance = gaussian_filter(logs**2, cells) - gaussian_filter(logs, cells) ** 2
    return np.log(np.minimum(variance + LEAST_CONTRAST**2, MOST_CONTRAST**2)) / 2
