"""Tasks on a Dask cluster."""

import pickle
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

import cloudpickle

from isohyet.errors import InputError
from isohyet.kriging.threads import one_blas_thread


def _call(task: Callable[[Any, Any], Any], shared: Any, item: bytes) -> Any:
    with one_blas_thread():
        return task(shared, pickle.loads(item))


@dataclass(frozen=True)
class Cluster:
    """A connection to a Dask scheduler that has workers."""

    client: Any

    @classmethod
    @contextmanager
    def at(cls, address: str) -> Iterator["Cluster"]:
        """Connect for the length of a job."""
        from distributed import Client

        fix = 'Give the address of a running Dask scheduler with workers (tcp://host:8786), or "threads".'
        if ":" not in address:
            raise InputError(f"compute.scheduler = {address!r} is no address. {fix}")
        with ExitStack() as stack:
            try:
                client = stack.enter_context(Client(address, timeout=10, set_as_default=False))
                client.wait_for_workers(1, timeout=60)
            except (OSError, ValueError) as error:
                raise InputError(f"compute.scheduler: {error}. {fix}") from None
            yield cls(client)

    @property
    def threads(self) -> int:
        """How many tasks it can run at once."""
        return max(sum(self.client.nthreads().values()), 1)

    def submitter(self, task: Callable[[Any, Any], Any], shared: Any) -> Callable[[Any], Any]:
        """Send the shared part, and return a function that submits one item and returns its future."""
        # As a task rather than scattered data, the shared part is made again if the worker that holds it dies.
        common = self._submit(pickle.loads, cloudpickle.dumps(shared))
        return lambda item: self._submit(_call, task, common, pickle.dumps(item))

    def _submit(self, *call: Any) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(*call, pure=False)
