"""`isohyet qpf`: rainfall from the convergence of the winds over triangles of soundings."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from isohyet.atlas.reading import report
from isohyet.errors import Finding, InputError
from isohyet.forecast.pentad.cases import read_verified_days
from isohyet.forecast.qpf import precipitation
from isohyet.forecast.qpf import sums as totals
from isohyet.forecast.qpf.soundings import read_soundings
from isohyet.forecast.qpf.triangles import Network, work_out
from isohyet.forecast.results import is_configuration, write_results
from isohyet.settings import Overrides, Settings, load
from isohyet.settings.loading import expand
from isohyet.settings.types import as_list

log = logging.getLogger("isohyet")


def qpf(
    soundings: str | Path | Sequence[str | Path],
    *,
    profile: bool = False,
    verify: str | Path | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
) -> pd.DataFrame:
    """Work out rainfall over each triangle of a network of soundings.

    Args:
        soundings: Tables or IGRA2 files of soundings, or one TOML configuration with a [qpf] table.
        profile: Return each level rather than the totals.
        verify: Daily gauge records, with positions, to score the 24-hour totals against.
        out: A folder for the tables, the charts and a GeoPackage of the triangles.
        overrides: As for `run`.

    Returns:
        A row a triangle and time (or a level of those). The attribute `verification` holds any scores.
    """
    paths = list(as_list(soundings))
    config = paths[0] if len(paths) == 1 and is_configuration(paths[0]) else None
    settings = load(config, overrides, qpf__soundings=None if config else paths, data__records=verify)
    if (options := settings.qpf) is None or not options.soundings:
        raise InputError("No soundings were named. Give their files, or a configuration with qpf.soundings.")
    findings: list[Finding] = []
    levels = read_soundings(expand(options.soundings), settings.data, findings, winds_only=bool(options.density_g_m3))
    network = work_out(levels, options, findings)
    sums = totals.totals(network.levels)
    shapes = {
        label: shapely.Polygon(network.stations.loc[names, ["lon", "lat"]])
        for label, (names, _) in network.triangles.items()
    }
    pairs = {}
    if settings.data.records:
        sums["observed_24h_mm"] = _observed(settings, sums, shapes, findings)
        pairs["gauges"] = sums["rain_24h_mm"].to_numpy(), sums["observed_24h_mm"].to_numpy()
    if options.verification:
        pairs[Path(options.verification).name] = read_verified_days(Path(options.verification), settings.data, findings)
    report(findings)
    verification = {name: _score(name, *pair, options.heavy_mm) for name, pair in pairs.items()}
    if out:
        _write(out, settings, network, sums, shapes, verification, findings)
    result = network.levels if profile else sums
    result.attrs["verification"] = verification
    return result


def _observed(
    settings: Settings, sums: pd.DataFrame, shapes: dict[str, shapely.Polygon], findings: list[Finding]
) -> np.ndarray:
    """Return the mean of each triangle's gauges as read on the morning after each morning's sounding."""
    from isohyet.gauges.records import read_daily

    records, observed = read_daily(settings, findings), np.full(len(sums), np.nan)
    for label, rows in sums.groupby("triangle").indices.items():
        inside = shapely.intersects_xy(shapes[label], records["lon"].to_numpy(), records["lat"].to_numpy())
        if np.any(inside):
            daily = records[inside].to_pandas().mean().astype(float)
            time = sums["time"].iloc[rows]
            ending = daily.reindex(time.dt.normalize() + pd.Timedelta(days=1))
            observed[rows] = np.where(time.dt.hour < 6, ending, np.nan)
    return observed


def _score(name: str, forecast: np.ndarray, observed: np.ndarray, heavy_mm: float) -> dict[str, Any]:
    if np.isnan(forecast + observed).all():
        raise InputError(
            f"Nothing can be verified against {name}: no day has both a 24-hour total and rain observed. That needs "
            "soundings at 00 and 12 UTC, and gauges with positions inside a triangle that report the next morning."
        )
    scores = precipitation.scores(forecast, observed, heavy_mm)
    correlation = "unknown" if scores["correlation"] is None else f"{scores['correlation']:.2f}"
    words = "Against %s, %d days: bias %+.1f mm, RMSE %.1f mm, correlation %s; %d of %d heavy days hit, %d false alarms"
    log.info(
        words,
        name,
        scores["days"],
        scores["bias_mm"],
        scores["rmse_mm"],
        correlation,
        scores["hits"],
        scores["heavy_days"],
        scores["false_alarms"],
    )
    return scores


def _write(
    out: str | Path,
    settings: Settings,
    network: Network,
    sums: pd.DataFrame,
    shapes: dict[str, shapely.Polygon],
    verification: dict[str, dict[str, Any]],
    findings: list[Finding],
) -> None:
    import geopandas as gpd

    from isohyet.export import vectors
    from isohyet.forecast import forecast_charts

    each = sums.groupby("triangle")
    means = each.mean(numeric_only=True).assign(caution=each["caution"].max()).reset_index()
    triangles = gpd.GeoDataFrame(means, geometry=[shapes[label] for label in means["triangle"]], crs=4326)
    shares = totals.layer_shares(network.levels)
    tables = {
        "totals": sums,
        "profiles": network.levels,
        "layer_shares": shares,
        "partial_divergence": totals.partial_divergence_table(network.triangles),
        "quality": pd.DataFrame(findings, columns=Finding._fields),
    }
    if verification:
        tables["verification"] = pd.DataFrame([{"against": name} | scores for name, scores in verification.items()])
    charts: dict[str, Callable[[], Any]] = {
        "nomogram": forecast_charts.rain_nomogram,
        "profiles": partial(forecast_charts.profiles, network.levels),
        "layer_shares": partial(forecast_charts.layer_shares, shares),
        "triangles": partial(forecast_charts.triangle_map, triangles, network.stations),
    }
    layers = [("triangles", triangles), ("stations", vectors.station_points(network.stations.reset_index()))]
    files = {"triangles.gpkg": partial(vectors.write_vectors, shapes=layers, crs="EPSG:4326")}
    write_results(out, "qpf", settings, tables, charts, files, {"verification": verification})
