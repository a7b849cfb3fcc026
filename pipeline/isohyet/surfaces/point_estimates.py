"""Estimates at the user's points. One that the gauges cannot serve is named and left empty, and moves no other."""

from typing import Any

import numpy as np
import pandas as pd

from isohyet.errors import Finding, counted
from isohyet.geography.default_region import FARTHEST_KM
from isohyet.kriging.points import Places
from isohyet.layers.declaration import Layer
from isohyet.reading.positions import DRIFT_COLUMN
from isohyet.surfaces.surface import Surface


def estimates_at(
    points: pd.DataFrame, layer: Layer, surface: Surface, far_km: float, findings: list[Finding]
) -> pd.DataFrame:
    """Return `estimate`, `p05` and `p95` at each row of a table with `lat` and `lon`."""
    targets = Places.of(points)
    if DRIFT_COLUMN in points and DRIFT_COLUMN in surface.places.covariates:
        targets = targets.knowing({DRIFT_COLUMN: points[DRIFT_COLUMN].to_numpy(float)})
    km = targets.distance_to(surface.places)
    reasons = {
        row: f"is {km[row]:,.0f} km from the nearest gauge" for row in np.flatnonzero(km > max(FARTHEST_KM, far_km))
    }
    for raster in surface.covariates.own:
        off = np.flatnonzero(raster.lacks(targets.lon, targets.lat))
        reasons = dict.fromkeys(off, f"lies off {raster.name}") | reasons
    for row, reason in sorted(reasons.items()):
        name = points["name"].iloc[row] if "name" in points else ""
        detail = f"point {name or row + 1}, at {targets.lat[row]:g}, {targets.lon[row]:g}, {reason}"
        findings.append(Finding("", "no estimate", detail, "left empty; check its position"))
    is_served = ~np.isin(np.arange(len(points)), list(reasons))
    if far := int((km[is_served] > far_km).sum()):
        detail = f"over {far_km:g} km from any station: {counted(far, 'point')}"
        findings.append(Finding("", "far from gauges", detail, "estimated; see their intervals"))
    columns = pd.DataFrame(layer.columns({layer.name: surface.at(targets).layer(0)}))
    return columns.where(pd.Series(is_served), axis="index")


def beside_points(points: pd.DataFrame, estimates: pd.DataFrame, given: Any) -> pd.DataFrame:
    """Put estimates between their points' positions and names. Points that were `given` as a table keep its index."""
    table = points[["lat", "lon"]].join(estimates).join(points.filter(["name"]))
    index = given.index if isinstance(given, pd.DataFrame) or hasattr(given, "to_crs") else table.index
    return table.set_axis(index) if len(index) == len(table) else table
