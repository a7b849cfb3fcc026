"""Telling a row of headings from a title and from data."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from isohyet.tables.dates import FIRST_YEAR, LAST_YEAR
from isohyet.tables.sheets import DITTO, Kind, Sheet, kind_of

KEY, KNOWN = 2, 1
SAMPLE_CELLS = 400
LOOK_AHEAD = 6


@dataclass(frozen=True)
class Vocabulary:
    """What the caller knows of headings.

    `weight` is KEY for a heading of time or of place, KNOWN for any other that it knows, and otherwise 0.
    `is_label` says whether a cell names the one beside it, as "Station:" or "Latitude" does.
    """

    weight: Callable[[str], int]
    is_label: Callable[[str], bool]


def filled_cells(row: list[str]) -> list[str]:
    """Return the cells of a row that hold anything."""
    return [cell for cell in row if cell not in ("", DITTO)]


def is_caption(row: list[str], words: Vocabulary) -> bool:
    """Say whether a row is labels with their values, such as "Station, Pune, Year, 1991"."""
    cells = filled_cells(row)
    labels, values = cells[::2], cells[1::2]
    if not cells or len(cells) > 12 or len(labels) != len(values):
        return False
    if all(label.endswith((":", "=")) for label in labels):
        return True
    # "Year, Pune" heads a table, and "Year, 1991" does not.
    timed = [value for label, value in zip(labels, values, strict=True) if label.casefold() in ("year", "month")]
    if any(kind_of(value) == Kind.WORD for value in timed):
        return False
    return all(map(words.is_label, labels)) and not any(map(words.weight, values))


def counts_up(cells: list[str]) -> bool:
    """Say whether a row's figures are a run of days, months, years or dates, rather than measurements."""
    kinds = [kind_of(cell) for cell in cells]
    numbers = [cell for cell, kind in zip(cells, kinds, strict=True) if kind == Kind.NUMBER]
    if not numbers:
        return len({cell for cell, kind in zip(cells, kinds, strict=True) if kind > Kind.NUMBER}) >= 3
    whole = [int(cell) for cell in (number.removesuffix(".0") for number in numbers) if cell.isdecimal()]
    steps = [later - earlier for earlier, later in pairwise(whole)]
    if len(whole) < len(numbers) or not steps:
        return False
    if min(whole) > FIRST_YEAR and max(whole) < LAST_YEAR:
        return all(0 < abs(step) <= 10 for step in steps)
    return len(whole) >= 3 and steps.count(1) >= 0.6 * len(steps) and (whole[0] <= 1 or min(whole) > FIRST_YEAR)


def _over_figures(sheet: Sheet, row: int, column: int) -> bool:
    below = sheet.columns[column][slice(row + 1, row + 1 + LOOK_AHEAD)].kinds
    return bool((below >= Kind.NUMBER).any())


def heading_score(sheet: Sheet, row: int, words: Vocabulary) -> int:
    """Return how much a row looks like headings, or 0 if it does not."""
    cells = sheet.between(0, SAMPLE_CELLS).row(row)
    filled = filled_cells(cells)
    if len(filled) < min(2, len(cells)) or filled[0].startswith("# ") or is_caption(cells, words):
        return 0
    weights = [words.weight(cell) if kind_of(cell) == Kind.WORD else 0 for cell in cells]
    known = sum(dict(zip(cells, weights, strict=True)).values())
    kinds = {kind_of(cell) for cell in filled}
    if counts_up(filled):
        # A row of data may count up by chance, but then it stands among others and has no known word.
        sure = known or len(filled) >= 12 or Kind.NUMBER not in kinds or not cells[0]
        return known + KEY if sure else 0
    if max(kinds) < Kind.NUMBER:
        return known
    # Numbers may be the names of stations, under a key that stands over figures: "Date, 42182, 43003".
    keyed = any(_over_figures(sheet, row, column) for column in np.flatnonzero(np.array(weights) == KEY).tolist())
    return known if keyed else 0
