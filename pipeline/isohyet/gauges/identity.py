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
    row = pd.factorize(pd.Index(names).str.casefold())[0][spelling]
    rows = pd.DataFrame({"station": spelling, "lat": lat, "lon": lon})
    place = rows[["lat", "lon"]]
    away = (place - place.groupby(row).transform("first")).abs().to_numpy()
    rows["moved"] = moved = (away > (0 if column is None else SAME_STATION_DEG)).any(axis=1)
    if moved.any():
        row = rows.groupby([row, np.where(moved, lat, 0), np.where(moved, lon, 0)], sort=False).ngroup().to_numpy()
    if (long_name := table.find("name")) is not None and long_name != column:
        rows["name"], long_names = table.coded(long_name)
    stations = rows.groupby(row).first()
    stations["station"] = names[stations["station"]]
    if "name" in stations:
        stations["name"] = long_names[stations["name"]]
    placed = stations.pop("moved") | (column is None and moved.any())
    if placed.any():
        stations.loc[placed, "station"] = [
            f"{at.station} ({at.lat:g}, {at.lon:g})" for at in stations[placed].itertuples()
        ]
        if column is not None:
            table.note(
                "two places", f"{placed.sum()} names stand at places over 10 km apart", "kept as separate stations"
            )
    return stations, row
