"""The tables that `isohyet series` prints. A value that was filled in is missing, unless the user asks for it."""

import numpy as np

from isohyet.errors import counted
from isohyet.reading.layouts.general_reader import observe_rows
from isohyet.reading.series.raw_series import Series
from isohyet.reading.series.repeated_times import gather
from isohyet.reading.table import Table
from isohyet.records.missing_marks import UNKNOWN
from isohyet.tables.words import plain

FILLED = {"rain_mm", "filled"}
AT_PLACES = {"place", "date", "rain_mm", "p05", "p95", "gauges"}
YES, NO = ("true", "1", "1.0", "yes"), ("false", "0", "0.0", "no", "")


def recognises(table: Table) -> bool:
    """Say whether a table has the headings of either, in any case or spacing."""
    headings = set(map(plain, table.headings))
    return headings >= FILLED or headings >= AT_PLACES


def read(table: Table) -> Series:
    """Read rain_mm. An empty cell is a value that could not be estimated, and so never a dry day."""
    headings = [plain(heading) for heading in table.headings]
    has_flags = "filled" in headings
    table.own |= {"rain": "rain_mm"} if has_flags else {"rain": "rain_mm", "station": "place"}
    table.set_aside |= {headings.index(name) for name in (["filled"] if has_flags else ["p05", "p95", "gauges"])}
    observations = observe_rows(table, "a series of isohyet's", None)
    unknown = np.isnan(observations.values)
    if has_flags:
        unknown |= _dropped(table, headings.index("filled"))
    values = np.where(unknown, UNKNOWN, observations.values)
    return gather(observations._replace(values=values), table.context)


def _dropped(table: Table, column: int) -> np.ndarray:
    keep = table.context.rules.filled == "keep"
    flags = table.parsed(column, lambda texts: np.strings.lower(texts.astype(str)))
    table.refuse(~np.isin(flags, YES + NO), column, "is neither True nor False. Correct it.")
    if count := int(np.isin(flags, YES).sum()):
        action = "used, as set" if keep else 'taken as missing; quality.filled = "keep" uses them'
        table.note("filled value", f"{counted(count, 'value')} from the neighbours", action)
    return np.isin(flags, YES) & (not keep)
