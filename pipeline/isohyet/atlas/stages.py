"""The stages of an atlas, in order: stations, plan, fits, outputs. Each has its folder."""

from contextlib import ExitStack
from dataclasses import asdict, replace
from functools import cache, partial

import tomli_w

from isohyet.atlas.fits.cached_fits import fit_surfaces, scored
from isohyet.atlas.fits.flat_layers import flattened
from isohyet.atlas.outputs.chart_list import charts_of_stations
from isohyet.atlas.outputs.file_list import write_outputs
from isohyet.atlas.plan.chosen_layers import Held
from isohyet.atlas.plan.plan import make_plan
from isohyet.atlas.stations.record_statistics import summarise_into
from isohyet.errors import report
from isohyet.layers.families.annual_probability import refitted_line
from isohyet.parallel import Compute
from isohyet.settings import Settings
from isohyet.store.manifest import Manifest
from isohyet.store.products import Products, write_bytes
from isohyet.surfaces.grids.gridding import on_grid
from isohyet.surfaces.groups import needed_for


def run_stages(
    settings: Settings, station_hashes: dict[str, str], previous: Manifest | None, products: Products, compute: Compute
) -> Manifest:
    """Make every file of an atlas but its manifest, and return what the manifest is to say of it."""
    tables = summarise_into(products, settings, station_hashes, compute)
    plan = make_plan(settings, tables, Held.by(previous) if previous else None)
    settings, findings = plan.settings, plan.findings
    products.make("atlas.toml", "atlas.toml", write_bytes, _as_toml(settings).encode())
    report(findings)
    planned = len(findings)

    # The helpers draw while the surfaces are fitted here, and cross-validate while those are kriged.
    charts = [] if settings.output.only else charts_of_stations(settings, tables | {"stations": plan.stations})
    fitted = cache(partial(fit_surfaces, plan.surfaces, products, findings))
    products.write_all(products.stale_among(charts), compute.map_here, "drawing", fitted)
    plan = replace(plan, surfaces={name: fit.surface for name, fit in fitted().items()})
    kriged = cache(partial(on_grid, needed_for(plan.layers, plan.surfaces), plan.grid, compute, products))
    fits = scored(fitted(), plan.layers + plan.alternatives, settings.kriging.folds, products, compute, kriged)
    grids = kriged()
    # The columns of `isohyet krige` keep their pattern, so that it gives the same with no folder.
    if settings.data.records or not settings.data.table:
        fits, grids = flattened(plan.layers, fits, grids, findings)
    report(findings[planned:])

    with ExitStack() as stack:
        grids = for_gis = stack.enter_context(grids.remembered_in(products.folder / ".cache" / "scratch"))
        if plan.gis_grid is not plan.grid:
            own = on_grid(needed_for(plan.layers, plan.surfaces), plan.gis_grid, compute, products, "-gis")
            for_gis = stack.enter_context(
                replace(own, flat=grids.flat).remembered_in(products.folder / ".cache" / "gis")
            )
        layers = write_outputs(plan, tables, fits, grids, for_gis, charts, products, compute)
    line, checks = refitted_line(plan.stations), {name: kriged.check for name, kriged in grids.kriged.items()}
    return {
        "region": plan.region.name,
        "resolution": plan.grid.step,
        "stations": len(plan.stations),
        "findings": len(findings),
        "layers": layers,
        "only": settings.output.only,
        "models": {name: fit.described | {"check": checks.get(name)} for name, fit in fits.items()},
        "refitted_sd_line": asdict(line) if line else None,
    }


def _as_toml(settings: Settings) -> str:
    heading = "# Every setting of this atlas. `isohyet run` on this file repeats it.\n"
    return heading + tomli_w.dumps(settings.model_dump(mode="json", exclude_none=True, exclude={"compute"}))
