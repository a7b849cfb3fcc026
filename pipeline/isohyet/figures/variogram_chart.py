"""The chart of a variogram: the stations' points, and the model's curve with its nugget, sill and range."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isohyet.figures.house_style import BLUE, GREY, ORANGE, one_panel
from isohyet.kriging.variogram.empirical import ACROSS, ALL, ALONG, curve
from isohyet.kriging.variogram.model import Model

KINDS = {"matern32": "Matérn 3/2", "matern52": "Matérn 5/2", "gaussian": "Gaussian"}
LOOKS = {ALL: (BLUE, "o", "-"), ALONG: (BLUE, "o", "-"), ACROSS: (ORANGE, "s", "--")}


def variogram_chart(title: str, scale: str, model: Model, bins: pd.DataFrame) -> Figure:
    """Return the chart by itself. `scale` names the unit of the semivariance."""
    figure, axes = one_panel(f"Variogram: {title}", height=5.2, above=0.3, below=0.8)
    draw_variogram(axes, scale, model, bins)
    note = "The model is fitted to all the gauges' values at once (REML), not to these points."
    if not np.allclose(bins["raw"], bins["semivariance"]):
        note += "\nThe points have any drifts taken out, and are scaled to the level ground that the curve is for."
    figure.supxlabel(note, size=7.5, color="#333333")
    return figure


def draw_variogram(axes: Axes, scale: str, model: Model, bins: pd.DataFrame) -> None:
    """Draw it on some axes."""
    farthest, reach = bins["distance_km"].max(), _practical_range(model)
    km = np.linspace(0, 1.1 * (max(farthest, reach) if reach < 2 * farthest else farthest), 300)
    for direction, own in bins.groupby("direction"):
        colour, marker, dash = LOOKS[direction]
        bearing = (model.longest_bearing_deg + 90 * (direction == ACROSS)) % 180
        which = "" if direction == ALL else f", bearing {bearing:.0f}°"
        area = 12 + 50 * own["pairs"] / bins["pairs"].max()
        axes.scatter(own["distance_km"], own["semivariance"], area, colour, marker=marker, label=f"gauges{which}")
        axes.plot(km, curve(model, direction, km), dash, color=colour, label=f"model{which}")
    top = 1.15 * max(bins["semivariance"].max(), curve(model, ALONG, km)[-1])
    top = max(top, 1.15 * model.sill) if model.sill < 2 * top else top
    for name, level in (("sill", model.sill), ("nugget", model.nugget)):
        if level < top:
            axes.axhline(level, color=GREY, lw=0.7, ls=":")
            share, side = (0.01, "left") if name == "sill" else (0.99, "right")
            axes.text(share * km[-1], level, f"{name} {_figure(level)}", ha=side, va="bottom", color="#333333", size=8)
    if reach < km[-1]:
        axes.axvline(reach, color=GREY, lw=0.7, ls=":")
        words = f"practical range\n{_figure(reach)} km"
        axes.text(reach - 0.01 * km[-1], min(model.nugget + 0.07 * top, 0.5 * top), words, ha="right", size=8)
    axes.set(xlabel="Distance (km)", ylabel=f"Semivariance ({scale})", xlim=(0, km[-1]), ylim=(0, top))
    letters = int(17 * axes.bbox.width / axes.figure.dpi)
    axes.set_title(textwrap.fill(model_in_words(model), max(letters, 30)), size=8)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2, fontsize=8)


def semivariance_unit(unit: str, transform: str) -> str:
    """Name the scale of a layer's semivariance."""
    if transform != "none":
        return f"{transform.replace('_', ' ')} scale"
    return f"{unit}²" if unit.isalpha() else "squared units"


def model_in_words(model: Model) -> str:
    """Spell a model with its sills and ranges as gstat takes them."""
    given = model.as_in_gstat()
    parts = [
        f"{KINDS.get(part.kind, part.kind)} (sill {_figure(part.sill)}, range {_figure(part.range_km)} km)"
        for part in given.structures
    ]
    words = " + ".join([f"Nugget {_figure(given.nugget)}", *parts])
    if given.anisotropy_ratio > 1:
        words += (
            f"; {given.anisotropy_ratio:.2g} times as far on bearing {given.anisotropy_angle_deg:.0f}° as across it"
        )
    return words


def _practical_range(model: Model) -> float:
    """Return the distance along the longest range at which the curve has made 95% of its rise, or a sphere all."""
    structures = model.as_in_gstat().structures
    longest = max(part.range_km for part in structures)
    if all(part.kind == "spherical" for part in structures):
        return longest
    km = np.linspace(0, 7 * longest, 7000)
    return float(km[np.argmax(curve(model, ALONG, km) >= model.sill - 0.05 * (model.sill - model.nugget))])


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
