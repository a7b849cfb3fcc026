"""Kriging a station table at some points or on a grid, with nothing written."""

import logging

import pandas as pd
import xarray as xr

from isohyet.answers.basin_means import side_by_side
from isohyet.atlas.plan.plan import make_plan
from isohyet.atlas.stations.credits import credits_of
from isohyet.atlas.stations.record_statistics import Tables, findings_in
from isohyet.errors import report
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.parallel import computing
from isohyet.reading.context import Context
from isohyet.reading.positions import read_points
from isohyet.settings import Settings
from isohyet.settings.effects import unused_settings
from isohyet.settings.value_types import Input
from isohyet.surfaces.covariates import OffRasterError
from isohyet.surfaces.findings import remarks_on
from isohyet.surfaces.grids.gridding import on_grid
from isohyet.surfaces.grids.layer_arrays import as_dataset, in_memory, titled
from isohyet.surfaces.groups import make_surfaces, needed_for
from isohyet.surfaces.point_estimates import beside_points, estimates_at
from isohyet.surfaces.station_screening import screened

log = logging.getLogger("isohyet")


def krige_at(settings: Settings, tables: Tables, at: Input, given: object) -> pd.DataFrame:
    """Return the points in order, with the estimate and interval of each column of data.value, and any names.

    `given` is the argument that `at` was made from.
    """
    findings = findings_in(tables)
    points = read_points(at, Context(settings.data, findings), settings.kriging.drift_column)
    declared = catalogue.for_stations(settings, tables["stations"])
    findings += unused_settings(settings, *declared.work(settings.data))
    region = chosen_region(settings.grid.region, Places.of(declared.stations))
    stations = screened(declared.stations, region, findings, trusted=settings.data.trust_positions)
    try:
        surfaces, results = make_surfaces(stations, declared.layers, None, settings.kriging, findings), []
    except OffRasterError as error:
        raise error.with_points(Places.of(points)) from None
    for layer in declared.layers:
        results.append(estimates_at(points, layer, surfaces[layer.group], settings.maps.far_km, findings))
        findings += remarks_on(surfaces[layer.group], stations["station"])
    log.info("The estimate is the %s.", " or the ".join(dict.fromkeys(layer.statistic for layer in declared.layers)))
    report(findings)
    return beside_points(points, side_by_side(results, settings.data.value), given)


def krige_grid(settings: Settings, tables: Tables) -> xr.Dataset:
    """Return the layers on the grid that a folder's rasters would have."""
    plan = make_plan(settings, tables, in_folder=False)
    report(plan.findings)
    with computing(settings.compute.scheduler) as compute:
        grids = on_grid(needed_for(plan.layers, plan.surfaces), plan.gis_grid, compute)
    for name in dict.fromkeys(layer.group for layer in plan.layers):
        report(remarks_on(plan.surfaces[name], plan.stations["station"]))
    fitted = {name: own.as_fitted for name, own in plan.surfaces.items()}
    credits = credits_of(plan.layers, fitted, plan.stations, settings.data, settings.kriging)
    layers = titled(as_dataset(plan.layers, grids), plan.region.name, credits.values())
    return in_memory(layers)
