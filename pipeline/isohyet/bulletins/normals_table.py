"""A table of normals by district or other area: twelve months, or one figure for a bulletin's dates."""

import numpy as np

from isohyet.reading.table import Table
from isohyet.reading.units import unit_in
from isohyet.tables.sheets import Kind
from isohyet.tables.words import month_number, words_of


def read_area_normals(table: Table) -> dict[str, np.ndarray]:
    """Return each area's figures in mm, by its name."""
    columns = range(len(table.headings))
    months = {month: at for at in columns for word in words_of(table.headings[at])[:1] if (month := month_number(word))}
    single = [at for at in columns if "normal" in words_of(table.headings[at]) and table.usual_kind(at) == Kind.NUMBER]
    wanted = [months[month] for month in range(1, 13)] if len(months) == 12 else single
    named = table.find_any(("district", "station", "region", "area", "state"))
    if named is None or len(wanted) not in (1, 12):
        raise table.error(
            "it needs a column District or Name, and either the twelve months or one column headed Normal."
        )
    units = [unit_in(table.unit_of(column) or table.options.unit or "mm") for column in wanted]
    mm = np.column_stack(
        [table.rainfall(column) * (unit.mm if unit else 1) for column, unit in zip(wanted, units, strict=True)]
    )
    return {name: own for name, own in zip(table.text(named), mm, strict=True) if np.isfinite(own).all()}
