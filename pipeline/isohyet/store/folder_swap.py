"""Trading two folders' names, without a Ctrl-C or another program's write getting lost between the steps."""

import ctypes
import json
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

MOST_NAMED = 3


def _exchange_at_once(first: Path, second: Path) -> bool:
    """Trade two folders' names in one step, where the system and the file system can."""
    names = os.fsencode(first), os.fsencode(second)
    try:
        if sys.platform == "linux":
            return ctypes.CDLL(None).renameat2(-100, names[0], -100, names[1], 2) == 0  # AT_FDCWD, RENAME_EXCHANGE
        return sys.platform == "darwin" and ctypes.CDLL(None).renamex_np(*names, 2) == 0  # RENAME_SWAP
    except AttributeError:
        return False


def exchange(first: Path, second: Path, spare: Path) -> None:
    """Trade two folders' names, by way of a spare name if need be. If the second cannot move, nothing changes."""
    if not _exchange_at_once(first, second):
        second.rename(spare)
        try:
            first.rename(second)
        except OSError:
            spare.rename(second)
            raise
        spare.rename(first)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold a Ctrl-C back until a block has ended."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = signal.signal(signal.SIGINT, lambda number, _frame: held.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
    if held:
        signal.raise_signal(signal.SIGINT)


def _stamp(folder: Path, name: str) -> str:
    status = (folder / name).lstat()
    return f"{name} {status.st_size} {status.st_mtime_ns}"


def note_files(note: Path, listed: dict[Path, list[str]]) -> set[str]:
    """Write down the files of some folders as they are now, so that `rescue` can tell what has come since."""
    stamps = [_stamp(folder, name) for folder, names in listed.items() for name in names]
    note.write_text(json.dumps(stamps))
    return set(stamps)


def remove_or_keep(folder: Path, name: str, noted: set[str]) -> None:
    """Remove an old output, unless it has been saved anew since it was noted."""
    with suppress(FileNotFoundError):
        if _stamp(folder, name) in noted:
            (folder / name).unlink()
        else:
            kept = folder / unused_name(folder, name)
            kept.parent.mkdir(parents=True, exist_ok=True)
            (folder / name).rename(kept)


def unused_name(folder: Path, name: str) -> str:
    """Return where in kept/ a further version of a file can go."""
    return next(kept for number in count(1) if not (folder / (kept := f"kept/{number}/{name}")).exists())


def rescue(note: Path, hidden: Path, shown: Path) -> None:
    """Move into the shown folder whatever was saved in the hidden one while that stood in its place."""
    try:
        known = set(json.loads(note.read_text()))
    except (OSError, ValueError):
        return
    for path in sorted(hidden.rglob("*")):
        name = path.relative_to(hidden).as_posix()
        if (path.is_dir() and not path.is_symlink()) or _stamp(hidden, name) in known:
            continue
        if os.path.lexists(shown / name):
            if _stamp(hidden, name) == _stamp(shown, name):
                continue
            name = unused_name(shown, name)
        (shown / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(path, shown / name)


def open_files(folder: Path, names: list[str]) -> list[str]:
    """Return a few of the files that another program holds open. Windows refuses to rename such a file."""
    held = []
    for name in names:
        try:
            (folder / name).rename(folder / name)
        except OSError:
            held.append(name)
    return held[:MOST_NAMED]
