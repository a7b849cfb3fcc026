"""Charts and the map of rainfall computed from soundings."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from isohyet.figures.fonts import printable
from isohyet.figures.house_style import BLUE, GREY, panels
from isohyet.figures.outline_map import BACKING, frame_with_outlines
from isohyet.forecast.qpf.precipitation import rain_rate_mm_h

MOST_PANELS = 9


def rain_nomogram() -> Figure:
    """The paper's coaxial nomogram: from the fall in mixing ratio, by density and velocity, to the rate of rain."""
    figure, (left, right) = panels(
        2, "Rate of rain from a layer: go up to the density, across to the velocity, and down", height=4
    )
    drop, condensed = np.geomspace(0.2, 10, 2), np.geomspace(0.1, 12, 2)
    for density, colour in zip((1200, 900, 700, 500), colormaps["viridis"](np.linspace(0, 0.8, 4)), strict=True):
        left.loglog(drop, drop * density / 1000, color=colour, label=f"{density} g/m³")
    for velocity, colour in zip((0.5, 1, 2, 5, 10, 20), colormaps["plasma"](np.linspace(0, 0.8, 6)), strict=True):
        right.loglog(
            rain_rate_mm_h(np.array(velocity / 100), condensed), condensed, color=colour, label=f"{velocity:g} cm/s"
        )
    left.set(xlabel="Fall in mixing ratio (g/kg)", ylabel="Water given up (g/m³)")
    right.set(xlabel="Rain (mm an hour)")
    for axes in (left, right):
        axes.set_ylim(*condensed)
        axes.grid(which="both", alpha=0.25)
        axes.legend(loc="lower right", frameon=True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
    return figure


def profiles(levels: pd.DataFrame) -> Figure:
    """Divergence, vertical velocity and rain by height, for the wettest columns."""
    wettest_first = sorted(levels.groupby(["triangle", "time"]), key=lambda item: -item[1]["rain_mm_per_h"].sum())
    columns = wettest_first[:MOST_PANELS]
    figure, axes = panels(3, "Profiles over the triangles, wettest first", height=4)
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(columns)))
    for ((triangle, time), rows), colour in zip(columns, colours, strict=True):
        km, line = rows["height_m"] / 1000, {"marker": "o", "ms": 3, "color": colour}
        axes[0].plot(1e5 * rows["divergence_per_s"], km, label=f"{printable(triangle, 'triangle')}, {time}", **line)
        axes[1].plot(100 * rows["vertical_velocity_ms"], km, **line)
        rain = rows["rain_mm_per_h"].to_numpy()
        axes[2].stairs(rain[1:], km.to_numpy(), orientation="horizontal", color=colour, lw=1.5, baseline=None)
    names = "Divergence (10⁻⁵ per second)", "Upward velocity (cm/s)", "Rain from the layer (mm an hour)"
    for panel, name in zip(axes, names, strict=True):
        panel.axvline(0, color=GREY, lw=0.5)
        panel.set(xlabel=name, ylabel="Height (km)")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def layer_shares(shares: pd.DataFrame) -> Figure:
    """Each layer's share of all the rain."""
    figure, (axes,) = panels(1, "Share of the computed rain, by layer")
    names = [f"{base / 1000:g} to {top / 1000:g}" for base, top in zip(shares["base_m"], shares["top_m"], strict=True)]
    axes.bar_label(axes.barh(names, shares["share_pct"].fillna(0), color=BLUE), fmt="%.0f%%", padding=3)
    axes.set(xlabel="Share (%)", ylabel="Layer (km)")
    return figure


def triangle_map(triangles: pd.DataFrame, stations: pd.DataFrame) -> Figure:
    """The triangles, with their mean computed rain in 12 hours."""
    figure, (axes,) = panels(1, "Computed rain in 12 hours (mm), mean over the soundings' times")
    scale = Normalize(0, max(triangles["rain_12h_mm"].max(), 1))
    for shape, rain, caution in triangles[["geometry", "rain_12h_mm", "caution"]].itertuples(index=False):
        axes.fill(*shape.exterior.xy, fc=colormaps["YlGnBu"](0.6 * scale(rain)), ec="black", lw=0.7)
        words = f"{rain:.1f}*" if caution else f"{rain:.1f}"
        axes.text(*shape.centroid.coords[0], words, ha="center", va="top", weight="bold", bbox=BACKING)
    if triangles["caution"].any():
        axes.set_title("* doubtful: tables/quality.csv says why", size=8)
    figure.set_figheight(5.8)
    frame_with_outlines(axes, stations["lon"].to_numpy(), stations["lat"].to_numpy(), 2.5)
    for name, lat, lon in stations[["lat", "lon"]].itertuples():
        axes.plot(lon, lat, "o", color="black", ms=4)
        axes.annotate(
            printable(name, ""),
            (lon, lat),
            (4, 4),
            textcoords="offset points",
            bbox=BACKING,
        )
    return figure
