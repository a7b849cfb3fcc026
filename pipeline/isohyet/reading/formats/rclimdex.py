"""The input of RClimDex and Climpact: year, month, day, rain in mm, and two temperatures, with no headings."""

from dataclasses import replace

from isohyet.reading.layouts.general_reader import read_rain
from isohyet.reading.series.raw_series import Series
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.tables.dates import FIRST_YEAR, LAST_YEAR

HEADINGS = ["year", "month", "day", "rain", "tmax", "tmin"]
RANGES = ((FIRST_YEAR, LAST_YEAR), (1, 12), (1, 31))


def recognises(table: Table) -> bool:
    """Say whether a table has six columns and no headings, and starts each row with a date."""
    if table.block.levels or len(table.parts) != len(HEADINGS) or not len(table) or table.own:
        return False
    cells = [table.distinct(column) for column in range(len(RANGES))]
    return all(
        all(text.isdecimal() and lowest <= int(text) <= highest for text in texts)
        for texts, (lowest, highest) in zip(cells, RANGES, strict=True)
    )


def read(table: Table) -> Series:
    """Read the fourth column. The format prescribes mm, which a file cannot say, so data.unit may overrule that."""
    headed = Table(replace(table.block, levels=[HEADINGS]), table.file, table.context)
    return read_rain(headed, layout="RClimDex", unit=None if table.options.unit else unit_in("mm"))
