"""Charts of the methods: the papers' diagrams, and each model's cross-validation."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.figure import Figure

from isohyet.climatology.annual_distribution import SdLine
from isohyet.climatology.persistence import SRINIVASANS_X, rain_probability
from isohyet.figures.house_style import BLUE, GREY, ORANGE, RED, one_panel, panels


def nomogram() -> Figure:
    """Srinivasan's nomogram: the chance of rain against x, and against the day of a spell."""
    figure, (by_x, axes) = panels(2, "Chance that a wet spell goes on (after Srinivasan)", height=3.8)
    figure.set_figwidth(9)
    every_x = np.linspace(0.3, 0.98, 69)
    for before, colour in zip((9, 5, 3, 2, 1), colormaps["viridis"](np.linspace(0, 0.8, 5)), strict=True):
        by_x.plot(every_x, 100 * rain_probability(every_x, before + 1), color=colour, label=f"day {before + 1}")
    by_x.set(xlabel="Persistence x", ylabel="Chance of rain on that day of a spell (%)", xlim=(0.3, 1), ylim=(15, 100))
    by_x.grid(alpha=0.3)
    by_x.legend()
    days, xs = np.arange(2, 16), SRINIVASANS_X
    chances = 100 * np.array([rain_probability(xs, day) for day in days.tolist()])
    for x, chance, colour in zip(xs, chances.T, colormaps["viridis"](np.linspace(0.8, 0, len(xs))), strict=True):
        axes.plot(days, chance, "o-", ms=3, color=colour)
        axes.text(days[-1] + 0.25, chance[-1], f"x = {x:g}", va="center")
    axes.set(xlabel="Day r, after r - 1 rainy days", ylabel="Chance of rain on day r (%)")
    axes.set(xticks=days, xlim=(1.5, 18), ylim=(15, 100))
    axes.grid(alpha=0.3)
    return figure


def probability_diagram(line: SdLine, amounts_mm: list[float]) -> Figure:
    """Singh's average probability diagram: the amount at each probability against the mean."""
    figure, axes = one_panel("Average probability diagram of annual rainfall (after Singh)", height=6, above=0.15)
    mean, percents = np.linspace(0, 4800, 97), (1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 99)
    for percent, colour in zip(percents, colormaps["viridis"](np.linspace(0, 0.85, 13)), strict=True):
        amount = line.amount(mean, percent / 100)
        axes.plot(mean, amount, color=colour, lw=1.8 if percent == 50 else 1)
        axes.text(4850, amount[-1], f"{percent}%", va="center", size=7.5)
    for amount_mm in amounts_mm:
        axes.axhline(amount_mm, color=GREY, lw=0.6, ls="--")
    axes.set(xlabel="Mean annual rainfall (mm)", ylabel="Amount reached in that share of years (mm)")
    axes.set(xlim=(0, 5200), ylim=(0, None))
    axes.set_title(f"SD = {line.intercept_mm:.4g} + {line.slope:.3g} x mean. Dashed: the zones' amounts.", size=8.5)
    axes.grid(alpha=0.3)
    return figure


def sd_line(stations: pd.DataFrame, refitted: SdLine) -> Figure:
    """The stations' SD against their mean, with their own line and Singh's."""
    figure, axes = one_panel("SD of annual rainfall against its mean")
    axes.plot(stations["annual_mean_mm"], stations["annual_sd_mm"], "o", ms=3, color=GREY, alpha=0.6, label="stations")
    ends = np.array([0, stations["annual_mean_mm"].max()])
    for name, line, colour, dash in (("refitted", refitted, BLUE, "-"), ("Singh", SdLine(), ORANGE, "--")):
        equation = f"{name}: {line.intercept_mm:.1f} + {line.slope:.3f} x mean, r = {line.correlation:.3f}"
        axes.plot(ends, line.sd(ends), dash, color=colour, label=equation)
    axes.set(xlabel="Mean annual rainfall (mm)", ylabel="SD (mm)")
    axes.legend()
    return figure


def cv_curve(stations: pd.DataFrame) -> Figure:
    """Singh's curve of the coefficient of variation against the mean, with any stations that have an SD."""
    figure, axes = one_panel("Variability of annual rainfall against its mean (after Singh)")
    mean = np.geomspace(100, max(5000, np.nan_to_num(stations["annual_mean_mm"].max())), 100)
    axes.plot(mean, 100 * SdLine().sd(mean) / mean, color=ORANGE, label="Singh: CV = 16.5 + 10000 / mean")
    if len(stations):
        own = 100 * stations["annual_sd_mm"] / stations["annual_mean_mm"]
        axes.plot(stations["annual_mean_mm"], own, "o", ms=3, color=GREY, alpha=0.6, label="stations")
    axes.set(xlabel="Mean annual rainfall (mm)", ylabel="CV: SD over mean (%)", xlim=(0, None), ylim=(0, None))
    axes.grid(alpha=0.3)
    axes.legend()
    return figure


def cross_validation(title: str, unit: str, pairs: pd.DataFrame, folds: int) -> Figure:
    """Each held-out station's estimate and interval against its own value."""
    figure, axes = one_panel(f"Cross-validation in {folds} folds: {title}")
    within = pairs["observed"].between(pairs["p05"], pairs["p95"])
    axes.vlines(pairs["observed"], pairs["p05"], pairs["p95"], color=GREY, lw=0.5, alpha=0.35, label="90% interval")
    for rows, colour, marker, words in ((within, BLUE, "o", "within it"), (~within, RED, "^", "outside it")):
        own = pairs[rows]
        axes.plot(own["observed"], own["estimate"], marker, ms=3, color=colour, label=f"{len(own)} {words}")
    ends = pairs["observed"].agg(["min", "max"])
    axes.plot(ends, ends, color="black", lw=0.7)
    if ends["max"] > 30 * ends["min"] > 0:
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter("")
    axes.set(xlabel=f"At the station ({unit})", ylabel=f"Estimated without it ({unit})")
    axes.legend()
    return figure
