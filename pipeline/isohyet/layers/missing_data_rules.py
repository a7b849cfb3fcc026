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


def enough_years(
    statistics: str,
    setting: str,
    count: Callable[[Record], np.ndarray] = lambda record: record.complete_years,
    noun: str = "complete year",
) -> Need:
    """Return the rule that some statistics need as many years, by some `count`, as a setting of [quality] says."""

    def reason(record: Record, row: int) -> str:
        has = counted(int(count(record)[row]), noun)
        return f"no {statistics}: it has {has} and needs {getattr(record.rules, setting)} (quality.{setting})"

    return Need(lambda record: count(record) >= getattr(record.rules, setting), reason)


A_YEAR = Need(
    lambda record: record.complete_years > 0,
    lambda record, row: "no annual statistics: no year has all 12 months complete (quality.max_missing_percent)",
)
SEVERAL_YEARS = enough_years("annual SD", "min_years")
MANY_YEARS = enough_years("return levels, drought classes or expected rainfall", "min_years_extremes")
DAYS = Need(
    lambda record: np.full(len(record.stations), record.is_daily),
    lambda record, row: f"no spells, daily maxima, rainy days, weeks or onset: the record is {record.step}ly",
)
MONTHS = Need(
    lambda record: np.full(len(record.stations), record.step != "year"),
    lambda record, row: "no months, seasons or SPI: the record is yearly",
)
