"""Finding the place that someone means. page/web/search.js chooses among the same places by the same rule."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from isohyet.answers.region_figures import region_rows
from isohyet.answers.stored_atlas import Gauge, StoredAtlas, distance_km, figures_in
from isohyet.errors import InputError
from isohyet.geography.place_names import MOST_CHOICES, Town, names_of, similar, towns, towns_like
from isohyet.geography.spellings import SIDES, UNVOICING_SCRIPTS, letters, sound, unvoiced_sound, without_kind

# Where several places have a name, the first kind is meant, unless a rival of like size lies far from it.
KINDS = ("polygons", "states", "districts", "regions", "town", "gauge")
RIVAL_KM, RIVAL_SHARE, SAME_SITE_KM = 120, 0.1, 3
# What a district or a gauge counts as, beside a town's population.
SIZE, STATE_SIZE = 1_000_000, 20_000_000
AREA_LABELS = {"polygons": "{name} (polygon)", "states": "{state}", "districts": "{district}, {state}"}
# A sound as short as this is shared by too many names.
FEWEST_SOUNDS = 3
# Beside so small a village, any town or district that sounds like it is named too.
VILLAGE = 10_000


class Place(NamedTuple):
    """A place that can be asked about. No other has its `label`. An area stands at its typical place.

    `within` has its state, and a town's district, by which it may be told from others of its name.
    """

    kind: str
    label: str
    names: tuple[str, ...]
    lat: float
    lon: float
    size: float = SIZE
    within: tuple[str, ...] = ()


def of_area(kind: str, row: Mapping[str, Any]) -> Place:
    """Return an area from the row of its typical place."""
    names = [row["name"]] if kind == "polygons" else names_of(row[kind.removesuffix("s")])
    size, within = STATE_SIZE if kind == "states" else SIZE, (row["state"],) if kind == "districts" else ()
    label = AREA_LABELS[kind].format_map(row)
    return Place(kind, label, tuple(names), float(row["lat"]), float(row["lon"]), size, within)


def of_region(names: tuple[str, ...], typical: Mapping[str, Any]) -> Place:
    """Return a named region from the row of its typical place."""
    return Place("regions", f"{names[0]} (region)", names, float(typical["lat"]), float(typical["lon"]), 5 * SIZE)


def of_town(town: Town) -> Place:
    """Return a town."""
    label = f"{town.name} (town in {town.district}, {town.state})"
    names = town.name, *town.other_names
    return Place("town", label, names, town.lat, town.lon, town.population, (town.state, town.district))


def gauge_title(row: Mapping[str, Any]) -> str:
    """Return a gauge's name with its code, if it has both.

    >>> gauge_title({"station": "IN012070800", "name": "BOMBAY COLABA, IN"})
    'Bombay Colaba (IN012070800)'
    """
    name = re.sub(r", [A-Z]{2}( [A-Z]{2})?$", "", row["name"]) if isinstance(row.get("name"), str) else ""
    if name in ("", row["station"]):
        return row["station"]
    return f"{name.title() if name.isupper() else name} ({row['station']})"


def gauge_years(row: Mapping[str, Any]) -> str:
    """Return the first and last complete years of a gauge that has a record."""
    years = figures_in({end: row.get(end) for end in ("first_year", "last_year")})
    return "{first_year:.0f}-{last_year:.0f}".format_map(years) if len(years) == 2 else ""


def gauge_at(row: Mapping[str, Any], km: float) -> Gauge:
    """Return a gauge as an answer names it."""
    return Gauge(gauge_title(row), km, gauge_years(row))


def of_gauge(row: Mapping[str, Any]) -> Place:
    """Return a gauge, which may have no position. Its first name is its code."""
    name = row["name"] if isinstance(row.get("name"), str) else ""
    parts = [
        *re.findall(r"[^(),/]{3,}", f"{row['station']},{name}"),
        *re.findall(r"[^\W\d]{5,}", f"{row['station']} {name}"),
    ]
    parts = [part.strip() for part in parts if without_kind(part)[0]]
    names = tuple(dict.fromkeys(filter(None, [row["station"], name, *parts])))
    position = figures_in({axis: row.get(axis) for axis in ("lat", "lon")})
    lat, lon = position.get("lat", math.nan), position.get("lon", math.nan)
    # One that gives the year's rain is meant before one that gives only spells.
    return Place("gauge", f"{gauge_title(row)} (gauge)", names, lat, lon, SIZE - (not row.get("annual_mean_mm")))


def each_once(places: Iterable[Place]) -> list[Place]:
    """Keep the first place with each label."""
    found: dict[str, Place] = {}
    for place in places:
        found.setdefault(place.label, place)
    return list(found.values())


def find_in(atlas: StoredAtlas, name: str) -> tuple[list[Place], bool]:
    """Like `find_place`, among an atlas's areas, the towns of its districts, and its gauges."""
    typical = {kind: atlas.rows(f"{kind}_places", place="typical", columns=5) for kind in AREA_LABELS}
    areas = [of_area(kind, row) for kind, rows in typical.items() for row in rows]
    areas += [of_region(region.names, own[len(own) // 2]) for region, own in region_rows(typical["districts"])]
    districts = {(row["district"], row["state"]) for row in atlas.rows("districts", columns=2)}
    gauges = list(map(of_gauge, atlas.rows("stations")))

    def places_with(own_towns: list[Town]) -> list[Place]:
        return each_once([*areas, *(of_town(town) for town in own_towns if town[1:3] in districts), *gauges])

    # Most names are spelt as we have them, and those need only a few of the towns.
    likely = towns_like({letters(reading[0]) for reading in _readings(name)} - {""})
    matches = _matches(name, places_with(likely), (letters,))[0]
    if matches and not _is_village((chosen := _chosen(name, matches))[0]):
        return chosen, True
    return find_place(name, places_with(towns()))


def find_place(name: str, places: list[Place], where: str = "in this atlas") -> tuple[list[Place], bool]:
    """Return the place that a name means, then any others that have it; and whether it was spelt as we have it."""
    spells = (letters, sound, unvoiced_sound) if re.search(UNVOICING_SCRIPTS, name) else (letters, sound)
    matches, is_exact = _matches(name, places, spells)
    if not matches:
        near = similar(name, ((place.label, own) for place in places for own in place.names))
        hint = f"Did you mean {_either(near)}?" if near else "Try a place near it, or --at LAT,LON."
        raise InputError(f"There is no place {name!r} {where}. {hint}")
    chosen = _chosen(name, matches)
    if _is_village(chosen[0]):
        larger = [place for place in places if place.kind in ("districts", "town") and not _is_village(place)]
        alike = _matches(name, larger, (sound,))[0]
        chosen = each_once([*chosen, *alike])
    return chosen, is_exact


def _is_village(place: Place) -> bool:
    return place.kind == "town" and place.size < VILLAGE


def _readings(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield what a text may be: a name, the kind of place, and the state or district that follows it."""
    yield text, "", ""
    bare, kind = without_kind(text)
    words = bare.split()
    if words and letters(words[-1]) in SIDES:  # as in "Godavari East"
        yield " ".join([words[-1], *words[:-1]]), kind, ""
    for count in range(len(words), 0, -1):
        yield " ".join(words[:count]), kind, " ".join(words[count:])


def _lies_in(place: Place, wider: str, spell: Callable[[str], str]) -> bool:
    states, districts = (
        [spell(name) for area in part for name in names_of(area)] for part in (place.within[:1], place.within[1:])
    )
    return spell(wider) in ["", *states, *districts, *(district + state for district in districts for state in states)]


def _matches(text: str, places: list[Place], spells: tuple[Callable[[str], str], ...]) -> tuple[list[Place], bool]:
    """Return the places of the first reading that fits any. One of another kind than was asked for comes last."""
    if labelled := [place for place in places if "(" in text and letters(place.label) == letters(text)]:
        return [next((place for place in labelled if place.label == text), labelled[0])], True
    of_other_kinds: tuple[list[Place], bool] = [], False
    for spell in spells:
        spelt = [(place, [spell(own) for own in place.names]) for place in places]
        for name, kind, wider in _readings(text):
            if len(wanted := spell(name)) < (1 if spell is letters else FEWEST_SOUNDS):
                continue
            found = [_as_called(place, own[0] == wanted) for place, own in spelt if wanted in own]
            found = [place for place in found if _lies_in(place, wider, spell)]
            if of_kind := [place for place in found if kind in ("", place.kind)]:
                return of_kind, spell is letters
            if found and not of_other_kinds[0] and sound in spells:
                of_other_kinds = found, False
    return of_other_kinds


def _chosen(name: str, matches: list[Place]) -> list[Place]:
    least = RIVAL_SHARE * max(place.size for place in matches)
    first, *others = sorted(matches, key=lambda place: (place.size < least, KINDS.index(place.kind), -place.size))
    rivals = [place for place in others if place.size >= least and _is_rival(place, first)]
    if rivals and first.kind not in ("polygons", "states", "regions"):
        choices = _either([each.label for each in (first, *rivals)])
        raise InputError(f"Several places are called {name!r}. Ask for {choices}.")
    return [first, *others]


def _as_called(place: Place, by_own_name: bool) -> Place:
    """A town counts for less under another name than its own, and a gauge for less still under a part of its name."""
    share = 1 if by_own_name else {"town": RIVAL_SHARE, "gauge": RIVAL_SHARE**3}.get(place.kind, 1)
    return place._replace(size=share * place.size)


def _is_rival(place: Place, first: Place) -> bool:
    """A district's own town is no rival to it however far away, and nor is a gauge, whose district is not known."""
    if first.kind == "districts" and (place.kind == "gauge" or first.label in place.label):
        return False
    km = distance_km(first.lat, first.lon, place.lat, place.lon)
    return not km <= SAME_SITE_KM if place.kind == first.kind == "gauge" else place.kind == first.kind or km > RIVAL_KM


def _either(labels: list[str]) -> str:
    return " or ".join(f'"{label}"' for label in labels[:MOST_CHOICES])
