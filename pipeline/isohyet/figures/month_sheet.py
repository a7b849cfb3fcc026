"""The twelve months on one sheet, and on one scale."""

import calendar
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import PathPatch

from isohyet.figures.basemap import INK, WIDTH
from isohyet.figures.house_style import house_style, new_figure, printable, save
from isohyet.figures.map_margins import wrapped
from isohyet.figures.maps import Extras, MapMaker
from isohyet.geography.contours import widened
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style

COLUMNS, ROWS, MOST_CELLS_ACROSS = 4, 3, 350
TOP, BOTTOM, HEADING = 0.45, 1.25, 0.2


@house_style()
def draw_months(
    stem: Path, maker: MapMaker, months: list[Layer], arrays: xr.Dataset, style: Style, extras: Extras
) -> list[Path]:
    """Draw and save the sheet. Sizes are in inches."""
    sheet = maker.sheet
    width = (WIDTH - 0.2) / COLUMNS
    height = width * sheet.inches[1] / sheet.inches[0]
    total = TOP + ROWS * (height + HEADING) + BOTTOM
    figure = new_figure(WIDTH, total, None)
    thin = -(-max(maker.mesh.shape) // MOST_CELLS_ACROSS)
    x, y = maker.mesh[:, ::thin, ::thin]
    levels = [-1e9, *style.edges, 1e9]
    # Panels this small cannot show hatching.
    colours = [str(grey) for grey in np.linspace(1, 0.15, len(style.colours))] if maker.is_paper else style.colours
    for number, layer in enumerate(months):
        row, column = divmod(number, COLUMNS)
        left, bottom = 0.1 + column * width, BOTTOM + (ROWS - 1 - row) * (height + HEADING)
        axes = figure.add_axes((left / WIDTH, bottom / total, width / WIDTH, height / total))
        raster = widened(maker.as_drawn(arrays[layer.name].values, style, extras.gauges), thin)[::thin, ::thin]
        filled = axes.contourf(x, y, raster, levels, colors=colours)
        outline = PathPatch(sheet.outline, fc="none", ec=INK, lw=0.3, zorder=3)
        axes.add_artist(outline)
        filled.set_clip_path(outline)
        axes.set(xlim=(sheet.low[0], sheet.high[0]), ylim=(sheet.low[1], sheet.high[1]))
        axes.set_axis_off()
        axes.set_title(calendar.month_name[number + 1], pad=1)
    title = f"{printable(maker.region.name, 'The region')}: mean rainfall of each month"
    figure.text(0.04, 1 - 0.3 / total, title, weight="bold", size=11)
    classes = BoundaryNorm(np.arange(len(style.colours) + 1), len(style.colours))
    strip = figure.add_axes((0.08, 1.02 / total, 0.84, 0.14 / total))
    bar = figure.colorbar(ScalarMappable(classes, ListedColormap(colours)), cax=strip, orientation="horizontal")
    bar.set_ticks(range(1, len(style.colours)), labels=[f"{edge:g}" for edge in style.edges], size=7.5)
    bar.set_label("mm", size=7.5, weight="bold", labelpad=1)
    figure.text(0.04, 0.62 / total, wrapped(extras.caption, 144), size=6.3, va="top", color="#333333")
    return save(figure, stem, maker.printing)
