"""NASA POWER's CSV. Its position stands in a header block, and its rain is a rate in mm a day, even by month."""

from dataclasses import replace

from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in, unit_in_title

PARAMETERS = ("PRECTOTCORR", "PRECTOT", "PRECTOTCORR_SUM", "IMERG_PRECTOT")


def _parameter(table: Table) -> str | None:
    listed = list(table.headings)
    if "PARAMETER" in listed:
        listed += list(table.distinct(listed.index("PARAMETER")))
    return next((name for name in PARAMETERS if name in listed), None)


def recognises(table: Table) -> bool:
    """Say whether a table has one of POWER's parameters of rain, as a column or as rows."""
    return _parameter(table) is not None


def read(table: Table) -> Series:
    """Read the first of the parameters that is there. The header's line for it gives its unit."""
    name = str(_parameter(table))
    table.own.setdefault("rain", name)
    lines = [title.text for title in table.block.titles if title.text.split()[0] == name]
    unit = unit_in_title(lines[0]) if lines else None
    if name.endswith("_SUM"):
        unit = unit_in("mm")  # a total, although some headers call it mm/day
    elif not unit and not table.options.unit:
        unit = unit_in("mm/hr" if "HR" in table.headings else "mm/day")
    elif not unit and "PARAMETER" in table.headings:
        unit = unit_in("mm/day")
    # The header's other lines could be misread.
    position = tuple(title for title in table.block.titles if "latitude" in title.text.casefold())
    table.block = replace(table.block, titles=position, inherited=())
    return read_rain(table, layout="NASA POWER", unit=unit)
