"""Headings which say that a value covers another time than its row does."""

import re

import numpy as np

from isohyet.reading.heading_meanings import sense_of
from isohyet.reading.layouts.column_roles import Roles
from isohyet.reading.layouts.timestamps import Moments
from isohyet.reading.table import Table

_PART_OF_DAY = re.compile(r"\b(morning|evening|night|day|am|pm|[0-2]\d:?[03]0)\b", re.IGNORECASE)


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
            raise table.error(
                f"its {len(headings)} numbered columns may be weeks, which make up neither days nor "
                'months. Give daily or monthly rainfall; or if they are gauges, set data.layout = "stations_across".'
            )
        if seasonal := [text for text in headings if sense_of(text).seasonal]:
            raise table.error(f"{seasonal[0]!r} is a season's total, not a year's. Give months or years.")
    if len(headings) > 1 and not roles.across and all(map(_PART_OF_DAY.search, headings)):
        raise table.error(
            f"{headings[0]!r} and {headings[1]!r} may be parts of one gauge's day. Head them with their "
            'times, as 08:30 and 17:30; or if they are gauges, set data.layout = "stations_across".'
        )
    if re.search(r"24\W?h", headings[0], re.IGNORECASE) and not roles.across and _has_hours(moments):
        raise table.error(
            f"{headings[0]!r} covers a day, but there are several readings a day. Keep one a day, or "
            'set data.step = "hour" if each is the fall since the one before.'
        )
