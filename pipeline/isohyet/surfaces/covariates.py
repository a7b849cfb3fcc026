"""What is known of every place apart from its gauges: the terrain, a background of rainfall, the user's rasters."""

from dataclasses import dataclass
from pathlib import Path

from isohyet.errors import Finding
from isohyet.geography import background, terrain
from isohyet.geography.rasters import Bounds, Stack, read_drift
from isohyet.kriging.points import Places
from isohyet.settings import schema


@dataclass(frozen=True)
class Covariates:
    """The terrain features and the background's totals, if any, and the rasters that serve as drifts."""

    terrain: Stack | None
    drifts: tuple[Stack, ...]
    background: Stack | None = None

    def at(self, places: Places) -> Places:
        """Return the same places, knowing every covariate."""
        for stack in filter(None, (self.terrain, self.background, *self.drifts)):
            places = places.knowing(stack.sample(places.lon, places.lat))
        return places


def read_covariates(
    options: schema.Kriging, stations: Places, targets: Places, spans: list[background.Span], findings: list[Finding]
) -> Covariates:
    """Read all three, the background for some spans of months. The user's elevation is also a drift."""
    everywhere = Places.joined([stations, targets])
    own = [options.elevation] if options.terrain and options.elevation else []
    drifts = tuple(
        read_drift(Path(path), _bounds(everywhere), everywhere.lon, everywhere.lat)
        for path in dict.fromkeys([*own, *options.drifts])
    )
    land = _terrain(options, stations, everywhere, findings) if options.terrain else None
    return Covariates(land, drifts, _background(options.background, everywhere, spans, findings))


def _bounds(places: Places) -> Bounds:
    return places.lon.min(), places.lat.min(), places.lon.max(), places.lat.max()


def _terrain(options: schema.Kriging, stations: Places, everywhere: Places, findings: list[Finding]) -> Stack | None:
    if options.elevation:
        return terrain.own_terrain(Path(options.elevation), _bounds(everywhere), options.winds_from_deg)
    if terrain.bundled_covers(stations.lon, stations.lat):
        return terrain.bundled_terrain(tuple(options.winds_from_deg))
    action = "kriged without terrain; name an elevation raster with kriging.elevation"
    findings.append(Finding("", "no terrain", "the stations reach beyond the bundled elevation", action))
    return None


def _background(choice: str, everywhere: Places, spans: list[background.Span], findings: list[Finding]) -> Stack | None:
    if choice == "none":
        return None
    if choice == "bundled":
        if spans and terrain.bundled_covers(everywhere.lon, everywhere.lat):
            return background.totals(background.bundled_background(), spans)
        if spans:
            action = "kriged from the gauges alone; kriging.background takes a raster of your own"
            findings.append(Finding("", "no background", "the map reaches beyond the bundled background", action))
        return None
    own = background.own_background(Path(choice), _bounds(everywhere), everywhere.lon, everywhere.lat)
    if not spans:
        detail = "kriging.background is set, but no mean rainfall is mapped"
        findings.append(Finding("", "unused setting", detail, "not used; kriging.drifts takes a raster for any layer"))
        return None
    return background.totals(own, spans)
