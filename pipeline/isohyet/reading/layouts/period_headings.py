"""Headings which say that a value covers another time than its row does."""

import re

import numpy as np
import pandas as pd

from isohyet.errors import offering
from isohyet.reading.heading_meanings import sense_of
from isohyet.reading.layouts.column_roles import Roles
from isohyet.reading.layouts.shapes import PART_OF_DAY
from isohyet.reading.layouts.timestamps import Moments
from isohyet.reading.table import Table
from isohyet.tables.words import plain

AS_GAUGES, GIVE_MONTHS = offering("layout", "stations_across"), "Give daily or monthly rainfall."
_OTHER_PERIOD = re.compile(
    r"(?P<weekly>(\w+_)?(week|wk|smw)(_?(no|number))?)|(?P<quarterly>quarter|qtr)|(?P<seasonal>season)"
)


def _has_hours(moments: Moments) -> bool:
    time = np.unique(moments.time[:1000])
    return time.dtype == np.dtype("M8[m]") and len(time) > 2.5 * len(np.unique(time.astype("M8[D]")))


def refuse_other_spans(table: Table, roles: Roles, moments: Moments) -> None:
    """Stop where the headings say that a value covers another time than its row does."""
    headings = [" ".join(table.parts[column]) for column in roles.rain]
    if table.options.step or table.options.layout == "stations_across":
        return
    if moments.time.dtype == np.dtype("M8[Y]") and not roles.across:
        if len(headings) > 3 and headings == [str(number + 1) for number in range(len(headings))]:
            problem = f"its {len(headings)} numbered columns may be weeks, which make up neither days nor months."
            raise table.error(f"{problem} {GIVE_MONTHS} If they are gauges, name them.", AS_GAUGES)
        if seasonal := [text for text in headings if sense_of(text).seasonal]:
            raise table.error(f"{seasonal[0]!r} is a season's total, not a year's. {GIVE_MONTHS}")
    if len(headings) > 1 and not roles.across and all(map(PART_OF_DAY.search, headings)):
        problem = f"{headings[0]!r} and {headings[1]!r} may be parts of one gauge's day."
        raise table.error(f"{problem} Head them with their times alone, as 08:30 and 17:30.")
    if re.search(r"24\W?h", headings[0], re.IGNORECASE) and not roles.across and _has_hours(moments):
        raise table.error(
            f"{headings[0]!r} covers a day, but there are several readings a day. Keep one a day, or head the "
            "column Rainfall if each is the fall since the one before."
        )


def refuse_other_periods(table: Table, roles: Roles, moments: Moments) -> None:
    """Stop at a column that cuts each year or month into weeks, seasons or the like, whatever role it was given.

    One that only says which season a month is in cuts nothing.
    """
    if moments.time.dtype not in (np.dtype("M8[Y]"), np.dtype("M8[M]")) or roles.across:
        return
    for column, heading in enumerate(table.headings):
        period = _OTHER_PERIOD.fullmatch(plain(heading))
        if period and pd.Series(table.text(column)).groupby(moments.time[:, 0].astype(int)).nunique().max() > 1:
            problem = f"its rows are {period.lastgroup} totals, by the column {heading!r}"
            raise table.error(f"{problem}, and those make up neither days nor months. {GIVE_MONTHS}")
