"""Splitting a network of soundings into triangles, and working out each one's column at each time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from isohyet.errors import Finding, InputError, require_known
from isohyet.forecast.qpf import divergence, precipitation
from isohyet.forecast.qpf.air_column import column
from isohyet.forecast.qpf.ascent import Ascent
from isohyet.forecast.qpf.divergence import Triangle
from isohyet.settings.forecasts import Qpf
from isohyet.settings.value_types import parted

HEIGHT_MISMATCH_M = 200
GROUND_GAP_M = 300


@dataclass(frozen=True)
class Mesh:
    """Stations by name, triangles by name with their stations, and a row for each level of each column."""

    stations: pd.DataFrame
    triangles: dict[str, tuple[list[str], Triangle]]
    levels: pd.DataFrame

    @property
    def shapes(self) -> dict[str, shapely.Polygon]:
        """Each triangle in longitude and latitude."""
        corners = self.stations[["lon", "lat"]]
        return {label: shapely.Polygon(corners.loc[names]) for label, (names, _) in self.triangles.items()}


def _check_levels(options: Qpf) -> None:
    levels, density, drop = options.levels_m or [], options.density_g_m3, options.mixing_ratio_drop
    if (np.diff(levels) <= 0).any():
        raise InputError("qpf.levels_m must rise. List the heights from the lowest up.")
    if (density or drop) and not len(levels) == len(density) == len(drop) + 1:
        raise InputError(
            "qpf.density_g_m3 needs a value for each of qpf.levels_m, and qpf.mixing_ratio_drop one fewer."
        )


def _ascents(soundings: pd.DataFrame, options: Qpf, findings: list[Finding]) -> dict[tuple[str, pd.Timestamp], Ascent]:
    speed = soundings["wind_speed_ms"].to_numpy()
    winds = divergence.components(np.where(speed == 0, 0, soundings["wind_direction_deg"]), speed)
    values = np.vstack([soundings[list(Ascent._fields[:4])].to_numpy().T, *winds])
    ascents = {}
    for (name, time), rows in soundings.groupby(["station", "time"]).indices.items():
        raw = Ascent(*values[:, rows])
        ascents[name, pd.Timestamp(time)] = raw.with_heights(hypsometric=options.heights == "hypsometric")
        apart = np.abs(raw.height_m - raw.hypsometric_heights())[raw.height_m < 1.2 * precipitation.LEVELS_M[-1]]
        if options.heights == "reported" and (worst := np.fmax.reduce(apart, initial=0)) > HEIGHT_MISMATCH_M:
            detail = f"on {time} they are up to {worst:.0f} m from what pressure and temperature give"
            findings.append(
                Finding(name, "doubtful heights", detail, 'kept; qpf.heights = "hypsometric" recomputes them')
            )
    return ascents


def _triangles(stations: pd.DataFrame, options: Qpf, findings: list[Finding]) -> dict[str, tuple[list[str], Triangle]]:
    if len(stations) < 3:
        raise InputError(f"A triangle needs three stations, and the soundings have {len(stations)}. Add more.")
    if options.altitudes and (len(stations) != 3 or set(options.altitudes) != set(stations.index)):
        raise InputError(
            f"qpf.altitudes is for a single triangle, and must name its stations: {', '.join(stations.index)}."
        )
    lat, lon, triangles = stations["lat"].to_numpy(), stations["lon"].to_numpy(), {}
    for rows, angle in divergence.triangulate(lat, lon):
        names = list(stations.index[rows])
        triangle = Triangle.on_earth(lat[rows], lon[rows])
        if options.altitudes:
            miles, azimuths = np.array([options.altitudes[name] for name in names]).T
            triangle = Triangle(miles * divergence.NAUTICAL_MILE_M, azimuths)
        triangles[" / ".join(names)] = names, triangle
        if angle < divergence.THIN_DEG:
            detail = f"its smallest angle is {angle:.0f} degrees"
            findings.append(Finding(" / ".join(names), "thin triangle", detail, "kept; small wind errors become large"))
    for name in sorted(set(stations.index) - {name for names, _ in triangles.values() for name in names}):
        findings.append(
            Finding(name, "in no triangle", "it stands on another station or in a line with two", "left out")
        )
    return triangles


def work_out(soundings: pd.DataFrame, options: Qpf, findings: list[Finding]) -> Mesh:
    """Work out every column. One that cannot be is skipped with its reason, unless none can."""
    known = list(soundings["station"].unique())
    asked = parted(options.stations, known)
    require_known(asked, known, "qpf.stations: the soundings have no station {!r}.")
    soundings = soundings[soundings["station"].isin(asked or known)]
    stations = soundings.groupby("station")[["lat", "lon"]].median()
    _check_levels(options)
    triangles = _triangles(stations, options, findings)
    ascents = _ascents(soundings, options, findings)
    times = {name: {time for station, time in ascents if station == name} for name in stations.index}
    thin = {finding.station for finding in findings if finding.check == "thin triangle"}
    parts, failures = [], []
    for label, (names, triangle) in triangles.items():
        shared = set.intersection(*(times[name] for name in names))
        if odd := set.union(*(times[name] for name in names)) - shared:
            lacking = next(name for name in names if min(odd) not in times[name])
            detail = (
                f"the times do not match: {lacking} has no sounding at {min(odd)}; {len(odd)} time(s) lack a station."
            )
            failures.append(Finding(label, "times", f"{detail} Give all three stations the same times.", "skipped"))
        for time in sorted(shared):
            three = {name: ascents[name, time] for name in names}
            try:
                heights, partial, velocity, rain = column(triangle, three, options)
            except InputError as error:
                failures.append(Finding(label, "missing levels", f"on {time}, {error}", "skipped"))
                continue
            cautions = _cautions(label, time, three, heights, partial, options)
            findings += cautions
            doubts = ["thin triangle"] if label in thin else []
            caution = "; ".join(doubts + [finding.check for finding in cautions])
            columns = {"height_m": heights, "divergence_per_s": partial.sum(axis=1), "vertical_velocity_ms": velocity}
            part = pd.DataFrame({"triangle": label, "time": time} | columns)
            by_vertex = {f"vertex_{number}_per_s": own for number, own in enumerate(partial.T, start=1)}
            parts.append(part.assign(rain_mm_per_h=rain, caution=caution, **by_vertex))
    if not parts:
        raise InputError(f"Triangle {failures[-1].station}: {failures[-1].detail}")
    findings += failures
    return Mesh(stations, triangles, pd.concat(parts, ignore_index=True))


def _cautions(
    label: str, time: pd.Timestamp, ascents: dict[str, Ascent], heights: np.ndarray, partial: np.ndarray, options: Qpf
) -> list[Finding]:
    cautions, shares = [], precipitation.vertex_shares(heights, partial)
    if shares.max() > precipitation.DOMINANT_SHARE:
        detail = f"on {time}, {list(ascents)[shares.argmax()]} gives {shares.max():.0%} of the partial divergence"
        cautions.append(Finding(label, "one vertex dominates", detail, "kept; the paper finds such rain overestimated"))
    ground = max(np.nanmin(sounding.height_m) for sounding in ascents.values())
    if not options.levels_m and heights[0] > ground + GROUND_GAP_M:
        detail = f"on {time}, the three soundings are complete only from {heights[0]:.0f} m up"
        cautions.append(Finding(label, "no low levels", detail, "convergence below that height is not counted"))
    if not options.levels_m and heights[-1] < precipitation.LEVELS_M[-2]:
        detail = f"on {time}, the three soundings are complete only up to {heights[-1]:.0f} m"
        cautions.append(Finding(label, "no high levels", detail, "rain from above that height is not counted"))
    return cautions
