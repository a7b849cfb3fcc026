"""Replacing an output folder's atlas all at once.

The new atlas is built beside the folder. Files that isohyet did not make are linked into it, and the two folders
trade places in one step. The user's own folder is then brought up to date out of sight and traded back, so that
a shell or a file manager that stands in it is not stranded. At every moment the folder's name shows one whole atlas.
"""

import ctypes
import errno
import logging
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from isohyet.errors import InputError
from isohyet.store.manifest import COPIES, MANIFEST, file_hash, files_of, read_copy, read_manifest

log = logging.getLogger("isohyet")
MOST_OTHER_FILES = 20_000


def link(source: Path, target: Path) -> None:
    """Give a file a second name, or copy it where the file system cannot."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, target, follow_symlinks=False)


def _contents(folder: Path) -> tuple[list[str], list[str]]:
    """Return the paths of the files (links included) and of the folders within a folder."""
    files: list[str] = []
    folders: list[str] = []
    for path in folder.rglob("*"):
        (folders if path.is_dir() and not path.is_symlink() else files).append(path.relative_to(folder).as_posix())
        if len(files) > MOST_OTHER_FILES + 10_000:
            raise InputError(
                f"{folder} holds over {MOST_OTHER_FILES:,} other files. Give the atlas a folder of its own."
            )
    return files, folders


def _exchange_at_once(first: Path, second: Path) -> bool:
    """Trade two folders' names in one step, where the system and the file system can."""
    names = os.fsencode(first), os.fsencode(second)
    try:
        if sys.platform == "linux":
            return ctypes.CDLL(None).renameat2(-100, names[0], -100, names[1], 2) == 0  # AT_FDCWD, RENAME_EXCHANGE
        return sys.platform == "darwin" and ctypes.CDLL(None).renamex_np(*names, 2) == 0  # RENAME_SWAP
    except AttributeError:
        return False


class OutputFolder:
    """An output folder, and the hidden places beside it that a run uses."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path, self.kind = path.resolve(), kind
        if self.path.is_file() or any(parent.is_file() for parent in self.path.parents):
            raise InputError(f"{path} is a file, or lies within one. Name a folder with --out.")
        if os.path.ismount(self.path):
            raise InputError(f"{path} is the top of a drive, which cannot be swapped safely. Name a folder inside it.")
        self.staging, self._aside, self._lock = (
            self.path.with_name(f".{self.path.name}.isohyet-{role}") for role in ("new", "aside", "lock")
        )

    @contextmanager
    def claimed(self, expected: list[str]) -> Iterator[None]:
        """Wait for any other run, clear up after one that was killed, and leave nothing behind.

        The `expected` files are checked for conflicts now, so that a long run does not fail at its end.
        """
        absent = [parent for parent in self.path.parents if not parent.exists()]
        lock = FileLock(self._lock)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            log.info("Waiting for another run into %s", self.path)
            lock.acquire()
        except OSError as error:
            if error.errno == errno.ENOSPC:
                raise
            raise InputError(f"{self.path.parent}: {error.strerror}. Choose a place that you can write to.") from None
        try:
            self._clear()
            if (manifest := read_manifest(self.path)) and manifest["kind"] != self.kind:
                raise InputError(
                    f"{self.path} holds {manifest['kind']} results, which would be lost. Choose another --out."
                )
            self._refuse_conflicts([*COPIES, *expected])
            self.staging.mkdir()
            yield
        finally:
            self._clear()
            # A run that is waiting finds that its lock file has gone, and makes another.
            with suppress(OSError):
                self._lock.unlink()
            lock.release()
            for parent in absent:
                with suppress(OSError):
                    parent.rmdir()

    def _clear(self) -> None:
        if self._aside.exists() and not self.path.exists():
            self._aside.rename(self.path)
        for leftover in (self.staging, self._aside):
            shutil.rmtree(leftover, ignore_errors=True)

    def _own(self) -> dict[str, str]:
        manifest = read_manifest(self.path)
        return files_of(manifest) | dict.fromkeys(COPIES if manifest else (), "")

    def _refuse_conflicts(self, names: list[str]) -> None:
        own = self._own()
        for name in names:
            blocked = [self.path / name] if name not in own and os.path.lexists(self.path / name) else []
            parents = [self.path / parent for parent in Path(name).parents[:-1]]
            if blocked := blocked + [parent for parent in parents if parent.is_symlink() or parent.is_file()]:
                raise InputError(
                    f"{blocked[0]} is in the way, and isohyet has no record of making it. "
                    "Move it, or choose another folder with --out."
                )

    def _exchange(self) -> None:
        if not _exchange_at_once(self.staging, self.path):
            self.path.rename(self._aside)
            self.staging.rename(self.path)
            self._aside.rename(self.staging)

    def _keep_edited(self, own: dict[str, str]) -> None:
        """Save in kept/ each output that has changed since it was written: the change may be someone's work."""
        for name, digest in own.items():
            path = self.path / name
            if name.startswith(".cache/") or name.endswith(".aux.xml") or not path.is_file():
                continue
            if read_copy(path) is None if name == MANIFEST else file_hash(path) != digest:
                kept = next(kept for n in count(1) if not (self.path / (kept := f"kept/{n}/{name}")).exists())
                link(path, self.staging / kept)
                log.warning("%s was changed after it was written. That version is now %s.", name, kept)

    def publish(self) -> None:
        """Put the atlas in the staging folder in the place of the old one."""
        if not self.path.exists():
            self.staging.rename(self.path)
            return
        files, folders = _contents(self.path)
        present = set(files)
        own = {name: digest for name, digest in self._own().items() if name in present}
        self._keep_edited(own)
        new, _ = _contents(self.staging)
        self._refuse_conflicts(new)
        own_folders = {parent.as_posix() for name in own for parent in Path(name).parents[:-1]}
        for name in set(folders) - own_folders:
            (self.staging / name).mkdir(parents=True, exist_ok=True)
        for name in present - set(own):
            link(self.path / name, self.staging / name)
        self._exchange()
        for name in own:
            (self.staging / name).unlink()
        for name in sorted(own_folders, reverse=True):
            if not (self.path / name).exists():
                with suppress(OSError):
                    (self.staging / name).rmdir()
        for name in new:
            link(self.path / name, self.staging / name)
        self._exchange()
