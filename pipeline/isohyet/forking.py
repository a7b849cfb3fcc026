"""Sharing jobs with a forked copy of this process.

Drawing and model fitting hold Python's lock too much to gain from threads. A pool of new processes would spend
seconds on imports, and would rerun any script that lacks a __main__ guard. Fork is safe enough on Linux alone.
"""

import ctypes
import os
import pickle
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import BinaryIO, NoReturn, TypeVar

from isohyet.kriging.field import CORES
from isohyet.progress import with_progress

T = TypeVar("T")
MOST_JOBS = 2000  # their numbers must fit in the smallest pipe


def _take(queue: int) -> Iterator[int]:
    while number := os.read(queue, 2):
        yield int.from_bytes(number)


def _help(jobs: Sequence[Callable[[], T]], queue: int, replies: BinaryIO, parent: int) -> NoReturn:
    """Do jobs until there are none left, and send back their results or the first error."""
    try:
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG: never outlive a run that is killed
        if os.getppid() == parent:
            try:
                reply: object = {number: jobs[number]() for number in _take(queue)}
            except Exception as error:
                error.add_note(traceback.format_exc())
                reply = error
                list(_take(queue))
            pickle.dump(reply, replies)
            replies.flush()
    finally:
        os._exit(0)


def share_out(jobs: Sequence[Callable[[], T]], label: str, *, alone: bool = False) -> list[T]:
    """Return the jobs' results. Each job may run in another process, so it must return all that it changes."""
    if alone or sys.platform != "linux" or CORES < 2 or not 1 < len(jobs) <= MOST_JOBS:
        return [job() for job in with_progress(jobs, len(jobs), label)]
    # Hand back the memory that reading has freed, so that two processes do not both hold it. Not every libc can.
    getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
    (queue, filler), (reader, writer), parent = os.pipe(), os.pipe(), os.getpid()
    os.write(filler, b"".join(number.to_bytes(2) for number in range(len(jobs))))
    os.close(filler)
    with os.fdopen(reader, "rb") as incoming, os.fdopen(writer, "wb") as outgoing, os.fdopen(queue, "rb"):
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()
        if not child:
            _help(jobs, queue, outgoing, parent)
        outgoing.close()
        try:
            results = {}
            for number in with_progress(_take(queue), len(jobs), label, position=lambda number: number + 1):
                results[number] = jobs[number]()
            reply = incoming.read()
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if not reply:
        raise OSError("a helper process was stopped, perhaps for want of memory")
    if isinstance(theirs := pickle.loads(reply), Exception):
        raise theirs
    return [results[number] if number in results else theirs[number] for number in range(len(jobs))]
