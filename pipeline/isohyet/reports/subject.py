"""What a sheet is about: a place in an atlas, or a gauge with its own tables."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from isohyet import __version__
from isohyet.answers import brief
from isohyet.answers.figure_tables import PHRASES
from isohyet.answers.map_captions import station_noun
from isohyet.answers.place_search import gauge_title
from isohyet.answers.query_answers import Answer, area_title
from isohyet.answers.stored_atlas import Figures, StoredAtlas, figures_in
from isohyet.geography.place_names import towns

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Subject:
    """`answer` is as `query` gives it. A gauge has its `station` row, and `table` gives its rows of any other table."""

    answer: Answer
    settings: Mapping[str, Any]
    atlas: StoredAtlas | None = None
    station: Mapping[str, Any] = field(default_factory=dict)
    table: Callable[[str], Rows] = lambda _: []
    source: str = ""
    is_gridded: bool = False

    @property
    def noun(self) -> str:
        """What a sheet calls one of its stations."""
        return station_noun(is_gridded=self.is_gridded)

    @property
    def record(self) -> Figures:
        """A gauge's own figures."""
        return figures_in(self.station)

    @property
    def layers(self) -> dict[str, dict[str, Any]]:
        """The atlas's layers as its manifest describes them, by name."""
        return {layer["name"]: layer for layer in self.atlas.manifest["layers"]} if self.atlas else {}

    @property
    def spot(self) -> Answer:
        """The `lat`, `lon` and `layers` of the point, or of an area's typical place."""
        return self.answer["places"]["typical"] if "places" in self.answer else self.answer

    @property
    def position(self) -> tuple[float, float]:
        """Its latitude and longitude, which a gauge may lack."""
        own = self.record if self.station else self.spot
        return own.get("lat", math.nan), own.get("lon", math.nan)

    @property
    def name(self) -> str:
        """What a sentence calls it."""
        answer = self.answer
        if self.station:
            return gauge_title(self.station)
        if own := next((kind for kind in ("district", "state", "name") if kind in answer), None):
            return area_title({"name": "polygons"}.get(own, f"{own}s"), answer)
        return answer["place"].partition(" (")[0] if "kind" in answer else _in_degrees(*self.position)

    @property
    def whereabouts(self) -> str:
        """The line under its title."""
        answer, (lat, lon) = self.answer, self.position
        kind = "Grid cell" if self.is_gridded else "Rain gauge"
        if "districts" in answer:
            return f"{len(answer['districts'])} districts of " + ", ".join(
                dict.fromkeys(own.split(", ")[-1] for own in answer["districts"])
            )
        if "places" in answer or "district" in answer or math.isnan(lat):
            return answer["state"] if "district" in answer else kind if self.station else ""
        if found := re.search(r"\(town in (.*), (.*)\)", answer["place"]):
            return f"{found[1]} district, {found[2]}"
        near = [town for town in towns() if abs(town.lat - lat) + abs(town.lon - lon) < 1]
        where = brief.whereabouts(lat, lon, near)
        said = ", ".join(filter(None, [f"{kind} at {_in_degrees(lat, lon)}" if self.station else "", where]))
        return said[:1].upper() + said[1:]

    def sources(self, names: list[str], *, has_map: bool = True) -> list[str]:
        """Credit the gauge, and the maps of some layers."""
        mapped = (self.layers[name].get("source") for name in names if name in self.layers)
        credits = dict.fromkeys(filter(None, [self.source, *mapped]))
        # A credit is left out if another starts as it does: one with a background, or with firmer years.
        fullest: list[str] = []
        for own in sorted(credits, key=lambda own: ";" not in own):
            if not any(other.startswith(own.partition(" mostly ")[0]) for other in fullest):
                fullest.append(own)
        made_by = PHRASES["made_by"].format(version=__version__)
        return [
            *(f"Source: {credit}." for credit in fullest),
            f"{PHRASES['of_a_map']} {made_by}" if has_map else made_by,
        ]


def _in_degrees(lat: float, lon: float) -> str:
    return f"{abs(lat):.2f}°{'NS'[lat < 0]}, {abs(lon):.2f}°{'EW'[lon < 0]}"


def in_atlas(atlas: StoredAtlas, answer: Answer) -> Subject:
    """Return the subject of one of an atlas's answers."""
    if "record" not in answer:
        return Subject(answer, atlas.manifest["configuration"], atlas, is_gridded=atlas.is_gridded)
    (row, *_), data = atlas.rows("stations", station=answer["station"]), atlas.manifest["configuration"]["data"]
    source = next((layer.get("source", "") for layer in atlas.manifest["layers"]), None)
    return Subject(
        answer,
        atlas.manifest["configuration"],
        atlas,
        row,
        lambda name: atlas.rows(name, station=row["station"]),
        source or data.get("source") or ", ".join(re.split(r"[/\\]", str(name))[-1] for name in data["records"][:2]),
        atlas.is_gridded,
    )


def paragraphs(sentences: list[str]) -> list[str]:
    """Return an answer as a sheet has it: its lead, the rest, and how sure it is. page/web/print.js does the same."""
    first, *rest = sentences or ["Its record is too short to say anything of."]
    sure = next((number for number, said in enumerate(rest) if said.startswith("How sure")), len(rest))
    return list(filter(None, [first, " ".join(rest[:sure]), " ".join(rest[sure:])]))
