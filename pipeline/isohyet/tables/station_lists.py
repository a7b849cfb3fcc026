"""GHCN-Daily's list of stations, which has fixed widths and no headings."""

import io
import re
from pathlib import Path

import pandas as pd

from isohyet.settings.value_types import InMemory, Input

_LINE = re.compile(rb"[A-Z]{2}[A-Z0-9]{9} [ \d-]{2}\d\.\d{4} [ \d-]{3}\d\.\d{4} ")
COLUMNS = {"station": (0, 11), "lat": (12, 20), "lon": (21, 30), "name": (41, 71)}


def ghcn_stations(source: Input) -> pd.DataFrame | None:
    """Return the stations of ghcnd-stations.txt, or None for any other file."""
    if isinstance(source, InMemory) or not Path(source).is_file():
        return None
    with Path(source).open("rb") as file:
        if not _LINE.match(file.readline(200)):
            return None
    text = io.StringIO(Path(source).read_text("utf-8", errors="replace"))
    return pd.read_fwf(text, colspecs=list(COLUMNS.values()), names=list(COLUMNS), dtype=str)
