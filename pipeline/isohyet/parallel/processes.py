"""Sharing slow tasks between this process and helper processes, which loky starts and stops.

A helper is a fresh interpreter on every system, and never imports the user's script, so none needs a main guard.
This process takes tasks too. A short job is over before any helper is started, and no job waits for one to load.
"""

import os
import pickle
import signal
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any

import cloudpickle
import loky
import psutil
from loky.backend import get_context

from isohyet.import_path import skip_other_arrays, without_current_folder
from isohyet.memory import return_freed_memory, tune_memory
from isohyet.progress import with_progress

PATIENCE_SECONDS = 0.5
# Of many tasks, a helper holds a second one, so that it need not wait for this busy process to hand that over.
TASKS_IN_HAND, MANY_TASKS = 2, 12
SAFE_PATH = "PYTHONSAFEPATH"
LEAST_HELPER_BYTES = 500e6
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A helper grows as it loads the libraries for drawing, which loky would take for a leak, and start it afresh.
HELPER_ENVIRONMENT = ONE_THREAD | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e12"}

# A helper's first step, given as text so that nothing is imported before the user's folder is off its path.
FIRST_STEP = """
import sys
sys.path[:] = path
from isohyet.parallel.processes import start_helper
start_helper(parent_id)
"""

# Within a helper: the task and the shared part of the job in hand.
_held: list[Any] = []


def helper_count(cores: int, free_bytes: float, own_bytes: float) -> int:
    """Return one helper for each further core, but no more than fit in half of the free memory.

    Each is reckoned to grow as large as this process, and to 0.5 GB at the least.

    >>> helper_count(8, 32e9, 0.3e9), helper_count(8, 4e9, 0.3e9), helper_count(8, 4e9, 3e9)
    (7, 4, 0)
    """
    fitting = int(free_bytes / 2 / max(own_bytes, LEAST_HELPER_BYTES))
    return max(min(cores - 1, fitting), 0)


def _helpers_to_use() -> int:
    own, free = psutil.Process().memory_info().rss, psutil.virtual_memory().available
    for path in CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            free = min(free, int(Path(path).read_text()) - own)
    return helper_count(loky.cpu_count(), free, own)


def _end_with(parent_id: int) -> None:
    """End this helper as soon as the run that started it has gone, however that ended."""
    with suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    os._exit(1)


def start_helper(parent_id: int) -> None:
    """Set a new helper up."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the run's to handle
    tune_memory()
    skip_other_arrays()
    Thread(target=_end_with, args=(parent_id,), daemon=True).start()


def _load(module: str) -> None:
    import_module(module)


def _hold(packed: bytes) -> None:
    _held.clear()
    return_freed_memory()
    _held.extend(pickle.loads(packed))


def _run_held(item: Any) -> Any:
    task, shared = _held
    return task(shared, item)


class _Job:
    """Some tasks, each of which goes to whichever process is free first."""

    def __init__(self, task: Callable[[Any, Any], Any], shared: Any, items: Sequence[Any]) -> None:
        self.items = items
        # Packed now, since the tasks that run in this process may fill caches within the shared part.
        self.packed = cloudpickle.dumps((task, shared))
        self.waiting = deque(range(len(items)))
        self.results: list[Future[Any]] = [Future() for _ in items]
        self.over = Event()

    def take(self) -> Iterator[int]:
        """Yield the numbers of tasks that no process has taken yet."""
        with suppress(IndexError):
            while True:
                yield self.waiting.popleft()

    def feed(self, helper: loky.ProcessPoolExecutor, loading: Future[None]) -> None:
        """Keep one helper busy. One that cannot start takes no task, so the others do them all."""
        if loading.exception():
            return
        for number in self.take():
            try:
                self.results[number].set_result(helper.submit(_run_held, self.items[number]).result())
            except BaseException as error:
                self.waiting.clear()
                self.results[number].set_exception(error)


class Helpers:
    """The helper processes of one command. Each has an executor to itself, so that it gets a job's data once."""

    def __init__(self) -> None:
        self._executors: list[loky.ProcessPoolExecutor] = []
        self._changing = Lock()
        # Python puts the current folder first on the path of the processes that loky starts, unless this is set.
        self._safe_path_before = os.environ.get(SAFE_PATH, "")
        os.environ[SAFE_PATH] = "1"

    def prepare(self, module: str) -> None:
        """Start the helpers ahead of a job that is sure to be long, and have them import a module meanwhile."""
        with self._changing:
            self._executors = self._executors or [self._start() for _ in range(_helpers_to_use())]
            for executor in self._executors:
                executor.submit(_load, module)

    def map(
        self,
        task: Callable[[Any, Any], Any],
        shared: Any,
        items: Sequence[Any],
        label: str,
        meanwhile: Callable[[], object] | None,
    ) -> list[Any]:
        """Return task(shared, item) for each item. A task may run elsewhere, so it must return all it changes."""
        job = _Job(task, shared, items)
        Thread(target=self._call_in, args=(job,), daemon=True).start()
        try:
            if meanwhile:
                meanwhile()
            for number in with_progress(job.take(), len(items), label, position=lambda number: number + 1):
                job.results[number].set_result(task(shared, items[number]))
            # Tasks are taken in order, so a failed one comes before any that were dropped on its account.
            return [result.result() for result in job.results]
        except BrokenExecutor:
            raise OSError("a helper process was stopped, perhaps for want of memory") from None
        finally:
            job.waiting.clear()
            job.over.set()

    def _call_in(self, job: _Job) -> None:
        """Put the helpers to work, starting them first if the job lasts long enough to repay that."""
        if not self._executors:
            job.over.wait(PATIENCE_SECONDS)
        with self._changing:
            if not job.waiting:
                return
            return_freed_memory()
            if not self._executors:
                self._executors = [self._start() for _ in range(_helpers_to_use())]
            for executor in self._executors:
                # Sent under the lock, so that a helper gets the jobs in their order.
                with suppress(RuntimeError):
                    loading = executor.submit(_hold, job.packed)
                    for _ in range(TASKS_IN_HAND if len(job.items) > MANY_TASKS else 1):
                        Thread(target=job.feed, args=(executor, loading), daemon=True).start()

    @staticmethod
    def _start() -> loky.ProcessPoolExecutor:
        first_step = FIRST_STEP, {"path": without_current_folder(sys.path), "parent_id": os.getpid()}
        return loky.ProcessPoolExecutor(
            1, context=get_context("loky"), initializer=exec, initargs=first_step, env=HELPER_ENVIRONMENT
        )

    def stop(self) -> None:
        """End the helpers, whatever they are doing."""
        with self._changing:
            for executor in self._executors:
                executor.shutdown(kill_workers=True)
            self._executors = []
        os.environ[SAFE_PATH] = self._safe_path_before
