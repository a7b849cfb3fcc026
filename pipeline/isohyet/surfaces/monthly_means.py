"""The mean rain of each calendar month at any place, from a set of records. It is the atlas's own field."""

import numpy as np
import xarray as xr

from isohyet.errors import Finding, InputError
from isohyet.geography.default_region import chosen_region
from isohyet.kriging.field import MIN_STATIONS
from isohyet.kriging.points import Places
from isohyet.layers import catalogue
from isohyet.layers.declaration import Listing
from isohyet.layers.station_statistics import BY_YEAR, measure
from isohyet.settings import Settings
from isohyet.surfaces.groups import Years, make_surfaces
from isohyet.surfaces.station_screening import screened


def monthly_means(records: xr.DataArray, targets: Places, settings: Settings, findings: list[Finding]) -> np.ndarray:
    """Return the medians in mm (targets x 12), which add up to the year's. Terrain and the background are in them."""
    wanted = [item for item in catalogue.from_records(settings) if not isinstance(item, Listing)]
    tables = measure(records, settings.quality, wanted).tables
    declared = catalogue.for_stations(settings, tables["stations"])
    layers = [layer for layer in declared.layers if layer.quantities[0].months and not layer.is_formula]
    region = chosen_region(settings.grid.region, Places.of(declared.stations.dropna(subset=["lon", "lat"])))
    stations = screened(declared.stations, region, findings, trusted=settings.data.trust_positions)
    years = Years(tables[BY_YEAR], settings.quality.min_years)
    surfaces = make_surfaces(stations, layers, targets, settings.kriging, findings, years)
    months = next((surface for surface in surfaces.values() if surface.parts), None)
    if months is None:
        raise InputError(
            f"A field of monthly means needs {MIN_STATIONS} gauges with a position and {years.fewest} whole years "
            "each. Add gauges or years, or lower quality.min_years."
        )
    return months.at(targets).value()[:, :12]
