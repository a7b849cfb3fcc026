"""The checks that every job makes of its stations: against the map, and against each other."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.errors import Finding, InputError
from isohyet.geography.boundaries import Region, distance_km, india
from isohyet.geography.default_region import FARTHEST_KM
from isohyet.kriging.points import Places
from isohyet.reading.positions import SWAPPED, in_india_box
from isohyet.records.neighbour_checks import UNIT_RATIO

OFFSHORE_KM = 30
LEFT_OUT = 'left out of all estimates; correct its position, or set grid.region = "stations" to use it'
# A gauge is alone if its nearest neighbour is over FARTHEST_KM away, and this many times as far as is usual.
ALONE_RATIO = 10
NEIGHBOURS, NEIGHBOUR_KM, ODD_RATIO = 6, 300, 3
HOW_TO_GIVE_A_UNIT = 'give its unit in its heading, as "NAME (inches)"'


def screened(stations: pd.DataFrame, region: Region, findings: list[Finding], *, trusted: bool) -> pd.DataFrame:
    """Return the stations that may serve a region. Any station in India serves any region in India."""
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
    # If every station is far, it is the region that is out of place. A job that needs it says so.
    distance = np.zeros(len(names)) if far.all() else distance
    for row in np.flatnonzero(distance > OFFSHORE_KM):
        nearest = "India" if distance[row] < from_region[row] else region.name
        detail = f"{lat[row]:g}, {lon[row]:g} is {distance[row]:,.0f} km outside {nearest}"
        action = LEFT_OUT if far[row] else "kept"
        findings.append(Finding(names[row], "off the map", detail, action))
    usable = stations[placed][distance <= FARTHEST_KM]
    findings += _alone(usable) + _at_odds(usable)
    return usable


def require_near(gauges: Places, region: Region) -> None:
    """Refuse to map a region that is far from every gauge."""
    if len(gauges) and (distance_km(region.shape, gauges.lon, gauges.lat) > FARTHEST_KM).all():
        outside = "" if in_india_box(gauges.lat, gauges.lon).any() else ', or to "stations" for the area round them'
        raise InputError(
            f"No station lies within {FARTHEST_KM} km of {region.name}. Check the positions, or set grid.region "
            f"to the stations' own state or boundary file{outside}."
        )


def _alone(stations: pd.DataFrame) -> list[Finding]:
    """Find stations that lie far from all the others, as one does whose position is mistyped but still on the map."""
    if len(stations) < 3:
        return []
    xyz = Places.of(stations).xyz
    km = KDTree(xyz).query(xyz, 2)[0][:, 1]
    is_alone = km > max(FARTHEST_KM, ALONE_RATIO * float(np.median(km)))
    return [
        Finding(name, "far from the others", f"the nearest is {own:,.0f} km away", "kept; check its position")
        for name, own in zip(stations["station"][is_alone], km[is_alone], strict=True)
    ]


def _at_odds(stations: pd.DataFrame) -> list[Finding]:
    """Find stations whose mean is over three times, or under a third of, the median of their neighbours'."""
    known = stations.reindex(columns=["station", "lat", "lon", "annual_mean_mm"]).dropna()
    if len(known) < 4:
        return []
    xyz, mean = Places.of(known).xyz, known["annual_mean_mm"].to_numpy()
    neighbours = KDTree(xyz).query(xyz, NEIGHBOURS + 1, distance_upper_bound=NEIGHBOUR_KM)[1]
    findings = []
    for row, (name, near) in enumerate(zip(known["station"], neighbours, strict=True)):
        others = mean[near[(near < len(mean)) & (near != row)]]
        if len(others) >= 3 and not (usual := np.median(others)) / ODD_RATIO <= mean[row] <= usual * ODD_RATIO:
            detail = f"{mean[row]:,.0f} mm a year against {usual:,.0f} mm at its {len(others)} neighbours"
            action = "kept; hills can cause this, and so can a wrong unit or position"
            is_gross = "first_year" in stations and not usual / UNIT_RATIO < mean[row] < usual * UNIT_RATIO
            findings.append(
                Finding(name, "at odds with neighbours", detail, action)
                if not is_gross
                else Finding(name, "wrong unit or place", detail, f"kept; {HOW_TO_GIVE_A_UNIT}, or use data.exclude")
            )
    return findings
