"""The tables of districts, states and the user's polygons."""

from pathlib import Path

import geopandas as gpd
import pandas as pd

from isohyet.answers.area_summaries import Summary, summarise_areas
from isohyet.answers.stored_atlas import INSIDE, WHOLE_FROM_PERCENT
from isohyet.export.csv_files import write_csv
from isohyet.layers.declaration import Layer
from isohyet.store.products import Product
from isohyet.surfaces.grids.layer_grids import LayerGrids
from isohyet.surfaces.groups import needed_for
from isohyet.surfaces.surface import Surface


def area_tables(
    areas: dict[str, gpd.GeoDataFrame],
    layers: list[Layer],
    months: list[Layer],
    grids: LayerGrids,
    surfaces: dict[str, Surface],
    known: dict[str, pd.DataFrame],
) -> Product:
    """Return the product that sums the layers up over each kind of area, and reads them at its places.

    `known` has, by layer, the means of the polygons of output.over, by name. They stand in place of the grid's.
    """
    return Product(
        "table:areas", ".", _write_areas, (areas, layers, months, grids, needed_for(layers, surfaces), known)
    )


def read_summaries(folder: Path, kinds: list[str]) -> dict[str, Summary]:
    """Return what that product has left in the cache, by the kind of area."""

    def cached(name: str) -> pd.DataFrame:
        return pd.read_parquet(folder / f".cache/{name}.parquet")

    return {kind: Summary(cached(kind), cached(f"{kind}_places")) for kind in kinds}


def _write_areas(
    folder: Path,
    areas: dict[str, gpd.GeoDataFrame],
    layers: list[Layer],
    months: list[Layer],
    grids: LayerGrids,
    surfaces: dict[str, Surface],
    known: dict[str, pd.DataFrame],
) -> list[Path]:
    if not areas:
        return []
    (folder / "tables").mkdir(exist_ok=True)
    written = []
    for kind, (whole, places) in summarise_areas(areas, layers, grids, surfaces, months).items():
        for name, means in known.items() if kind == "polygons" else ():
            is_whole = whole[INSIDE] >= WHOLE_FROM_PERCENT
            own = means.loc[whole["name"][is_whole], ["estimate", "p05", "p95"]]
            whole.loc[is_whole, [name, f"{name}_p05", f"{name}_p95"]] = own.to_numpy()
        for name, table in ((kind, whole), (f"{kind}_places", places)):
            table.to_parquet(cached := folder / f".cache/{name}.parquet")
            written += [cached, *write_csv(folder / f"tables/{name}.csv", table)]
    return written
