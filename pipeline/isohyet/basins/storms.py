"""One storm, or any column of a station table, as a mean over each of some polygons."""

import logging

import pandas as pd

from isohyet.answers.basin_means import checked_against, means_of, means_table
from isohyet.errors import Finding, report
from isohyet.geography.basins import Basins
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.settings import Settings
from isohyet.settings.effects import unused_settings
from isohyet.surfaces.cross_validation import left_out
from isohyet.surfaces.findings import MEAN_WITHOUT_SKILL, remarks_on, without_skill
from isohyet.surfaces.groups import make_surfaces
from isohyet.surfaces.station_screening import screened

log = logging.getLogger("isohyet")


def storm_means(settings: Settings, table: pd.DataFrame, findings: list[Finding]) -> pd.DataFrame:
    """Return a row for each polygon of output.over, with nothing written."""
    basins = Basins.read(settings.output.over, settings.output.polygon_name)
    declared = catalogue.for_stations(settings, table)
    findings += unused_settings(settings, *declared.work(settings.data))
    region = chosen_region(settings.grid.region, Places.of(table), basins)
    stations = screened(declared.stations, region, findings, trusted=settings.data.trust_positions)
    surfaces = make_surfaces(stations, declared.layers, basins.centres, settings.kriging, findings, fewest_sites=1)
    for surface in (surfaces[layer.group] for layer in declared.layers):
        findings += checked_against(basins, surface.places, settings.maps.far_km)
        if len(surface.places) < MIN_STATIONS:
            detail = f"kriging needs {MIN_STATIONS} gauges, and there are {len(surface.places)}"
            findings.append(Finding("", "not kriged", detail, "the Thiessen and arithmetic means alone are given"))
        else:
            findings += remarks_on(surface, stations["station"])
            findings += without_skill(surface, left_out(surface), 0, MEAN_WITHOUT_SKILL)
    log.info("The estimate is the mean over each area.")
    report(findings)
    means = [means_of(layer, surfaces[layer.group], basins) for layer in declared.layers]
    return means_table(basins, means, settings.data.value)
