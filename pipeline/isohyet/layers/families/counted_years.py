"""What each station's own years show of the things that annual_probability.py gets from a distribution."""

import numpy as np
import pandas as pd

from isohyet.climatology import drought
from isohyet.climatology.annual_distribution import SdLine
from isohyet.errors import Finding
from isohyet.layers.declaration import YEARS, Declaration, Derived, Measured, label
from isohyet.layers.families.annual_totals import MEAN, SD
from isohyet.layers.missing_data_rules import A_YEAR, MANY_YEARS
from isohyet.records.record import Record

NEEDS = (A_YEAR, MANY_YEARS)
# Records of this many years are said to depart from Singh's line if their SD is out by this factor.
TELLING_YEARS, TELLING_RATIO = 10, 1.25


def declare(amounts: list[float], percents: list[float]) -> list[Declaration]:
    """Declare this family. `amounts` are the zones', and `percents` those of dependable rainfall."""
    singh = Derived(
        "annual_sd_singh_mm",
        lambda stations: SdLine().sd(stations[MEAN.column].to_numpy()),
        uses=(MEAN.statistic, SD),
        caption="SD by Singh's line (mm)",
    )
    return [singh, *map(share_reaching, amounts), *map(zone_of, amounts), *map(reached_in, percents)]


def unlike_singh(stations: pd.DataFrame, distribution: str) -> list[Finding]:
    """Say so if Singh's line is in use, and the stations' years vary clearly more or less than it has them."""
    known = stations.reindex(columns=[MEAN.column, SD.column, YEARS.column]).dropna()
    known = known[known[YEARS.column] >= TELLING_YEARS]
    if distribution != "singh" or known.empty:
        return []
    ratio = np.median(known[SD.column] / SdLine().sd(known[MEAN.column].to_numpy()))
    if 1 / TELLING_RATIO <= ratio <= TELLING_RATIO:
        return []
    detail = (
        f"the gauges' years vary {ratio:.2f} times as much as Singh's line says, "
        f"so dependable rainfall comes out too {'low' if ratio < 1 else 'high'}, and the zones are off"
    )
    return [Finding("", "unlike Singh", detail, 'kept; annual.distribution = "normal" uses the gauges\' own SD')]


def _percent_reaching(record: Record, amount: float) -> np.ndarray:
    return 100 * (record.annual >= amount).sum(axis=1) / np.maximum(record.complete_years, 1)


def share_reaching(amount: float) -> Measured:
    """Declare the share of a station's years that brought an amount or more."""
    name = f"annual_exceed_{label(amount)}mm_counted_pct"
    return Measured(name, lambda record: _percent_reaching(record, amount), NEEDS)


def zone_of(amount: float) -> Measured:
    """Declare the zone in which that share lies."""
    name = f"annual_zone_{label(amount)}mm_counted"
    return Measured(name, lambda record: 10 * np.floor(_percent_reaching(record, amount) / 10 + 0.5), NEEDS)


def reached_in(percent: float) -> Measured:
    """Declare the rainfall that a share of a station's years reached."""
    return Measured(
        f"annual_dependable_{label(percent)}_counted_mm",
        lambda record: drought.expected_rainfall(record.annual, np.array([percent / 100]))[:, 0],
        NEEDS,
        caption=f"Reached in {percent:g}% of its years (mm)",
    )


def dependable_columns(totals: np.ndarray, percents: list[float]) -> dict[str, np.ndarray]:
    """Return the rainfall that each share of the years reached, as columns for a table. `totals` is rows x years."""
    amounts = drought.expected_rainfall(totals, np.array(percents) / 100)
    return {f"dependable_{label(percent)}_mm": own for percent, own in zip(percents, amounts.T, strict=True)}
