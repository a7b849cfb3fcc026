"""The areas over which a mean is wanted: the user's polygons, or districts and states by name."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.geography.area_pieces import Pieces, pieces_of
from isohyet.geography.boundaries import Region, bundled_districts, named_polygons
from isohyet.geography.place_names import districts_called
from isohyet.kriging.points import Places
from isohyet.settings.value_types import InMemory, split_at_commas


def _area_names(text: str) -> list[str]:
    """Part a list at its commas, but keep each district with its state.

    >>> _area_names("Pune,Aurangabad, Bihar,Goa")
    ['Pune', 'Aurangabad, Bihar', 'Goa']
    """
    names: list[str] = []
    for part in split_at_commas(text):
        if names and districts_called(f"{names[-1]}, {part}", bundled_districts()):
            part = f"{names.pop()}, {part}"
        names.append(part)
    return names or [text]


@dataclass(frozen=True)
class Basins:
    """Polygons, each with a `name` of its own, and their pieces."""

    polygons: gpd.GeoDataFrame
    pieces: list[Pieces]

    @classmethod
    def read(cls, sources: list[str | InMemory], field: str | None) -> "Basins":
        """Return every area of some files and names. One that has no name is called by its row number, from 1."""
        parts = []
        for source in sources:
            if isinstance(source, InMemory) or Path(source).is_absolute():
                parts.append(named_polygons(source, field, unnamed="{}"))
            else:
                regions = [Region.named(name, "--over") for name in _area_names(source)]
                names, shapes = [own.name for own in regions], [own.shape for own in regions]
                parts.append(gpd.GeoDataFrame({"name": names}, geometry=shapes, crs=4326))
        polygons = pd.concat(parts, ignore_index=True)
        numbered = polygons["name"] + [f" ({row})" for row in range(1, len(polygons) + 1)]
        polygons["name"] = polygons["name"].mask(polygons["name"].duplicated(keep=False), numbered)
        return cls(polygons, list(map(pieces_of, polygons.geometry)))

    def __len__(self) -> int:
        return len(self.polygons)

    @property
    def region(self) -> Region:
        """The region that they make together."""
        names = self.polygons["name"].tolist()
        if len(names) > 1:
            names = [name.partition(",")[0] for name in names]
        is_named = len(names) <= 2 and not any(name.isdigit() for name in names)
        return Region(" and ".join(names) if is_named else "Study area", self.polygons.union_all())

    @property
    def centres(self) -> Places:
        """The centres of all their pieces."""
        return Places.joined([own.centres for own in self.pieces])

    def beyond_reach(self, gauges: Places, reach_km: float, setting: str) -> list[Finding]:
        """Refuse an area that lies wholly beyond the gauges' reach, and name those that partly do."""
        findings = []
        for name, pieces in zip(self.polygons["name"], self.pieces, strict=True):
            distance = pieces.centres.distance_to(gauges)
            if (km := distance.min()) > reach_km:
                raise InputError(
                    f"Polygon {name} is {km:,.0f} km from the nearest gauge, and {setting} is {reach_km:g}. "
                    "Check its CRS and the gauges' positions, or add gauges near it, or raise that setting."
                )
            if share := np.average(distance > reach_km, weights=pieces.km2):
                detail = f"{max(share, 0.01):.0%} of {name} is over {reach_km:g} km from any gauge"
                findings.append(Finding("", "far from gauges", detail, "estimated; see its interval"))
        return findings
