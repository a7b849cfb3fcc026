"""`isohyet run`: make an atlas, or bring one up to date."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from isohyet.answers import wording
from isohyet.commands.arguments import atlas_settings
from isohyet.errors import InputError
from isohyet.settings import Overrides, Settings
from isohyet.store.folder import OutputFolder
from isohyet.store.manifest import (
    COPIES,
    Manifest,
    files_of,
    intact,
    read_copy,
    read_manifest,
    write_manifest,
)
from isohyet.store.products import Products, input_hashes, key, versions

if TYPE_CHECKING:
    import xarray as xr

LOAD_UP_TO_BYTES = 2**29
MAIN_FILES = {
    "index.html": "open this in a browser",
    "atlas.qgz": "open this in QGIS",
    "atlas.gpkg": "stations, contours, zones and districts",
    "atlas.nc": "every layer, as NetCDF",
    "atlas.toml": "the settings, to repeat this run",
}


@dataclass(frozen=True)
class Outcome:
    """A finished atlas, and which of its products were taken over from the one before."""

    folder: Path
    manifest: Manifest
    reused: set[str]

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
            lines.append(f"{wording.refitted_line(line)}.")
        if manifest["findings"]:
            lines.append(f"Findings about the data: {manifest['findings']}, in tables/quality.csv.")
        if self.reused == set(manifest["products"]):
            lines.append("Nothing had changed, so everything was reused. --force redoes it all.")
        elif self.reused:
            total, kept = (
                Counter(name.partition(":")[0] for name in names) for names in (manifest["products"], self.reused)
            )
            words = (
                kind if total[kind] == 1 else f"{kind} ({count} of {total[kind]})"
                for kind, count in sorted(kept.items())
            )
            lines.append(f"Reused: {', '.join(words)}.")
        return "\n".join(lines)

    def dataset(self) -> "xr.Dataset":
        """Return the layers, in memory unless they are very large."""
        import xarray as xr

        dataset = xr.open_dataset(self.folder / "atlas.nc") if self.manifest["layers"] else xr.Dataset()
        if dataset.nbytes <= LOAD_UP_TO_BYTES:
            dataset.load().close()
        return dataset.assign_attrs(folder=str(self.folder), summary=self.summary())


def default_folder(config: str | Path | None) -> Path:
    """Return outputs/NAME, or an atlas's own folder for the configuration that it holds."""
    if config and Path(config).name == "atlas.toml" and read_manifest(Path(config).parent):
        return Path(config).parent
    return Path("outputs") / (Path(config).stem if config else "india")


def build(settings: Settings, out: Path, *, force: bool = False) -> Outcome:
    """Make an atlas in a folder. Only a run that has something to do imports the heavy libraries."""
    folder, hashes = OutputFolder(out, "atlas"), input_hashes(settings)
    configuration = settings.model_dump(mode="json", exclude={"compute"})
    made_from = key(configuration, hashes)
    with folder.claimed(list(MAIN_FILES)):
        previous = None if force else read_manifest(folder.path)
        unchanged = previous and previous["key"] == made_from and all(read_copy(folder.path / name) for name in COPIES)
        if previous and unchanged and intact(folder.path, files_of(previous)):
            return Outcome(folder.path, previous, set(previous["products"]))
        from isohyet.atlas.stages import run_stages

        products = Products(folder.staging, folder.path, previous)
        content = run_stages(settings, hashes, products)
        if input_hashes(settings) != hashes:
            raise InputError("An input file changed during the run, so nothing was written. Run it again.")
        content |= {"configuration": configuration, "inputs": hashes, "versions": versions(), "key": made_from}
        manifest = write_manifest(
            folder.staging, "atlas", content | {"products": dict(sorted(products.records.items()))}
        )
        folder.publish()
    return Outcome(folder.path, manifest, products.reused)


def run(
    config: str | Path | None = None, *, out: str | Path | None = None, overrides: Overrides = None, force: bool = False
) -> "xr.Dataset":
    """Make an atlas, redoing only what has changed since the last run into the same folder.

    Args:
        config: A TOML configuration. None makes the bundled India atlas.
        out: The output folder. The default is outputs/ and the configuration's name.
        overrides: Settings that outrank the file's, as {"grid.resolution": 0.1} or ["grid.resolution=0.1"].
        force: Redo everything.

    Returns:
        Every layer and its bounds, by latitude and longitude. The attribute `summary` says what was written.
    """
    return build(atlas_settings(config, overrides), Path(out or default_folder(config)), force=force).dataset()
