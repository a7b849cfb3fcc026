"""The last stage: writing every output. Each is a product, keyed on the arguments that its writer is given."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import geopandas as gpd
import pandas as pd

from isohyet import __version__
from isohyet.answers import map_captions
from isohyet.answers.area_summaries import Summary
from isohyet.atlas.fits import suspect_gauges, validation_tables
from isohyet.atlas.fits.cached_fits import Fields, Fit
from isohyet.atlas.outputs.area_tables import area_tables, read_summaries
from isohyet.atlas.outputs.basin_files import basin_files
from isohyet.atlas.outputs.chart_list import charts
from isohyet.atlas.outputs.map_list import printed_maps
from isohyet.atlas.outputs.paper_tables import paper_tables
from isohyet.atlas.plan.plan import Plan
from isohyet.atlas.stations.record_statistics import BY_YEAR, Tables
from isohyet.errors import Finding, report
from isohyet.export import geotiff, netcdf, qgis, vectors
from isohyet.export.csv_files import findings_table, write_csv
from isohyet.export.workbook import write_workbook
from isohyet.figures.house_style import Printing, draw_and_save
from isohyet.layers.declaration import TOPIC_NAMES
from isohyet.layers.styles import Style, style_of
from isohyet.page import index_page
from isohyet.page.gauge_reports import gauge_reports
from isohyet.page.map_data import MapData, write_map_data
from isohyet.parallel import Compute
from isohyet.store.products import Product, Products

log = logging.getLogger("isohyet")


@dataclass(frozen=True)
class _Mapped:
    """What the outputs of the layers share. `styles` and `scores` are by layer."""

    plan: Plan
    fields: Fields
    styles: dict[str, Style]
    scores: dict[str, dict[str, Any]]


def write_outputs(products: Products, plan: Plan, tables: Tables, fields: Fields, compute: Compute) -> list[Finding]:
    """Write everything, and return the findings.

    The areas are summed up beside the drawing, since the other files hold their figures. In each round the long
    jobs go first. The index comes last, as it lists the rest.
    """
    log.info("Drawing the maps and charts")
    suspected = suspect_gauges.suspect_stations(plan, fields.fits)
    report(finding for finding in suspected if finding.action == suspect_gauges.DISCOUNTED)
    findings = plan.findings + suspected
    tables = _all_tables(plan, tables, fields.fits, findings)
    mapped = _mapped(plan, fields, tables)

    pictures = list(_pictures(mapped, tables))
    products.make_all(
        [area_tables(plan, fields.surfaces), *pictures] if plan.layers else pictures, compute.map_here, "drawing"
    )

    log.info("Writing the GIS files, tables and page")
    summaries = read_summaries(products.folder, plan) if plan.layers else {}
    files = [*_gis_files(mapped, summaries), *_page_data(mapped, summaries, tables["gauges"])] if plan.layers else []
    if plan.settings.output.workbook:
        sheets = tables | {name: summary.whole for name, summary in summaries.items()}
        files.insert(1, Product("workbook", "tables.xlsx", write_workbook, (sheets, plan.layers, _sources(plan))))
    files += [Product(f"table:{name}", f"tables/{name}.csv", write_csv, (table,)) for name, table in tables.items()]
    products.make_all(files, compute.map_here, "writing")

    # The galleries follow the order of the layers and of the charts.
    listed = {"files": products.files, "first": [f"{product.target}.png" for product in pictures]}
    products.make("index.html", "index.html", index_page.write_index, _index(mapped, tables, findings) | listed)
    return findings


def _all_tables(plan: Plan, tables: Tables, fits: dict[str, Fit], findings: list[Finding]) -> Tables:
    tables = {name: table for name, table in tables.items() if name != BY_YEAR}
    tables |= {"stations": plan.stations, "quality": findings_table(findings)} | dict(paper_tables(plan))
    if plan.layers:
        tables["gauges"] = suspect_gauges.gauges_table(plan, fits)
        tables["validation"] = validation_tables.validation_table(plan, fits)
        if len(own := validation_tables.region_table(plan, fits)):
            tables["validation_region"] = own
    return tables


def _mapped(plan: Plan, fields: Fields, tables: Tables) -> _Mapped:
    scores, surfaces, colours = {}, fields.surfaces, plan.settings.maps.colours
    if plan.layers:
        own = tables.get("validation_region", pd.DataFrame())
        scores = validation_tables.headline_scores(tables["validation"], own, plan.region.name)
    for layer in (layer for layer in plan.layers if layer.name in scores):
        scores[layer.name]["flat"] = surfaces.is_flat(layer)
    styles = {layer.name: style_of(layer, surfaces.cells(layer), colours.get(layer.name)) for layer in plan.layers}
    return _Mapped(plan, fields, styles, scores)


def _pictures(mapped: _Mapped, tables: Tables) -> Iterator[Product]:
    """Yield the printed maps, all that belongs to the basins, and the charts."""
    plan, fields = mapped.plan, mapped.fields
    printing = Printing(tuple(plan.settings.maps.formats), plan.settings.maps.dpi)
    if plan.layers:
        yield from printed_maps(plan, fields, mapped.styles, mapped.scores, printing)
        yield from basin_files(plan, fields, mapped.styles, printing)
    for name, draw in charts(plan, tables, fields.fits):
        yield Product(f"chart:{name}", f"charts/{name}", draw_and_save, (draw, printing))


def _sources(plan: Plan) -> list[str]:
    return [f"Source: {source}." for source in plan.credits]


def _index(mapped: _Mapped, tables: Tables, findings: list[Finding]) -> dict[str, Any]:
    """Return what index.html says. Where there is no map, it reports on each gauge."""
    plan, settings = mapped.plan, mapped.plan.settings
    topics = groupby(plan.layers, lambda layer: TOPIC_NAMES[layer.topic])
    seasons, distribution = settings.annual.seasons, settings.extremes.distribution
    return {
        "heading": f"Rainfall atlas: {plan.region.name}" if plan.layers else "Rain-gauge report",
        "titles": {layer.name: layer.title for layer in plan.layers},
        "topics": {name: [layer.name for layer in own] for name, own in topics},
        "accuracy": {name: map_captions.accuracy(score) for name, score in mapped.scores.items()},
        "findings": findings,
        "sources": _sources(plan),
        "reports": [] if plan.layers else gauge_reports(tables, findings, seasons, distribution),
        "version": __version__,
    }


def _with_shapes(plan: Plan, summaries: dict[str, Summary]) -> dict[str, gpd.GeoDataFrame]:
    return {name: gpd.GeoDataFrame(summaries[name].whole, geometry=own.geometry) for name, own in plan.areas.items()}


def _gis_files(mapped: _Mapped, summaries: dict[str, Summary]) -> Iterator[Product]:
    plan, surfaces, styles = mapped.plan, mapped.fields.surfaces, mapped.styles
    layers, output = plan.layers, plan.settings.output
    edges = {name: style.edges for name, style in styles.items()}
    shapes = vectors.AtlasShapes(plan.stations, layers, edges, surfaces, _with_shapes(plan, summaries))
    yield Product("atlas.gpkg", "atlas.gpkg", vectors.write_vectors, (shapes, output.crs, output.vectors))
    yield Product("atlas.nc", "atlas.nc", netcdf.write_netcdf, (layers, surfaces, "; ".join(plan.credits)))
    project = layers, styles, plan.grid, output.crs, list(plan.areas)
    yield Product("atlas.qgz", "atlas.qgz", qgis.write_project, project)
    for layer in layers:
        class_colours = styles[layer.name].colours if layer.classes else ()
        raster = layer, class_colours, surfaces.of(layer), output.crs, plan.tags(layer)
        yield Product(f"raster:{layer.name}", f"rasters/{layer.name}", geotiff.write_geotiffs, raster)


def _page_data(mapped: _Mapped, summaries: dict[str, Summary], gauges: pd.DataFrame) -> Iterator[Product]:
    plan, surfaces = mapped.plan, mapped.fields.surfaces
    yield Product("page:-values", "page/values", index_page.write_values, (plan.layers, surfaces))
    notes = {
        layer.name: map_captions.layer_note(plan.basis(layer), mapped.scores.get(layer.name)) for layer in plan.layers
    }
    layers = [
        layer | {"note": notes[layer["name"]]} | mapped.styles[layer["name"]]._asdict()
        for layer in plan.described(surfaces)
    ]
    data = MapData(
        region=plan.region,
        grid=plan.grid,
        layers=layers,
        stations=plan.stations,
        gauges=gauges,
        captions=plan.captions,
        seasons=plan.settings.annual.seasons,
        far_km=plan.settings.maps.far_km,
        areas=_with_shapes(plan, summaries),
        places={name: summary.places for name, summary in summaries.items()},
    )
    yield Product("page:-data", "page", write_map_data, (data,))
    for layer in plan.layers:
        overlay = layer, mapped.styles[layer.name], surfaces.of(layer)
        yield Product(f"page:{layer.name}", "page/layers", index_page.write_overlays, overlay)
