"""Which files an atlas is made from, and their hashes. It loads no heavy library, so an unchanged rerun is quick."""

import filecmp
import hashlib
from pathlib import Path

from isohyet.errors import InputError
from isohyet.settings import Settings
from isohyet.settings.schema import Data
from isohyet.settings.toml_files import BUNDLED_TABLES, bundled
from isohyet.settings.value_types import InMemory, Input
from isohyet.store.manifest import file_hash
from isohyet.store.record_files import record_files

SIDE_FILES = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".tab": (".dat", ".map", ".id")}


def station_tables(data: Data) -> dict[str, Input]:
    """Return the station tables in use, by kind. With no data named, those are the bundled two."""
    if data.records:
        return {}
    if data.table or data.value:
        if not (data.table and data.value):
            raise InputError("data.table and data.value go together. Name both the table and its column.")
        return {"table": data.table}
    named = {kind: getattr(data, kind) for kind in BUNDLED_TABLES if getattr(data, kind)}
    own = {kind: table for kind, table in named.items() if not is_bundled(kind, table)}
    named = own if own and not data.mix_samples else named
    chosen = named or dict.fromkeys(BUNDLED_TABLES, "bundled")
    return {kind: bundled(BUNDLED_TABLES[kind]) if table == "bundled" else table for kind, table in chosen.items()}


def is_bundled(kind: str, source: Input) -> bool:
    """Say whether one of those tables is the one that comes with isohyet, or an unchanged copy of it."""
    if kind not in BUNDLED_TABLES or isinstance(source, InMemory) or not Path(source).is_file():
        return False
    return filecmp.cmp(source, bundled(BUNDLED_TABLES[kind]), shallow=False)


def input_hashes(settings: Settings) -> dict[str, dict[str, str]]:
    """Return the SHA-256 of every input file: those of the stations, and those of the map."""
    data, kriging = settings.data, settings.kriging
    return {
        "stations": _hashes(*record_files(data.records), data.sites, *station_tables(data).values()),
        "map": _hashes(
            settings.grid.region,
            settings.grid.like,
            kriging.elevation,
            kriging.background,
            *kriging.drifts,
            settings.output.polygons,
            *settings.output.over,
        ),
    }


def _hashes(*inputs: Input | None) -> dict[str, str]:
    """Hash files with their side files. Every path is absolute by now, unlike the name of a region."""
    paths = [Path(item) for item in inputs if isinstance(item, str | Path) and Path(item).is_absolute()]
    sides = [path.with_suffix(suffix) for path in paths for suffix in SIDE_FILES.get(path.suffix.lower(), ())]
    sides += [side.with_suffix(side.suffix.upper()) for side in sides if not side.exists()]
    hashes = {str(path): file_hash(path) for path in (*paths, *filter(Path.exists, sides))}
    in_memory = [item for item in inputs if isinstance(item, InMemory)]
    return hashes | {item.file_name: hashlib.sha256(item.content).hexdigest() for item in in_memory}
