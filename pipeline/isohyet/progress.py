"""Progress on long steps, through the "isohyet" logger."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
QUIET_SECONDS = 3


def with_progress(
    items: Iterable[T], count: int, label: str, position: Callable[[T], int] | None = None
) -> Iterator[T]:
    """Yield items, and say how far through `count` they, or their `position`, have got.

    That is logged as INFO every few seconds, and between those as DEBUG, which only moves a bar.
    """
    log, reported = logging.getLogger("isohyet"), time.monotonic()
    for number, item in enumerate(items, start=1):
        yield item
        if (done := position(item) if position else number) < count:
            is_due = time.monotonic() - reported > QUIET_SECONDS
            level, reported = (logging.INFO, time.monotonic()) if is_due else (logging.DEBUG, reported)
            log.log(level, "  %s: %d%%", label, 100 * done / count, extra={"progress": (label, done, count)})
    log.debug("  %s: done", label, extra={"progress": (label, count, count)})
