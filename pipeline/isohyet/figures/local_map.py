"""A small map round one place: rain in bands, borders, towns, gauges, a scale bar, and where in India it lies."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib import colormaps, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from PIL import Image

from isohyet.answers.brief import UNEVEN
from isohyet.calendar_words import DATE, spell_day
from isohyet.figures.fonts import has_font
from isohyet.geography.boundaries import bundled_areas, india, polygonal
from isohyet.geography.contours import widened
from isohyet.geography.grid import KM_A_DEGREE
from isohyet.geography.place_names import towns

SEA, LAND, INK, MARK = "#eef4f8", "#e6e4df", "#222222", "#d55e00"
HALO = [patheffects.withStroke(linewidth=2, foreground="white")]
RIM = [patheffects.withStroke(linewidth=3.2, foreground="white")]
MOST_TOWNS, MOST_LEVELS, FINEST_CELLS = 14, 9, 360
# West, south, east and north.
Window = tuple[float, float, float, float]


class Cells(NamedTuple):
    """Values as rows x columns, with the centres of those."""

    lon: np.ndarray
    lat: np.ndarray
    values: np.ndarray


def window_round(shape: shapely.Geometry, aspect: float, margin: float = 0.06) -> Window:
    """Return what a map shows of a place, if it is `aspect` times as wide as it is high."""
    west, south, east, north = shape.bounds
    lon, lat = (west + east) / 2, (south + north) / 2
    across = aspect / np.cos(np.radians(lat))
    half = (0.5 + margin) * max(north - south, (east - west) / across, 0.45 if shape.area else 1)
    return lon - half * across, lat - half, lon + half * across, lat + half


def round_levels(low: float, high: float) -> list[float]:
    """Return round levels between two values. page/web/print.js does the same.

    >>> round_levels(480, 5200), round_levels(1210, 1490)
    ([500.0, 750.0, 1000.0, 1500.0, 2000.0, 3000.0, 5000.0], [1250.0, 1300.0, 1350.0, 1400.0, 1450.0])
    """
    powers = 10.0 ** np.arange(-3, 6)
    if high > 6 * low > 0:
        rounds = np.outer(powers, [1, 1.5, 2, 3, 5, 7.5]).ravel()
        return rounds[(rounds > low) & (rounds < high)][-MOST_LEVELS:].round(4).tolist()
    step = next(step for step in np.outer(powers, [1, 2, 5]).ravel() if high - low <= MOST_LEVELS * step)
    return (step * np.arange(np.floor(low / step) + 1, high / step)).round(4).tolist()


def path_within(shape: shapely.Geometry, window: Window, margin: float = 0) -> Path:
    """Return the polygons in a window as one path, without detail too fine to print."""
    size = window[3] - window[1]
    part = shapely.clip_by_rect(shape, *np.add(window, np.array([-1, -1, 1, 1]) * size * margin)).simplify(size / 1500)
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygonal(part))))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))


def frame(axes: Axes, window: Window) -> Path | None:
    """Draw the sea and the land. Return India's part of the window, if it has any."""
    axes.set(xlim=window[::2], ylim=window[1::2], xticks=[], yticks=[], facecolor=SEA, autoscale_on=False)
    axes.spines[:].set(visible=True, linewidth=0.5)
    own = path_within(india(), window)
    # The world's coast is too coarse to stand beside India's on a close map.
    beyond = shapely.clip_by_rect(bundled_areas("land").geometry.iloc[0], *np.add(window, (-1, -1, 1, 1)))
    if len(own):
        parts = shapely.get_parts(beyond - shapely.clip_by_rect(india(), *np.add(window, (-2, -2, 2, 2))).buffer(0))
        beyond = shapely.MultiPolygon([part for part in parts if part.area > 0.05 * part.length])
    for path in (path_within(beyond, window), own):
        axes.add_artist(PathPatch(path, fc=LAND, lw=0, zorder=0))
    return own if len(own) else None


def _levels(cells: Cells, subject: Window) -> list[float]:
    """Span all that is shown, unless that would give one colour to a subject whose rain varies."""
    known = cells.values[np.isfinite(cells.values)]
    levels = round_levels(*np.percentile(known, [1, 99.5])) or [float(known.mean().round())]
    rows, columns = ((axis > subject[at]) & (axis < subject[at + 2]) for axis, at in ((cells.lat, 1), (cells.lon, 0)))
    own = cells.values[rows][:, columns]
    if not len(own := own[np.isfinite(own)]) or own.max() < UNEVEN * own.min() or np.ptp(np.digitize(own, levels)):
        return levels
    return round_levels(own.min(), own.max()) or levels


def paint_bands(
    axes: Axes, cells: Cells, window: Window, subject: Window, land: Path | None, key: Axes, unit: str
) -> None:
    """Paint smooth bands with their isohyets as far as the coast, and their key."""
    known = cells.values[np.isfinite(cells.values)]
    if not len(known):
        key.set_axis_off()
        return
    levels = _levels(cells, subject)
    reach = widened(cells.values, 3 if land else 0).astype(np.float32)
    finer = max(1, min(8, FINEST_CELLS // max(reach.shape)))
    size = finer * np.array(reach.shape[::-1])
    values = np.asarray(Image.fromarray(reach).resize(tuple(size), Image.Resampling.BILINEAR))
    lon, lat = (
        axis[0] + (axis[1] - axis[0]) * ((np.arange(count) + 0.5) / finer - 0.5)
        for axis, count in zip(cells[:2], size, strict=True)
    )
    colours = colormaps["YlGnBu"](np.linspace(0.05, 0.74, len(levels) + 1))
    ends = [min(known.min(), levels[0]) - 1, *levels, max(known.max(), levels[-1]) + 1]
    bands = axes.contourf(lon, lat, values, ends, colors=colours, zorder=1)
    lines = axes.contour(lon, lat, values, levels, colors="#22222270", linewidths=0.3, zorder=2)
    if land:
        for drawn in (bands, lines):
            drawn.set_clip_path(land, axes.transData)
        _paint_islets(axes, cells, window, levels, colours)
    key.bar(np.arange(len(colours)) + 0.5, 1, 1, color=colours)
    key.set(xlim=(0, len(colours)), ylim=(0, 1), yticks=[])
    labels = [spell_day(level) if unit == DATE else f"{level:,g}" for level in levels]
    key.set_xticks(range(1, len(colours)), labels, size=7)
    key.spines[:].set(visible=True, linewidth=0.4)
    key.text(1.015, 0.45, "" if unit == DATE else unit.split()[0], size=7, va="center", transform=key.transAxes)


def _paint_islets(axes: Axes, cells: Cells, window: Window, levels: list[float], colours: np.ndarray) -> None:
    """Where all the land is too small to show its colour, mark each island."""
    parts = shapely.get_parts(shapely.clip_by_rect(india(), *window))
    size = window[3] - window[1]
    islets = parts[shapely.area(parts) < (size / 60) ** 2]
    large = shapely.MultiPolygon(list(parts[shapely.area(parts) >= (size / 60) ** 2]))
    lon, lat = shapely.get_coordinates(shapely.centroid(islets[~shapely.dwithin(islets, large, size / 12)])).T
    row, column = (np.abs(axis - at[:, None]).argmin(axis=1) for axis, at in ((cells.lat, lat), (cells.lon, lon)))
    known = np.isfinite(values := widened(cells.values, 1)[row, column])
    faces = colours[np.searchsorted(levels, values[known])]
    axes.scatter(lon[known], lat[known], s=70, marker="D", c=faces, ec=INK, lw=0.4, zorder=5)


def draw_borders(axes: Axes, window: Window) -> None:
    """Draw the states, and on a close map the districts."""
    size = window[3] - window[1]
    for name, width in [("states", 0.55), ("districts", 0.25)][: 2 if size < 9 else 1]:
        areas = bundled_areas(name).geometry.to_numpy()
        near = shapely.simplify(areas[shapely.intersects(shapely.envelope(areas), shapely.box(*window))], size / 1500)
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(near))]
        axes.add_collection(LineCollection(rings, colors="#555555", lw=width, zorder=3), autolim=False)


def write_names(
    axes: Axes, window: Window, names: Sequence[tuple[str, float, float]], most: int, *, dots: bool
) -> None:
    """Write some names at their longitudes and latitudes, the first first, leaving out any that would touch another."""
    inches = axes.get_position().size * axes.figure.get_size_inches()  # type: ignore[union-attr]
    taken = [(0, 0, 1.3, 0.35)]  # the scale bar
    for name, lon, lat in names:
        x, y = (np.array([lon, lat]) - window[:2]) / np.subtract(window[2:], window[:2]) * inches
        lines = [name] if dots else textwrap.wrap(name, 11, break_long_words=False)
        width = 0.062 * len(name) + 0.08 if dots else 0.04 * max(map(len, lines), default=0) - 0.04
        left = x - (0.05 if dots else width / 2)
        box = left, y - (half := 0.07 if dots else 0.04 * len(lines)), left + width + 0.05, y + half
        is_clear = all(box[0] > it[2] or box[2] < it[0] or box[1] > it[3] or box[3] < it[1] for it in taken)
        if is_clear and min(box) > 0.02 and box[2] < inches[0] and box[3] < inches[1] and has_font(name):
            taken.append(box)
            placed: dict[str, Any] = {
                "xytext": (4 * dots, 0),
                "textcoords": "offset points",
                "ha": "left" if dots else "center",
            }
            axes.annotate(
                "\n".join(lines), (lon, lat), size=7 if dots else 5, va="center", zorder=8, path_effects=HALO, **placed
            )
            axes.plot([lon] * dots, [lat] * dots, "s", ms=2.6, mfc="white", mec=INK, mew=0.5, zorder=7)
        if len(taken) > most:
            return


def name_towns(axes: Axes, window: Window, first: shapely.Geometry, text: str) -> None:
    """Name the towns that some text names, then a few of the largest in some area, and then the largest round it."""
    west, south, east, north = window
    within = [
        (town.name, town.lon, town.lat) for town in towns() if west < town.lon < east and south < town.lat < north
    ]
    shapely.prepare(first)
    own = [town for town in within[:400] if shapely.dwithin(first, shapely.Point(town[1:]), 0.02)]
    said = [town for town in within if town[0] in text and re.search(rf"\b{re.escape(town[0])}\b", text)]
    write_names(axes, window, (said + own[:8] + within)[:120], MOST_TOWNS, dots=True)


def draw_scale_bar(axes: Axes, window: Window) -> None:
    """Draw a scale bar at the lower left."""
    km_across = (window[2] - window[0]) * KM_A_DEGREE * np.cos(np.radians((window[1] + window[3]) / 2))
    km = max(size for size in np.outer(10.0 ** np.arange(-1, 4), [1, 2, 5]).ravel() if size <= km_across / 6)
    look: dict[str, Any] = {"transform": axes.transAxes, "zorder": 9, "color": INK}
    axes.plot([0.025, 0.025 + km / km_across], [0.03] * 2, lw=1.6, solid_capstyle="butt", path_effects=RIM, **look)
    axes.text(0.025, 0.042, f"{km:g} km", size=7, path_effects=HALO, **look)


def draw_locator(axes: Axes, window: Window) -> None:
    """Show where in India a window lies. Elsewhere, give its position."""
    whole = (66.0, 5.0, 99.0, 38.0)
    axes.set_axis_off()
    lon, lat = (window[0] + window[2]) / 2, (window[1] + window[3]) / 2
    if not (whole[0] < lon < whole[2] and whole[1] < lat < whole[3]):
        axes.text(0.5, 0.9, f"{abs(lat):.1f}°{'NS'[bool(lat < 0)]}, {abs(lon):.1f}°{'EW'[bool(lon < 0)]}", ha="center")
        return
    axes.set(xlim=whole[::2], ylim=whole[1::2], aspect=1.07, anchor="N")
    axes.add_artist(
        PathPatch(path_within(india().simplify(0.05, preserve_topology=False), whole), fc=LAND, ec="#777777", lw=0.3)
    )
    half = np.maximum(np.subtract(window[2:], window[:2]) / 2, 0.6)
    axes.add_artist(Rectangle((lon - half[0], lat - half[1]), 2 * half[0], 2 * half[1], fc="none", ec=MARK, lw=1.1))
