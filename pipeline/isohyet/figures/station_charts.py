"""Charts of single stations, a panel each. Their column AMONG says how many they were chosen from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.special import ndtr, ndtri

from isohyet.answers.place_search import gauge_title
from isohyet.calendar_words import SHORT_MONTHS
from isohyet.climatology.extremes import DISTRIBUTION_NAMES, DISTRIBUTIONS, Distribution, gumbel_factor, weibull_periods
from isohyet.figures.fonts import printable
from isohyet.figures.house_style import BLUE, GREEN, GREY, ORANGE, RED, panels
from isohyet.reading.station_tables import SPELL_COLUMNS

CLASS_COLOURS = {"drought": RED, "normal": "#bbbbbb", "abnormal": BLUE}
AMONG = "chosen_among"


def _panels(stations: pd.DataFrame, title: str) -> tuple[Figure, list[Axes]]:
    count, among = len(stations), stations[AMONG].iloc[0]
    return panels(count, f"{title}, at {count} of {among:,} stations" if count < among else title)


def _each(stations: pd.DataFrame, axes: list[Axes]) -> Iterator[tuple[pd.Series, Axes]]:
    for (_, station), panel in zip(stations.iterrows(), axes, strict=True):
        panel.set_title(printable(gauge_title(station.to_dict()), f"Row {station.name + 2} of stations.csv"))
        yield station, panel


def _finish(figure: Figure, axes: list[Axes], across: str, up: str, keys: list | None = None) -> Figure:
    for panel in axes:
        panel.set(xlabel=across, ylabel=up)
    figure.legend(handles=keys or axes[0].get_legend_handles_labels()[0], loc="outside lower center", ncols=5)
    return figure


def spells(stations: pd.DataFrame, fitted: np.ndarray, by_chance: np.ndarray) -> Figure:
    """Observed wet spells beside the logarithmic series and Cochran's count by chance."""
    figure, axes = _panels(stations, "Wet spells, observed and fitted")
    days = np.arange(1, 12)
    for number, (station, panel) in enumerate(_each(stations, axes)):
        panel.bar(days, station[SPELL_COLUMNS].to_numpy(float), color="#bbbbbb", label="observed")
        panel.plot(days, fitted[number], "o-", ms=3, color=BLUE, label="logarithmic series")
        panel.plot(days, by_chance[number], "s--", ms=2.5, color=ORANGE, label="chance alone (Cochran)")
        words = f"alpha = {station['alpha']:.2f}, x = {station['x']:.2f}"
        panel.text(0.97, 0.93, words, ha="right", transform=panel.transAxes)
        panel.set_xticks(days, [*map(str, range(1, 11)), ">10"], size=7)
    return _finish(figure, axes, "Length (days)", "Spells a season")


def probability_plot(stations: pd.DataFrame, years: pd.DataFrame, levels: pd.DataFrame, chosen: str) -> Figure:
    """Annual maxima at Weibull's positions on Gumbel paper, with the three fits and the chosen one's limits."""
    figure, axes = _panels(stations, "Maximum daily rainfall by return period")
    ticks = np.array([2, 5, 10, 25, 100, 500])
    curve = np.geomspace(1.02, max(200, levels["return_period_years"].max()), 120)
    for station, panel in _each(stations, axes):
        maxima = np.sort(years.loc[years["station"] == station["station"], "max_daily_mm"].to_numpy())
        panel.plot(gumbel_factor(weibull_periods(len(maxima))), maxima, "o", ms=3, color="black", label="observed")
        for name, colour, dash in zip(DISTRIBUTIONS, (BLUE, ORANGE, GREEN), ("-", "--", "-."), strict=True):
            level = np.maximum(Distribution(name, maxima).level(curve), 0)
            panel.plot(gumbel_factor(curve), level, dash, color=colour, lw=1.2, label=DISTRIBUTION_NAMES[name])
        own = levels[(levels["station"] == station["station"]) & (levels["distribution"] == chosen)]
        across = gumbel_factor(own["return_period_years"])
        panel.vlines(across, own["p05_mm"], own["p95_mm"], color=GREY, label=f"90% limits ({chosen})")
        panel.set_xticks(gumbel_factor(ticks[ticks <= curve[-1]]), ticks[ticks <= curve[-1]])
    return _finish(figure, axes, "Return period (years)", "Rainfall in a day (mm)")


def normal_paper(stations: pd.DataFrame, years: pd.DataFrame) -> Figure:
    """Annual maxima on logarithmic normal paper, on which the lognormal fit is a straight line."""
    figure, axes = _panels(stations, "Maximum daily rainfall on normal probability paper")
    percents, curve = np.array([99, 90, 50, 10, 1]), np.linspace(-2.4, 2.8, 80)
    for station, panel in _each(stations, axes):
        maxima = np.sort(years.loc[years["station"] == station["station"], "max_daily_mm"].to_numpy())
        panel.plot(-ndtri(1 / weibull_periods(len(maxima))), maxima, "o", ms=3, color="black", label="observed")
        for name, colour, dash in (("lognormal", ORANGE, "--"), ("gumbel", BLUE, "-")):
            level = Distribution(name, maxima).level(1 / ndtr(-curve))
            shown = level > maxima[maxima > 0].min() / 2
            panel.plot(curve[shown], level[shown], dash, color=colour, lw=1.2, label=name.capitalize())
        panel.set_yscale("log", subs=[2, 3, 5])
        for give in (panel.yaxis.set_major_formatter, panel.yaxis.set_minor_formatter):
            give("{x:g}")
        panel.set_xticks(-ndtri(percents / 100), percents)
    return _finish(figure, axes, "Chance of so much in a year (%)", "Rainfall in a day (mm)")


def months(stations: pd.DataFrame, table: pd.DataFrame) -> Figure:
    """Each month's mean, with one SD either side."""
    figure, axes = _panels(stations, "Rainfall by month")
    for station, panel in _each(stations, axes):
        own = table[table["station"] == station["station"]].set_index("month").reindex(SHORT_MONTHS)
        panel.bar(range(12), own["mean_mm"], color=BLUE, label="mean")
        low, high = np.maximum(own["mean_mm"] - own["sd_mm"], 0), own["mean_mm"] + own["sd_mm"]
        panel.vlines(range(12), low, high, color="black", lw=0.8, label="one SD either side")
        panel.set_xticks(range(12), list("JFMAMJJASOND"))
    return _finish(figure, axes, "Month", "Rainfall (mm)")


def trend(stations: pd.DataFrame, years: pd.DataFrame) -> Figure:
    """Each year's total, with Sen's line through their median."""
    figure, axes = _panels(stations, "Annual rainfall and its trend")
    for station, panel in _each(stations, axes):
        own, slope = years[years["station"] == station["station"]], station["annual_trend_mm_per_decade"]
        line = slope / 10 * own["year"]
        panel.plot(own["year"], own["total_mm"], "o", ms=3, color=BLUE, label="a complete year")
        panel.plot(own["year"], line + (own["total_mm"] - line).median(), color=RED, label="Sen's slope")
        words = f"{slope:+.0f} mm a decade (p = {station['annual_trend_p']:.2g})"
        panel.text(0.03, 0.04, words, transform=panel.transAxes)
        panel.set_ylim(bottom=0)
        panel.locator_params(axis="x", nbins=5, integer=True)
    return _finish(figure, axes, "Year", "Rainfall (mm)")


def drought_years(stations: pd.DataFrame, years: pd.DataFrame) -> Figure:
    """Each year's total, coloured by its class, with the mean and one SD either side."""
    figure, axes = _panels(stations, "Drought, normal and abnormal years")
    for station, panel in _each(stations, axes):
        own = years[years["station"] == station["station"]]
        panel.bar(own["year"], own["total_mm"], color=[CLASS_COLOURS.get(name, GREY) for name in own["class"]])
        for sds in (-1, 0, 1):
            level = station["annual_mean_mm"] + sds * station["annual_sd_mm"]
            panel.axhline(level, color="black", lw=0.6, ls="--" if sds else "-")
        panel.locator_params(axis="x", nbins=5, integer=True)
    keys = [Patch(color=colour, label=name) for name, colour in CLASS_COLOURS.items()]
    return _finish(figure, axes, "Year (lines: mean and mean ± SD)", "Rainfall (mm)", keys)


def expected_rainfall(stations: pd.DataFrame, expected: pd.DataFrame) -> Figure:
    """Each month's rainfall at the lowest, the middle and the highest probability level."""
    figure, axes = _panels(stations, "Expected monthly rainfall")
    levels = list(expected.columns[2:])
    shown = dict.fromkeys([levels[0], levels[len(levels) // 2], levels[-1]])
    for station, panel in _each(stations, axes):
        own = expected[expected["station"] == station["station"]].head(12)
        for column, colour, marker in zip(shown, (BLUE, GREEN, ORANGE), "os^", strict=False):
            words = f"reached in {column.split('_')[1].replace('p', '.')}% of years"
            panel.plot(range(12), own[column], marker=marker, ms=3, color=colour, label=words)
        panel.set_xticks(range(12), list("JFMAMJJASOND"))
    return _finish(figure, axes, "Month", "Rainfall (mm)")
