"""The map of Thiessen's polygons."""

from dataclasses import replace

import geopandas as gpd
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch

from isohyet.answers.map_captions import SMALL_PRINT
from isohyet.figures.fonts import printable
from isohyet.figures.maps import margins
from isohyet.figures.maps.basemap import INK, Basemap
from isohyet.figures.maps.class_fills import fills_of
from isohyet.figures.maps.map_maker import Design
from isohyet.figures.maps.place_labels import Label, Lettering
from isohyet.figures.maps.sheet import Sheet
from isohyet.figures.maps.view import View
from isohyet.geography.boundaries import Region
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style

MOST_LABELLED = 60
CAPTION = (
    "Each gauge stands for the land that is nearer to it than to any other. Its weight is that land's share of the "
    f"polygon, as in tables/thiessen_weights.csv. {SMALL_PRINT}"
)


def thiessen_map(
    region: Region, basins: gpd.GeoSeries, cells: gpd.GeoDataFrame, layer: Layer, style: Style, design: Design
) -> Figure:
    """Fill each gauge's cell by its value, on the scale of the layer's own map."""
    sheet = Sheet(design.width)
    view = View(replace(region, also_shown=shapely.multipoints(cells[["lon", "lat"]].to_numpy())), sheet.room)
    base = Basemap.whole(sheet, view, is_grey=design.is_paper)
    fills = fills_of(layer, style, is_paper=design.is_paper, is_small=not base.is_large)
    for shape, band in zip(cells.geometry, style.classify(cells["value"].to_numpy()), strict=True):
        outline = view.path(view.project(shape))
        for look in (fills[band], {"fc": "none", "ec": INK, "lw": 0.5}):
            base.axes.add_artist(PathPatch(outline, zorder=4.5, **look))
    base.outlines(basins)
    gauges = cells.sort_values("weight", ascending=False).drop_duplicates("station")
    points = view.xy(gauges["lon"].to_numpy(), gauges["lat"].to_numpy())
    base.axes.plot(*points.T, "o", ms=3, mfc=INK, mec="white", mew=0.4, zorder=7)
    labels = []
    for gauge in gauges[:MOST_LABELLED].itertuples():
        weight = f", {gauge.weight:.1%}" if len(basins) == 1 else ""
        words = f"{printable(gauge.station, '')}\n{gauge.value:.4g}{weight}"
        labels.append(Label("gauge", words, gauge.lon, gauge.lat))
    Lettering(base, points).write_all(labels)
    if design.has_title:
        margins.add_title(sheet, margins.title_of(region.name, layer, "Thiessen polygons, "))
    margins.add_scale(sheet, layer, style, fills)
    if design.has_footer:
        margins.add_caption(sheet, CAPTION)
    sheet.fit()
    return sheet.figure
