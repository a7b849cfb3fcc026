"""The stages of an atlas, in order."""

from dataclasses import asdict, replace

import tomli_w

from isohyet.atlas.fits.cached_fits import Fields, krige_networks, with_fits
from isohyet.atlas.fits.flat_layers import flattened
from isohyet.atlas.outputs.file_list import write_outputs
from isohyet.atlas.plan.plan import Plan, make_plan
from isohyet.atlas.stations.record_statistics import summarise_into
from isohyet.errors import Finding, report
from isohyet.layers.families.annual_probability import refitted_line
from isohyet.parallel import computing
from isohyet.settings import Settings
from isohyet.store.manifest import Manifest
from isohyet.store.products import Products, write_bytes


def run_stages(settings: Settings, station_hashes: dict[str, str], products: Products) -> Manifest:
    """Make every file of an atlas but its manifest, and return what the manifest is to say of it."""
    products.make("atlas.toml", "atlas.toml", write_bytes, _as_toml(settings).encode())
    with computing(settings.compute.scheduler) as compute:
        tables = summarise_into(products, settings, station_hashes, compute)
        plan = make_plan(settings, tables)
        report(plan.findings)
        fields = krige_networks(products, plan, compute)
        plan = with_fits(plan, fields)
        fields, unskilled = flattened(plan, fields)
        report(unskilled)
        plan = replace(plan, findings=plan.findings + unskilled)
        findings = write_outputs(products, plan, tables, fields, compute)
    return _described(plan, fields, findings)


def _as_toml(settings: Settings) -> str:
    heading = "# Every setting of this atlas. `isohyet run` on this file repeats it.\n"
    return heading + tomli_w.dumps(settings.model_dump(mode="json", exclude_none=True, exclude={"compute"}))


def _described(plan: Plan, fields: Fields, findings: list[Finding]) -> Manifest:
    line = refitted_line(plan.stations)
    return {
        "region": plan.region.name,
        "resolution": plan.grid.step,
        "stations": len(plan.stations),
        "findings": len(findings),
        "layers": plan.described(fields.surfaces),
        "models": {name: fit.described for name, fit in fields.fits.items()},
        "refitted_sd_line": asdict(line) if line else None,
    }
