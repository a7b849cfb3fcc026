"""Kriging a station table at some points, with no grid."""

import logging

import pandas as pd

from isohyet.atlas.fits.suspect_gauges import remarks_on
from isohyet.atlas.stations.record_statistics import Tables, findings_in
from isohyet.errors import Finding, counted, report
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.reading.context import Context
from isohyet.reading.positions import read_points
from isohyet.settings import Settings
from isohyet.settings.value_types import Input
from isohyet.surfaces.groups import make_networks
from isohyet.surfaces.surface import guided

log = logging.getLogger("isohyet")


def krige_at(settings: Settings, tables: Tables, at: Input) -> pd.DataFrame:
    """Return the points in order, with the estimate and interval of each column of data.value, and any names."""
    findings = findings_in(tables)
    points = read_points(at, Context(settings.data, findings))
    lon, lat = points["lon"].to_numpy(), points["lat"].to_numpy()
    declared = catalogue.for_stations(settings, tables["stations"])
    covariates, networks = make_networks(settings, declared.stations, declared.layers, Places(lon, lat), findings)
    targets, result = covariates.at(lon, lat), points[["lat", "lon"]].copy()
    for heading, layer in zip(settings.data.headings, declared.layers, strict=True):
        network = networks[layer.group]
        estimate = network.field.predict(guided(targets, network.guide)).layer(0)
        for name, values in layer.columns({layer.name: estimate}).items():
            # A list of columns, even of one, names the results after their headings.
            own = heading if name == "estimate" else f"{heading}_{name}"
            result[own if isinstance(settings.data.value, list) else name] = values
        findings += remarks_on(network, declared.stations["station"])
        if far := int((targets.distance_to(network.places) > settings.maps.far_km).sum()):
            detail = f"over {settings.maps.far_km:g} km from any station: {counted(far, 'point')}"
            findings.append(Finding("", "far from gauges", detail, "estimated; see their intervals"))
    log.info("The estimate is the median.")
    report(dict.fromkeys(findings))
    return result.join(points.drop(columns=["lat", "lon"]))
