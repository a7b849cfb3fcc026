"""The one interface through which jobs run their tasks. A task is `function(shared, item)`."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from isohyet.kriging.threads import CORES, one_blas_thread
from isohyet.parallel.cluster import Cluster
from isohyet.parallel.processes import Helpers
from isohyet.progress import with_progress

Result = TypeVar("Result")
Task = Callable[[Any, Any], Result]
# Other work, which this process may do while the helpers start on a job. The caller needs it done in any case, so it
# remembers its result, as functools.cache does, and is called again afterwards.
Meanwhile = Callable[[], object] | None
QUEUED_PER_THREAD = 4


def _in_order(submit: Callable[[Any], Any], items: Iterable[Any], threads: int) -> Iterator[Any]:
    """Yield the result of each item's future, with only a few items and results in memory at a time."""
    running: deque[Any] = deque()
    for item in items:
        running.append(submit(item))
        if len(running) > QUEUED_PER_THREAD * threads:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()


def _on_threads(task: Callable[[Any], Result], items: Iterable[Any]) -> Iterator[Result]:
    with ThreadPoolExecutor(CORES) as pool:
        yield from _in_order(lambda item: pool.submit(task, item), items, CORES)


@dataclass(frozen=True)
class Compute:
    """Runs tasks, and returns their results in order. With neither helpers nor a cluster, it runs them one by one.

    Results are the same whichever it has, so neither counts in an output's key.
    """

    helpers: Helpers | None = field(default=None, compare=False)
    cluster: Cluster | None = field(default=None, compare=False)

    def map(self, task: Task[Result], shared: Any, items: Iterable[Any], count: int, label: str) -> Iterator[Result]:
        """Yield the results of `count` tasks that release Python's lock, and so gain from threads."""
        results: Iterator[Result]
        if self.cluster:
            results = _in_order(self.cluster.submitter(task, shared), items, self.cluster.threads)
        elif self.helpers:
            results = _on_threads(partial(task, shared), items)
        else:
            results = (task(shared, item) for item in items)
        return with_progress(results, count, label)

    def map_slow(
        self, task: Task[Result], shared: Any, items: Sequence[Any], label: str, meanwhile: Meanwhile = None
    ) -> list[Result]:
        """Return the results of tasks that hold Python's lock, and so need processes."""
        if self.cluster:
            return list(self.map(task, shared, items, len(items), label))
        return self.map_here(task, shared, items, label, meanwhile)

    def map_here(
        self, task: Task[Result], shared: Any, items: Sequence[Any], label: str, meanwhile: Meanwhile = None
    ) -> list[Result]:
        """Like `map_slow`, for tasks that use this machine's files."""
        if self.helpers and len(items) > (0 if meanwhile else 1):
            return self.helpers.map(task, shared, items, label, meanwhile)
        return [task(shared, item) for item in with_progress(items, len(items), label)]


@contextmanager
def computing(scheduler: str) -> Iterator[Compute]:
    """Provide what compute.scheduler names for the length of a job, and leave no process behind."""
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread())
        if scheduler == "synchronous":
            yield Compute()
            return
        helpers = Helpers()
        stack.callback(helpers.stop)
        cluster = None if scheduler == "threads" else stack.enter_context(Cluster.at(scheduler))
        yield Compute(helpers, cluster)
