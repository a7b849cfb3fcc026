"""Replacing an output folder's atlas all at once.

The new atlas is built beside the folder. Files that isohyet did not make are linked into it, and the two folders
trade places in one step. The user's own folder is then brought up to date out of sight and traded back, so that
a shell or a file manager that stands in it is not stranded. At every moment the folder's name shows one whole atlas.
"""

import errno
import logging
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, count
from pathlib import Path

from filelock import FileLock, Timeout

from isohyet.errors import FolderInUseError, InputError
from isohyet.store import folder_swap
from isohyet.store.manifest import COPIES, MANIFEST, file_hash, files_of, intact, is_damaged, read_copy, read_manifest

log = logging.getLogger("isohyet")
MOST_OTHER_FILES = 20_000
WAITING_MARK = ".cache/waiting"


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


class OutputFolder:
    """An output folder, and the hidden places beside it that a run uses."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path, self.kind = path.resolve(), kind
        if self.path.is_file() or any(parent.is_file() for parent in self.path.parents):
            raise InputError(f"{path} is a file, or lies within one. Name a folder with --out.")
        if os.path.ismount(self.path):
            raise InputError(f"{path} is the top of a drive, which cannot be swapped safely. Name a folder inside it.")
        self.staging, self._aside, self._lock, self._note = (
            self.path.with_name(f".{self.path.name}.isohyet-{role}") for role in ("new", "aside", "lock", "swap")
        )
        # Where finished work waits, if the folder is in use.
        self._waiting = self.path.with_name(f"{self.path.name}-finished")

    @property
    def reusable(self) -> Path:
        """The folder whose files a run may take over: one of finished work that is still waiting, or its own."""
        return self._waiting if self._waiting_files() else self.path

    def _waiting_files(self) -> list[str]:
        """Return the files of the work that is waiting, if it is all there and nothing else is."""
        manifest = read_manifest(self._waiting) if (self._waiting / WAITING_MARK).exists() else None
        if not manifest or not intact(self._waiting, files_of(manifest)):
            return []
        names = _contents(self._waiting)[0]
        return names if set(names) <= {*files_of(manifest), *COPIES, WAITING_MARK} else []

    def refuse_inputs(self, inputs: Iterable[object]) -> None:
        """Stop a run that would replace a file that it reads. The copies in inputs/ are carried over."""
        own = {str(self.path / name) for name in self._own() if not name.startswith("inputs/")}
        if replaced := next((source for source in inputs if str(source) in own), None):
            raise InputError(
                f"{replaced} is an input, and also one of the files that this run would replace. "
                "Choose another folder with --out, or copy the file elsewhere and read that."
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
            if not manifest and is_damaged(self.path):
                raise InputError(
                    f"{self.path / MANIFEST} is damaged, so isohyet cannot tell its own files from yours. To rebuild, "
                    "move your own files out and delete the folder, or choose another with --out."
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
            folder_swap.rescue(self._note, leftover, self.path)
            shutil.rmtree(leftover, ignore_errors=True)
        self._note.unlink(missing_ok=True)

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

    def _keep_edited(self, own: dict[str, str]) -> None:
        """Save in kept/ each output that has changed since it was written: the change may be someone's work."""
        for name, digest in own.items():
            path = self.path / name
            if name.startswith(".cache/") or name.endswith(".aux.xml") or not path.is_file():
                continue
            if read_copy(path) is None if name == MANIFEST else file_hash(path) != digest:
                kept = folder_swap.unused_name(self.path, name)
                link(path, self.staging / kept)
                log.warning("%s was changed after it was written. That version is now %s.", name, kept)

    def publish(self) -> None:
        """Put the work in the staging folder in the place of the old."""
        with folder_swap.uninterrupted():
            if self.path.exists():
                self._replace()
            else:
                self.staging.rename(self.path)
            if self._waiting_files():
                shutil.rmtree(self._waiting, ignore_errors=True)

    def _replace(self) -> None:
        files, folders = _contents(self.path)
        present, made = set(files), _contents(self.staging)[0]
        own = {name: digest for name, digest in self._own().items() if name in present}
        self._keep_edited(own)
        new, _ = _contents(self.staging)
        self._refuse_conflicts(new)
        own_folders = {parent.as_posix() for name in own for parent in Path(name).parents[:-1]}
        for name in set(folders) - own_folders:
            (self.staging / name).mkdir(parents=True, exist_ok=True)
        others = []
        for name in present - set(own):
            with suppress(FileNotFoundError):  # another program's temporary file may have gone already
                link(self.path / name, self.staging / name)
                others.append(name)
        before = folder_swap.note_files(self._note, {self.path: list(own), self.staging: new + others})
        try:
            folder_swap.exchange(self.staging, self.path, self._aside)
        except PermissionError:
            raise self._left_waiting(made, files) from None
        for name in own:
            folder_swap.remove_or_keep(self.staging, name, before)
        for name in sorted(own_folders, reverse=True):
            if not (self.path / name).exists():
                with suppress(OSError):
                    (self.staging / name).rmdir()
        for name in new:
            link(self.path / name, self.staging / name)
        with suppress(PermissionError):  # the new work is in its place already, only not in the same folder
            folder_swap.exchange(self.staging, self.path, self._aside)

    def _left_waiting(self, made: list[str], files: list[str]) -> FolderInUseError:
        """Keep the finished work beside a folder that cannot be renamed, and return the error that says so."""
        if self._waiting_files():
            shutil.rmtree(self._waiting, ignore_errors=True)
        names = (self._waiting.with_name(f"{self._waiting.name}-{number}") for number in count(2))
        kept = next(path for path in chain([self._waiting], names) if not path.exists())
        for name in made:
            link(self.staging / name, kept / name)
        (kept / WAITING_MARK).touch()
        held = " and ".join(folder_swap.open_files(self.path, files)) or "any file or window that is open in it"
        return FolderInUseError(
            f"{self.path} is in use, so it is unchanged. The finished work is in {kept}. "
            f"Close {held}, and run the command again to put it in place."
        )
