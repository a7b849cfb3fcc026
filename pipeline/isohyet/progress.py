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
    """Yield items, and say every few seconds how far through `count` they, or their `position`, have got."""
    reported = time.monotonic()
    for number, item in enumerate(items, start=1):
        yield item
        done = position(item) if position else number
        if time.monotonic() - reported > QUIET_SECONDS and done < count:
            logging.getLogger("isohyet").info("  %s: %d%%", label, 100 * done / count)
            reported = time.monotonic()
