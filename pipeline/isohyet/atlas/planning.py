"""The second stage: deciding which layers the stations support, and setting up what is to be kriged."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj

from isohyet.atlas import screening
from isohyet.atlas.grouping import set_up
from isohyet.atlas.network import Covariates, Network
from isohyet.atlas.reading import Tables, findings_in
from isohyet.errors import Finding, InputError, require_known
from isohyet.geography import boundaries
from isohyet.geography.boundaries import Region
from isohyet.geography.grid import Grid
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import check_colours
from isohyet.settings import Settings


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


def make_plan(settings: Settings, tables: Tables) -> Plan:
    """Check everything that can be checked without kriging."""
    findings = findings_in(tables)
    stations, declared = catalogue.declare(settings, tables["stations"])
    check_colours(settings.maps.colours, declared)
    require_known(settings.maps.stations, stations["station"], "maps.stations: there is no station {!r}.")
    lon, lat = stations[["lon", "lat"]].dropna().to_numpy().T
    few = bool(settings.data.records) and len(lon) < MIN_STATIONS
    if settings.grid.region != "stations":
        region = Region.named(settings.grid.region)
    elif len(lon):
        region = Region.around(lon, lat)
    else:
        raise InputError('grid.region = "stations", but no station has a position. Give the positions in data.sites.')
    grid = Grid.covering(region.shape, settings.grid.resolution)
    _check_crs(settings.output.crs, grid)
    usable = stations[
        screening.on_the_map(stations, region, findings, trusted=settings.data.trust_positions, needed=not few)
    ]
    findings += screening.at_odds(usable)
    sample = np.flatnonzero(grid.mask)[:: max(1, np.count_nonzero(grid.mask) // 20_000)]
    targets = Places(grid.lon[sample % len(grid.lon)], grid.lat[sample // len(grid.lon)])
    alternatives = (
        catalogue.alternative_layers(settings) if "value" not in tables["stations"] and "x" in stations else []
    )
    covariates, networks = set_up(settings, usable, declared + alternatives, targets, findings)
    layers, alternatives = (
        [layer for layer in group if all(s.group in networks for s in layer.inputs)]
        for group in (declared, alternatives)
    )
    areas = _areas(settings, region, findings) if layers else {}
    findings = list(dict.fromkeys(findings))
    return Plan(settings, stations, findings, region, grid, areas, covariates, layers, alternatives, networks)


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


def _areas(settings: Settings, region: Region, findings: list[Finding]) -> dict[str, gpd.GeoDataFrame]:
    """Return the districts, the states and the user's polygons, each cut to the region."""
    areas = {name: region.clip(boundaries.bundled_areas(name)) for name in ("districts", "states")}
    if settings.output.polygons:
        own = boundaries.named_polygons(Path(settings.output.polygons), settings.output.polygon_name)
        areas["polygons"] = inside = region.clip(own.assign(whole=[shape.area for shape in own.geometry]))
        if inside.empty:
            raise InputError(f"{settings.output.polygons}: none of its polygons lies in {region.name}. Check its CRS.")
        cut = [
            name
            for name, shape, whole in zip(inside["name"], inside.geometry, inside.pop("whole"), strict=True)
            if shape.area < 0.99 * whole
        ]
        findings += [
            Finding("", "polygon outside", f"{name} lies partly outside the region", "its part inside is used")
            for name in cut
        ]
        findings += [
            Finding("", "polygon outside", f"{name} lies outside the region", "left out")
            for name in own["name"][~own["name"].isin(inside["name"])]
        ]
    return {name: frame for name, frame in areas.items() if len(frame)}
