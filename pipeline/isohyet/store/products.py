"""Keys that say what each output was made from, and the reuse of outputs whose keys have not changed."""

import hashlib
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from isohyet import __version__
from isohyet.errors import InputError
from isohyet.settings import Settings, bundled
from isohyet.settings.loading import expand
from isohyet.store.folder import link
from isohyet.store.manifest import Manifest, file_hash, intact

LIBRARIES = "cartopy dask geopandas matplotlib netCDF4 numpy pandas pykrige pyproj rasterio scipy shapely xarray"
BUNDLED_TABLES = {"normals": "stations/normals_1991_2020.csv", "spells": "stations/wet_spells_1951_1960.csv"}
SIDE_FILES = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".tab": (".dat", ".map", ".id")}


@cache
def versions() -> dict[str, str]:
    """Return the versions of isohyet and its libraries, and a hash of its own code and data."""
    package = Path(__file__).parents[1]
    files = [
        path
        for path in sorted(package.rglob("*"))
        if path.is_file() and not {"__pycache__", "bundled"} & set(path.parts)
    ]
    files += map(bundled, BUNDLED_TABLES.values())
    code = hashlib.sha256("".join(map(file_hash, files)).encode()).hexdigest()
    return {"isohyet": __version__, "isohyet_code": code} | {name: version(name) for name in LIBRARIES.split()}


def key(*parts: Any) -> str:
    """Hash arrays and bytes by their content and all else by its repr, along with the versions."""
    digest = hashlib.sha256(repr(versions()).encode())
    for part in parts:
        content = (
            part.tobytes() if hasattr(part, "tobytes") else part if isinstance(part, bytes) else repr(part).encode()
        )
        digest.update(hashlib.sha256(content).digest())
    return digest.hexdigest()[:32]


def table_paths(settings: Settings) -> dict[str, Path]:
    """Return the station tables in use. With no data named, those are the bundled two."""
    data = settings.data
    if data.records:
        return {}
    if data.table or data.value:
        if not (data.table and data.value):
            raise InputError("data.table and data.value go together. Name both the table and its column.")
        return {"table": Path(data.table)}
    named = {kind: path for kind in BUNDLED_TABLES if (path := getattr(data, kind))} or dict.fromkeys(
        BUNDLED_TABLES, "bundled"
    )
    return {kind: bundled(BUNDLED_TABLES[kind]) if path == "bundled" else Path(path) for kind, path in named.items()}


def input_hashes(settings: Settings) -> dict[str, dict[str, str]]:
    """Return the SHA-256 of every input file: those of the stations, and those of the map."""

    def hashes(*names: str | Path | None) -> dict[str, str]:
        paths = [Path(name) for name in names if name and Path(name).is_absolute()]
        sides = [path.with_suffix(suffix) for path in paths for suffix in SIDE_FILES.get(path.suffix.lower(), ())]
        return {str(path): file_hash(path) for path in (*paths, *(side for side in sides if side.exists()))}

    data, kriging = settings.data, settings.kriging
    return {
        "stations": hashes(*expand(data.records), data.sites, *table_paths(settings).values()),
        "map": hashes(settings.grid.region, kriging.elevation, *kriging.drifts, settings.output.polygons),
    }


class Products:
    """Fills the staging folder, with links to the previous atlas's files wherever those would come out the same."""

    def __init__(self, folder: Path, previous_folder: Path, previous: Manifest | None) -> None:
        self.folder, self._previous_folder = folder, previous_folder
        self._previous = previous["products"] if previous else {}
        self.records: dict[str, dict[str, Any]] = {}
        self.reused: set[str] = set()

    def path(self, name: str) -> Path:
        """Return where to write a file, with its folder made."""
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def make(self, name: str, made_from: str, write: Callable[..., list[Path]], *arguments: Any) -> list[str]:
        """Reuse a product, or call `write` for it. Return its files. A product's name is "kind" or "kind:which"."""
        record = self._previous.get(name)
        if record and record["key"] == made_from and intact(self._previous_folder, record["files"]):
            for file in record["files"]:
                link(self._previous_folder / file, self.folder / file)
            self.reused.add(name)
        else:
            files = {path.relative_to(self.folder).as_posix(): file_hash(path) for path in write(*arguments)}
            record = {"key": made_from, "files": files}
        self.records[name] = record
        return list(record["files"])

    def made_by(self, job: Callable[[], None]) -> tuple[dict[str, dict[str, Any]], set[str]]:
        """Run a job, and return the records that it added and which were reused, to hand to another process."""
        before = set(self.records)
        job()
        return {name: record for name, record in self.records.items() if name not in before}, self.reused - before
