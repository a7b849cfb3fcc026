"""The source and period of each map's gauges."""

from pathlib import Path

import pandas as pd

from isohyet.atlas.input_files import is_bundled, station_tables
from isohyet.geography import background
from isohyet.layers.declaration import Layer
from isohyet.settings.schema import Data
from isohyet.settings.value_types import Input
from isohyet.surfaces.surface import Surface

CREDITS = {
    "normals": "IMD normals, 1991-2020 (WMO, NOAA NCEI); these are not Singh's 460 stations of 1901-60",
    "spells": "Srinivasan's Table 1, May-October 1951-60, at modern station positions",
}


def credit(data: Data, gauges: pd.DataFrame, period: tuple[int, int] | None = None) -> str:
    """Return the source of some rows of the station table, and their period unless one is given."""
    sources: list[Input] = [*data.records]
    if not sources:
        kind = gauges["table"].iloc[0] if "table" in gauges else "table"
        sources = [station_tables(data)[kind]]
        if is_bundled(kind, sources[0]):
            return CREDITS[kind]
    names = [Path(str(source)).name for source in sources]
    files = ", ".join(names[:2]) + (f" and {len(names) - 2} more" if len(names) > 2 else "")
    years = period or data.years
    if not period and "first_year" in gauges and gauges["first_year"].notna().any():
        years = int(gauges["first_year"].min()), int(gauges["last_year"].max())
    if years:
        return f"{data.source or files}, {years[0]}-{years[1]}"
    return data.source or f"{files}, period not stated"


def credits_of(
    layers: list[Layer], surfaces: dict[str, Surface], stations: pd.DataFrame, data: Data, first_guess: str
) -> dict[str, str]:
    """Return, by the layers' surfaces, the source and period of their gauges, and any background."""
    named = background.CREDIT if first_guess == "bundled" else Path(first_guess).name
    credits = {}
    for surface in (surfaces[layer.group] for layer in layers):
        source = credit(data, stations.loc[surface.site.index], surface.period)
        credits[surface.name] = f"{source}; background: {named}" if surface.recipe.background else source
    return credits
