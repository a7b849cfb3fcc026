"""Deciding which of all the files' stations are one and the same, and giving each a name of its own."""

import re
from collections import defaultdict
from itertools import combinations

import numpy as np

from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.layouts.station_columns import SAME_STATION_DEG
from isohyet.reading.layouts.titles import place_words
from isohyet.reading.series.raw_series import Station
from isohyet.tables.words import plain

SAME_POINT_DEG = 0.001
# Folders of such names sort files by age or by kind, not by place.
_NO_PLACE = re.compile(
    r"old|new|raw|recent|latest|early|late|earlier|later|archives?|historic(al)?|current|updates?|parts?|batch|files?|"
    r"csv|xlsx?|zip|downloads?|inputs?|records|years?|set|copy|[a-z]?"
)


def _folder(station: Station) -> tuple[str, ...]:
    """Return the folders that may be named after places."""
    names = (re.sub(r"[\d_ -]+$", "", place_words(folder.removesuffix(".zip"))) for folder in station.folders)
    return tuple(name for name in names if not _NO_PLACE.fullmatch(plain(name)))


def _apart(first: Station, second: Station) -> float:
    return max(abs(first.lat - second.lat), abs(first.lon - second.lon))


def _same(first: Station, second: Station) -> bool:
    """Say whether two stations of one name are one. A district may be renamed, so one point outranks the scope."""
    apart = _apart(first, second)
    shared = first.scope.keys() & second.scope.keys()
    if apart > SAME_STATION_DEG:
        return False
    if any(plain(first.scope[role]) != plain(second.scope[role]) for role in shared):
        return apart <= SAME_POINT_DEG and first.scope.get("code") == second.scope.get("code")
    if shared or apart <= SAME_STATION_DEG or first.folders == second.folders:
        return True
    one, other = sorted((_folder(first), _folder(second)), key=len)
    return not one or one == other[: len(one)]


def _merged(first: Station, second: Station) -> Station:
    placed = first if np.isfinite(first.lat) else second
    return first._replace(
        lat=placed.lat,
        lon=placed.lon,
        long_name=first.long_name if first.long_name is not None else second.long_name,
        scope={**second.scope, **first.scope},
        aliases=tuple(dict.fromkeys(first.aliases + second.aliases)),
    )


def _with_common_names(listed: list[Station]) -> list[Station]:
    """Give one name to the parts of a record that are named after their years, or that have one title."""
    sharing: dict[str, set[str]] = defaultdict(set)
    for station in listed:
        sharing[station.common.casefold()].add(station.name)
    shared = {common for common, names in sharing.items() if common and len(names) > 1}
    return [part._replace(name=part.common) if part.common.casefold() in shared else part for part in listed]


def _qualifiers(twins: list[Station]) -> list[str]:
    """Return what tells stations of one name apart: their positions, their districts and the like, or their folders."""
    positions = [f"{station.lat:g}, {station.lon:g}" for station in twins]
    if all(_apart(first, second) > SAME_STATION_DEG for first, second in combinations(twins, 2)):
        return ["", *positions[1:]]
    order = list(heading_meanings.PLACE_ROLES)
    given = {role for station in twins for role in station.scope}
    roles = sorted(given, key=lambda role: (role == "code", order.index(role) if role in order else 0))
    scopes = [[station.scope.get(role, "") for station in twins] for role in roles]
    folders = [[(_folder(station)[::-1] + ("",) * 3)[depth] for station in twins] for depth in range(3)]
    choices = [names for names in (*scopes, *folders) if len(set(names)) > 1]
    together = [", ".join(filter(None, names)) for names in zip(*choices, strict=True)]
    numbered = [str(number + 1) for number in range(len(twins))]
    return next(names for names in (*choices, together, positions, numbered) if len(set(names)) == len(twins))


def settle_names(listed: list[Station], context: Context) -> tuple[list[Station], np.ndarray]:
    """Return the distinct stations, and the number among them of each that is listed. Letter case does not count."""
    stations: list[Station] = []
    by_name: dict[str, list[int]] = defaultdict(list)
    numbers = []
    for station in _with_common_names(listed):
        named = by_name[station.name.casefold()]
        matches = [number for number in named if _same(stations[number], station)]
        # One that says less than the others may be any of them, so it stands alone, or with its like.
        alike = [number for number in matches if stations[number].scope == station.scope or len(matches) == 1]
        if alike:
            stations[alike[0]] = _merged(stations[alike[0]], station)
        else:
            named.append(len(stations))
            stations.append(station)
        numbers.append(alike[0] if alike else named[-1])
    for named in by_name.values():
        if len(named) > 1:
            _qualify(stations, named, context)
    spelt: dict[str, str] = {}
    for station in stations:
        if (other := spelt.setdefault(plain(station.name), station.name)) != station.name:
            context.note(station.name, "similar names", f"{other!r} is spelt almost alike", "kept as two stations")
    return stations, np.array(numbers, dtype=int)


def _qualify(stations: list[Station], twins: list[int], context: Context) -> None:
    name = stations[twins[0]].name
    qualifiers = _qualifiers([stations[number] for number in twins])
    for number, qualifier in zip(twins, qualifiers, strict=True):
        station = stations[number]
        full = f"{station.name} ({qualifier})" if qualifier else station.name
        stations[number] = station._replace(name=full, aliases=(station.name, *station.aliases))
    listed = ", ".join(stations[number].name for number in twins[:4])
    action = "kept as separate stations; if they are one, set data.columns.station or put their files in one folder"
    context.note(name, "one name", f"{len(twins)} stations have this name: {listed}", action)
