"""What NOAA's formats share: values that a flag makes unsure."""

import numpy as np

from isohyet.errors import describe
from isohyet.gauges.as_read import Series
from isohyet.gauges.context import Context
from isohyet.gauges.gathering import Observations, gather
from isohyet.gauges.layouts import observe
from isohyet.gauges.marks import UNKNOWN
from isohyet.gauges.moments import moments_of
from isohyet.gauges.roles import assign_roles
from isohyet.gauges.table import Table
from isohyet.gauges.units import Unit
from isohyet.tables.dates import years_of


def observe_prcp(table: Table, layout: str, unit: Unit | None) -> Observations:
    """Read the column PRCP, and leave in the table just the rows of the observations."""
    table.own.setdefault("rain", "PRCP")
    roles = assign_roles(table)
    observations = observe(table, roles, moments_of(table, roles), layout, unit, keep_rows=True)
    return observations._replace(origin=observations.origin._replace(lists_dry_days=True))


def without_flagged(observations: Observations, context: Context, *, unsure: np.ndarray, failed: np.ndarray) -> Series:
    """Make a series. A day that was not wholly measured is missing, and so by default is one that failed a check."""
    values, days = observations.values.copy(), observations.time.astype("M8[D]")
    first, last = context.options.years or (0, 9999)
    years = years_of(days)
    wanted = np.isfinite(values) & (years >= first) & (years <= last)
    drop = context.rules.flagged == "drop"
    kinds = (
        (unsure, "no whole day was measured on", "taken as missing"),
        (
            failed,
            "failed the provider's check on",
            'taken as missing; quality.flagged = "keep" keeps it' if drop else "kept",
        ),
    )
    for marked, what, action in kinds:
        rows = np.flatnonzero(marked & wanted)
        for number in np.unique(observations.station[rows]).tolist():
            when = describe(days[rows[observations.station[rows] == number]])
            context.note(observations.stations[number].name, "flagged value", f"{what} {when}", action)
    values[wanted & (unsure | (failed & drop))] = UNKNOWN
    return gather(observations._replace(values=values), context)
