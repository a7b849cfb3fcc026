"""What an atlas's folder gains from output.over."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd

from isohyet.atlas import over_areas
from isohyet.atlas.fits.cached_fits import Fields
from isohyet.atlas.plan.plan import Plan
from isohyet.export.csv_files import write_csv
from isohyet.export.vectors import write_vectors
from isohyet.figures.house_style import Printing, draw_and_save
from isohyet.figures.thiessen_map import thiessen_map
from isohyet.layers.styles import Style
from isohyet.store.products import Product


def basin_files(plan: Plan, fields: Fields, styles: dict[str, Style], printing: Printing) -> Iterator[Product]:
    """Yield the polygons' means, their Thiessen polygons and weights, and their areas between isohyets."""
    if not plan.basins:
        return
    polygons, cells, bands = plan.basins.polygons, [], []
    for layer in plan.layers:
        style = styles[layer.name]
        cells.append(over_areas.thiessen_cells(polygons, layer, plan.networks[layer.group], plan.stations["station"]))
        bands.append(over_areas.between_isohyets(polygons, layer, fields.surfaces, style))
        draw = partial(
            thiessen_map,
            plan.region,
            polygons.geometry,
            cells[-1],
            layer,
            style,
            is_paper=plan.settings.maps.style == "paper",
        )
        yield Product(f"map:{layer.name}-thiessen", f"maps/thiessen_{layer.name}", draw_and_save, (draw, printing))
    means = over_areas.means_table(plan.basins, plan.settings, plan.layers, plan.networks, plan.covariates)
    thiessen = pd.concat(cells, ignore_index=True)
    tables = {"thiessen_weights": pd.DataFrame(thiessen.drop(columns="geometry")), "isohyet_areas": pd.concat(bands)}
    yield from (Product(f"table:{name}", f"tables/{name}.csv", write_csv, (table,)) for name, table in tables.items())
    yield Product("table:basins", ".", _write_means, (means,))
    shapes = [("basins", gpd.GeoDataFrame(means, geometry=polygons.geometry)), ("thiessen", thiessen)]
    yield Product("basins.gpkg", "basins.gpkg", write_vectors, (shapes, plan.settings.output.crs))


def basin_means(plan: Plan) -> pd.DataFrame | None:
    """Return each polygon's kriged means and bounds, under the layers' names."""
    if not plan.basins:
        return None
    figures: dict[str, tuple[float, ...]] = {}
    for layer in plan.layers:
        means = [
            over_areas.kriged_mean(layer, plan.networks[layer.group], own, plan.covariates)
            for own in plan.basins.pieces
        ]
        figures |= dict(zip((layer.name + band for band in layer.bands), zip(*means, strict=True), strict=True))
    return pd.DataFrame(figures, plan.basins.polygons["name"])


def _write_means(folder: Path, means: pd.DataFrame) -> list[Path]:
    (folder / "tables").mkdir(exist_ok=True)
    means.to_parquet(folder / over_areas.CACHED_MEANS)
    return [folder / over_areas.CACHED_MEANS, *write_csv(folder / "tables" / "basins.csv", means)]
