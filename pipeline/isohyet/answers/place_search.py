"""Finding the place that someone means. page/web/search.js chooses among the same places by the same rule."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from isohyet.answers.stored_atlas import StoredAtlas, distance_km, figures_in
from isohyet.errors import InputError
from isohyet.geography.place_names import MOST_CHOICES, Town, letters, names_of, similar, towns

# Where several places have a name, the first kind is meant, unless a rival of like size lies far from it.
KINDS = ("polygons", "states", "districts", "town", "gauge")
RIVAL_KM, RIVAL_SHARE = 120, 0.1
# What a district or a gauge counts as, beside a town's population.
SIZE, STATE_SIZE = 1_000_000, 20_000_000
AREA_LABELS = {"polygons": "{name} (polygon)", "states": "{state}", "districts": "{district}, {state}"}


class Place(NamedTuple):
    """A place that can be asked about. No other has its `label`. An area stands at its typical place."""

    kind: str
    label: str
    names: tuple[str, ...]
    lat: float
    lon: float
    size: int = SIZE


def of_area(kind: str, row: Mapping[str, Any]) -> Place:
    """Return an area from the row of its typical place."""
    if kind == "districts":
        names = [name + ending for ending in ("", f", {row['state']}") for name in names_of(row["district"])]
    else:
        names = names_of(row["state"]) if kind == "states" else [row["name"]]
    size = STATE_SIZE if kind == "states" else SIZE
    return Place(kind, AREA_LABELS[kind].format_map(row), tuple(names), float(row["lat"]), float(row["lon"]), size)


def of_town(town: Town) -> Place:
    """Return a town."""
    names = town.name, f"{town.name}, {town.state}", *town.other_names
    label = f"{town.name} (town in {town.district}, {town.state})"
    return Place("town", label, names, town.lat, town.lon, town.population)


def of_gauge(row: Mapping[str, Any]) -> Place:
    """Return a gauge, which may have no position."""
    parts = re.findall(r"[^(),]+", f"{row['station']},{row.get('name') or ''}")
    names = tuple(dict.fromkeys(filter(None, [row["station"], row.get("name"), *map(str.strip, parts)])))
    position = figures_in({axis: row.get(axis) for axis in ("lat", "lon")})
    lat, lon = position.get("lat", math.nan), position.get("lon", math.nan)
    return Place("gauge", f"{row['station']} (gauge)", names, lat, lon)


def each_once(places: Iterable[Place]) -> list[Place]:
    """Keep the first place with each label."""
    found: dict[str, Place] = {}
    for place in places:
        found.setdefault(place.label, place)
    return list(found.values())


def places_of(atlas: StoredAtlas) -> list[Place]:
    """Return an atlas's areas, the towns of its districts, and its gauges."""
    areas = [of_area(kind, row) for kind in AREA_LABELS for row in atlas.rows(f"{kind}_places", place="typical")]
    districts = {(row["district"], row["state"]) for row in atlas.rows("districts")}
    own_towns = (of_town(town) for town in towns() if (town.district, town.state) in districts)
    return each_once([*areas, *own_towns, *map(of_gauge, atlas.rows("stations"))])


def find_place(name: str, places: list[Place]) -> list[Place]:
    """Return the place that a name means, and then any others that have it."""
    wanted = letters(name)
    if labelled := [place for place in places if "(" in name and letters(place.label) == wanted]:
        return labelled[:1]
    matches = [_as_called(place, wanted) for place in places if wanted and wanted in map(letters, place.names)]
    if not matches:
        near = similar(name, ((place.label, own) for place in places for own in place.names))
        hint = f"Did you mean {_either(near)}?" if near else "Ask with --at LAT,LON."
        raise InputError(f"There is no place {name!r} in this atlas. {hint}")
    least = RIVAL_SHARE * max(place.size for place in matches)
    first, *others = sorted(matches, key=lambda place: (place.size < least, KINDS.index(place.kind), -place.size))
    rivals = [place for place in others if place.size >= least and _is_rival(place, first)]
    if rivals and first.kind not in ("polygons", "states"):
        choices = _either([each.label for each in (first, *rivals)])
        raise InputError(f"Several places are called {name!r}. Ask for {choices}.")
    return [first, *others]


def _as_called(place: Place, wanted: str) -> Place:
    """A town counts for less under another name than its own."""
    is_other = place.kind == "town" and wanted not in map(letters, place.names[:2])
    return place._replace(size=int(RIVAL_SHARE * place.size)) if is_other else place


def _is_rival(place: Place, first: Place) -> bool:
    """A district's own town is no rival to it however far away, and nor is a gauge, whose district is not known."""
    if first.kind == "districts" and (place.kind == "gauge" or first.label in place.label):
        return False
    return place.kind == first.kind or distance_km(first.lat, first.lon, place.lat, place.lon) > RIVAL_KM


def _either(labels: list[str]) -> str:
    return " or ".join(f'"{label}"' for label in labels[:MOST_CHOICES])
