"""How a process of isohyet's own gets and frees memory. A Python user's process is left as it is."""

import ctypes
import gc
import sys

# The numbers of mallopt's options, from glibc's malloc.h.
TRIM_THRESHOLD, MMAP_THRESHOLD, ARENA_MAX = -1, -3, -8
LARGEST_REUSED_BYTES = 32 * 2**20


def _glibc() -> ctypes.CDLL | None:
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    return libc if hasattr(libc, "malloc_trim") else None


def tune_memory() -> None:
    """Reuse the memory of freed arrays, which is quicker than to ask the system for it again."""
    gc.set_threshold(50_000)  # importing and drawing make many objects, and few of them garbage
    if libc := _glibc():
        libc.mallopt(MMAP_THRESHOLD, LARGEST_REUSED_BYTES)
        libc.mallopt(TRIM_THRESHOLD, LARGEST_REUSED_BYTES)
        libc.mallopt(ARENA_MAX, 1)


def return_freed_memory() -> None:
    """Hand back to the system what earlier work has freed, before the next job wants more. Only glibc needs asking."""
    if libc := _glibc():
        libc.malloc_trim(0)
