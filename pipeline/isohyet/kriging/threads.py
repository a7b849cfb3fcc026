"""How many threads the solver may use."""

import os
from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401 (its BLAS must be loaded before the controller looks for it)
from threadpoolctl import ThreadpoolController

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_controller = cache(ThreadpoolController)


def one_blas_thread() -> AbstractContextManager[object]:
    """Hold BLAS to one thread: the blocks are too small to gain from its own, and results stay the same to the bit."""
    return _controller().limit(limits=1)
