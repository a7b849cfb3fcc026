"""The stages of an atlas, in order."""

from dataclasses import asdict
from pathlib import Path

import pandas as pd
import tomli_w

from isohyet.atlas.fields import Fields
from isohyet.atlas.planning import make_plan
from isohyet.atlas.reading import read_stations
from isohyet.atlas.writing import Outputs
from isohyet.errors import report
from isohyet.layers.derived import refitted_line
from isohyet.parallel import computing
from isohyet.settings import Settings
from isohyet.store.manifest import Manifest
from isohyet.store.products import Products, key

LAYER_KEYS = ("name", "title", "unit", "decimals", "basis", "sentence", "bands", "classes")


def _stations_key(settings: Settings, hashes: dict[str, str]) -> str:
    """Key the stations on their files' names and content, and on just the settings that their statistics use."""
    files = [(Path(path).name, digest) for path, digest in hashes.items()]
    data = settings.data.model_dump(exclude={"records", "sites", "normals", "spells", "table", "source"})
    tables = [bool(table) for table in (settings.data.normals, settings.data.spells, settings.data.table)]
    spells = settings.persistence.model_dump(exclude={"days", "method"})
    return key(
        files, data, tables, settings.quality, spells, settings.annual.seasons, settings.extremes, settings.drought
    )


def run_stages(settings: Settings, hashes: dict[str, dict[str, str]], products: Products) -> Manifest:
    """Make every file of an atlas but its manifest, and return what the manifest is to say of it."""
    with computing(settings.compute.scheduler) as compute:

        def write_stations() -> list[Path]:
            written = []
            for name, table in read_stations(settings, compute).items():
                written.append(products.path(f".cache/stations/{name}.parquet"))
                table.to_parquet(written[-1])
            return written

        cached = products.make("statistics", _stations_key(settings, hashes["stations"]), write_stations)
        tables = {Path(name).stem: pd.read_parquet(products.folder / name) for name in cached}
        plan = make_plan(settings, tables)
        report(plan.findings)
        kriging = settings.kriging
        rasters = [hashes["map"][path] for path in (kriging.elevation, *kriging.drifts) if path]
        fields = Fields(plan, products, compute, key(rasters))

        def write_settings(path: Path, text: str) -> list[Path]:
            path.write_text(text, encoding="utf-8")
            return [path]

        text = "# Every setting of this atlas. `isohyet run` on this file repeats it.\n"
        text += tomli_w.dumps(settings.model_dump(mode="json", exclude_none=True, exclude={"compute"}))
        products.make("atlas.toml", key(text), write_settings, products.path("atlas.toml"), text)
        outputs = Outputs(plan, tables, fields, products)
        outputs.write()
    line = refitted_line(plan.stations)
    return {
        "region": plan.region.name,
        "stations": len(plan.stations),
        "findings": len(outputs.findings),
        "layers": [{name: getattr(layer, name) for name in LAYER_KEYS} for layer in plan.layers],
        "models": {
            name: {k: v for k, v in fit.items() if k not in ("held_out", "variogram")}
            for name, fit in fields.fits.items()
        },
        "refitted_sd_line": line and asdict(line),
    }
