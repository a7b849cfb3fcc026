"""The source and period of each map's gauges."""

from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.atlas.input_files import is_bundled, station_tables
from isohyet.climatology.common_period import FULL_SHARE
from isohyet.geography.patterns import background
from isohyet.layers.declaration import Layer
from isohyet.settings.schema import Data, Kriging
from isohyet.settings.value_types import Input
from isohyet.surfaces.surface import Surface
from isohyet.tables.dates import looks_like_date

CREDITS = {
    "normals": "IMD normals, 1991-2020 (WMO, NOAA NCEI)",
    "spells": "Srinivasan's Table 1, May-October 1951-60, at modern station positions",
}


def _years_of(gauges: pd.DataFrame, period: tuple[int, int] | None) -> str:
    """A few long records must not date a whole map, so this gives the years that most have, after any set period."""
    first, last = gauges[["first_year", "last_year"]].dropna().to_numpy(int).T
    years = np.arange(first.min(), last.max() + 1)
    reporting = ((first[:, None] <= years) & (years <= last[:, None])).sum(axis=0)
    usual = years[reporting >= reporting.max() / 2]
    said = f"{'mostly ' * (len(usual) < len(years))}{usual[0]}-{usual[-1]}"
    if not period:
        return said
    is_thin = usual[-1] - usual[0] < FULL_SHARE * (period[1] - period[0])
    span = f"{period[0]}-{period[1]}"
    return f"{span}, {said}" if is_thin else span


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
    if "first_year" in gauges and gauges["first_year"].notna().any():
        return f"{data.source or files}, {_years_of(gauges, period)}"
    if years := period or data.years:
        return f"{data.source or files}, {years[0]}-{years[1]}"
    is_dated = bool(data.headings) and all(looks_like_date(heading.casefold()) for heading in data.headings)
    return data.source or (files if is_dated else f"{files}, period not stated")


def credits_of(
    layers: list[Layer], surfaces: dict[str, Surface], stations: pd.DataFrame, data: Data, options: Kriging
) -> dict[str, str]:
    """Return, by the layers' surfaces, the source and period of their gauges, any background, and the user's drifts."""
    named = background.CREDIT if options.background == "bundled" else Path(options.background).name
    drifts = [Path(name).name for name in (options.elevation if options.terrain else None, *options.drifts) if name]
    credits = {}
    for surface in (surfaces[layer.group] for layer in layers):
        source = credit(data, stations.loc[surface.site.index], surface.period)
        is_own_field = surface.recipe.is_proportional and options.background == "bundled" and options.terrain
        behind = background.MEAN_FIELD_CREDIT if is_own_field else named
        credits[surface.name] = f"{source}; background: {behind}" if surface.recipe.background else source
        credits[surface.name] += f"; drift: {', '.join(drifts)}" if drifts else ""
    return credits
