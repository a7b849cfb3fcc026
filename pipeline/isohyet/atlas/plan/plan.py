"""Deciding which layers the stations support, and setting up what is to be kriged."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from isohyet.answers.basin_means import checked_against
from isohyet.atlas.plan.areas import areas_in
from isohyet.atlas.plan.chosen_layers import MONTH_SHEET, Held, keeping, needed_by
from isohyet.atlas.stations.record_statistics import Tables, findings_in
from isohyet.errors import Finding, InputError, require_known
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region
from isohyet.geography.default_region import chosen_region, showing_gauges, usual_step
from isohyet.geography.grid import Grid
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.layers.declaration import Layer
from isohyet.layers.station_statistics import BY_YEAR
from isohyet.layers.styles import customised
from isohyet.settings import Settings
from isohyet.settings.effects import Work, unused_settings
from isohyet.settings.value_types import parted
from isohyet.surfaces.groups import Years, make_surfaces, needed_for
from isohyet.surfaces.station_screening import require_near, screened
from isohyet.surfaces.surface import Surface

CHECKED_CELLS = 20_000


@dataclass(frozen=True)
class Plan:
    """Everything about an atlas that is known before any kriging. The later stages add to its `findings`.

    `settings` are as they are carried out. `months` are the twelve layers, mapped or not, if any part of the year is.
    """

    settings: Settings
    stations: pd.DataFrame
    findings: list[Finding]
    region: Region
    grid: Grid
    areas: dict[str, gpd.GeoDataFrame]
    layers: list[Layer]
    months: list[Layer]
    alternatives: list[Layer]
    surfaces: dict[str, Surface]
    captions: dict[str, str]
    basins: Basins | None

    @cached_property
    def unstyled(self) -> list[Layer]:
        """The layers without their titles and levels."""
        return [layer.unstyled for layer in self.layers]


def make_plan(settings: Settings, tables: Tables, held: Held | None = None, *, in_folder: bool = True) -> Plan:
    """Check everything that can be checked without kriging. `held` is what the folder has already."""
    data, output, findings = settings.data, settings.output, findings_in(tables)
    declared = catalogue.for_stations(settings, tables["stations"])
    declared = replace(declared, layers=customised(declared.layers, settings.maps))
    _check_settings(settings, declared)
    outputs = (Work.MAPS, Work.SCORES) if in_folder else ()
    findings += unused_settings(settings, *declared.work(data), Work.GRID, Work.GIS_GRID, *outputs)

    gauges = Places.of(declared.stations[["lon", "lat"]].dropna())
    basins = Basins.read(output.over, output.polygon_name) if output.over else None
    findings += checked_against(basins, gauges, settings.maps.far_km) if basins else []
    region = showing_gauges(chosen_region(settings.grid.region, gauges, basins, findings), gauges)
    grid = Grid.covering(region.shape, settings.grid.resolution or usual_step(region))
    _check_crs(output.crs, grid)

    usable = screened(declared.stations, region, findings, trusted=data.trust_positions)
    if not data.records or len(gauges) >= MIN_STATIONS:
        require_near(gauges, region)
    findings += catalogue.cautions(settings, usable)
    years = Years(tables[BY_YEAR], settings.quality.min_years) if data.records else None
    wanted = declared.layers + declared.alternatives
    surfaces = make_surfaces(usable, wanted, _some_cells(grid), settings.kriging, findings, years)

    def supported(layers: list[Layer]) -> list[Layer]:
        return [layer for layer in layers if all(quantity.group in surfaces for quantity in layer.inputs)]

    layers = supported(declared.layers)
    for layer in declared.layers:
        if layer.name in settings.maps.layers and layer not in layers:
            detail = f"maps.layers names {layer.name}, which the records cannot give"
            findings.append(Finding("", "not printed", detail, "skipped"))
    _require_given(output.only, declared.layers, layers, findings)
    settings, alternatives = keeping(held, settings, layers), supported(declared.alternatives)
    months = [layer for layer in layers if layer.month]
    if settings.output.only:
        layers, alternatives = needed_by(settings.output.only, layers), []
        surfaces, findings = needed_for(layers, surfaces), [each for each in findings if each.check != "no map"]
    areas = areas_in(output, region, basins, findings) if layers else {}
    return Plan(
        settings=settings,
        stations=declared.stations,
        findings=list(dict.fromkeys(findings)),
        region=region,
        grid=grid,
        areas=areas,
        layers=layers,
        months=months if any(layer.quantities[0].part_of for layer in layers) else [],
        alternatives=alternatives,
        surfaces=surfaces,
        captions=declared.captions,
        basins=basins,
    )


def _check_settings(settings: Settings, declared: catalogue.Catalogue) -> None:
    if settings.zones.limits == "printed" and any(layer.spread for layer in declared.layers):
        raise InputError('zones.limits = "printed" needs an SD line. Set annual.distribution = "singh".')
    if settings.output.over and (settings.data.records or not settings.data.table):
        raise InputError("output.over is for the columns of data.table. For an atlas, set output.polygons.")
    catalogue.check_models(declared.layers + declared.alternatives)
    choices = ["default", "all", MONTH_SHEET, *(layer.name for layer in declared.layers)]
    require_known(settings.maps.layers, choices, "maps.layers: there is no layer {!r}.")
    names = declared.stations["station"]
    require_known(parted(settings.maps.stations, names), names, "maps.stations: there is no station {!r}.")


def _require_given(asked: list[str], declared: list[Layer], given: list[Layer], findings: list[Finding]) -> None:
    """Refuse a layer of output.only that too few stations can give, and say why."""
    for layer in declared:
        if layer.name in asked and layer not in given:
            reasons = [each.detail for each in findings if each.check == "no map"]
            own = [reason for reason in reasons if any(quantity.group in reason for quantity in layer.inputs)]
            why = "; ".join(own or reasons)
            raise InputError(f"--only (output.only): {layer.name} cannot be mapped: {why}. Ask for another layer.")


def _some_cells(grid: Grid) -> Places:
    """Return enough of the region's cells to check that a raster covers it."""
    return Places(*grid.centres_of(np.arange(0, grid.cell_count, max(1, grid.cell_count // CHECKED_CELLS))))


def _check_crs(name: str, grid: Grid) -> None:
    try:
        crs = pyproj.CRS(name)
        extent = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform_bounds(*grid.bounds)
        usable = (crs.is_projected or crs.is_geographic) and np.isfinite(extent).all()
    except pyproj.exceptions.ProjError:
        usable = False
    if not usable:
        raise InputError(
            f'output.crs = {name!r} is no CRS for this region. Give one such as "EPSG:7755" or "EPSG:32643".'
        )
