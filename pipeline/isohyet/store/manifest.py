"""manifest.json, and the record in it of which files isohyet made, from what."""

import hashlib
import json
from pathlib import Path
from typing import Any

from isohyet.errors import InputError

FORMAT, FORMAT_VERSION = "isohyet output", 1
MANIFEST = "manifest.json"
# Either copy says which files are isohyet's, so one may be damaged.
COPIES = (MANIFEST, ".cache/manifest.json")
Manifest = dict[str, Any]


def file_hash(path: Path) -> str:
    """Return a file's SHA-256, or nothing if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def _seal(manifest: Manifest) -> str:
    return hashlib.sha256(json.dumps(manifest, sort_keys=True).encode()).hexdigest()


def write_manifest(folder: Path, kind: str, content: Manifest) -> Manifest:
    """Write both copies, with a checksum of their content. `kind` is "atlas", or the command, as "series"."""
    manifest = json.loads(
        json.dumps({"format": FORMAT, "format_version": FORMAT_VERSION, "kind": kind} | content, allow_nan=False)
    )
    text = json.dumps(manifest | {"checksum": _seal(manifest)}, indent=1, ensure_ascii=False)
    for name in COPIES:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text + "\n", encoding="utf-8")
    return manifest


def read_copy(path: Path) -> Manifest | None:
    """Return one copy of a manifest, or None if it is absent, damaged or someone else's."""
    try:
        manifest = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        return None
    if isinstance(version := manifest.get("format_version"), int) and version > FORMAT_VERSION:
        raise InputError(f"{path}: this atlas has format {version}, from a newer isohyet. Upgrade isohyet.")
    return manifest if manifest.pop("checksum", None) == _seal(manifest) else None


def read_manifest(folder: Path) -> Manifest | None:
    """Return the manifest of the atlas in a folder, or None if there is none."""
    return next((manifest for name in COPIES if (manifest := read_copy(folder / name))), None)


def is_damaged(folder: Path) -> bool:
    """Say whether a folder has a manifest of isohyet's, but no sound copy of it."""
    try:
        ours = FORMAT.encode() in (folder / MANIFEST).read_bytes()[:200]
    except OSError:
        return False
    return ours and read_manifest(folder) is None


def files_of(manifest: Manifest | None) -> dict[str, str]:
    """Return the hash of each file of an atlas, by its path within the folder."""
    products = manifest["products"].values() if manifest else ()
    return {name: digest for product in products for name, digest in product["files"].items()}


def intact(folder: Path, files: dict[str, str]) -> bool:
    """Say whether files are all within a folder, just as they were written."""
    inside = all(not Path(name).is_absolute() and ".." not in Path(name).parts for name in files)
    return inside and all(file_hash(folder / name) == digest for name, digest in files.items())
