"""A station table's mean over some polygons: kriged, by Thiessen's weights, and arithmetic."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet.atlas.basin_pieces import Basins
from isohyet.atlas.covariates import Covariates
from isohyet.atlas.grouping import make_networks
from isohyet.atlas.network import Network, guided
from isohyet.atlas.summarising import Tables, findings_in
from isohyet.atlas.suspects import remarks_on
from isohyet.errors import report
from isohyet.geography.basins import gauges_inside
from isohyet.geography.pieces import Pieces
from isohyet.geography.thiessen import Thiessen
from isohyet.geography.zonal import overlaps_km2
from isohyet.kriging.area_means import Areas, mean_and_bounds, shared_error
from isohyet.kriging.points import Places
from isohyet.kriging.transforms import TRANSFORMS
from isohyet.layers import catalogue
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.layers.surfaces import Surfaces
from isohyet.settings import Settings

CACHED_MEANS = ".cache/basins.parquet"


def krige_over(settings: Settings, tables: Tables) -> pd.DataFrame:
    """Return the means, with nothing written."""
    findings, basins = findings_in(tables), Basins.read(settings)
    declared = catalogue.for_stations(settings, tables["stations"])
    stations = declared.stations
    basins.checked(Places(stations["lon"].to_numpy(), stations["lat"].to_numpy()), settings.maps.far_km)
    covariates, networks = make_networks(settings, stations, declared.layers, basins.centres, findings)
    for layer in declared.layers:
        findings += basins.checked(networks[layer.group].places, settings.maps.far_km)
        findings += remarks_on(networks[layer.group], stations["station"])
    report(findings)
    return means_table(basins, settings, declared.layers, networks, covariates)


def means_table(
    basins: Basins, settings: Settings, layers: list[Layer], networks: dict[str, Network], covariates: Covariates
) -> pd.DataFrame:
    """Return a row a polygon. A list of columns, even of one, names the results after their headings."""
    table = pd.DataFrame({"name": basins.polygons["name"]})
    for heading, layer in zip(settings.data.headings, layers, strict=True):
        network = networks[layer.group]
        rows = [
            [*_kriged_mean(layer, network, pieces, covariates), *_textbook_means(network, shape)]
            for shape, pieces in zip(basins.polygons.geometry, basins.pieces, strict=True)
        ]
        names = ["estimate", "p05", "p95", "thiessen", "arithmetic"]
        if isinstance(settings.data.value, list):
            names = [heading, *(f"{heading}_{name}" for name in names[1:])]
        table[names] = rows
    return table.assign(area_km2=[pieces.km2.sum() for pieces in basins.pieces])


def _kriged_mean(layer: Layer, network: Network, pieces: Pieces, covariates: Covariates) -> list[float]:
    """Return the area's mean, and that mean's own bounds."""
    places = covariates.at(pieces.centres.lon, pieces.centres.lat)

    def share_of_error(of: Network) -> np.ndarray:
        guides = share_of_error(of.guide)[:, 0] if of.guide else None
        return shared_error(of.mapped, Areas(guided(places, of.guide), pieces.km2, [slice(None)]), guides)

    estimate = network.field.predict(guided(places, network.guide)).layer(0)
    median, low, high = (np.average(at, weights=pieces.km2) for at in layer.columns({layer.name: estimate}).values())
    found = mean_and_bounds(median, low, high, share_of_error(network)[0, 0])
    transform = TRANSFORMS[estimate.transform]
    return np.clip(found, transform.lowest, transform.highest).tolist()


def _textbook_means(network: Network, shape: shapely.Geometry) -> list[float]:
    values = network.values[:, 0]
    cells, inside = Thiessen(shape, network.places).cells(np.arange(len(values))), gauges_inside(shape, network.places)
    return [cells.weights @ values[cells.gauges], values[inside].mean() if inside.any() else np.nan]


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
