"""Charts of series: a place's hyetograph, and a gauge's double-mass curve."""

from typing import Any

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from isohyet.climatology.change.double_mass import Break
from isohyet.figures.fonts import printable
from isohyet.figures.house_style import BLUE, GREY, RED, new_figure

BAND, GAP = "#b9d8ea", "#e4e4e4"


def hyetograph(title: str, dates: np.ndarray, rain: np.ndarray, low: np.ndarray, high: np.ndarray) -> Figure:
    """Each step's rain with its 90% interval. A missing step is grey, so that it cannot pass for a dry one."""
    figure = new_figure(9, 3.6)
    axes, edges = figure.subplots(), np.append(dates, dates[-1] + 1).astype("M8[D]")

    def steps(values: np.ndarray) -> np.ndarray:
        return np.nan_to_num(np.append(values, values[-1]))

    # Without an edge, the bars of a long record are too thin to show their colour.
    look: dict[str, Any] = {"step": "post", "lw": 0.4}
    top = max(1.05 * steps(high).max(), 1)
    axes.fill_between(edges, steps(high), color=BAND, label="upper bound of the 90% interval", **look)
    axes.fill_between(edges, steps(rain), color=BLUE, label="rain", **look)
    if len(dates) <= 200:
        axes.hlines(low, edges[:-1], edges[1:], color="black", lw=0.8, label="lower bound")
    if np.isnan(rain).any():
        axes.fill_between(edges, top * steps(np.isnan(rain)), color=GAP, label="missing", **look)
    axes.xaxis.set_major_locator(locator := AutoDateLocator())
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.set(xlim=edges[[0, -1]], ylim=(0, top), ylabel="Rainfall (mm)")
    axes.set_title(title, weight="bold")
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def double_mass(name: str, dates: np.ndarray, own: np.ndarray, neighbours: np.ndarray, found: Break | None) -> Figure:
    """A gauge's running total against its neighbours'. A straight line means that their ratio held."""
    figure = new_figure(5.6, 5)
    axes, across, up = figure.subplots(), np.append(0, neighbours.cumsum()), np.append(0, own.cumsum())
    slope = found.before if found else up[-1] / max(across[-1], 1e-9)
    axes.plot(across, up, "o-", ms=2, lw=1, color=BLUE, label=f"{dates[0]} to {dates[-1]}")
    ends = across[[0, -1]]
    axes.plot(ends, slope * ends, "--", lw=0.8, color=GREY, label=f"a steady ratio of {slope:.2f}")
    if found:
        words = f"from about {dates[found.step]}, a ratio of {found.after:.2f}"
        axes.plot(across[found.step], up[found.step], "D", color=RED, label=words)
    axes.set(xlabel="Running total as kriged from its neighbours (mm)", ylabel="Its own running total (mm)")
    axes.set_title(f"Double-mass curve: {printable(name, 'a gauge')}", weight="bold")
    axes.legend(loc="upper left")
    return figure
