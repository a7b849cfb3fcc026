"""Running independent tasks on Dask: on this machine's threads, or on a cluster."""

import pickle
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import dask

from isohyet.errors import InputError
from isohyet.forking import share_out
from isohyet.kriging.field import CORES, blas
from isohyet.progress import with_progress

Result = TypeVar("Result")
LOCAL = ("threads", "synchronous")


def _call(function: Callable[[Any, Any], Result], shared: Any, item: bytes) -> Result:
    with blas().limit(limits=1):
        return function(shared, pickle.loads(item))


class Compute:
    """Maps a function over items, in order, with only a few items and results in memory at a time."""

    def __init__(self, scheduler: str, client: Any = None) -> None:
        self.scheduler, self.client = scheduler, client

    def map(
        self, function: Callable[[Any, Any], Result], shared: Any, items: Iterable[Any], count: int, label: str
    ) -> Iterator[Result]:
        """Yield function(shared, item) for each of `count` items, and report progress where it takes a while."""
        run = self._on_cluster if self.client else self._here
        return with_progress(run(function, shared, iter(items)), count, label)

    def map_slow(
        self, function: Callable[[Any, Any], Result], shared: Any, items: list[Any], label: str
    ) -> list[Result]:
        """Like `map`, for a few tasks that hold Python's lock, and so need processes rather than threads."""
        if self.client:
            return list(self.map(function, shared, items, len(items), label))
        return share_out([partial(function, shared, item) for item in items], label, alone=self.scheduler != "threads")

    def _here(self, function: Callable[[Any, Any], Result], shared: Any, items: Iterator[Any]) -> Iterator[Result]:
        while batch := [
            dask.delayed(partial(function, shared, item), name=f"task-{n}")()
            for n, item in enumerate(islice(items, 8 * CORES))
        ]:
            yield from dask.compute(*batch, scheduler=self.scheduler, num_workers=CORES)

    def _on_cluster(
        self, function: Callable[[Any, Any], Result], shared: Any, items: Iterator[Any]
    ) -> Iterator[Result]:
        def submit(*task: Any) -> Any:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                return self.client.submit(*task, pure=False)

        # As a task rather than scattered data, the shared part is made again if the worker that holds it dies.
        common = submit(pickle.loads, pickle.dumps(shared))
        ahead = 4 * max(sum(self.client.nthreads().values()), 1)
        running: deque[Any] = deque()
        for item in items:
            running.append(submit(_call, function, common, pickle.dumps(item)))
            if len(running) > ahead:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


@contextmanager
def computing(scheduler: str) -> Iterator[Compute]:
    """Connect to the scheduler, if it is a cluster's, for the length of a job."""
    with ExitStack() as stack:
        stack.enter_context(blas().limit(limits=1))
        client = None
        if scheduler not in LOCAL:
            from distributed import Client

            fix = 'Give the address of a running Dask scheduler with workers (tcp://host:8786), or "threads".'
            if ":" not in scheduler:
                raise InputError(f"compute.scheduler = {scheduler!r} is no address. {fix}")
            try:
                client = stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
                client.wait_for_workers(1, timeout=60)
            except (OSError, ValueError) as error:
                raise InputError(f"compute.scheduler: {error}. {fix}") from None
        yield Compute(scheduler, client)
