"""NOAA's Global Surface Summary of the Day as CSV, in inches."""

import numpy as np

from isohyet.reading.context import Context
from isohyet.reading.formats.noaa.quality_flags import flags_of, observe_prcp, without_flagged
from isohyet.reading.series.raw_series import Series
from isohyet.reading.series.repeated_times import Observations
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables.words import plain

MISSING = 99.99
FLAGS = set("ABCDEFGHI")
WHOLE_DAY_FLAGS = ("D", "F", "G")


def recognises(table: Table) -> bool:
    """GSOD shares PRCP and its flags with GHCN-Daily. FRSHTT, or a flag of one letter, tells it apart."""
    headings = set(map(plain, table.headings))
    if not headings >= {"prcp", "station"} or not len(table):
        return False
    return "frshtt" in headings or bool(flags_of(table, lambda flag: flag in FLAGS).any())


def by_flags(observations: Observations, flags: np.ndarray, context: Context) -> Series:
    """Keep the days that were wholly measured. Flag I is a day with no report, which some stations mean as dry."""
    values = np.where(np.isclose(observations.values, MISSING), UNKNOWN, observations.values)
    values[(flags == "I") & (values == 0)] = np.nan
    if (unreported := np.count_nonzero(flags == "I")) and not context.options.absent_days:
        detail = f"{unreported:,} days have no report of rain, and stand as 0.00 with flag I"
        name = observations.stations[0].name
        context.note(name, "flagged value", detail, 'left missing; see data.absent_days = "dry"')
    unsure, failed = ~np.isin(flags, WHOLE_DAY_FLAGS), np.zeros(len(flags), bool)
    return without_flagged(observations._replace(values=values), context, unsure=unsure, failed=failed)


def read(table: Table) -> Series:
    """Read PRCP."""
    observations = observe_prcp(table, "GSOD", unit_in("inches"))
    flags = flags_of(table, lambda flag: flag if flag in FLAGS else "")
    return by_flags(observations, flags, table.context)
