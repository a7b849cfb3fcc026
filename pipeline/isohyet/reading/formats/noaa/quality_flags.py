"""What NOAA's formats share: values that a flag makes unsure."""

from collections.abc import Callable

import numpy as np

from isohyet.errors import describe
from isohyet.reading.context import Context
from isohyet.reading.layouts.general_reader import observe_rows
from isohyet.reading.series.raw_series import Series
from isohyet.reading.series.repeated_times import Observations, gather
from isohyet.reading.table import Table
from isohyet.reading.units import Unit
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables.dates import years_of


def observe_prcp(table: Table, layout: str, unit: Unit | None) -> Observations:
    """Read the column PRCP, and leave in the table just the rows of the observations."""
    table.own.setdefault("rain", "PRCP")
    return observe_rows(table, layout, unit)


def flags_of(table: Table, read: Callable[[str], object]) -> np.ndarray:
    """Return what a function makes of each row's PRCP_ATTRIBUTES, which are empty where there is no such column."""
    column = table.find("prcp_attributes")
    return np.full(len(table), read("")) if column is None else table.each(column, read)


def without_flagged(observations: Observations, context: Context, *, unsure: np.ndarray, failed: np.ndarray) -> Series:
    """Make a series. A day that was not wholly measured is missing, and so by default is one that failed a check."""
    values, days = observations.values.copy(), observations.time.astype("M8[D]")
    first, last = context.options.years or (0, 9999)
    years = years_of(days)
    wanted = np.isfinite(values) & (years >= first) & (years <= last)
    drop = context.rules.flagged == "drop"
    if_failed = 'taken as missing; quality.flagged = "keep" keeps it' if drop else "kept"
    kinds = (
        (unsure, "no whole day was measured on", "taken as missing"),
        (failed, "failed the provider's check on", if_failed),
    )
    for marked, what, action in kinds:
        rows = np.flatnonzero(marked & wanted)
        for number in np.unique(observations.station[rows]).tolist():
            when = describe(days[rows[observations.station[rows] == number]])
            context.note(observations.stations[number].name, "flagged value", f"{what} {when}", action)
    values[wanted & (unsure | (failed & drop))] = UNKNOWN
    return gather(observations._replace(values=values), context)
