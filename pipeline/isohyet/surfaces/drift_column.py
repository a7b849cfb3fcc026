"""A column of the station table as a drift. It is known only at the gauges, so it is kriged first, as a guide."""

import pandas as pd

from isohyet.errors import InputError
from isohyet.geography.patterns import terrain
from isohyet.geography.rasters import Stack
from isohyet.kriging.field import MIN_STATIONS
from isohyet.layers.declaration import SIGNED, Quantity, Statistic
from isohyet.reading.heading_meanings import role_of
from isohyet.reading.positions import DRIFT_COLUMN
from isohyet.settings import schema
from isohyet.surfaces.recipes import Group

COLUMN = Quantity(DRIFT_COLUMN, Statistic(DRIFT_COLUMN), SIGNED, guided=False)


def guided_by_it(groups: dict[str, Group], stations: pd.DataFrame, options: schema.Kriging) -> dict[str, Group]:
    """Return the groups with one for any such column, which guides all those that have no other guide."""
    if not (heading := options.drift_column):
        return groups
    if DRIFT_COLUMN not in stations:
        raise InputError(
            f"kriging.drifts: there is no raster {heading!r}. A column serves only in a table of stations."
        )
    known = stations.dropna(subset=DRIFT_COLUMN)
    if len(known) < MIN_STATIONS:
        raise InputError(f"kriging.drifts: {heading!r} needs {MIN_STATIONS} values, and has {len(known)}. Fill it in.")
    own = Group([COLUMN], known, schema.Model(), None)
    # A surface has one guide, so what another group would have guided takes the column instead.
    if months := [name for name, group in groups.items() if group.quantities[0].part_of]:
        raise InputError(
            f"kriging.drifts: the column {heading!r} cannot serve {months[0]}, which are shares of the year. "
            "Give a raster, or map the columns one by one with `isohyet krige`."
        )
    guided = {name: group._replace(guide=group.own.guide or DRIFT_COLUMN) for name, group in groups.items()}
    return {DRIFT_COLUMN: own} | guided


def heights_for(options: schema.Kriging, stations: pd.DataFrame) -> Stack | None:
    """Return the land's height, which carries a column of heights between the gauges. The user's own does so anyway."""
    is_height = options.drift_column and role_of(options.drift_column, ("elevation",))
    is_covered = terrain.bundled_covers(stations["lon"].to_numpy(), stations["lat"].to_numpy())
    return terrain.bundled_heights() if is_height and is_covered and not options.elevation else None
