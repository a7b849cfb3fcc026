"""A table of pentads with their predictors."""

from functools import partial

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.reading.advice import advised
from isohyet.reading.context import Context
from isohyet.reading.table import read_table
from isohyet.settings.schema import Data
from isohyet.settings.value_types import Input
from isohyet.tables.sheets import Kind
from isohyet.tables.words import plain

AT_STATION = "rain_mm_at_"
PREVIOUS = "previous_rain_mm"
OF_THE_PENTAD = "date year rain_mm role observed forecast abnormal_pct normal_pct subnormal_pct".split()


def is_predictor(column: str) -> bool:
    """Say whether a column may be known before the pentad. Its rain is not, nor are isohyet's own results."""
    return column not in OF_THE_PENTAD and not column.startswith(AT_STATION)


def read_cases(
    path: Input, predictors: list[str], options: Data, findings: list[Finding], *, need_rain: bool
) -> pd.DataFrame:
    """Return `date` (a pentad's first day), `rain_mm`, each station's rain, any previous rain, and the predictors.

    If none is named, every other column of figures is one.
    """
    return advised(partial(_cases_in, path, predictors, need_rain), Context(options, findings), "case")


def _cases_in(path: Input, predictors: list[str], need_rain: bool, context: Context) -> pd.DataFrame:
    table = read_table(path, context, "date", *(["rain_mm"] if need_rain else []), *predictors)
    dates = table.times(table.need("date")).astype("M8[D]")
    table.refuse(pd.Index(dates).duplicated(), table.need("date"), "is listed twice. Keep one case for each date.")
    rain = table.find("rain_mm")
    if rain in map(table.find, predictors):
        raise InputError("rain_mm is what is forecast, so it cannot be a predictor. Choose values known beforehand.")
    cases = pd.DataFrame({"date": dates.astype("M8[s]"), "rain_mm": np.nan if rain is None else table.rainfall(rain)})
    for column, heading in enumerate(map(plain, table.headings)):
        if heading.startswith(AT_STATION) or heading == PREVIOUS:
            cases[heading] = table.rainfall(column)
    figures = [own for at, own in enumerate(table.headings) if at != rain and table.usual_kind(at) == Kind.NUMBER]
    predictors = predictors or [own for own in figures if is_predictor(plain(own)) and plain(own) != PREVIOUS]
    return cases.assign(**{name: table.numbers(table.need(name)) for name in predictors})


def with_previous_rain(cases: pd.DataFrame) -> pd.DataFrame:
    """Add the rain of the case five days before, after the other columns of rain. Persistence is scored by it."""
    before = cases.set_index("date")["rain_mm"].reindex(cases["date"] - pd.Timedelta(days=5)).to_numpy()
    cases.insert(2 + sum(name.startswith(AT_STATION) for name in cases), PREVIOUS, before)
    return cases
