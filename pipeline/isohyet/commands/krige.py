"""`isohyet krige`: any column of any station table, at points or on a grid."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from isohyet.atlas.grouping import set_up
from isohyet.atlas.network import guided
from isohyet.atlas.reading import findings_in, read_stations
from isohyet.commands.run import Outcome, build
from isohyet.errors import Finding, InputError, report
from isohyet.gauges.positions import read_places, read_positions
from isohyet.geography.boundaries import mostly_in_india
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places
from isohyet.layers.catalogue import declare
from isohyet.parallel import Compute
from isohyet.settings import Overrides, Settings, load

log = logging.getLogger("isohyet")


def krige(
    table: str | Path,
    value: str,
    *,
    at: str | Path | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
) -> pd.DataFrame | xr.Dataset:
    """Krige a column of a station table. `x` and `annual_mm` are treated as the atlas treats them.

    Args:
        table: A table with `lat`, `lon` and the column, or a vector file of points.
        value: The column's heading.
        at: A table of points with `lat` and `lon`. Give this or `out`.
        out: A folder for an atlas of this one layer.
        overrides: As for `run`.

    Returns:
        With `at`, the points in order with `estimate` (the median), `p05` and `p95`. With `out`, what `run` returns.
    """
    result = krige_to(table, value, at, out, overrides)
    return result.dataset() if isinstance(result, Outcome) else result


def krige_to(
    table: str | Path, value: str, at: str | Path | None, out: str | Path | None, overrides: Overrides
) -> pd.DataFrame | Outcome:
    """Do the work of `krige`, without loading a finished grid."""
    if (at is None) == (out is None):
        raise InputError("Give either --at POINTS, for estimates at points, or --out DIR, for a map.")
    settings = load(None, overrides, data__table=table, data__value=value, data__records=[])
    tables = read_stations(settings, Compute())
    if out is None:
        return _at_points(settings, tables["stations"], Path(str(at)), findings_in(tables))
    lon, lat = tables["stations"][["lon", "lat"]].to_numpy().T
    if "region" not in settings.grid.model_fields_set and len(lon) and not mostly_in_india(lon, lat):
        log.info("The stations lie outside India, so the map covers the area round them. grid.region names another.")
        settings = settings.model_copy(update={"grid": settings.grid.model_copy(update={"region": "stations"})})
    return build(settings, Path(out))


def _at_points(settings: Settings, stations: pd.DataFrame, points: Path, findings: list[Finding]) -> pd.DataFrame:
    lat, lon = read_positions(read_places(points, settings.data, findings))
    stations, (layer,) = declare(settings, stations)
    covariates, networks = set_up(settings, stations, [layer], Places(lon, lat), findings)
    fields: dict[str | None, Field] = {}
    for name, network in networks.items():
        fields[name] = network.field(fields.get(network.guide))
    source = layer.sources[0]
    network, targets = networks[source.group], covariates.at(lon, lat)
    estimates = {source: fields[source.group].predict(guided(targets, fields.get(network.guide))).layer(0)}
    if far := np.count_nonzero(targets.distance_to(network.places) > settings.maps.far_km):
        detail = f"{far} point(s) lie over {settings.maps.far_km:g} km from any station"
        findings.append(Finding("", "far from gauges", detail, "estimated; see their intervals"))
    report(findings)
    log.info(
        "Kriged %s from %d stations (transform: %s). The estimate is the median.",
        layer.name,
        len(network.places),
        network.recipe.transform,
    )
    return pd.DataFrame(
        {"lat": lat, "lon": lon}
        | {band.strip("_") or "estimate": layer.evaluate(estimates, band) for band in layer.bands}
    )
