"""Where an atlas lies: its region, its grid of degrees, and any other grid that a GIS is to get."""

from typing import NamedTuple

import numpy as np
import pyproj

from isohyet.errors import Finding, InputError
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import Region
from isohyet.geography.cells import Cells
from isohyet.geography.default_region import chosen_region, showing_gauges, usual_step
from isohyet.geography.gis_grid import GisGrid
from isohyet.geography.grid import Grid
from isohyet.kriging.points import Places
from isohyet.settings import Settings
from isohyet.settings.schema import Output

CHECKED_CELLS = 20_000


class Extent(NamedTuple):
    """The maps, the page and the areas' means rest on `grid`. The rasters and vectors rest on `gis_grid`, in `crs`."""

    region: Region
    grid: Grid
    gis_grid: Cells
    crs: str

    @property
    def some_cells(self) -> Places:
        """Enough of the region's cells to check that a raster covers it."""
        count = self.grid.cell_count
        return Places(*self.grid.centres_of(np.arange(0, count, max(1, count // CHECKED_CELLS))))


def extent_of(settings: Settings, gauges: Places, basins: Basins | None, findings: list[Finding]) -> Extent:
    """Return what the settings ask for, or else what suits the gauges."""
    options, crs = settings.grid, settings.output.crs
    template = GisGrid.like(options.like) if options.like else None
    if template and not (options.region or basins):
        region = template.footprint()
    else:
        region = chosen_region(options.region, gauges, basins, findings)
        region = template.cutting(region, str(options.like)) if template else region
    grid = Grid.covering(region.shape, options.resolution or usual_step(region))
    _check_crs(crs, grid)
    own: Cells = GisGrid.in_metres(region.shape, options.cell_m, crs) if options.cell_m else grid
    if template:
        if crs != Output().crs and pyproj.CRS(crs) != template.crs:
            raise InputError(f"grid.like brings its own CRS, {template.crs.name}, and output.crs is another. Keep one.")
        own, crs = template.within(region.shape), template.wkt
    return Extent(showing_gauges(region, gauges), grid, own, crs)


def _check_crs(name: str, grid: Grid) -> None:
    try:
        crs = pyproj.CRS(name)
        extent = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform_bounds(*grid.bounds)
        usable = (crs.is_projected or crs.is_geographic) and np.isfinite(extent).all()
    except pyproj.exceptions.ProjError:
        usable = False
    if not usable:
        raise InputError(
            f'output.crs = {name!r} is no CRS for this region. Give one such as "EPSG:7755" or "EPSG:32643".'
        )
