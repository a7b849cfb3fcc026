"""The areas of a bulletin: those that are asked for, or the states that hold gauges; each with its districts."""

from collections import Counter

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet.errors import Finding, InputError, describe
from isohyet.geography.area_pieces import pieces_of
from isohyet.geography.basins import Basins
from isohyet.geography.boundaries import bundled_areas, bundled_districts
from isohyet.geography.place_names import regions
from isohyet.kriging.points import Places

# A state is reported on if gauges stand in this share of its districts. A few across its border do not make it so.
LEAST_DISTRICTS = 0.3


def _states_of(gauges: Places) -> list[str]:
    districts = bundled_areas("districts")
    held = np.unique(districts.sindex.query(shapely.points(gauges.lon, gauges.lat), predicate="within")[1])
    if not len(held):
        raise InputError("No gauge stands in an Indian district. Give your own areas with --over POLYGONS.")
    counts, every = Counter(districts["state"].iloc[held]), Counter(districts["state"])
    return sorted(
        state for state in counts if counts[state] >= min(LEAST_DISTRICTS * every[state], max(counts.values()))
    )


def _with_districts(
    name: str, shape: shapely.Geometry, is_named: bool
) -> list[tuple[str, str, bool, shapely.Geometry]]:
    """Return an area, and then its districts: each as its name, its level, whether it was asked for, and its shape."""
    districts, labels = bundled_areas("districts"), np.array(list(bundled_districts()))
    region = next((own for own in regions() if own.names[0] == name and is_named), None)
    is_part = np.array(
        list(map(region.holds, districts["state"], districts["district"]))
        if region
        else (districts["state"] == name) & is_named
    )
    level = "district" if is_named and name in labels else "state" if is_part.any() and not region else "polygon"
    parts = zip(labels[is_part].tolist(), districts.geometry[is_part], strict=True)
    return [(name, level, True, shape), *((label, "district", False, own) for label, own in parts)]


def areas_for(asked: Basins | None, by_name: bool, gauges: Places, reach_km: float, findings: list[Finding]) -> Basins:
    """Return the areas with their `level`, and which are `chief`: no part of another. Name any out of reach."""
    states = bundled_areas("states").set_index("state").geometry
    chief = (
        zip(asked.polygons["name"], asked.polygons.geometry, strict=True)
        if asked
        else states[_states_of(gauges)].items()
    )
    rows = [row for name, shape in chief for row in _with_districts(name, shape, by_name)]
    polygons = gpd.GeoDataFrame(rows, columns=["name", "level", "chief", "geometry"], crs=4326).drop_duplicates("name")
    pieces = list(map(pieces_of, polygons.geometry))
    reached = pd.Series([own.centres.distance_to(gauges).min() <= reach_km for own in pieces], polygons.index)
    if not reached.any():
        raise InputError(
            f"No area is within {reach_km:g} km of a gauge (series.reach_km). Check --over and the positions."
        )
    if not reached.all():
        detail = f"{describe(polygons['name'][~reached].tolist())}: no gauge is within {reach_km:g} km"
        findings.append(Finding("", "far from gauges", detail, "left empty"))
    return Basins(polygons.assign(reached=reached).reset_index(drop=True), pieces)
