"""NOAA's Global Summary of the Month and of the Year. The files by station are in mm; an export may be in inches."""

import re

import numpy as np

from isohyet.errors import offering
from isohyet.reading.formats.noaa import ghcn_tables
from isohyet.reading.formats.noaa.quality_flags import flags_of, observe_prcp
from isohyet.reading.series.raw_series import Series
from isohyet.reading.series.repeated_times import gather
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.records.missing_marks import UNKNOWN


def recognises(table: Table) -> bool:
    """Say whether a table is like GHCN-Daily's, but has months or years for dates."""
    if not ghcn_tables.recognises(table) or (date := table.find("date")) is None:
        return False
    return bool(re.fullmatch(r"\d{4}(-\d\d)?", table.column(date).cell(0)))


def read(table: Table) -> Series:
    """Read PRCP. Its first flag counts the days that a month lacks, and data.max_missing_percent applies to those."""
    texts = table.distinct(table.need("prcp"))
    # Millimetres are given to one decimal, and inches to two.
    in_mm = not any(re.search(r"\.\d\d", text) for text in texts) and any("." in text for text in texts)
    if not in_mm and table.options.unit is None:
        problem = "it does not say whether it is in mm or in inches. Download the station's own file, which is in mm."
        raise table.error(problem, offering("unit", "mm", "inches"))
    observations = observe_prcp(table, "GSOM", unit_in("mm") if in_mm and not table.options.unit else None)
    lacking = flags_of(table, lambda flags: int(found[0]) if (found := re.match(r"\d+(?=,)", flags)) else 0)
    incomplete = 100 * lacking > 31 * table.context.rules.max_missing_percent
    if incomplete.any():
        table.note("incomplete month", f"{incomplete.sum()} months lack too many days", "taken as missing")
    return gather(observations._replace(values=np.where(incomplete, UNKNOWN, observations.values)), table.context)
