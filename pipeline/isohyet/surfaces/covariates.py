"""What is known of every place apart from its gauges: the terrain, a background of rainfall, the user's rasters.

They depend on the stations alone, so that one place's estimate never depends on which others are asked for.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from isohyet.errors import Finding, InputError, counted, describe
from isohyet.geography.own_rasters import OwnRaster, read_own
from isohyet.geography.patterns import background, terrain
from isohyet.geography.patterns.usual_rain import Usual
from isohyet.geography.rasters import Bounds, Stack
from isohyet.kriging.points import Places
from isohyet.settings import schema

# Rasters are read this far round the stations, which is past any point that is given an estimate.
MARGIN_DEGREES = 6
# An area is refused if more than this share of it lies off a raster.
MOST_OFF = 0.2


class OffRasterError(InputError):
    """Gauges that lie off one of the user's rasters."""

    def __init__(self, message: str, raster: OwnRaster | None = None) -> None:
        super().__init__(message)
        self.raster = raster

    def with_points(self, points: Places) -> InputError:
        """Return the same error, saying how many of some points lie off it too."""
        count = int(self.raster.lacks(points.lon, points.lat, strictly=True).sum()) if self.raster else 0
        return InputError(f"{self.args[0]} It lacks {counted(count, 'point')} too.") if count else self


@dataclass(frozen=True)
class Covariates:
    """The terrain features and the background's totals, if any, and the rasters that serve as drifts.

    `heights` is the land's height, where the stations' own heights are to be mapped. `own` are the user's files.
    `usual` is the rain to which a storm or a series is taken to be in proportion.
    """

    terrain: Stack | None
    drifts: tuple[Stack, ...]
    background: Stack | None = None
    heights: Stack | None = None
    own: tuple[OwnRaster, ...] = field(default=(), compare=False)
    usual: Usual | None = None

    @property
    def drift_names(self) -> tuple[str, ...]:
        """The covariates that the user's rasters give."""
        return tuple(stack.names[0] for stack in self.drifts)

    def at(self, places: Places) -> Places:
        """Return the same places, knowing every covariate."""
        for stack in filter(None, (self.terrain, self.background, self.usual, self.heights, *self.drifts)):
            places = places.knowing(stack.sample(places.lon, places.lat))
        return places

    def covering(self, area: Places) -> list[Finding]:
        """Refuse an area, given by many of its places, that lies much off a raster. Note one that does a little."""
        findings = []
        for raster in self.own:
            if share := (is_off := raster.lacks(area.lon, area.lat)).mean():
                where = f"{area.lat[is_off][0]:.2f}, {area.lon[is_off][0]:.2f}"
                detail = f"{raster.name} has no data in {max(share, 0.01):.0%} of the area, as near {where}"
                if share > MOST_OFF:
                    raise InputError(f"{detail}. Give a raster that covers it, or a smaller grid.region.")
                findings.append(Finding("", "raster's cover", detail, "its nearest values stand in there"))
        if (self.terrain or self.background) and not self.own and not terrain.bundled_covers(area.lon, area.lat):
            detail = "the area reaches beyond the bundled elevation and background"
            findings.append(Finding("", "raster's cover", detail, "their nearest values stand in there"))
        return findings


def read_covariates(
    options: schema.Kriging,
    stations: pd.DataFrame,
    spans: list[background.Span],
    findings: list[Finding],
    *,
    with_usual: bool = False,
    with_land: bool = True,
) -> Covariates:
    """Read them all: the background for some spans of months, and if it is wanted, the usual rain.

    The user's elevation is also a drift. Without `with_land`, the terrain's features are left to `read_terrain`.
    """
    places, elevation = Places.of(stations), [options.elevation] if options.terrain and options.elevation else []
    own = [_read(path, stations, findings) for path in dict.fromkeys([*elevation, *options.drift_rasters])]
    land = read_terrain(options, places, findings) if with_land else None
    known = Covariates(land, tuple(raster.stack for raster in own), own=tuple(own))
    if options.background == "none" or not (spans or with_usual):
        return known
    if options.background != "bundled":
        raster = _read(options.background, stations, findings, every_band=True)
        background.check_own(raster.stack, places.lon, places.lat)
        means, usual = background.totals(raster.stack, spans), Usual.of(raster.stack, places) if with_usual else None
        return replace(known, background=means, usual=usual, own=(*own, raster))
    if not terrain.bundled_covers(places.lon, places.lat):
        if spans:
            action = "kriged from the gauges alone; kriging.background takes a raster of your own"
            findings.append(Finding("", "no background", "the stations reach beyond the bundled background", action))
        return known
    if spans:
        known = replace(known, background=background.totals(background.bundled_background(), spans))
    if with_usual:
        path = background.MEAN_FIELD if options.terrain else background.BUNDLED
        known = replace(known, usual=Usual.of(background.bundled_background(path), places))
    return known


def _around(places: Places) -> Bounds:
    south, north = np.clip([places.lat.min() - MARGIN_DEGREES, places.lat.max() + MARGIN_DEGREES], -89, 89)
    return places.lon.min() - MARGIN_DEGREES, south, places.lon.max() + MARGIN_DEGREES, north


def _read(path: str, stations: pd.DataFrame, findings: list[Finding], *, every_band: bool = False) -> OwnRaster:
    """Read one of the user's rasters, which must cover every station."""
    places = Places.of(stations)
    raster = read_own(Path(path), _around(places), every_band=every_band)
    for code in raster.voids:
        detail = f"{raster.name} holds {code:g}, far from its other values, and does not declare it as no data"
        findings.append(Finding("", "void in raster", detail, "taken as no data; the nearest values stand in"))
    off = stations["station"][raster.lacks(places.lon, places.lat, strictly=True)].to_numpy()
    detail = f"{len(off)} of the {len(stations)} gauges lie off it, where it has no data ({describe(off)})"
    if raster.lacks(places.lon, places.lat).any():
        fix = "Give a raster that covers the gauges and the places to estimate, or drop those with data.exclude."
        void = f" Its value {raster.voids[0]:g} probably marks a gap." if raster.voids else ""
        raise OffRasterError(f"{path}: {detail}.{void} {fix}", raster)
    if len(off):
        findings.append(Finding("", "raster's cover", f"{raster.name}: {detail}", "its nearest values stand in"))
    return raster


def read_terrain(options: schema.Kriging, stations: Places, findings: list[Finding]) -> Stack | None:
    """Return the features of the user's elevation or of the bundled one, or say why there are none."""
    if not options.terrain:
        return None
    if options.elevation:
        return terrain.own_terrain(Path(options.elevation), _around(stations), options.winds_from_deg)
    if terrain.bundled_covers(stations.lon, stations.lat):
        return terrain.bundled_terrain(tuple(options.winds_from_deg))
    action = "kriged without terrain; name an elevation raster with kriging.elevation"
    findings.append(Finding("", "no terrain", "the stations reach beyond the bundled elevation", action))
    return None
