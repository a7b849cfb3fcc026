"""An atlas's files for a GIS."""

from collections.abc import Iterator

import geopandas as gpd

from isohyet.atlas.outputs.shown_layers import Shown
from isohyet.atlas.plan.plan import Plan
from isohyet.atlas.reruns import GIS_GRID_FILE
from isohyet.export import geotiff, netcdf, qgis, vectors
from isohyet.layers.families.annual_totals import MEAN
from isohyet.store.products import Product
from isohyet.surfaces.grids.layer_arrays import as_dataset, titled
from isohyet.surfaces.grids.layer_grids import LayerGrids


def gis_files(
    plan: Plan, shown: list[Shown], grids: LayerGrids, areas: dict[str, gpd.GeoDataFrame]
) -> Iterator[Product]:
    """Yield them, with the GeoPackage first. `grids` are on the plan's grid for a GIS."""
    formats, crs, banded = plan.settings.output.vectors, plan.crs, _banded(plan)
    styles = {each.layer.name: each.style for each in shown}
    edges, arrays = {name: style.edges for name, style in styles.items()}, as_dataset(plan.unstyled, grids)
    shapes = vectors.AtlasShapes(
        plan.stations, plan.unstyled, edges, arrays, grids.grid, plan.region.shape, areas, banded
    )
    yield Product("atlas.gpkg", "atlas.gpkg", vectors.write_vectors, (shapes, crs, formats))
    if "kmz" in formats:
        styled = [(each.layer, each.style) for each in shown if each.layer.classes or each.layer.name in banded]
        yield Product("kmz", "vectors", vectors.write_for_google_earth, (shapes, styled))
    if plan.gis_grid is not plan.grid:
        whole = titled(as_dataset(plan.layers, grids), plan.region.name, (each.credit for each in shown))
        yield Product(GIS_GRID_FILE, GIS_GRID_FILE, netcdf.write_netcdf, (whole,))
    yield Product("atlas.qgz", "atlas.qgz", qgis.write_project, (plan.layers, styles, plan.grid, crs, list(areas)))
    for each in shown:
        layer, class_colours = each.layer, each.style.colours if each.layer.classes else ()
        raster = layer, as_dataset([layer], grids), grids.grid, class_colours, crs, each.tags
        yield Product(f"raster:{layer.name}", f"rasters/{layer.name}", geotiff.write_geotiffs, raster)


def _banded(plan: Plan) -> list[str]:
    """Return the layers of output.bands. By default those are the year's mean, and any that were asked for by name."""
    settings, names = plan.settings, [layer.name for layer in plan.layers]
    asked = set(settings.output.bands)
    if "default" in asked:
        asked |= {MEAN.name, *settings.output.only, *(names if settings.data.table else ())}
    return [name for name in names if asked & {"all", name}]
