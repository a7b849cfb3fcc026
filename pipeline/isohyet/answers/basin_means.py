"""A station table's means over polygons: kriged, by Thiessen's weights, and arithmetic; and the parts behind them."""

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet.errors import Finding
from isohyet.geography.basins import Basins
from isohyet.geography.cell_overlaps import overlaps_km2
from isohyet.geography.grid import Grid
from isohyet.geography.thiessen import Thiessen
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers.declaration import Layer
from isohyet.layers.styles import Style
from isohyet.progress import with_progress
from isohyet.surfaces.surface import Surface
from isohyet.surfaces.textbook_means import arithmetic_mean, gauges_inside, thiessen_mean


def checked_against(basins: Basins, gauges: Places, far_km: float) -> list[Finding]:
    """Refuse a polygon that is far from every gauge, and say what else is amiss."""
    findings = basins.beyond_reach(gauges, far_km, "maps.far_km")
    for name, shape in zip(basins.polygons["name"], basins.polygons.geometry, strict=True):
        if not gauges_inside(shape, gauges).any():
            findings.append(Finding("", "no gauge inside", f"{name} holds no gauge", "no arithmetic mean"))
    return findings


def means_of(layer: Layer, surface: Surface, basins: Basins) -> pd.DataFrame:
    """Return a row a polygon. With too few gauges to krige, it has the textbook's means alone."""
    rows, gauges, rain = [], surface.places, surface.values.T
    areas = zip(basins.polygons.geometry, basins.pieces, strict=True)
    for shape, pieces in with_progress(areas, len(basins.pieces), "polygons"):
        kriged = surface.mean_over(pieces, layer) if len(gauges) >= MIN_STATIONS else np.full(3, np.nan)
        rows.append([*kriged, *thiessen_mean(shape, gauges, rain), *arithmetic_mean(shape, gauges, rain)])
    return pd.DataFrame(rows, columns=["estimate", "p05", "p95", "thiessen", "arithmetic"])


def side_by_side(results: list[pd.DataFrame], asked: str | list[str] | None) -> pd.DataFrame:
    """Join the results of the columns that were asked for. A list, even of one, names them after its headings."""
    if not isinstance(asked, list):
        return results[0]
    named = [
        table.add_prefix(f"{heading}_").rename(columns={f"{heading}_estimate": heading})
        for heading, table in zip(asked, results, strict=True)
    ]
    return pd.concat(named, axis="columns")


def means_table(basins: Basins, means: list[pd.DataFrame], asked: str | list[str] | None) -> pd.DataFrame:
    """Return the table of `krige --over`, from the means of each column."""
    table = pd.concat([basins.polygons["name"], side_by_side(means, asked)], axis="columns")
    return table.assign(area_km2=[pieces.km2.sum() for pieces in basins.pieces])


def thiessen_cells(polygons: gpd.GeoDataFrame, layer: Layer, surface: Surface, names: pd.Series) -> gpd.GeoDataFrame:
    """Return each gauge's part of each polygon. `names` are those of the station table."""
    site_names, parts = names[surface.site.index].groupby(surface.site).agg(" and ".join).to_numpy(), []
    for name, shape in zip(polygons["name"], polygons.geometry, strict=True):
        thiessen = Thiessen(shape, surface.places)
        cells = thiessen.cells(np.arange(len(surface.places)))
        gauges = surface.places[cells.gauges]
        columns = {"name": name, "layer": layer.name, "station": site_names[cells.gauges]}
        columns |= {"lat": gauges.lat, "lon": gauges.lon, "value": surface.values[cells.gauges, 0]}
        columns |= {"area_km2": cells.km2, "weight": cells.weights}
        parts.append(gpd.GeoDataFrame(columns, geometry=thiessen.in_degrees(cells.shapes), crs=4326))
    return pd.concat(parts, ignore_index=True)


def between_isohyets(
    polygons: gpd.GeoDataFrame, name: str, values: np.ndarray, grid: Grid, style: Style
) -> pd.DataFrame:
    """Return the area of each polygon between each two of a layer's isohyets, and the map's mean there."""
    bands, edges, rows = style.classify(values), [np.nan, *style.edges, np.nan], []
    for polygon, shape in zip(polygons["name"], polygons.geometry, strict=True):
        km2 = overlaps_km2(np.array([shape]), grid).toarray()[0]
        for band in np.unique(bands[km2 > 0]):
            own = np.where(bands == band, km2, 0)
            figures = own.sum(), 100 * own.sum() / km2.sum(), np.average(values, weights=own)
            rows.append((polygon, name, edges[band], edges[band + 1], *figures))
    return pd.DataFrame(rows, columns=["name", "layer", "from", "to", "area_km2", "area_pct", "mean"])
