"""A station table's mean over some polygons: kriged, by Thiessen's weights, and arithmetic."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet.atlas.fits.suspect_gauges import remarks_on
from isohyet.atlas.plan.basins import Basins
from isohyet.atlas.stations.record_statistics import Tables, findings_in
from isohyet.errors import Finding, report
from isohyet.geography.area_pieces import Pieces
from isohyet.geography.basins import gauges_inside
from isohyet.geography.cell_overlaps import overlaps_km2
from isohyet.geography.thiessen import Thiessen
from isohyet.kriging.area_means import Areas, mean_and_bounds, shared_error
from isohyet.kriging.field import MIN_STATIONS, Z95
from isohyet.kriging.points import Places
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.kriging.validation import constant_rmse, has_skill
from isohyet.layers import catalogue
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.settings import Settings
from isohyet.surfaces.covariates import Covariates
from isohyet.surfaces.groups import make_networks
from isohyet.surfaces.layer_grids import Surfaces
from isohyet.surfaces.surface import Network, guided

CACHED_MEANS = ".cache/basins.parquet"


def krige_over(settings: Settings, tables: Tables) -> pd.DataFrame:
    """Return the means, with nothing written."""
    findings, basins = findings_in(tables), Basins.read(settings)
    declared = catalogue.for_stations(settings, tables["stations"])
    stations = declared.stations
    findings += basins.checked(Places(stations["lon"].to_numpy(), stations["lat"].to_numpy()), settings.maps.far_km)
    columns = [layer.quantities[0].column for layer in declared.layers]
    if 0 < (fewest := stations.groupby(["lon", "lat"])[columns].mean().count().min()) < MIN_STATIONS:
        detail = f"kriging needs {MIN_STATIONS} gauges, and there are {fewest}"
        report([*findings, Finding("", "not kriged", detail, "the Thiessen and arithmetic means alone are given")])
        return _without_kriging(basins, settings, declared.layers, stations)
    covariates, networks = make_networks(settings, stations, declared.layers, basins.centres, findings)
    for layer in declared.layers:
        findings += basins.checked(networks[layer.group].places, settings.maps.far_km)
        findings += remarks_on(networks[layer.group], stations["station"])
        findings += _no_pattern(networks[layer.group])
    report(findings)
    return means_table(basins, settings, declared.layers, networks, covariates)


def _no_pattern(network: Network) -> list[Finding]:
    values, found = network.values[:, 0], network.field.leave_one_out().value()[:, 0]
    if network.field.constant or has_skill(np.sqrt(np.mean((found - values) ** 2)), constant_rmse(values)):
        return []
    detail = f"a gauge's {network.name} is no better told from its neighbours than from the mean of all"
    return [
        Finding("", "no skill", detail, "the kriged mean leans to that mean; Thiessen's follows the nearest gauges")
    ]


def means_table(
    basins: Basins, settings: Settings, layers: list[Layer], networks: dict[str, Network], covariates: Covariates
) -> pd.DataFrame:
    """Return a row a polygon."""
    figures = []
    for layer in layers:
        network = networks[layer.group]
        kriged = [kriged_mean(layer, network, pieces, covariates) for pieces in basins.pieces]
        textbook = [_textbook_means(network.places, network.values[:, 0], shape) for shape in basins.polygons.geometry]
        figures.append(np.hstack([kriged, textbook]).tolist())
    return _as_table(basins, settings, figures)


def _as_table(basins: Basins, settings: Settings, figures: list[list[list[float]]]) -> pd.DataFrame:
    """Lay out figures by column and polygon. A list of columns, even of one, names the results after their headings."""
    table = pd.DataFrame({"name": basins.polygons["name"]})
    for heading, rows in zip(settings.data.headings, figures, strict=True):
        names = ["estimate", "p05", "p95", "thiessen", "arithmetic"]
        if isinstance(settings.data.value, list):
            names = [heading, *(f"{heading}_{name}" for name in names[1:])]
        table[names] = rows
    return table.assign(area_km2=[pieces.km2.sum() for pieces in basins.pieces])


def kriged_mean(layer: Layer, network: Network, pieces: Pieces, covariates: Covariates) -> list[float]:
    """Return the area's mean, and that mean's own bounds."""
    places = covariates.at(pieces.centres.lon, pieces.centres.lat)

    def share_of_error(of: Network) -> np.ndarray:
        guides = share_of_error(of.guide)[:, 0] if of.guide else None
        return shared_error(of.mapped, Areas(guided(places, of.guide), pieces.km2, [slice(None)]), guides)

    estimate = network.field.predict(guided(places, network.guide)).layer(0)
    median, low, high = (np.average(estimate.value(z), weights=pieces.km2) for z in (0, -Z95, Z95))
    # What the map gains where it is held at zero.
    held = np.average(layer.evaluate({layer.name: estimate}), weights=pieces.km2) - median
    found = np.array(mean_and_bounds(median, low, high, share_of_error(network)[0, 0])) + held
    transform = TRANSFORMS[estimate.transform]
    return np.clip(found, max(transform.lowest, layer.scale.lowest), transform.highest).tolist()


def _textbook_means(gauges: Places, values: np.ndarray, shape: shapely.Geometry) -> list[float]:
    cells, inside = Thiessen(shape, gauges).cells(np.arange(len(values))), gauges_inside(shape, gauges)
    return [cells.weights @ values[cells.gauges], values[inside].mean() if inside.any() else np.nan]


def _without_kriging(basins: Basins, settings: Settings, layers: list[Layer], stations: pd.DataFrame) -> pd.DataFrame:
    """Return the textbook's means alone, for gauges that are too few to krige."""
    figures = []
    for layer in layers:
        sites = stations.groupby(["lon", "lat"], as_index=False)[layer.quantities[0].column].mean().dropna()
        lon, lat, values = sites.to_numpy().T
        figures.append(
            [[np.nan] * 3 + _textbook_means(Places(lon, lat), values, shape) for shape in basins.polygons.geometry]
        )
    return _as_table(basins, settings, figures)


def thiessen_cells(polygons: gpd.GeoDataFrame, layer: Layer, network: Network, names: pd.Series) -> gpd.GeoDataFrame:
    """Return each gauge's part of each polygon. `names` are those of the station table."""
    site_names, parts = names[network.site.index].groupby(network.site).agg(" and ".join).to_numpy(), []
    for name, shape in zip(polygons["name"], polygons.geometry, strict=True):
        thiessen = Thiessen(shape, network.places)
        cells = thiessen.cells(np.arange(len(network.places)))
        gauges = network.places[cells.gauges]
        columns = {"name": name, "layer": layer.name, "station": site_names[cells.gauges]}
        columns |= {"lat": gauges.lat, "lon": gauges.lon, "value": network.values[cells.gauges, 0]}
        columns |= {"area_km2": cells.km2, "weight": cells.weights}
        parts.append(gpd.GeoDataFrame(columns, geometry=thiessen.in_degrees(cells.shapes), crs=4326))
    return pd.concat(parts, ignore_index=True)


def between_isohyets(polygons: gpd.GeoDataFrame, layer: Layer, surfaces: Surfaces, style: Style) -> pd.DataFrame:
    """Return the area of each polygon between each two of the map's isohyets, and the map's mean there."""
    values, edges, rows = surfaces.cells(layer).astype(float), [np.nan, *style.edges, np.nan], []
    inside = surfaces.region.clip(polygons)
    for name, shape in zip(inside["name"], inside.geometry, strict=True):
        km2 = overlaps_km2(np.array([shape]), surfaces.grid).toarray()[0]
        bands = style.classify(values)
        for band in np.unique(bands[km2 > 0]):
            own = np.where(bands == band, km2, 0)
            figures = own.sum(), 100 * own.sum() / km2.sum(), np.average(values, weights=own)
            rows.append((name, layer.name, edges[band], edges[band + 1], *figures))
    return pd.DataFrame(rows, columns=["name", "layer", "from", "to", "area_km2", "area_pct", "mean"])
