"""The stages of an atlas up to the kriged grid, with nothing written."""

import xarray as xr

from isohyet.atlas.fields import krige_in_memory
from isohyet.atlas.planning import make_plan
from isohyet.atlas.summarising import Tables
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
    return as_dataset(plan.layers, surfaces, "; ".join(plan.credits))
