"""Giving stations their positions from a table of sites, which outranks the records' own."""

from collections import Counter, defaultdict
from difflib import SequenceMatcher

import numpy as np

from isohyet.errors import InputError, suggest
from isohyet.reading import heading_meanings
from isohyet.reading.context import Context
from isohyet.reading.positions import read_places, read_positions
from isohyet.reading.series.raw_series import Station
from isohyet.settings.value_types import Input

SAME_SITE_DEG = 0.01
ALIKE = 0.6
# Sites by the key of each name that they have.
Sites = dict[str, list[Station]]


def site_key(name: str) -> str:
    """Return the form in which names are matched: letter case and spacing do not count."""
    return "".join(name.casefold().replace("_", " ").split())


def _number_key(name: str) -> str:
    """A spreadsheet saves the code 007 as 7."""
    return f"number {int(name)}" if name.isdecimal() else ""


def read_sites(source: Input, context: Context) -> Sites:
    """Read the sites that have a position. Each goes by its name, its code, or failing those its finest place."""
    table = read_places(source, context)
    lat, lon = read_positions(table, required=False, needed=True)
    roles = (*heading_meanings.PLACE_ROLES, "name")
    columns = {role: column for role in roles if (column := table.find(role)) is not None}
    own = table.named_by_user("station")
    columns |= {table.headings[column]: column for column in own if column not in columns.values()}
    if not columns:
        table.need("station")
    cells = {role: table.text(column) for role, column in columns.items()}
    places = [role for role in columns if role != "code"]
    naming = [role for role in ("station", "name") if role in columns] or places[:1]
    naming += ["code"] if "code" in columns else []
    long_names = None if (column := table.find("long_name")) is None else table.text(column)
    sites: Sites = defaultdict(list)
    wider: Sites = defaultdict(list)
    for row in np.flatnonzero(np.isfinite(lat + lon)).tolist():
        given = {role: column[row] for role, column in cells.items() if column[row]}
        names = [given[role] for role in naming if role in given]
        scope = {role: cell for role, cell in given.items() if role not in ("station", "name", naming[0])}
        site = Station(names[0] if names else "", lat[row], lon[row], scope=scope, common=table.place(row))
        site = site if long_names is None else site._replace(long_name=long_names[row])
        for key in {*map(site_key, names), *filter(None, map(_number_key, names))}:
            sites[key].append(site)
        for key in set(map(site_key, scope.values())) if naming[0] not in ("station", "name") else ():
            wider[key].append(site)
    # Records may go by district where the sites give each district's one taluk as well.
    return {key: found for key, found in wider.items() if len(found) == 1} | sites


def _agree(station: Station, site: Station, likeness: float = 1) -> bool:
    """Say whether both give the same district and the like, or at least spellings that are so much alike."""
    shared = (station.scope.keys() & site.scope.keys()) - {"code"}
    codes = [item.scope.get("code", "").lstrip("0") for item in (station, site)]
    same_code = not all(codes) or codes[0] == codes[1]
    pairs = ((site_key(station.scope[role]), site_key(site.scope[role])) for role in shared)
    ratios = (SequenceMatcher(None, own, listed).ratio() for own, listed in pairs)
    return (same_code or likeness < 1) and all(ratio >= likeness for ratio in ratios)


def _told_apart(station: Station, site: Station) -> bool:
    """Say whether a site has the station's district or the like, which its folder may give."""
    own = {site_key(name) for name in (*station.scope.values(), *station.folders[-2:])}
    return bool(own & set(map(site_key, site.scope.values())))


def _candidates(station: Station, sites: Sites, twins: Counter[str]) -> list[Station]:
    names = [station.name, *filter(None, [station.long_name]), *station.aliases, station.scope.get("code", "")]
    for key in filter(None, (*map(site_key, names), *map(_number_key, names))):
        if found := sites.get(key):
            if len(found) == 1 and twins[key] <= 1:
                return found if _agree(station, found[0], ALIKE) else []
            agreeing = [site for site in found if _agree(station, site)]
            told = [site for site in agreeing if _told_apart(station, site)]
            return told or ([] if twins[key] > 1 else agreeing)
    return []


def place(stations: list[Station], sites: Sites, context: Context) -> list[Station]:
    """Return the stations with the positions of their sites."""
    twins = Counter(key for station in stations for key in {*map(site_key, (station.name, *station.aliases[:1]))})
    placed = []
    for station in stations:
        found = _candidates(station, sites, twins)
        if other := next((site for site in found if not np.allclose(site[1:3], found[0][1:3], 0, SAME_SITE_DEG)), None):
            raise InputError(
                f"{other.common}: {other.name!r} is listed at two places. If they are two gauges, give them different "
                "names or a district column, here and in the records. If they are one, remove the wrong row."
            )
        if found:
            station = station._replace(
                lat=found[0].lat, lon=found[0].lon, long_name=station.long_name or found[0].long_name
            )
        elif np.isnan(station.lat + station.lon):
            hint = suggest(site_key(station.name), sites) if len(stations) < 200 else ""
            detail = f"data.sites does not list it. {hint if hint.startswith('Did') else ''}".strip()
            if any(site_key(name) in sites for name in (station.name, *station.aliases)):
                detail = "data.sites lists its name, but not with its district, or whatever else tells it apart"
            context.note(station.name, "no site", detail, "it has no position")
        placed.append(station)
    return placed
