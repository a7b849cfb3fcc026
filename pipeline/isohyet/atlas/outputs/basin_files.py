"""What an atlas's folder gains from output.over."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from isohyet.answers.basin_means import between_isohyets, thiessen_cells
from isohyet.atlas.outputs.shown_layers import Shown
from isohyet.atlas.reruns import CACHED_MEANS
from isohyet.export.csv_files import write_csv
from isohyet.export.vectors import write_vectors
from isohyet.figures.house_style import draw_and_save
from isohyet.figures.maps.map_maker import MapMaker
from isohyet.figures.maps.thiessen_map import thiessen_map
from isohyet.geography.basins import Basins
from isohyet.store.products import Product
from isohyet.surfaces.grids.layer_grids import LayerGrids


def basin_files(
    basins: Basins,
    means: pd.DataFrame,
    shown: list[Shown],
    grids: LayerGrids,
    names: pd.Series,
    maker: MapMaker,
    crs: str,
) -> Iterator[Product]:
    """Yield the polygons' means, their Thiessen polygons and weights, and their areas between isohyets."""
    polygons, inside, cells, bands = basins.polygons, maker.region.clip(basins.polygons), [], []
    for each in shown:
        layer, style = each.layer, each.style
        cells.append(thiessen_cells(polygons, layer, each.fit.surface, names))
        bands.append(between_isohyets(inside, layer.name, grids.cells(layer).astype(float), grids.in_degrees, style))
        draw = partial(thiessen_map, maker.region, polygons.geometry, cells[-1], layer, style, maker.design)
        yield Product(
            f"map:{layer.name}-thiessen", f"maps/thiessen_{layer.name}", draw_and_save, (draw, maker.printing)
        )
    thiessen = pd.concat(cells, ignore_index=True)
    tables = {"thiessen_weights": pd.DataFrame(thiessen.drop(columns="geometry")), "isohyet_areas": pd.concat(bands)}
    yield from (Product(f"table:{name}", f"tables/{name}.csv", write_csv, (table,)) for name, table in tables.items())
    yield Product("table:basins", ".", _write_means, (means,))
    shapes = [("basins", gpd.GeoDataFrame(means, geometry=polygons.geometry)), ("thiessen", thiessen)]
    yield Product("basins.gpkg", "basins.gpkg", write_vectors, (shapes, crs))


def _write_means(folder: Path, means: pd.DataFrame) -> list[Path]:
    (folder / "tables").mkdir(exist_ok=True)
    means.to_parquet(folder / CACHED_MEANS)
    return [folder / CACHED_MEANS, *write_csv(folder / "tables" / "basins.csv", means)]
