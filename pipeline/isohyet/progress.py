"""Progress on long steps, through the "isohyet" logger."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")
QUIET_SECONDS = 3


def with_progress(items: Iterable[T], count: int, label: str) -> Iterator[T]:
    """Yield `count` items, and say every few seconds how far they have got."""
    reported = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if time.monotonic() - reported > QUIET_SECONDS and done < count:
            logging.getLogger("isohyet").info("  %s: %d%%", label, 100 * done / count)
            reported = time.monotonic()
