"""`isohyet run`: make an atlas, or bring one up to date."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from isohyet.atlas.reruns import Outcome, update_atlas
from isohyet.commands.arguments import atlas_settings
from isohyet.settings import Overrides
from isohyet.store.manifest import read_manifest

if TYPE_CHECKING:
    import xarray as xr


def run(
    config: str | Path | None = None,
    *,
    out: str | Path | None = None,
    overrides: Overrides = None,
    force: bool = False,
    only: str | Sequence[str] | None = None,
) -> "xr.Dataset":
    """Make an atlas, redoing only what has changed since the last run into the same folder.

    Args:
        config: A TOML configuration. None makes the bundled India atlas.
        out: The output folder. The default is outputs/ and the configuration's name.
        overrides: Settings that outrank the file's, as {"grid.resolution": 0.1} or ["grid.resolution=0.1"].
            A key that names a table, records or polygons also takes data in memory, as in {"data.records": frame}.
        force: Redo everything.
        only: Make just these layers, as a list or parted by commas. What the folder already holds is kept.

    Returns:
        Every layer and its bounds, by latitude and longitude. The attribute `summary` says what was written.
    """
    return run_to_folder(config, out, overrides, force=force, only=only).dataset()


def run_to_folder(
    config: str | Path | None,
    out: str | Path | None,
    overrides: Overrides,
    *,
    force: bool,
    only: str | Sequence[str] | None,
) -> Outcome:
    """Do the work of `run`, without loading the finished grid."""
    settings = atlas_settings(config, overrides, output__only=only if isinstance(only, str | None) else ",".join(only))
    return update_atlas(settings, Path(out or _default_folder(config)), force=force)


def _default_folder(config: str | Path | None) -> Path:
    """Return outputs/NAME, or an atlas's own folder for the configuration that it holds."""
    if config and Path(config).name == "atlas.toml" and read_manifest(Path(config).parent):
        return Path(config).parent
    return Path("outputs") / (Path(config).stem if config else "india")
