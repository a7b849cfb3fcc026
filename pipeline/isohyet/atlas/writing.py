"""The last stage: writing every output. Each is a product, keyed on the arguments that its writer is given."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet import __version__
from isohyet.answers import wording
from isohyet.answers.areas import summarise_areas
from isohyet.answers.stored import INSIDE, WHOLE_FROM_PERCENT
from isohyet.atlas import scoring, suspects
from isohyet.atlas.area_errors import shared_errors
from isohyet.atlas.basin_files import basin_files, basin_means
from isohyet.atlas.charts import charts
from isohyet.atlas.covariates import Covariates
from isohyet.atlas.fields import Fields, Fit
from isohyet.atlas.network import Network
from isohyet.atlas.paper_tables import paper_tables
from isohyet.atlas.planning import Plan
from isohyet.atlas.printing import printed_maps
from isohyet.atlas.summarising import BY_YEAR, Tables, findings_table
from isohyet.errors import Finding, report
from isohyet.export import geotiff, netcdf, qgis, vectors
from isohyet.export.csv_files import write_csv
from isohyet.export.workbook import write_workbook
from isohyet.figures.house import Printing, draw_and_save
from isohyet.geography.zonal import overlaps_km2
from isohyet.layers.declaration import TOPIC_NAMES, Layer
from isohyet.layers.styles import Style, style_of
from isohyet.layers.surfaces import Surfaces
from isohyet.page import site
from isohyet.page.map_data import MapData, write_map_data
from isohyet.page.reports import gauge_reports
from isohyet.parallel import Compute
from isohyet.store.products import Product, Products

log = logging.getLogger("isohyet")
Areas = dict[str, gpd.GeoDataFrame]


@dataclass(frozen=True)
class _Mapped:
    """What the outputs of the layers share. `styles` and `scores` are by layer."""

    plan: Plan
    fits: dict[str, Fit]
    surfaces: Surfaces
    styles: dict[str, Style]
    scores: dict[str, dict[str, Any]]
    areas: Areas
    places: dict[str, pd.DataFrame]


def write_outputs(products: Products, plan: Plan, tables: Tables, fields: Fields, compute: Compute) -> list[Finding]:
    """Write everything, and return the findings. The long jobs go first, and the index last, as it lists the rest."""
    log.info("Writing the maps, charts and GIS files")
    suspected = suspects.suspect_stations(plan, fields.fits)
    report(finding for finding in suspected if finding.action == suspects.DISCOUNTED)
    findings = plan.findings + suspected
    tables = {name: table for name, table in tables.items() if name != BY_YEAR}
    tables |= {"stations": plan.stations, "quality": findings_table(findings)}
    tables |= paper_tables(plan)
    options, scores, wanted, of_areas = plan.settings.maps, {}, [], {}
    printing = Printing(tuple(options.formats), options.dpi)
    if plan.layers:
        tables["gauges"] = suspects.gauges_table(plan, fields.fits)
        tables["validation"] = scoring.validation_table(plan, fields.fits)
        if len(own := scoring.region_table(plan, fields.fits)):
            tables["validation_region"] = own
        scores = scoring.headline_scores(tables["validation"], own, plan.region.name)
        for layer in (layer for layer in plan.layers if layer.name in scores):
            scores[layer.name]["flat"] = fields.surfaces.is_flat(layer)
        styles = {
            layer.name: style_of(layer, fields.surfaces.cells(layer), options.colours.get(layer.name))
            for layer in plan.layers
        }
        mapped = _Mapped(
            plan, fields.fits, fields.surfaces, styles, scores, *_summed_areas(products, plan, fields.surfaces)
        )
        wanted += [*_gis_files(mapped), *_page_data(mapped), *printed_maps(plan, fields, styles, scores, printing)]
        of_areas = {name: pd.DataFrame(frame.drop(columns="geometry")) for name, frame in mapped.areas.items()}
        wanted += basin_files(plan, fields, styles, printing)
    sources = [f"Source: {source}." for source in plan.credits]
    if plan.settings.output.workbook:
        wanted.insert(0, Product("workbook", "tables.xlsx", write_workbook, (tables | of_areas, plan.layers, sources)))
    wanted += [Product(f"table:{name}", f"tables/{name}.csv", write_csv, (table,)) for name, table in tables.items()]
    wanted += [
        Product(f"chart:{name}", f"charts/{name}", draw_and_save, (draw, printing))
        for name, draw in charts(plan, tables, fields.fits)
    ]
    products.make_all(wanted, compute.map_here)
    content = {
        "heading": f"Rainfall atlas: {plan.region.name}" if plan.layers else "Rain-gauge report",
        "titles": {layer.name: layer.title for layer in plan.layers},
        "topics": {
            name: [layer.name for layer in own]
            for name, own in groupby(plan.layers, lambda layer: TOPIC_NAMES[layer.topic])
        },
        "accuracy": {name: wording.accuracy(score) for name, score in scores.items()},
        "findings": findings,
        "sources": sources,
        "reports": []
        if plan.layers
        else gauge_reports(tables, findings, plan.settings.annual.seasons, plan.settings.extremes.distribution),
        "version": __version__,
        "files": products.files,
        # The galleries follow the order of the layers and of the charts.
        "first": [f"{product.target}.png" for product in wanted],
    }
    products.make("index.html", "index.html", site.write_index, content)
    return findings


def _summed_areas(products: Products, plan: Plan, surfaces: Surfaces) -> tuple[Areas, dict[str, pd.DataFrame]]:
    """Return the layers summed up over each kind of area, and at its places, by way of the cache."""
    networks = {name: network for name, network in plan.networks.items() if name in plan.gridded}
    known = None if plan.settings.output.polygons else basin_means(plan)
    products.make("table:areas", ".", _write_areas, plan.areas, plan.layers, surfaces, networks, plan.covariates, known)

    def cached(name: str) -> pd.DataFrame:
        return pd.read_parquet(products.folder / f".cache/{name}.parquet")

    areas = {name: gpd.GeoDataFrame(cached(name), geometry=shapes.geometry) for name, shapes in plan.areas.items()}
    return areas, {name: cached(f"{name}_places") for name in areas}


def _write_areas(
    folder: Path,
    areas: Areas,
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


def _gis_files(mapped: _Mapped) -> Iterator[Product]:
    plan, surfaces, styles = mapped.plan, mapped.surfaces, mapped.styles
    layers, output = plan.layers, plan.settings.output
    edges = {name: style.edges for name, style in styles.items()}
    shapes = vectors.AtlasShapes(plan.stations, layers, edges, surfaces, mapped.areas)
    yield Product("atlas.gpkg", "atlas.gpkg", vectors.write_vectors, (shapes, output.crs, output.vectors))
    yield Product("atlas.nc", "atlas.nc", netcdf.write_netcdf, (layers, surfaces, "; ".join(plan.credits)))
    project = layers, styles, plan.grid, output.crs, list(mapped.areas)
    yield Product("atlas.qgz", "atlas.qgz", qgis.write_project, project)
    for layer in layers:
        class_colours = styles[layer.name].colours if layer.classes else ()
        raster = layer, class_colours, surfaces.of(layer), output.crs, plan.tags(layer)
        yield Product(f"raster:{layer.name}", f"rasters/{layer.name}", geotiff.write_geotiffs, raster)


def _page_data(mapped: _Mapped) -> Iterator[Product]:
    plan, surfaces = mapped.plan, mapped.surfaces
    yield Product("page:-values", "page/values", site.write_values, (plan.layers, surfaces))
    notes = {layer.name: wording.layer_note(plan.basis(layer), mapped.scores.get(layer.name)) for layer in plan.layers}
    layers = [
        layer | {"note": notes[layer["name"]]} | mapped.styles[layer["name"]]._asdict()
        for layer in plan.described(surfaces)
    ]
    data = MapData(
        region=plan.region,
        grid=plan.grid,
        layers=layers,
        stations=plan.stations,
        gauges=suspects.gauges_table(plan, mapped.fits),
        captions=plan.captions,
        seasons=plan.settings.annual.seasons,
        far_km=plan.settings.maps.far_km,
        areas=mapped.areas,
        places=mapped.places,
    )
    yield Product("page:-data", "page", write_map_data, (data,))
    for layer in plan.layers:
        overlay = layer, mapped.styles[layer.name], surfaces.of(layer)
        yield Product(f"page:{layer.name}", "page/layers", site.write_overlays, overlay)
