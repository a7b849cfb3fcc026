"""GHCN-Daily without headings: the fixed-width .dly, and the long CSV. Both are in tenths of a mm."""

import io
import re

import numpy as np
import pandas as pd

from isohyet.errors import InputError
from isohyet.reading.context import Context
from isohyet.reading.formats.noaa.quality_flags import without_flagged
from isohyet.reading.series.raw_series import Origin, Series, Station
from isohyet.reading.series.repeated_times import Observations
from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.tables.blocks import Block
from isohyet.tables.delimited import read_delimited
from isohyet.tables.files import File, as_utf8, head_of
from isohyet.tables.sheets import Kind

_ID = rb"[A-Z]{2}[A-Z0-9][A-Z0-9-]{4}[A-Z0-9]{3}\d"
DLY = re.compile(rb"\s*[A-Z]{2}[A-Z0-9]{9}\d{6}[A-Z0-9]{4}[ \d-]{5}")
# An id, a date, an element, a whole number, and three flags of at most one letter.
LONG = re.compile(
    rb'^ *"?'
    + _ID
    + rb'"? *([,;\t|]) *"?[\d/.-]{8,10}"? *\1 *"?[A-Z][A-Z0-9]{3}"? *\1 *"?-?\d+"? *(?:\1 *"?\w?"? *){3}',
    re.MULTILINE | re.IGNORECASE,
)
LONG_HEADINGS = ["id", "date", "element", "value", "m_flag", "q_flag", "s_flag", "obs_time"]


def recognises(file: File) -> bool:
    """Say whether a file is in either form."""
    return bool(DLY.match(head_of(file)) or LONG.search(head_of(file)))


def read(file: File, context: Context) -> list[Series]:
    """Read the element PRCP. M flag P is a gap presumed dry, and no observation. MDPR spans days, and is not read."""
    content = as_utf8(file, context.options.encoding, context.findings)
    rows = _dly(file.name, content) if DLY.match(head_of(file)) else _long(file, content, context)
    if rows.empty:
        raise InputError(f"{file.name}: it holds no PRCP values. Give a file with precipitation.")
    number, ids = pd.factorize(rows["id"])
    origin = Origin(file.name, "GHCN-Daily", unit_in("tenths of mm"), lists_dry_days=True)
    values = rows["value"].where(rows["value"] != -9999).to_numpy(float)
    time = rows["time"].to_numpy().astype("M8[D]")
    observations = Observations(origin, [Station(name) for name in ids], number, time, values, "day")
    unsure, failed = (rows["m"] == "P").to_numpy(), (rows["q"] != "").to_numpy()
    return [without_flagged(observations, context, unsure=unsure, failed=failed)]


def _dly(source: str, content: bytes) -> pd.DataFrame:
    rows = []
    for number, line in enumerate(io.StringIO(content.decode()), start=1):
        if line[17:21] != "PRCP":
            continue
        try:
            month = np.datetime64(f"{line[11:15]}-{line[15:17]}")
            for day, date in enumerate(np.arange(month, month + 1, dtype="M8[D]")):
                group = line[21 + 8 * day : 29 + 8 * day]
                rows.append((line[:11], date, int(group[:5]), group[5:6].strip(), group[6:7].strip()))
        except ValueError:
            raise InputError(f"{source}, line {number}: this is no whole .dly line. Fetch the file again.") from None
    return pd.DataFrame(rows, columns=["id", "time", "value", "m", "q"])


def _long(file: File, content: bytes, context: Context) -> pd.DataFrame:
    sheet = read_delimited(file.name, content)
    headings = [*LONG_HEADINGS, *[""] * len(sheet.columns)][: len(sheet.columns)]
    is_rain = sheet.columns[2].words_where(lambda text: text.upper() == "PRCP") & (sheet.columns[3].kinds != Kind.WORD)
    table = Table(Block(sheet, np.flatnonzero(is_rain), [headings]), file, context)
    if not len(table):
        return pd.DataFrame()
    texts = {"id": table.text(0), "m": table.text(4), "q": table.text(5)}
    values = table.parsed(3, lambda cells: pd.to_numeric(cells, errors="coerce").astype(float))
    return pd.DataFrame(texts | {"value": values, "time": table.times(1).astype("M8[s]")})
