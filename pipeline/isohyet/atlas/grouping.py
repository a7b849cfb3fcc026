"""Choosing the covariates, stations and guide of each group of sources."""

from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.atlas.network import Covariates, Network, merge_sites, recipe_for
from isohyet.errors import Finding, InputError, suggest
from isohyet.gauges.stations import quantity_of, read_normals
from isohyet.geography import terrain
from isohyet.geography.boundaries import mostly_in_india
from isohyet.geography.rasters import read_drift
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers.annual import MEAN
from isohyet.layers.declaration import Layer, Source
from isohyet.layers.persistence import X
from isohyet.settings import Settings, bundled, schema
from isohyet.store.products import BUNDLED_TABLES


def _covariates(
    options: schema.Kriging, lon: np.ndarray, lat: np.ndarray, targets: Places, findings: list[Finding]
) -> Covariates:
    """Read the terrain and the drifts. The user's elevation is also a drift, at its own resolution."""
    all_lon, all_lat = np.append(lon, targets.lon), np.append(lat, targets.lat)
    bounds = all_lon.min(), all_lat.min(), all_lon.max(), all_lat.max()
    own = [options.elevation] if options.terrain and options.elevation else []
    drifts = tuple(read_drift(Path(path), bounds, all_lon, all_lat) for path in dict.fromkeys([*own, *options.drifts]))
    land = None
    if own:
        land = terrain.own_terrain(Path(own[0]), bounds, options.winds_from_deg)
    elif options.terrain and terrain.bundled_covers(lon, lat):
        land = terrain.bundled_terrain(tuple(options.winds_from_deg))
    elif options.terrain:
        action = "kriged without terrain; name an elevation raster with kriging.elevation"
        findings.append(Finding("", "no terrain", "the stations reach beyond the bundled elevation", action))
    return Covariates(land, drifts)


def _models(options: schema.Kriging, groups: list[str]) -> dict[str, schema.Model]:
    """Return the user's models by group. A known column's heading, such as annual_mm, may stand for its group."""
    models = {}
    for name, model in options.models.items():
        group = {MEAN.column: MEAN.group, X.column: X.group}.get(quantity_of(name), quantity_of(name))
        if group not in (*groups, MEAN.group):
            raise InputError(f"kriging.models.{name}: nothing of that name is kriged. {suggest(name, groups)}")
        if model.guide not in (None, "none", MEAN.group, *groups):
            raise InputError(
                f"kriging.models.{name}.guide = {model.guide!r}. {suggest(str(model.guide), [*groups, 'none'])}"
            )
        models[group] = model
    return models


def _gauges(
    settings: Settings, stations: pd.DataFrame, sources: tuple[Source, ...], findings: list[Finding]
) -> pd.DataFrame | None:
    """Return the stations that can give a group's map. Too few is an error in a table, and a skipped map in records."""
    gauges = stations.dropna(subset=[source.column for source in sources])
    if settings.data.records:
        gauges = gauges[gauges[sources[0].years] >= settings.quality.min_years]
    count = len(set(Places(gauges["lon"].to_numpy(), gauges["lat"].to_numpy()).sites())) if len(gauges) else 0
    if count >= MIN_STATIONS:
        return gauges
    needs = f"{sources[0].group} needs {MIN_STATIONS} stations at different places"
    if not settings.data.records:
        raise InputError(
            f"Too few stations: {needs}, and there are {count}. Add more; they may lie outside the region."
        )
    detail = f"{needs} whose records are long enough for it, and has {count}"
    findings.append(Finding("", "no map", detail, "skipped"))
    return None


def set_up(
    settings: Settings, stations: pd.DataFrame, layers: list[Layer], targets: Places, findings: list[Finding]
) -> tuple[Covariates, dict[str, Network]]:
    """Return the covariates, and a network for each group that has stations enough, each guide before its users."""
    groups: dict[str, tuple[Source, ...]] = {}
    for source in dict.fromkeys(source for layer in layers for source in layer.inputs):
        groups[source.group] = (*groups.get(source.group, ()), source)
    models = _models(settings.kriging, list(groups))
    gauges = {
        name: rows for name in groups if (rows := _gauges(settings, stations, groups[name], findings)) is not None
    }
    if not gauges:
        return Covariates(None, ()), {}
    lon, lat = stations["lon"].to_numpy(), stations["lat"].to_numpy()
    covariates = _covariates(settings.kriging, lon, lat, targets, findings)

    def guide_of(name: str) -> str | None:
        return models.get(name, schema.Model()).guide or groups[name][0].guide

    borrowed = MEAN.group not in groups and MEAN.group in map(guide_of, gauges) and mostly_in_india(lon, lat)
    if borrowed:
        groups[MEAN.group] = (MEAN,)
        gauges[MEAN.group] = read_normals(bundled(BUNDLED_TABLES["normals"]), schema.Data(), [])
        action = 'the bundled 1991-2020 normals serve as its drift; kriging.models.NAME.guide = "none" does without'
        findings.append(Finding("", "guide", "the table has no annual rainfall to guide its map", action))
    networks: dict[str, Network] = {}

    def add(name: str, waiting: tuple[str, ...]) -> None:
        if name in waiting:
            raise InputError(f'kriging.models: {" and ".join(waiting)} guide each other. Set one guide to "none".')
        guide, own, sources = guide_of(name), models.get(name, schema.Model()), groups[name]
        guide = guide if guide in gauges else None
        if guide and guide not in networks:
            add(guide, (*waiting, name))
        lent = borrowed and name == MEAN.group
        known = Covariates(covariates.terrain, ()) if lent else covariates
        recipe = recipe_for(sources[0].transform, guide, own, settings.kriging, known)
        site, sites = merge_sites(gauges[name], sources, recipe.transform, [] if lent else findings)
        places = known.at(sites.pop("lon").to_numpy(), sites.pop("lat").to_numpy())
        networks[name] = Network(name, sources, site, places, sites.to_numpy(), recipe, guide)

    for name in gauges:
        if name not in networks:
            add(name, ())
    return covariates, networks
