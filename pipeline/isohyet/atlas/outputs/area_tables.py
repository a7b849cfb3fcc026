"""The tables of districts, states and the user's polygons."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet.answers.area_summaries import Summary, summarise_areas
from isohyet.answers.stored_atlas import INSIDE, WHOLE_FROM_PERCENT
from isohyet.atlas.outputs.area_errors import shared_errors
from isohyet.atlas.outputs.basin_files import basin_means
from isohyet.atlas.plan.plan import Plan
from isohyet.export.csv_files import write_csv
from isohyet.geography.cell_overlaps import overlaps_km2
from isohyet.layers.declaration import Layer
from isohyet.store.products import Product
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.layer_grids import Surfaces
from isohyet.surfaces.surface import Network


def area_tables(plan: Plan, surfaces: Surfaces) -> Product:
    """Return the product that sums the layers up over each kind of area, and reads them at its places."""
    networks = {name: network for name, network in plan.networks.items() if name in plan.gridded}
    known = None if plan.settings.output.polygons else basin_means(plan)
    arguments = plan.areas, plan.layers, surfaces, networks, plan.covariates, known
    return Product("table:areas", ".", _write_areas, arguments)


def read_summaries(folder: Path, plan: Plan) -> dict[str, Summary]:
    """Return what that product has left in the cache, by the kind of area."""

    def cached(name: str) -> pd.DataFrame:
        return pd.read_parquet(folder / f".cache/{name}.parquet")

    return {kind: Summary(cached(kind), cached(f"{kind}_places")) for kind in plan.areas}


def _write_areas(
    folder: Path,
    areas: dict[str, gpd.GeoDataFrame],
    layers: list[Layer],
    surfaces: Surfaces,
    networks: dict[str, Network],
    covariates: Covariates,
    known: pd.DataFrame | None,
) -> list[Path]:
    """`known` has the means of the polygons of output.over, by name, which stand in place of the grid's."""
    if not areas:
        return []
    (folder / "tables").mkdir(exist_ok=True)
    overlaps = overlaps_km2(np.concatenate([frame.geometry.to_numpy() for frame in areas.values()]), surfaces.grid)
    shares, written = shared_errors(networks, covariates, surfaces.grid, overlaps), []
    for kind, summary in summarise_areas(areas, overlaps, shares, layers, surfaces).items():
        if kind == "polygons" and known is not None:
            is_whole = summary.whole[INSIDE] >= WHOLE_FROM_PERCENT
            summary.whole.loc[is_whole, list(known)] = known.loc[summary.whole["name"][is_whole]].to_numpy()
        for name, table in ((kind, summary.whole), (f"{kind}_places", summary.places)):
            table.to_parquet(cached := folder / f".cache/{name}.parquet")
            written += [cached, *write_csv(folder / f"tables/{name}.csv", table)]
    return written
