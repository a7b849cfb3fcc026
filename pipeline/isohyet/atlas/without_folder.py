"""Kriging a station table at some points or on a grid, with nothing written."""

import logging

import pandas as pd
import xarray as xr

from isohyet.answers.basin_means import side_by_side
from isohyet.atlas.plan.plan import make_plan
from isohyet.atlas.stations.credits import credits_of
from isohyet.atlas.stations.record_statistics import Tables, findings_in
from isohyet.errors import Finding, counted, report
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.parallel import computing
from isohyet.reading.context import Context
from isohyet.reading.positions import read_points
from isohyet.settings import Settings
from isohyet.settings.value_types import Input
from isohyet.surfaces.findings import remarks_on
from isohyet.surfaces.gridding import on_grid
from isohyet.surfaces.groups import make_surfaces, needed_for
from isohyet.surfaces.layer_arrays import as_dataset, titled
from isohyet.surfaces.station_screening import screened

log = logging.getLogger("isohyet")


def krige_at(settings: Settings, tables: Tables, at: Input) -> pd.DataFrame:
    """Return the points in order, with the estimate and interval of each column of data.value, and any names."""
    findings = findings_in(tables)
    points = read_points(at, Context(settings.data, findings))
    declared, targets = catalogue.for_stations(settings, tables["stations"]), Places.of(points)
    region = chosen_region(settings.grid.region, Places.of(declared.stations))
    stations = screened(declared.stations, region, findings, trusted=settings.data.trust_positions)
    surfaces, results = make_surfaces(stations, declared.layers, targets, settings.kriging, findings), []
    for layer in declared.layers:
        surface = surfaces[layer.group]
        results.append(pd.DataFrame(layer.columns({layer.name: surface.at(targets).layer(0)})))
        findings += remarks_on(surface, stations["station"])
        if far := int((targets.distance_to(surface.places) > settings.maps.far_km).sum()):
            detail = f"over {settings.maps.far_km:g} km from any station: {counted(far, 'point')}"
            findings.append(Finding("", "far from gauges", detail, "estimated; see their intervals"))
    log.info("The estimate is the median.")
    report(findings)
    result = points[["lat", "lon"]].join(side_by_side(results, settings.data.value))
    return result.join(points.drop(columns=["lat", "lon"]))


def krige_grid(settings: Settings, tables: Tables) -> xr.Dataset:
    """Return the layers as atlas.nc would hold them."""
    plan = make_plan(settings, tables)
    report(plan.findings)
    with computing(settings.compute.scheduler) as compute:
        grids = on_grid(needed_for(plan.layers, plan.surfaces), plan.grid, compute)
    for name in dict.fromkeys(layer.group for layer in plan.layers):
        report(remarks_on(plan.surfaces[name], plan.stations["station"]))
    fitted = {
        name: own.fitted_as(own.field.model, with_background=bool(own.field.background_levels))
        for name, own in plan.surfaces.items()
    }
    credits = credits_of(plan.layers, fitted, plan.stations, settings.data, settings.kriging.background)
    layers = titled(as_dataset(plan.layers, grids), plan.region.name, credits.values())
    return layers.load().drop_encoding().set_xindex("lat").set_xindex("lon")
