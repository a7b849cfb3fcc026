"""Tables of forecast cases: pentads with their predictors, and days with their computed and observed rain."""

from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.gauges import headers
from isohyet.gauges.table import Table, read_table
from isohyet.settings.schema import Data

AT_STATION = "rain_mm_at_"
PREVIOUS = "previous_rain_mm"


def _rain(table: Table, column: int) -> np.ndarray:
    values = table.numbers(column, rain=True)
    table.refuse(values < 0, column, "is negative rainfall. Correct it, or leave the cell empty.")
    return values


def read_cases(
    path: Path, predictors: list[str], options: Data, findings: list[Finding], *, need_rain: bool
) -> pd.DataFrame:
    """Return `date` (a pentad's first day), `rain_mm`, each station's rain, the previous rain, and the predictors."""
    table = read_table(path, options, findings, "date", *(["rain_mm"] if need_rain else []), *predictors)
    dates = table.times(table.need("date")).astype("M8[D]")
    table.refuse(pd.Index(dates).duplicated(), table.need("date"), "is listed twice. Keep one case for each date.")
    rain = table.find("rain_mm")
    if rain in map(table.find, predictors):
        raise InputError("rain_mm is what is forecast, so it cannot be a predictor. Choose values known beforehand.")
    cases = pd.DataFrame({"date": dates.astype("M8[s]"), "rain_mm": np.nan if rain is None else _rain(table, rain)})
    for column, heading in enumerate(map(headers.key, table.headings)):
        if heading.startswith(AT_STATION) or heading == PREVIOUS:
            cases[heading] = _rain(table, column)
    if PREVIOUS not in cases:
        cases[PREVIOUS] = cases.set_index("date")["rain_mm"].reindex(cases["date"] - pd.Timedelta(days=5)).to_numpy()
    return cases.assign(**{name: table.numbers(table.need(name)) for name in predictors})


def read_verified_days(path: Path, options: Data, findings: list[Finding]) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns `computed_mm` and `observed_mm` of a table of past forecasts."""
    table = read_table(path, options, findings, "computed_mm", "observed_mm")
    return _rain(table, table.need("computed_mm")), _rain(table, table.need("observed_mm"))
