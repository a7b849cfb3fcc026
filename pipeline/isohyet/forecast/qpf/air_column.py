"""The column of air over one triangle at one time."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from isohyet.errors import InputError
from isohyet.forecast.qpf import ascent, precipitation
from isohyet.forecast.qpf.ascent import Ascent
from isohyet.forecast.qpf.divergence import Triangle
from isohyet.settings.forecasts import Qpf

T = TypeVar("T")
AIR = ("pressure_hpa", "temperature_c", "dewpoint_c")


class Column(NamedTuple):
    """Values at each level. A level's rain is that of the layer below it. `partial` is levels x vertices."""

    height_m: np.ndarray
    partial: np.ndarray
    velocity_ms: np.ndarray
    rain_mm_per_h: np.ndarray


def _each(ascents: Mapping[str, Ascent], read: Callable[[Ascent], T]) -> list[T]:
    """Read something from each ascent, and name the station if that fails."""
    results = []
    for name, sounding in ascents.items():
        try:
            results.append(read(sounding))
        except InputError as error:
            raise InputError(f"at {name}, {error}") from None
    return results


def _levels(ascents: Mapping[str, Ascent], variables: tuple[str, ...]) -> np.ndarray:
    """Return the soundings' own heights where they share them, and else the paper's, from the first that all reach."""
    spans = np.array(_each(ascents, lambda sounding: [sounding.span(variable) for variable in variables]))
    lowest, highest = spans[..., 0].max(), spans[..., 1].min()
    own = [np.unique(sounding.height_m[~np.isnan(sounding.height_m)]) for sounding in ascents.values()]
    shared = max(own, key=len)
    if not all(np.isin(heights, shared).all() for heights in own):
        shared = np.array([lowest, *(level for level in precipitation.LEVELS_M if level > lowest + 50)])
    levels = shared[(shared >= lowest) & (shared <= highest)]
    if len(levels) < 2:
        raise InputError("the soundings have no two heights in common. Check their heights, or set qpf.levels_m.")
    return levels


def column(triangle: Triangle, ascents: Mapping[str, Ascent], options: Qpf) -> Column:
    """Work a column out from the three vertices' ascents. The air is at rest vertically at the lowest level.

    The options' densities (a level) and falls in mixing ratio (a layer) may stand in for the soundings' air.
    """
    variables = ("east_ms", "north_ms", *(() if options.density_g_m3 else AIR))
    levels = np.array(options.levels_m) if options.levels_m else _levels(ascents, variables)
    read = _each(ascents, lambda sounding: [sounding.at(variable, levels, options.max_gap_m) for variable in variables])
    east, north, *air = np.transpose(read, (1, 2, 0))
    if air:
        ratio = ascent.mixing_ratio(air[0], air[2])
        density, drop = ascent.density_g_m3(air[0], air[1], ratio).mean(axis=1), -np.diff(ratio.mean(axis=1))
    else:
        density, drop = np.array(options.density_g_m3), np.array(options.mixing_ratio_drop)
    partial = triangle.partial_divergence(east, north)
    velocity = precipitation.vertical_velocity(levels, partial.sum(axis=1), density)
    rain = precipitation.layer_rain(velocity, density, drop, options.layer_value)
    return Column(levels, partial, velocity + 0.0, rain)
