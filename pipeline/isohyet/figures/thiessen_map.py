"""The map of Thiessen's polygons."""

from dataclasses import replace

import geopandas as gpd
import shapely
from matplotlib import patheffects
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from isohyet.figures import map_margins as margins
from isohyet.figures.basemap import INK, Basemap
from isohyet.figures.house import printable
from isohyet.geography.boundaries import Region
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style

MOST_LABELLED = 40


def thiessen_map(region: Region, basins: gpd.GeoSeries, cells: gpd.GeoDataFrame, layer: Layer, style: Style) -> Figure:
    """Colour each gauge's cell by its value, on the scale of the layer's own map."""
    sheet = Basemap(replace(region, also_shown=shapely.multipoints(cells[["lon", "lat"]].to_numpy())))
    for shape, band in zip(cells.geometry, style.classify(cells["value"].to_numpy()), strict=True):
        outline = sheet.path(sheet.project(shape))
        sheet.axes.add_artist(PathPatch(outline, fc=style.colours[band], ec=INK, lw=0.5, zorder=4.5))
    sheet.outlines(basins)
    gauges = cells.drop_duplicates("station")
    points = sheet.xy(gauges["lon"].to_numpy(), gauges["lat"].to_numpy())
    sheet.axes.plot(*points.T, "o", ms=3, mfc=INK, mec="white", mew=0.4, zorder=7)
    for gauge, point in zip(gauges.itertuples(), points, strict=True):
        if len(gauges) <= MOST_LABELLED:
            weight = f", {gauge.weight:.1%}" if len(basins) == 1 else ""
            words = f"{printable(gauge.station, '')}\n{gauge.value:.4g}{weight}"
            label = sheet.axes.annotate(words, point, (0, 3), textcoords="offset points", size=6, zorder=8)
            label.set(
                ha="center", va="bottom", path_effects=[patheffects.withStroke(linewidth=1.6, foreground="white")]
            )
    margins.add_title(sheet, region.name, f"Thiessen polygons of {margins.title_of(layer)}")
    margins.add_scale(sheet, layer, style)
    margins.add_caption(
        sheet,
        "Each gauge stands for the land that is nearer to it than to any other. Its weight is that land's share of the "
        "polygon, as in tables/thiessen_weights.csv. Equal-area projection. Boundaries are not certified.",
    )
    return sheet.figure
