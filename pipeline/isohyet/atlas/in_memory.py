"""The stages of an atlas up to the kriged grid, with nothing written."""

import xarray as xr

from isohyet.atlas.fits.cached_fits import krige_in_memory
from isohyet.atlas.fits.suspect_gauges import suspects_of
from isohyet.atlas.plan.plan import make_plan
from isohyet.atlas.stations.record_statistics import Tables
from isohyet.errors import report
from isohyet.export.netcdf import as_dataset
from isohyet.parallel import computing
from isohyet.settings import Settings


def krige_grid(settings: Settings, tables: Tables) -> xr.Dataset:
    """Return the layers as atlas.nc would hold them."""
    plan = make_plan(settings, tables)
    report(plan.findings)
    with computing(settings.compute.scheduler) as compute:
        surfaces = krige_in_memory(plan, compute)
    for network in plan.networks.values():
        if network.recipe.discount and network.name in plan.validated:
            report(suspects_of(network, network.field.leave_one_out(), network.field.doubt, plan.stations["station"]))
    return as_dataset(plan.layers, surfaces, "; ".join(plan.credits))
