"""The map on a sheet: where its subject is, and how rain varies round it."""

import math
from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch

from isohyet.answers.stored_atlas import StoredAtlas
from isohyet.figures import local_map
from isohyet.figures.local_map import INK, MARK, Cells, Window
from isohyet.geography.boundaries import DATA, bundled_areas, bundled_districts
from isohyet.reports.subject import Subject
from isohyet.sheets.declaration import Area, Picture

SIDE_INCHES, KEY_INCHES, MOST_GAUGES = 1.35, 0.38, 400
BUNDLED_CREDIT = "The map is isohyet's default atlas, from IMD's normals of 1991-2020."


def shape_of(subject: Subject) -> shapely.Geometry:
    """Return an area's polygons, or a point."""
    answer, districts = subject.answer, bundled_areas("districts").geometry.to_numpy()
    if "district" in answer or "districts" in answer:
        wanted = answer.get("districts") or [answer["place"]]
        return shapely.union_all(districts[np.isin(list(bundled_districts()), wanted)])
    if "state" in answer:
        return bundled_areas("states").set_index("state").geometry[answer["state"]]
    if "name" in answer and subject.atlas:
        import geopandas as gpd

        own = gpd.read_file(subject.atlas.folder / "atlas.gpkg", layer="polygons").to_crs(4326)
        return own[own["name"] == answer["name"]].union_all()
    return shapely.Point(subject.position[::-1])


def _within(centres: np.ndarray, low: float, high: float) -> slice:
    margin = 2 * abs(centres[1] - centres[0])
    inside = np.flatnonzero((centres > low - margin) & (centres < high + margin))
    return slice(inside[0], inside[-1] + 1) if len(inside) > 1 else slice(0, 2)


def _cells_of(atlas: StoredAtlas, layer: str, window: Window) -> Cells:
    with atlas.opened() as file:
        lon, lat = (np.asarray(file[axis][:], float) for axis in ("lon", "lat"))
        if min(len(lon), len(lat)) < 2:
            return Cells(lon, lat, np.full((1, 1), np.nan))
        columns, rows = _within(lon, *window[::2]), _within(lat, *window[1::2])
        return Cells(lon[columns], lat[rows], np.ma.filled(file[layer][rows, columns].astype(float), np.nan))


def _bundled_cells(window: Window) -> Cells:
    import rasterio

    with rasterio.open(DATA / "mean_field.tif") as file:
        lon, lat = file.xy(0, np.arange(file.width))[0], file.xy(np.arange(file.height), 0)[1]
        columns, rows = _within(np.array(lon), *window[::2]), _within(np.array(lat), *window[1::2])
        months = file.read(window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True)
    return Cells(np.array(lon)[columns], np.array(lat)[rows], months.astype(float).sum(axis=0).filled(np.nan))


def is_bundled(subject: Subject) -> bool:
    """Say whether a gauge has no map of its own, but lies on the bundled one."""
    lat, lon = subject.position
    return (
        "lat" not in subject.spot
        and not math.isnan(lat)
        and shapely.dwithin(bundled_areas("outline").geometry.iloc[0], shapely.Point(lon, lat), 0.1)
    )


def place_map(subject: Subject, name: str | None = None) -> Picture | None:
    """Return the map of one layer, by default the first; or None if there is nothing to draw."""
    if math.isnan(subject.position[0]) and "state" not in subject.answer:
        return None
    if is_bundled(subject):
        return Picture("Mean annual rainfall", partial(_draw, subject, None))
    if not subject.spot.get("layers"):
        return None
    layer = subject.layers[name] if name else next(iter(subject.layers.values()))
    return Picture(layer["title"], partial(_draw, subject, layer))


def _draw(subject: Subject, layer: dict[str, Any] | None, area: Area) -> None:
    side = SIDE_INCHES if area.width > 5 else 0
    axes, shape = area.axes(bottom=KEY_INCHES, right=side), shape_of(subject)
    window = local_map.window_round(shape, (area.width - side) / (area.height - KEY_INCHES))
    cells = _cells_of(subject.atlas, layer["name"], window) if layer and subject.atlas else _bundled_cells(window)
    key = area.axes(bottom=0.19, right=side + 0.45, top=area.height - 0.3)
    local_map.paint_bands(
        axes,
        cells,
        window,
        shape.bounds,
        local_map.frame(axes, window),
        key,
        layer["unit"] if layer else "mm",
    )
    local_map.draw_borders(axes, window)
    keys: list[Line2D] = []
    if shape.area:
        axes.add_artist(PathPatch(local_map.path_within(shape, window, 0.05), fc="none", ec=MARK, lw=1.3, zorder=4))
        keys.append(Line2D([], [], color=MARK, lw=1.3, label="its border"))
    rows = subject.atlas.rows("gauges") if layer and subject.atlas else []
    used = np.array(
        [(row["lon"], row["lat"]) for row in rows if layer and row.get(layer["group"]) == "used"], float
    ).reshape(-1, 2)
    if 0 < len(used := used[((used > window[:2]) & (used < window[2:])).all(axis=1)]) <= MOST_GAUGES:
        keys += axes.plot(
            *used.T, "^", ms=5 if len(used) < 40 else 3, mfc=INK, mec="white", mew=0.5, zorder=7.5, label=subject.noun
        )
    label = "typical place" if shape.area else f"this {subject.noun}" if subject.station else "this place"
    keys += axes.plot(
        *subject.position[::-1],
        "o",
        ms=9,
        mfc="none",
        mec=MARK,
        mew=1.6,
        zorder=6,
        label=label,
        path_effects=local_map.RIM,
    )
    keys.append(Line2D([], [], ls="", marker="s", ms=3, mfc="white", mec=INK, mew=0.5, label="town"))
    local_map.name_towns(axes, window, shape, " ".join(subject.answer["sentences"]))
    local_map.draw_scale_bar(axes, window)
    if side:
        local_map.draw_locator(area.axes(left=area.width - side + 0.08, bottom=area.height - side), window)
        axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(1.01, 0), fontsize=7.5, handlelength=1.4)
