"""Checks on stations against the map and against each other."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.errors import Finding, InputError
from isohyet.geography.boundaries import Region, distance_km, india
from isohyet.geography.default_region import FARTHEST_KM
from isohyet.kriging.points import cartesian
from isohyet.reading.positions import SWAPPED, in_india_box

OFFSHORE_KM = 30
NEIGHBOURS, NEIGHBOUR_KM, ODD_RATIO = 6, 300, 3


def on_the_map(
    stations: pd.DataFrame, region: Region, findings: list[Finding], *, trusted: bool, needed: bool
) -> np.ndarray:
    """Return which stations serve a region's map. Any station in India serves any region in India.

    If a map is `needed`, it is an error that none lies near the region.
    """
    placed = stations[["lat", "lon"]].notna().all(axis=1).to_numpy()
    names, lat, lon = (stations[column].to_numpy()[placed] for column in ("station", "lat", "lon"))
    findings += [
        Finding(name, "no position", "it has no latitude and longitude", "not mapped; for a map, give it in data.sites")
        for name in stations["station"][~placed]
    ]
    from_region = distance = distance_km(region.shape, lon, lat)
    if not region.is_india and india().intersects(region.shape.representative_point()):
        distance = np.minimum(distance, distance_km(india(), lon, lat))
    far = distance > FARTHEST_KM
    if not trusted and (swapped := distance_km(region.shape, lat[far], lon[far]) < OFFSHORE_KM).any():
        raise InputError(f"Station {names[far][swapped][0]} lies far from {region.name}. {SWAPPED}")
    if needed and placed.any() and (from_region > FARTHEST_KM).all():
        outside = "" if in_india_box(lat, lon).any() else ', or to "stations" for the area round them'
        raise InputError(
            f"No station lies within {FARTHEST_KM} km of {region.name}. Check the positions, or set grid.region "
            f"to the stations' own state or boundary file{outside}."
        )
    for row in np.flatnonzero(distance > OFFSHORE_KM):
        nearest = "India" if distance[row] < from_region[row] else region.name
        detail = f"{lat[row]:g}, {lon[row]:g} is {distance[row]:,.0f} km outside {nearest}"
        findings.append(Finding(names[row], "off the map", detail, "not mapped" if far[row] else "kept"))
    usable = placed.copy()
    usable[placed] = ~far
    return usable


def at_odds(stations: pd.DataFrame) -> list[Finding]:
    """Find stations whose mean is over three times, or under a third of, the median of their neighbours'."""
    known = stations.reindex(columns=["station", "lat", "lon", "annual_mean_mm"]).dropna()
    if len(known) < 4:
        return []
    xyz, mean = cartesian(known["lon"].to_numpy(), known["lat"].to_numpy()), known["annual_mean_mm"].to_numpy()
    neighbours = KDTree(xyz).query(xyz, NEIGHBOURS + 1, distance_upper_bound=NEIGHBOUR_KM)[1]
    findings = []
    for row, (name, near) in enumerate(zip(known["station"], neighbours, strict=True)):
        others = mean[near[(near < len(mean)) & (near != row)]]
        if len(others) >= 3 and not (usual := np.median(others)) / ODD_RATIO <= mean[row] <= usual * ODD_RATIO:
            detail = f"{mean[row]:,.0f} mm a year against {usual:,.0f} mm at its {len(others)} neighbours"
            findings.append(
                Finding(
                    name,
                    "at odds with neighbours",
                    detail,
                    "kept; hills can cause this, and so can a wrong unit or position",
                )
            )
    return findings
