"""Making an atlas in its folder, or finding that the one there is up to date."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from isohyet.answers import map_captions
from isohyet.atlas.input_files import input_hashes
from isohyet.errors import InputError
from isohyet.settings import Settings
from isohyet.store.folder import OutputFolder
from isohyet.store.manifest import COPIES, Manifest, files_of, intact, read_copy, read_manifest
from isohyet.store.products import Products
from isohyet.store.publishing import publish, recorded
from isohyet.store.reuse_keys import key

if TYPE_CHECKING:
    import xarray as xr

CACHED_MEANS = ".cache/basins.parquet"
GIS_GRID_FILE = "gis_grid.nc"
LOAD_UP_TO_BYTES = 2**29
MAIN_FILES = {
    "index.html": "open this in a browser",
    "atlas.qgz": "open this in QGIS",
    "atlas.gpkg": "stations, contours, zones and districts",
    "basins.gpkg": "your polygons with their means, and their Thiessen polygons",
    "tables.xlsx": "the tables, as one workbook",
    "atlas.nc": "every layer, as NetCDF",
    GIS_GRID_FILE: "the same, on the grid of the rasters",
    "atlas.toml": "the settings, to repeat this run",
}


@dataclass(frozen=True)
class Outcome:
    """A finished atlas, and which of its products were taken over from the one before."""

    folder: Path
    manifest: Manifest
    reused: set[str]

    @property
    def is_of_bundled_gauges(self) -> bool:
        """Whether none of its gauges are the user's."""
        data = self.manifest["configuration"]["data"]
        return all(data.get(key) in (None, [], "bundled") for key in ("records", "table", "normals", "spells"))

    def summary(self) -> str:
        """Say what was written, where, and what was reused."""
        manifest, files = self.manifest, list(files_of(self.manifest))
        lines = [f"The atlas is in {self.folder} (layers: {len(manifest['layers'])})."]
        counts = Counter(name.partition("/")[0] for name in files if not name.endswith(".aux.xml"))
        lines += [f"  {name:<11} {words}" for name, words in MAIN_FILES.items() if name in counts]
        lines += [
            f"  {name + '/':<11} {counts[name]} files"
            for name in ("maps", "charts", "rasters", "vectors", "tables")
            if name in counts
        ]
        if line := manifest["refitted_sd_line"]:
            lines.append(f"{map_captions.refitted_line(line)}.")
        if manifest["findings"]:
            lines.append(
                f"Findings about the data: {manifest['findings']}, in the page's checks and tables/quality.csv."
            )
        if self.reused == set(manifest["products"]):
            lines.append("Nothing had changed, so everything was reused. --force redoes it all.")
        elif self.reused:
            total, kept = _kinds(manifest["products"]), _kinds(self.reused)
            words = [kind if total[kind] == 1 else f"{kind} ({kept[kind]} of {total[kind]})" for kind in sorted(kept)]
            lines.append(f"Reused: {', '.join(words)}.")
        return "\n".join(lines)

    def dataset(self) -> "xr.Dataset":
        """Return the layers, in memory unless they are very large."""
        import xarray as xr

        name = GIS_GRID_FILE if GIS_GRID_FILE in self.manifest["products"] else "atlas.nc"
        dataset = xr.open_dataset(self.folder / name) if self.manifest["layers"] else xr.Dataset()
        if dataset.nbytes <= LOAD_UP_TO_BYTES:
            dataset.load().close()
        return dataset.assign_attrs(folder=str(self.folder), summary=self.summary())


def _kinds(products: Iterable[str]) -> Counter[str]:
    return Counter(name.partition(":")[0] for name in products)


def update_atlas(settings: Settings, out: Path, *, force: bool = False) -> Outcome:
    """Make an atlas in a folder. Only a run that has something to do imports the heavy libraries."""
    folder, hashes = OutputFolder(out, "atlas"), input_hashes(settings)
    made_from = key(recorded(settings), hashes)
    is_wanted = {"basins.gpkg": settings.output.over, "tables.xlsx": settings.output.workbook}
    is_wanted[GIS_GRID_FILE] = bool(settings.grid.cell_m or settings.grid.like)
    with folder.claimed([name for name in MAIN_FILES if is_wanted.get(name, True)]):
        folder.refuse_inputs(name for files in hashes.values() for name in files)
        reusable = folder.reusable
        previous = read_manifest(reusable)
        is_the_same = previous and not force and previous["key"] == made_from and reusable == folder.path
        if previous and is_the_same and _is_whole(folder.path, previous):
            return Outcome(folder.path, previous, set(previous["products"]))
        products = Products(folder.staging, reusable, previous["products"] if previous and not force else {})
        content = _run_stages(settings, hashes["stations"], previous, products)
        if input_hashes(settings) != hashes:
            raise InputError("An input file changed during the run, so nothing was written. Run it again.")
        manifest = publish(folder, settings, products, content | {"inputs": hashes, "key": made_from})
    return Outcome(folder.path, manifest, {name for name, made in products.made.items() if made.reused})


def _run_stages(
    settings: Settings, station_hashes: dict[str, str], previous: Manifest | None, products: Products
) -> Manifest:
    from isohyet.parallel import computing

    with computing(settings.compute.scheduler) as compute:
        # With nothing to reuse the run is long, so the helpers load the libraries while this process does.
        if compute.helpers and not products.previous:
            compute.helpers.prepare("isohyet.atlas.stages")
        from isohyet.atlas.stages import run_stages

        return run_stages(settings, station_hashes, previous, products, compute)


def _is_whole(folder: Path, manifest: Manifest) -> bool:
    return all(read_copy(folder / name) for name in COPIES) and intact(folder, files_of(manifest))
