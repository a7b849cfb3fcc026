"""How large an input may be. Each limit is checked before the memory is taken.

Beside the outright limits, content may be only so much larger than the file that holds it. Real rainfall compresses
10 to 30 times, so that rule stops a damaged or stray file, and no record.
"""

from isohyet.errors import InputError

MOST_BYTES = 4 * 2**30
MOST_MEMBERS = 100_000
MOST_ROWS, MOST_COLUMNS, MOST_CELLS = 150_000_000, 50_000, 1_000_000_000
MOST_EXPANSION = 100
ALWAYS_ALLOWED = 16_000_000


def check_at_most(name: object, count: int, limit: int, what: str) -> None:
    """Refuse a file that has more of something than its limit."""
    if count > limit:
        raise InputError(f"{name}: it has more than the limit of {limit:,} {what}. Split it into several files.")


def check_bytes(name: object, size: int) -> None:
    """Refuse a file that is too large to read at once."""
    if size > MOST_BYTES:
        limit = f"{MOST_BYTES / 2**30:g} GB"
        raise InputError(f"{name}: it holds more than the limit of {limit}. Split it into several files.")


def check_table(name: object, rows: int, columns: int) -> None:
    """Refuse a table that is too long or too wide."""
    check_at_most(name, rows, MOST_ROWS, "rows")
    check_at_most(name, columns, MOST_COLUMNS, "columns")
    check_at_most(name, rows * columns, MOST_CELLS, "cells")


def allowance(file_bytes: int) -> int:
    """Return how many bytes or values a compressed file of some size may unfold to."""
    return max(ALWAYS_ALLOWED, MOST_EXPANSION * file_bytes)


def check_expansion(name: object, unfolded: int, file_bytes: int, what: str, fix: str) -> None:
    """Refuse a small file that would unfold to take a great deal of memory."""
    if unfolded > allowance(file_bytes):
        raise InputError(
            f"{name}: its {file_bytes:,} bytes unfold to more than the limit of {allowance(file_bytes):,} {what} "
            f"for a file of that size. {fix}"
        )
