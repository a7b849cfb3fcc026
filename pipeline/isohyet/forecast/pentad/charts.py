"""Charts of a pentad scheme."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from isohyet.figures.fonts import printable
from isohyet.figures.house_style import BLUE, GREY, ORANGE, panels
from isohyet.figures.outline_map import BACKING, frame_with_outlines
from isohyet.forecast.pentad.contingency import CLASSES, REGIONS
from isohyet.forecast.pentad.scheme import Pair

CLASS_COLOURS = (BLUE, GREY, ORANGE)


def scatter(pair: Pair, points: np.ndarray, classes: np.ndarray) -> Figure:
    """The training cases of a pair of predictors, over its three regions."""
    figure, (axes,) = panels(1, "Training cases and their fitted regions")
    for number, (name, colour, marker) in enumerate(zip(CLASSES, CLASS_COLOURS, "^ov", strict=True)):
        axes.plot(
            *points[classes == number].T, marker, ms=3.5, color=colour, label=f"{name} (region {REGIONS[number]})"
        )
    x, y = np.meshgrid(*(np.linspace(low, high, 300) for low, high in (axes.get_xlim(), axes.get_ylim())))
    density = pair.regions.log_density(np.column_stack([x.ravel(), y.ravel()]))
    for number, colour in enumerate(CLASS_COLOURS):
        lead = (density[:, number] - np.delete(density, number, axis=1).max(axis=1)).reshape(x.shape)
        axes.contourf(x, y, lead, [0, np.inf], colors=[colour], alpha=0.18)
    axes.set(xlabel=printable(pair.names[0], "First predictor"), ylabel=printable(pair.names[1], "Second predictor"))
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def composite(difference: xr.DataArray, days: int, points: dict[str, tuple[float, float]]) -> Figure:
    """A field before abnormal pentads minus the same before subnormal ones. Its extremes suggest predictors."""
    figure, (axes,) = panels(1, f"{difference.name}, {days}-day mean before abnormal minus before subnormal pentads")
    most, lon, lat = float(np.abs(difference).max()) or 1, difference["lon"].to_numpy(), difference["lat"].to_numpy()
    cells = axes.pcolormesh(lon, lat, difference, cmap="RdBu", vmin=-most, vmax=most, shading="nearest")
    figure.colorbar(cells, label=f"Difference in the training years ({difference.attrs['units']})", shrink=0.8)
    figure.set_figheight(5.8)
    frame_with_outlines(axes, lon, lat, 0)
    for name, (y, x) in points.items():
        axes.plot(x, y, "o", color="black", mec="white")
        axes.annotate(name, (x, y), (5, 4), textcoords="offset points", bbox=BACKING)
    return figure


def reliability(bins: list[dict[str, Any]]) -> Figure:
    """How often each class came, against the chance that it was given, in the years held out."""
    figure, (axes,) = panels(1, "Did the chances come true, in the years held out?")
    axes.plot([0, 100], [0, 100], ":", color="black", lw=0.8, label="just as forecast")
    for name, colour in zip(CLASSES, CLASS_COLOURS, strict=True):
        own = [(row["forecast_pct"], row["observed_pct"], row["cases"]) for row in bins if row["class"] == name]
        said, came, cases = np.transpose(own)
        axes.plot(said, came, color=colour, label=name)
        axes.scatter(said, came, 12 + 300 * cases / cases.sum(), colour, zorder=3, clip_on=False)
    axes.set(
        xlim=(0, 100),
        ylim=(0, 100),
        xlabel="Chance given (%); a larger dot has more cases",
        ylabel="How often it came (%)",
    )
    axes.legend(loc="upper left")
    return figure
