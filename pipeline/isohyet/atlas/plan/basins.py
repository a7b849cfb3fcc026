"""The polygons of output.over, cut into pieces and checked against the gauges."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from isohyet.errors import Finding
from isohyet.geography.area_pieces import Pieces, pieces_of
from isohyet.geography.basins import check_reach, gauges_inside, read_basins
from isohyet.kriging.points import Places
from isohyet.settings import Settings

SQUARE_DEGREES_A_PIECE, FEWEST_PIECES, MOST_PIECES = 0.002, 400, 1500


@dataclass(frozen=True)
class Basins:
    """Named polygons, each with its pieces."""

    polygons: gpd.GeoDataFrame
    pieces: list[Pieces]

    @classmethod
    def read(cls, settings: Settings) -> "Basins":
        """Return those of output.over."""
        polygons = read_basins(settings.output.over, settings.output.polygon_name)
        counts = np.clip(shapely.area(polygons.geometry.array) / SQUARE_DEGREES_A_PIECE, FEWEST_PIECES, MOST_PIECES)
        return cls(polygons, list(map(pieces_of, polygons.geometry, counts.astype(int))))

    @property
    def centres(self) -> Places:
        """The centres of all their pieces."""
        return Places.joined([own.centres for own in self.pieces])

    def checked(self, gauges: Places, far_km: float) -> list[Finding]:
        """Refuse a polygon that is far from every gauge, and say what else is amiss."""
        findings = []
        for name, shape, pieces in zip(self.polygons["name"], self.polygons.geometry, self.pieces, strict=True):
            findings += check_reach(name, pieces, gauges, far_km, "maps.far_km")
            if not gauges_inside(shape, gauges).any():
                findings.append(Finding("", "no gauge inside", f"{name} holds no gauge", "no arithmetic mean"))
        return findings
