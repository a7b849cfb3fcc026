"""A bulletin's folder: its sheet, a workbook, a GeoPackage, and GeoTIFFs of the rain, normal and departure."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet.basins.dates_wanted import in_words
from isohyet.basins.gauge_history import TOTAL
from isohyet.basins.series_targets import Polygons, Spots
from isohyet.basins.step_estimates import Rules, in_blocks
from isohyet.bulletins.sheet import Bulletin, declare_sheet
from isohyet.errors import Finding, InputError
from isohyet.export.csv_files import findings_table
from isohyet.export.geotiff import write_geotiffs
from isohyet.export.vectors import station_points, write_vectors
from isohyet.export.workbook import write_workbook
from isohyet.geography.default_region import usual_step
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places
from isohyet.layers.declaration import AMOUNT, SIGNED, Quantity, Statistic, kriged
from isohyet.parallel import Compute
from isohyet.results_folder import write_results
from isohyet.sheets.sheet_files import write_sheet
from isohyet.surfaces.grids.layer_arrays import attributes_of


def write_folder(
    out: Path, done: Bulletin, rules_at: Callable[[str], Rules], findings: list[Finding], compute: Compute
) -> None:
    """Write it all at once."""
    history, polygons = done.history, done.areas.polygons
    chief = np.flatnonzero(polygons["chief"][polygons["reached"]])
    own = Polygons(*([each[row] for row in chief] for each in vars(done.targets).values()))
    by_step = np.vstack([block.rain_mm for block in in_blocks(history, rules_at(history.step), own, compute)])
    reported = np.isfinite(history.rain).sum(axis=0)
    gauges = pd.DataFrame({"station": history.names, "lat": history.places.lat, "lon": history.places.lon})
    gauges = gauges.assign(
        rain_mm=np.where(reported, np.nansum(history.rain, axis=0), np.nan).round(1), reports=reported
    )
    tables = {"bulletin": done.table, "gauges": gauges, "quality": findings_table(findings)}
    shapes = [
        ("bulletin", gpd.GeoDataFrame(done.table, geometry=polygons.geometry)),
        ("gauges", station_points(gauges)),
    ]
    files: dict[str, Callable[[Path], list[Path]]] = {
        "bulletin.pdf": partial(_write_sheet, done, by_step),
        "bulletin.xlsx": partial(
            write_workbook, tables=tables, layers=[], sources=[f"Rainfall of {in_words(history)}.", *done.sources]
        ),
        "bulletin.gpkg": partial(write_vectors, shapes=shapes, crs="EPSG:4326"),
        "rasters/rain": partial(_write_rasters, done, rules_at(TOTAL), compute),
    }
    write_results(out, "bulletin", done.settings, tables, {}, files, {"normal": done.normals.source})


def _write_sheet(done: Bulletin, by_step: np.ndarray, path: Path) -> list[Path]:
    """If the rows do not all fit, the workbook still has them."""
    try:
        return write_sheet(path, declare_sheet(done, by_step))
    except InputError:
        return write_sheet(path, declare_sheet(done, by_step, most_rows=28))


def _write_rasters(done: Bulletin, rules: Rules, compute: Compute, stem: Path) -> list[Path]:
    region, history = done.areas.region, done.history
    grid = Grid.covering(region.shape, done.settings.grid.resolution or usual_step(region))
    cells = done.gauges.mean_field.at(Places(*grid.centres(slice(None))))
    (found,) = in_blocks(history, rules, Spots(cells, False), compute)
    rasters = {"rain": ("Rainfall", "mm", [each[0] for each in found[:3]])}
    if done.normals.at:
        normal = done.normals.at(cells).sum(axis=0)
        departure = 100 * (found.rain_mm[0] / np.where(normal > 0, normal, np.nan) - 1)
        rasters |= {
            "normal": ("Normal rainfall", "mm", [normal]),
            "departure": ("Departure from normal", "percent", [departure]),
        }
    written = []
    for name, (title, unit, bands) in rasters.items():
        quantity = Quantity(name, Statistic(name), AMOUNT if unit == "mm" else SIGNED, is_mean=True)
        layer = kriged(
            quantity,
            title=f"{title}, {in_words(history)}",
            unit=unit,
            colours="YlGnBu",
            decimals=1,
            has_interval=len(bands) > 1,
        )
        arrays = {
            name + band: (grid.dims, grid.spread(mm), attributes_of(layer, band))
            for band, mm in zip(layer.bands, bands, strict=True)
        }
        written += write_geotiffs(
            stem, layer, grid.as_dataset().assign(arrays), grid, (), "EPSG:4326", {"SOURCE": " ".join(done.sources)}
        )
    return written
