"""Every output of an atlas. Each is a product, keyed on the arguments that its writer is given."""

import logging
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from isohyet import __version__
from isohyet.answers import brief, map_captions
from isohyet.answers.basin_means import means_of, means_table
from isohyet.atlas.fits.cached_fits import Fits
from isohyet.atlas.fits.gauges_table import gauges_table, suspect_stations
from isohyet.atlas.fits.validation_tables import Validation, headline_scores
from isohyet.atlas.outputs.area_tables import area_tables, read_summaries
from isohyet.atlas.outputs.basin_files import basin_files
from isohyet.atlas.outputs.chart_list import charts_of_models
from isohyet.atlas.outputs.gis_files import gis_files
from isohyet.atlas.outputs.map_list import printed_maps, undrawable
from isohyet.atlas.outputs.paper_tables import paper_tables
from isohyet.atlas.outputs.shown_layers import Shown, Significance
from isohyet.atlas.plan.plan import Plan
from isohyet.atlas.stations.credits import credit, credits_of
from isohyet.atlas.stations.record_statistics import Tables
from isohyet.errors import report
from isohyet.export import netcdf
from isohyet.export.csv_files import findings_table, write_csv
from isohyet.export.workbook import write_workbook
from isohyet.figures.house_style import Printing
from isohyet.figures.maps.map_maker import Design, MapMaker
from isohyet.layers.catalogue import quantities_of
from isohyet.layers.declaration import TOPIC_NAMES, Layer
from isohyet.layers.station_statistics import BY_YEAR
from isohyet.layers.styles import style_of
from isohyet.page import index_page
from isohyet.page.gauge_reports import gauge_reports
from isohyet.page.map_data import KnownPlaces, write_map_data, write_places
from isohyet.parallel import Compute
from isohyet.settings import Settings
from isohyet.store.products import Product, Products
from isohyet.surfaces.findings import DISCOUNTED, MEAN_WITHOUT_SKILL, without_skill
from isohyet.surfaces.grids.layer_arrays import as_dataset, titled
from isohyet.surfaces.grids.layer_grids import LayerGrids

log = logging.getLogger("isohyet")
PLACES_FILE = ".cache/places.json"


def write_outputs(
    plan: Plan,
    own_tables: Tables,
    fits: Fits,
    grids: LayerGrids,
    for_gis: LayerGrids,
    charts: list[Product],
    products: Products,
    compute: Compute,
) -> list[dict[str, Any]]:
    """Write everything but the `charts` of the stations, and return the layers as the manifest has them.

    The helpers write the grids and chart the models while the areas, scores and styles are worked out here, since
    the other files hold those. In each round the long jobs go first. The index comes last.
    """
    log.info("Drawing the maps, and writing the GIS files, tables and page")
    settings, validation = plan.settings, Validation(plan.stations, fits)
    credit_of = credits_of(plan.layers, plan.surfaces, plan.stations, settings.data, settings.kriging)

    means = {
        layer.name: means_of(layer, plan.surfaces[layer.group], plan.basins) for layer in plan.layers if plan.basins
    }

    @cache
    def prepared() -> tuple[Tables, list[Shown]]:
        for name, target, write, arguments in _area_tables(settings, plan, grids, means):
            products.make(name, target, write, *arguments)
        scored = _all_tables(settings, plan, own_tables, validation, products)
        return scored, list(_shown(settings, plan, scored, fits, grids, credit_of))

    of_models = list(charts_of_models(plan.layers, validation, settings.kriging.folds, settings.maps))
    early = [*_whole_grids(plan, grids, credit_of), *of_models]
    products.write_all(products.stale_among(early), compute.map_here, "grids", prepared)
    tables, shown = prepared()
    pictures = list(_pictures(settings, plan, shown, validation, grids, means)) if shown else []
    summaries = read_summaries(products.folder, list(plan.areas))
    areas = {kind: gpd.GeoDataFrame(summaries[kind].whole, geometry=own.geometry) for kind, own in plan.areas.items()}
    places = {kind: summary.places for kind, summary in summaries.items()}
    credits = list(dict.fromkeys(credit_of.values())) or [credit(settings.data, plan.stations)]
    sources = [f"Source: {source}." for source in credits]
    files = []
    if shown:
        package, *rasters = gis_files(plan, shown, for_gis, areas)
        files = [package, *_page_files(settings, plan, shown, areas, places, tables["gauges"]), *rasters]
    if settings.output.workbook:
        sheets = tables | {kind: summary.whole for kind, summary in summaries.items()}
        files.insert(1, Product("workbook", "tables.xlsx", write_workbook, (sheets, plan.unstyled, sources)))
    files += [Product(f"table:{name}", f"tables/{name}.csv", write_csv, (table,)) for name, table in tables.items()]
    # The GeoPackage and the workbook take longest, so they go first.
    products.make_all([*files[:2], *pictures, *files[2:]], compute.map_here, "writing")
    if shown:
        listed = (products.folder / PLACES_FILE).read_bytes()
        styled = [each.for_the_page for each in shown]
        products.make(
            "page:-data", "page", write_map_data, plan.grid, styled, plan.captions, settings.maps.far_km, listed
        )

    # Where there is no map, the page reports on each gauge.
    seasons, distribution = settings.annual.seasons, settings.extremes.distribution
    topics = groupby(plan.layers, lambda layer: TOPIC_NAMES[layer.topic])
    index = {
        "heading": f"Rainfall atlas: {plan.region.name}" if shown else "Rain-gauge report",
        "titles": {layer.name: layer.title for layer in plan.layers},
        "topics": {name: [layer.name for layer in own] for name, own in topics},
        "accuracy": {each.layer.name: map_captions.accuracy(each.score) for each in shown if each.layer.has_interval},
        "findings": plan.findings,
        "of_a_grid": brief.PHRASES["of_a_grid"] if plan.is_gridded else "",
        "sources": sources,
        "reports": [] if shown else gauge_reports(tables, plan.findings, seasons, distribution),
        "version": __version__,
        "files": products.files,
        # The galleries follow the order of the layers and of the charts.
        "first": [f"{product.target}.png" for product in (*charts, *pictures, *of_models)],
    }
    products.make("index.html", "index.html", index_page.write_index, index)
    return [each.described for each in shown]


def _all_tables(settings: Settings, plan: Plan, tables: Tables, validation: Validation, products: Products) -> Tables:
    """Return the tables to write, once the findings have gained those that need the cross-validation."""
    mapped = [validation.fits[name] for name in dict.fromkeys(each.group for each in quantities_of(plan.layers))]
    later = suspect_stations(mapped, plan.stations["station"])
    for fit in mapped if plan.basins else ():
        later += without_skill(fit.surface, fit.held_out["k-fold"], 0, MEAN_WITHOUT_SKILL)
    report(finding for finding in later if finding.action in (DISCOUNTED, MEAN_WITHOUT_SKILL))
    report(lost := undrawable(plan))
    plan.findings.extend(later + lost)
    tables = {name: table for name, table in tables.items() if name != BY_YEAR}
    tables |= {"stations": plan.stations, "quality": findings_table(plan.findings)}
    tables |= paper_tables(plan.stations, plan.layers, settings.persistence, settings.annual, settings.zones)
    if plan.layers:
        tables["gauges"] = gauges_table(mapped, plan.stations)
        tables["validation"] = _scores_table(plan, validation.fits, products)
        if len(own := validation.region_table(plan.layers, plan.region)):
            tables["validation_region"] = own
    return tables


def _write_scores(path: Path, validation: Validation, layers: list[Layer], alternatives: list[Layer]) -> list[Path]:
    validation.table(layers, alternatives).to_parquet(path)
    return [path]


def _scores_table(plan: Plan, fits: Fits, products: Products) -> pd.DataFrame:
    """Go by way of the cache, since no colour or title changes a score."""
    target, arguments = ".cache/validation.parquet", (Validation(plan.stations, fits), plan.unstyled, plan.alternatives)
    products.make("table:scores", target, _write_scores, *arguments)
    return pd.read_parquet(products.folder / target)


def _shown(
    settings: Settings, plan: Plan, tables: Tables, fits: Fits, grids: LayerGrids, credits: dict[str, str]
) -> Iterator[Shown]:
    if not plan.layers:
        return
    scores = headline_scores(tables["validation"], tables.get("validation_region", pd.DataFrame()), plan.region.name)
    is_flat = {layer.name: grids.is_flat(layer) for layer in plan.layers}
    noun = map_captions.station_noun(is_gridded=plan.is_gridded)
    for layer in plan.layers:
        fit, scored_as = fits[layer.group], layer.name if layer.has_interval else layer.scored_as
        yield Shown(
            layer=layer,
            fit=fit,
            arrays=as_dataset([layer], grids),
            style=style_of(layer, grids.cells(layer), settings.maps.colours.get(layer.name)),
            score=scores[scored_as] | {"flat": is_flat[scored_as], "gridded": plan.is_gridded},
            credit=credits[layer.group],
            is_flat=is_flat[layer.name],
            significance=Significance.of(layer, fit, plan.stations, settings.change.false_discovery_percent, noun),
        )


def _area_tables(settings: Settings, plan: Plan, grids: LayerGrids, means: dict[str, pd.DataFrame]) -> list[Product]:
    known = {}
    if plan.basins and not settings.output.polygons:
        known = {name: table.set_axis(plan.basins.polygons["name"]) for name, table in means.items()}
    return (
        [area_tables(plan.areas, plan.unstyled, [month.unstyled for month in plan.months], grids, plan.surfaces, known)]
        if plan.layers
        else []
    )


def _pictures(
    settings: Settings,
    plan: Plan,
    shown: list[Shown],
    validation: Validation,
    grids: LayerGrids,
    means: dict[str, pd.DataFrame],
) -> Iterator[Product]:
    """Yield the printed maps, and all that belongs to the basins."""
    options, basins = settings.maps, plan.basins
    printing = Printing(tuple(options.formats), options.dpi)
    outlines = tuple(basins.polygons.geometry) if basins else ()
    maker = MapMaker(plan.region, plan.grid, printing, Design.of(options), options.far_km, outlines, options.generalise)
    yield from printed_maps(plan, maker, shown, grids, validation, means)
    if basins:
        table = means_table(basins, list(means.values()), settings.data.value)
        yield from basin_files(basins, table, shown, grids, plan.stations["station"], maker, plan.crs)


def _whole_grids(plan: Plan, grids: LayerGrids, credits: dict[str, str]) -> list[Product]:
    """Return the files with every layer's values, which `query` and the page read."""
    if not plan.layers:
        return []
    whole = titled(as_dataset(plan.layers, grids), plan.region.name, credits.values())
    values = plan.unstyled, as_dataset(plan.unstyled, grids), plan.grid
    return [
        Product("atlas.nc", "atlas.nc", netcdf.write_netcdf, (whole,)),
        Product("page:-values", "page/values", index_page.write_values, values),
    ]


def _page_files(
    settings: Settings,
    plan: Plan,
    shown: list[Shown],
    areas: dict[str, gpd.GeoDataFrame],
    places: dict[str, pd.DataFrame],
    gauges: pd.DataFrame,
) -> Iterator[Product]:
    """Yield the places that the page can be asked about, and its pictures."""
    described = [each.described for each in shown]
    known = KnownPlaces(
        plan.region,
        plan.grid,
        described,
        plan.stations,
        gauges,
        plan.captions,
        settings.annual.seasons,
        areas,
        places,
        settings.maps.far_km,
    )
    yield Product("page:-places", PLACES_FILE, write_places, (known,))
    for each in shown:
        yield Product(f"page:{each.layer.name}", "page/layers", index_page.write_overlays, (each.arrays, each.style))
