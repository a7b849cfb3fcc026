"""The third stage: deciding which layers the stations support, and setting up what is to be kriged."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from isohyet.answers import map_captions
from isohyet.answers.stored_atlas import INSIDE, WHOLE_FROM_PERCENT
from isohyet.atlas.plan.basins import Basins
from isohyet.atlas.stations.record_statistics import BY_YEAR, Tables, findings_in
from isohyet.atlas.stations.station_tables import credit
from isohyet.errors import Finding, InputError, require_known
from isohyet.geography import background, boundaries
from isohyet.geography.basins import region_of
from isohyet.geography.boundaries import Region
from isohyet.geography.default_region import chosen_region, showing_gauges, usual_step
from isohyet.geography.grid import Grid
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import customised
from isohyet.settings import Settings
from isohyet.settings.value_types import Input
from isohyet.surfaces import station_screening
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.groups import make_networks
from isohyet.surfaces.layer_grids import Surfaces
from isohyet.surfaces.surface import Network

CHECKED_CELLS = 20_000
MONTH_SHEET = "months"
LAYER_KEYS = "name title unit decimals basis sentence unless bands classes group month".split()


@dataclass(frozen=True)
class Plan:
    """Everything about an atlas that is known before any kriging. `networks` lists a guide before what it guides."""

    settings: Settings
    stations: pd.DataFrame
    findings: list[Finding]
    region: Region
    grid: Grid
    areas: dict[str, gpd.GeoDataFrame]
    covariates: Covariates
    layers: list[Layer]
    alternatives: list[Layer]
    networks: dict[str, Network]
    captions: dict[str, str]
    basins: Basins | None

    @property
    def validated(self) -> set[str]:
        """The networks that are cross-validated: all but one that is only a guide."""
        return {quantity.group for quantity in catalogue.quantities_of(self.layers + self.alternatives)}

    @property
    def gridded(self) -> set[str]:
        """The networks that are kriged onto the grid: those that are mapped, and their guides."""
        names = {quantity.group for quantity in catalogue.quantities_of(self.layers)}
        for network in reversed(self.networks.values()):
            if network.guide and network.name in names:
                names.add(network.guide.name)
        return names

    def significant(self, layer: Layer) -> pd.Series:
        """Say which of a layer's stations pass its test, with the false discovery rate held over them all."""
        assert layer.significance
        adjusted_p = self.stations.loc[self.networks[layer.group].site.index, layer.significance.column]
        return adjusted_p <= self.settings.change.false_discovery_percent / 100

    def tested(self, layer: Layer) -> str:
        """Say how many stations pass a layer's test, if it has one."""
        if not layer.significance:
            return ""
        passed = self.significant(layer)
        return map_captions.significant_at(int(passed.sum()), len(passed), self.settings.change.false_discovery_percent)

    def described(self, surfaces: Surfaces) -> list[dict[str, Any]]:
        """Return the layers as the manifest and the page have them."""
        return [
            {name: getattr(layer, name) for name in LAYER_KEYS}
            | {"flat": surfaces.is_flat(layer), "tested": self.tested(layer)}
            for layer in self.layers
        ]

    def basis(self, layer: Layer) -> str:
        """Say how a layer is got."""
        return f"{layer.basis}; {self.tested(layer)}" if layer.significance else layer.basis

    def credit(self, layer: Layer) -> str:
        """Return the source and period of a layer's gauges, and its background."""
        network, choice = self.networks[layer.group], self.settings.kriging.background
        source = credit(self.settings.data, self.stations.loc[network.site.index], network.period)
        if not network.recipe.background:
            return source
        return f"{source}; background: {background.CREDIT if choice == 'bundled' else Path(choice).name}"

    def tags(self, layer: Layer) -> dict[str, str]:
        """Return a layer's source and period, for a raster."""
        source = self.credit(layer)
        years = re.findall(r"\b\d{4}-\d\d(?:\d\d)?\b", source.split(";")[0])
        return {"SOURCE": source, "PERIOD": years[-1] if years else "not stated"}

    @property
    def credits(self) -> list[str]:
        """Every source, each once."""
        return list(dict.fromkeys(map(self.credit, self.layers))) or [credit(self.settings.data, self.stations)]


def make_plan(settings: Settings, tables: Tables) -> Plan:
    """Check everything that can be checked without kriging."""
    findings = findings_in(tables)
    declared = catalogue.for_stations(settings, tables["stations"])
    declared = replace(declared, layers=customised(declared.layers, settings.maps))
    stations = declared.stations
    _check_settings(settings, declared)
    basins = Basins.read(settings) if settings.output.over else None
    region = _region(settings, basins, stations, findings)
    grid = Grid.covering(region.shape, settings.grid.resolution or usual_step(region))
    _check_crs(settings.output.crs, grid)
    usable = _usable(settings, stations, region, findings)
    wanted = declared.layers + declared.alternatives
    covariates, networks = make_networks(settings, usable, wanted, _some_cells(grid), findings, tables.get(BY_YEAR))

    def supported(layers: list[Layer]) -> list[Layer]:
        return [layer for layer in layers if all(quantity.group in networks for quantity in layer.inputs)]

    mapped = {layer.name for layer in supported(declared.layers)}
    for name in (layer.name for layer in declared.layers if layer.name in set(settings.maps.layers) - mapped):
        findings.append(
            Finding("", "not printed", f"maps.layers names {name}, which the records cannot give", "skipped")
        )
    areas = _areas(settings, region, basins, findings) if supported(declared.layers) else {}
    return Plan(
        settings=settings,
        stations=stations,
        findings=list(dict.fromkeys(findings)),
        region=region,
        grid=grid,
        areas=areas,
        covariates=covariates,
        layers=supported(declared.layers),
        alternatives=supported(declared.alternatives),
        networks=networks,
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
    require_known(settings.maps.stations, declared.stations["station"], "maps.stations: there is no station {!r}.")


def _region(settings: Settings, basins: Basins | None, stations: pd.DataFrame, findings: list[Finding]) -> Region:
    lon, lat = stations[["lon", "lat"]].dropna().to_numpy().T
    if basins:
        findings += basins.checked(Places(lon, lat), settings.maps.far_km)
    if basins and settings.grid.region is None:
        return showing_gauges(region_of(basins.polygons), lon, lat)
    return showing_gauges(chosen_region(settings.grid.region, lon, lat, findings), lon, lat)


def _usable(settings: Settings, stations: pd.DataFrame, region: Region, findings: list[Finding]) -> pd.DataFrame:
    """Return the stations that may serve the map."""
    placed = len(stations[["lon", "lat"]].dropna())
    map_expected = not settings.data.records or placed >= MIN_STATIONS
    trusted = settings.data.trust_positions
    usable = stations[station_screening.on_the_map(stations, region, findings, trusted=trusted, needed=map_expected)]
    findings += station_screening.at_odds(usable) + catalogue.cautions(settings, usable)
    return usable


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


def _areas(
    settings: Settings, region: Region, basins: Basins | None, findings: list[Finding]
) -> dict[str, gpd.GeoDataFrame]:
    """Return the districts, the states and the user's polygons, each cut to the region."""
    areas = {name: _cut(boundaries.bundled_areas(name), region) for name in ("districts", "states")}
    if settings.output.polygons:
        areas["polygons"] = _own_polygons(settings.output.polygons, settings.output.polygon_name, region, findings)
    elif basins:
        areas["polygons"] = _cut(basins.polygons, region)
    return {name: frame for name, frame in areas.items() if len(frame)}


def _cut(areas: gpd.GeoDataFrame, region: Region) -> gpd.GeoDataFrame:
    """Return the areas' parts in the region, each with the percentage of its area that that is."""
    if region.is_india and any(areas is boundaries.bundled_areas(name) for name in ("states", "districts")):
        return areas.assign(**{INSIDE: 100.0})
    inside = region.clip(areas.assign(**{INSIDE: shapely.area(areas.geometry.to_numpy())}))
    return inside.assign(**{INSIDE: (100 * shapely.area(inside.geometry.to_numpy()) / inside[INSIDE]).round(1)})


def _own_polygons(source: Input, field: str | None, region: Region, findings: list[Finding]) -> gpd.GeoDataFrame:
    own = boundaries.named_polygons(source, field)
    inside = _cut(own, region)
    if inside.empty:
        raise InputError(f"{source}: none of its polygons lies in {region.name}. Check its CRS.")
    for name in inside["name"][inside[INSIDE] < WHOLE_FROM_PERCENT]:
        detail = f"{name} lies partly outside the region"
        findings.append(Finding("", "polygon outside", detail, "its part inside is used"))
    for name in own["name"][~own["name"].isin(inside["name"])]:
        findings.append(Finding("", "polygon outside", f"{name} lies outside the region", "left out"))
    return inside
