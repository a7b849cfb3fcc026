"""The bulletin's sheet: the answer, the map in IMD's colours, the season so far, the classes and the table."""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.colors import to_hex, to_rgb
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.patches import PathPatch

from isohyet import __version__
from isohyet.basins.dates_wanted import in_words
from isohyet.basins.gauge_history import Gauges, History
from isohyet.basins.series_targets import Polygons
from isohyet.bulletins.normals import Normals
from isohyet.errors import Finding, counted
from isohyet.figures import local_map
from isohyet.figures.fonts import printable
from isohyet.geography.basins import Basins
from isohyet.settings import Settings
from isohyet.sheets.declaration import Area, Column, Picture, Row, Sheet, Table

NO_CLASS = "no class"
# Each class's short name, its limits, and the colour of IMD's maps.
CLASSES = {
    "large excess": ("LE", "+60% or more", "#2a7fff"),
    "excess": ("E", "+20 to +59%", "#6ed0f5"),
    "normal": ("N", "-19 to +19%", "#4ddb4d"),
    "deficient": ("D", "-20 to -59%", "#f0452d"),
    "large deficient": ("LD", "-60 to -99%", "#fff033"),
    "no rain": ("NR", "-100%", "#ffffff"),
    NO_CLASS: ("-", "not known", "#c4c4c4"),
}
MOST_ROWS = 76
HEADINGS_MEAN = (
    "Rain is the mean over the whole area, and its range holds 9 times in 10. Plain is the mean of the gauges inside, "
    "if some report every day. With no gauge there is no class."
)
CREDITS = "Classes are IMD's. Boundaries are not certified."


@dataclass(frozen=True)
class Bulletin:
    """All that is known. `table`, `areas` and `normal_by_step` have the same rows; `targets` those in reach."""

    table: pd.DataFrame
    areas: Basins
    targets: Polygons
    gauges: Gauges
    history: History
    normals: Normals
    normal_by_step: list[np.ndarray]
    findings: list[Finding]
    settings: Settings

    @property
    def sources(self) -> list[str]:
        """Where its rain and its normals are from."""
        data, count = self.settings.data, int(np.isfinite(self.history.rain).any(axis=0).sum())
        records = data.source or ", ".join(Path(str(name)).name for name in data.records[:2])
        kind = "gauge" if self.gauges.cells is None else "grid cell"
        return [
            f"Rain: {counted(count, kind)} of {records}, as means over each area.",
            f"Normals: {self.normals.source}.",
        ]


def declare_sheet(done: Bulletin, chief_by_step: np.ndarray, most_rows: int = MOST_ROWS) -> Sheet:
    """`chief_by_step` has the rain of each step (steps x areas) in the areas that are no part of another."""
    polygons = done.areas.polygons
    table = done.table.assign(category=done.table["category"].fillna(NO_CLASS), geometry=polygons.geometry)
    table["place"] = [
        printable(name.partition(",")[0] if level == "district" else name, f"Row {row + 1}")
        for row, (name, level) in enumerate(zip(table["place"], table["level"], strict=True))
    ]
    chief = table[polygons["chief"]]
    has_parts = ~polygons["chief"].shift(-1, fill_value=True) & polygons["chief"]
    parts = table[~has_parts]
    noun = "district" if (parts["level"] == "district").all() else "area"
    name = (
        " and ".join(chief["place"])
        if len(chief) <= 2
        else f"{len(chief)} {'states' if (chief['level'] == 'state').all() else noun + 's'}"
    )
    listed = table if len(table) <= most_rows else chief.head(most_rows)
    counts = parts["category"].value_counts()
    key = [
        ["Class", "Departure", f"{noun.capitalize()}s", ""],
        *([own.capitalize(), limits, str(counts.get(own, 0)), short] for own, (short, limits, _) in CLASSES.items()),
    ]
    rows = np.flatnonzero(polygons["chief"] & polygons["reached"])
    km2 = np.array([done.areas.pieces[row].km2.sum() for row in rows])
    normal = np.average(
        [np.broadcast_to(done.normal_by_step[row], done.normal_by_step[rows[0]].shape) for row in rows],
        axis=0,
        weights=km2,
    )
    so_far = Picture(
        f"Rain so far, {name} (mm)", partial(_draw_so_far, done.history, chief_by_step @ km2 / km2.sum(), normal)
    )
    more = " The workbook has every row." * (len(listed) < len(table))
    said = {own.check: f"{own.detail[0].upper()}{own.detail[1:]}." for own in done.findings if own.detail}
    level = " ".join(
        textwrap.shorten(said[check], 200) for check in ("level", "unlike its gauges", "no normal") if check in said
    )
    sources = " ".join([*done.sources, said.get("not reporting", "")])
    classes = Table(f"{noun.capitalize()}s in each class", key, [colour for *_, colour in CLASSES.values()], 7)
    the_map = Picture("Departure from normal", partial(_draw_map, parts, chief))
    return Sheet(
        f"Rainfall bulletin: {name}",
        in_words(done.history),
        list(filter(None, [*_answer(chief, parts, noun), level])),
        [Row([the_map, Column([classes, so_far])], [1.5, 1]), Row(list(_tables(listed)))],
        [HEADINGS_MEAN + more, sources, f"{CREDITS} Made by isohyet {__version__}."],
    )


def _answer(chief: pd.DataFrame, parts: pd.DataFrame, noun: str) -> Iterator[str]:
    if len(chief) <= 2:
        yield " ".join(map(_of_one, chief.itertuples()))
    classed = parts.dropna(subset="departure_pct").sort_values("departure_pct")
    if len(classed) > 1:
        short, driest, wettest = int((classed["departure_pct"] <= -20).sum()), classed.iloc[0], classed.iloc[-1]
        ends = [f"{row['place']} ({row['departure_pct']:+.0f}%)" for row in (driest, wettest)]
        count = f"Of {counted(len(classed), noun)} with a class, {short or 'none'} fell short by 20% or more."
        yield f"{count} Departures run from {ends[0]} to {ends[1]}."


def _of_one(row: Any) -> str:
    if np.isnan(row.actual_mm):
        return f"{row.place} has too few reports for a figure."
    had = f"{row.place} had {row.actual_mm:,.0f} mm of rain"
    if row.category == NO_CLASS:
        return (
            f"{had}. It has no class, for want of {'a normal' if np.isnan(row.normal_mm) else 'enough gauges or rain'}."
        )
    side = (
        f"{abs(row.departure_pct):.0f}% {'under' if row.departure_pct < 0 else 'over'}" if row.departure_pct else "just"
    )
    return f"{had}, {side} its normal of {row.normal_mm:,.0f} mm for these dates: {row.category}."


def _tables(table: pd.DataFrame) -> Iterator[Table]:
    decimals = int(table["normal_mm"].median() < 20)

    def mm(figure: float) -> str:
        return "" if np.isnan(figure) else f"{figure:.{decimals}f}"

    is_long = len(table) > 14
    half = -(-len(table) // 2) if is_long else len(table)
    for number, own in enumerate((table[:half], table[half:])[: 1 + is_long]):
        rows = [["", "Rain", "Range", "Plain", "Normal", "Dep.", "Gauges", ""]]
        for row in own.itertuples():
            name = row.place.upper() if row.level == "state" else row.place
            bounds = f"{mm(row.p05)}-{mm(row.p95)}" if row.p05 < row.p95 else ""
            departure = "" if np.isnan(row.departure_pct) else f"{row.departure_pct:+.0f}%"
            figures = [mm(row.actual_mm), bounds, mm(row.gauge_mean_mm), mm(row.normal_mm), departure, str(row.gauges)]
            rows.append([name, *figures, CLASSES[row.category][0]])
        colours = [to_hex(0.35 + 0.65 * np.array(to_rgb(CLASSES[name][2]))) for name in own["category"]]
        yield Table(
            "\u00a0" if number else "Rain and its normal, in mm",
            rows,
            colours,
            8 if not is_long else 6 if half <= 26 else 5,
        )


def _draw_map(parts: pd.DataFrame, chief: pd.DataFrame, area: Area) -> None:
    axes, whole = area.axes(), shapely.geometrycollections(chief["geometry"].to_numpy())
    window = local_map.window_round(whole, area.width / area.height, margin=0.02)
    axes.set(xlim=window[::2], ylim=window[1::2], autoscale_on=False)
    axes.set_axis_off()
    for row in parts.itertuples():
        axes.add_artist(
            PathPatch(local_map.path_within(row.geometry, window), fc=CLASSES[row.category][2], ec="#333333", lw=0.3)
        )
    for shape in chief["geometry"]:
        axes.add_artist(PathPatch(local_map.path_within(shape, window), fc="none", ec="#111111", lw=0.7))
    if len(parts) <= MOST_ROWS:
        middles = shapely.get_coordinates(shapely.point_on_surface(parts["geometry"].to_numpy()))
        names = [(name, lon, lat) for name, (lon, lat) in zip(parts["place"], middles, strict=True)]
        local_map.write_names(axes, window, sorted(names, key=lambda each: len(each[0])), MOST_ROWS, dots=False)
    local_map.draw_scale_bar(axes, window)


def _draw_so_far(history: History, rain: np.ndarray, normal: np.ndarray, area: Area) -> None:
    axes, edges = area.axes(0.38, 0.22, 0.12, 0.03), np.append(history.time, history.time[-1] + 1).astype("M8[D]")
    if len(normal) == len(rain) and np.isfinite(normal).all():
        axes.plot(edges, np.append(0, normal.cumsum()), "--", color="#555555", lw=1, label="normal")
    elif np.isfinite(normal).all():
        axes.plot(edges[-1:], normal, "o", color="#555555", ms=4, label="normal", clip_on=False)
    axes.plot(edges, np.append(0, rain.cumsum()), color="#0b5c9c", lw=1.5, label="actual")
    axes.xaxis.set(major_locator=AutoDateLocator(minticks=1, maxticks=5), major_formatter=DateFormatter("%d %b"))
    axes.set(xlim=edges[[0, -1]], ylim=(0, None))
    axes.tick_params(labelsize=6.5)
    axes.legend(loc="upper left", fontsize=7)
