"""Missing-data rules: what a record must have for a statistic to be given."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from isohyet.errors import counted
from isohyet.records.record import Record


@dataclass(frozen=True)
class Need:
    """`met` says which of a record's stations meet the rule. The others' statistic is left empty.

    `reason` tells the user why, given the record and a station's row in it. It may return nothing where another
    statistic's reason already covers this one.
    """

    met: Callable[[Record], np.ndarray]
    reason: Callable[[Record, int], str | None]


def _too_short(record: Record, row: int, setting: str) -> str:
    has = counted(record.complete_years[row], "complete year")
    return f"it has {has} and needs {getattr(record.rules, setting)} (quality.{setting})"


A_YEAR = Need(
    lambda record: record.complete_years > 0,
    lambda record, row: "no annual statistics: no year has all 12 months complete (quality.max_missing_percent)",
)
SEVERAL_YEARS = Need(
    lambda record: record.complete_years >= record.rules.min_years,
    lambda record, row: f"no annual SD: {_too_short(record, row, 'min_years')}",
)
MANY_YEARS = Need(
    lambda record: record.is_long,
    lambda record, row: (
        f"no return levels, drought classes or expected rainfall: {_too_short(record, row, 'min_years_extremes')}"
    ),
)
DAYS = Need(
    lambda record: np.full(len(record.stations), record.is_daily),
    lambda record, row: f"no spells, daily maxima, rainy days, weeks or onset: the record is {record.step}ly",
)
MONTHS = Need(
    lambda record: np.full(len(record.stations), record.step != "year"),
    lambda record, row: "no months, seasons or SPI: the record is yearly",
)
