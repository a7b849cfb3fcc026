"""GHCN-Daily's wide CSV, which is in whole tenths of a mm, and Climate Data Online exports, which state no unit."""

import re

from isohyet.errors import offering
from isohyet.reading.formats.noaa.quality_flags import flags_of, observe_prcp, without_flagged
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.tables.words import plain


def recognises(table: Table) -> bool:
    """Say whether a table has PRCP with its flags, or with GHCN's station ids."""
    headings = list(map(plain, table.headings))
    if not len(table) or "prcp" not in headings or "station" not in headings:
        return False
    first = table.column(headings.index("station")).cell(0)
    return "prcp_attributes" in headings or bool(re.fullmatch(r"(GHCND:)?[A-Z]{2}[A-Z0-9]{5}\d{4}", first))


def read(table: Table) -> Series:
    """Read PRCP. The flags are those of measurement, quality and source."""
    texts = table.distinct(table.need("prcp"))
    in_tenths = table.find("prcp_attributes") is not None and not any(re.search("[.,]", text) for text in texts)
    if not in_tenths and table.options.unit is None:
        raise table.error(
            "a Climate Data Online export does not say whether it is in mm or in inches. "
            "Download the station's own file, with its flags.",
            offering("unit", "mm", "inches", "tenths_mm"),
        )
    observations = observe_prcp(table, "GHCN-Daily", unit_in("tenths of mm") if in_tenths else None)
    unsure = flags_of(table, lambda flags: flags.split(",")[0].strip() == "P")
    failed = flags_of(table, lambda flags: f"{flags},".split(",")[1].strip() != "")
    return without_flagged(observations, table.context, unsure=unsure, failed=failed)
