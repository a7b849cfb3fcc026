"""The areas over which a mean is wanted: the user's polygons, or districts and states by name."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError
from isohyet.geography.area_pieces import Pieces, pieces_of
from isohyet.geography.boundaries import Region, named_polygons
from isohyet.kriging.points import Places
from isohyet.settings.value_types import InMemory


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
                region = Region.named(source, "--over")
                parts.append(gpd.GeoDataFrame({"name": [region.name]}, geometry=[region.shape], crs=4326))
        polygons = pd.concat(parts, ignore_index=True)
        numbered = polygons["name"] + [f" ({row})" for row in range(1, len(polygons) + 1)]
        polygons["name"] = polygons["name"].mask(polygons["name"].duplicated(keep=False), numbered)
        return cls(polygons, list(map(pieces_of, polygons.geometry)))

    def __len__(self) -> int:
        return len(self.polygons)

    @property
    def region(self) -> Region:
        """The region that they make together."""
        name = self.polygons["name"].iloc[0]
        return Region(name if len(self) == 1 and not name.isdigit() else "Study area", self.polygons.union_all())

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
