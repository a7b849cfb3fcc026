"""Which station each row of a record belongs to."""

import numpy as np
import pandas as pd

from isohyet.gauges.positions import read_positions
from isohyet.gauges.table import Table

SAME_STATION_DEG = 0.1


def identify(table: Table) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a table's stations, and each row's number among them.

    Letter case does not count. One name at places over 10 km apart is several stations.
    Without a column of names, each place is a station, named after the file.
    """
    lat, lon = read_positions(table, required=False)
    column = table.find("station")
    if column is None and (area := table.find("area")) is not None and 1 < len(table.coded(area)[1]) < len(table):
        column = area
    if column is None:
        spelling, names = np.zeros(len(table), int), np.array([table.stem], object)
    else:
        spelling, names = table.coded(column)
        table.refuse((names == "")[spelling], column, "is no station name. Give every row its station.")
    # A station's rows repeat its name and place, so only the rows where one of those changes need be looked at.
    changes = np.diff(spelling, prepend=-1) != 0
    for degrees in (lat, lon):
        changes[1:] |= (degrees[1:] != degrees[:-1]) & ~(np.isnan(degrees[1:]) & np.isnan(degrees[:-1]))
    starts = np.flatnonzero(changes)
    runs = pd.DataFrame({"station": names[spelling[starts]], "lat": lat[starts], "lon": lon[starts]}, dtype=object)
    runs, number = (
        runs.astype({"lat": float, "lon": float}),
        pd.factorize(pd.Index(names).str.casefold())[0][spelling[starts]],
    )
    place = runs[["lat", "lon"]]
    away = (place - place.groupby(number).transform("first")).abs().to_numpy()
    runs["moved"] = moved = (away > (0 if column is None else SAME_STATION_DEG)).any(axis=1)
    if moved.any():
        number = runs.groupby([number, *np.where(moved, place.T, 0)], sort=False, dropna=False).ngroup().to_numpy()
    if (long_name := table.find("name")) is not None and long_name != column:
        runs["name"] = table.text(long_name)[starts]
    stations = runs.groupby(number).first()
    placed = stations.pop("moved") | (column is None and moved.any())
    if placed.any():
        stations.loc[placed, "station"] = [
            f"{at.station} ({at.lat:g}, {at.lon:g})" for at in stations[placed].itertuples()
        ]
        if column is not None:
            table.note(
                "two places", f"{placed.sum()} names stand at places over 10 km apart", "kept as separate stations"
            )
    return stations, np.repeat(number.astype(np.int32), np.diff(starts, append=len(table)))
