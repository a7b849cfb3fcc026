"""Which files some paths, folders and globs of records name. What isohyet wrote itself is no record."""

from collections.abc import Iterable
from pathlib import Path

from isohyet.settings.toml_files import expand
from isohyet.settings.value_types import InMemory
from isohyet.store.manifest import COPIES, files_of, read_manifest

NO_RECORDS = (".toml",)
DEEPEST_OUTPUT = 3


def _written_in(folder: Path) -> set[Path]:
    manifest = read_manifest(folder) if any((folder / name).is_file() for name in COPIES) else None
    return {folder / name for name in (*files_of(manifest), *COPIES)} if manifest else set()


def record_files(patterns: Iterable[str | InMemory]) -> list[Path | InMemory]:
    """Return the files, each once. One that is named outright is always among them."""
    patterns = list(patterns)
    files = expand(patterns)
    matched = {file for file in files if isinstance(file, Path) and str(file) not in patterns}
    folders = {folder for file in matched for folder in file.parents[:DEEPEST_OUTPUT]}
    own = {path for folder in folders for path in _written_in(folder)}
    return [file for file in files if file not in matched or not (file in own or Path(str(file)).suffix in NO_RECORDS)]


def unread_folders(patterns: Iterable[str | InMemory]) -> list[Path]:
    """Return the folders within a folder that has files of its own. Those are not searched."""
    patterns = list(patterns)
    unread = []
    for folder in (Path(pattern) for pattern in patterns if isinstance(pattern, str) and Path(pattern).is_dir()):
        items = [item for item in sorted(folder.iterdir()) if not item.name.startswith((".", "~$"))]
        if any(item.is_file() for item in items) and not _written_in(folder):
            unread += [item for item in items if item.is_dir() and str(item) not in patterns and not _written_in(item)]
    return unread
