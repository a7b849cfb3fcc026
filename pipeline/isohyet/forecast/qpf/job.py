"""The whole job: read the soundings, work out each triangle's rain, verify it and write it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from isohyet.errors import Finding, report
from isohyet.export.csv_files import findings_table
from isohyet.forecast.qpf import rain_totals
from isohyet.forecast.qpf.soundings import read_soundings
from isohyet.forecast.qpf.triangles import Mesh, work_out
from isohyet.forecast.qpf.verification import observed_rain, read_verified_days, score
from isohyet.results_folder import write_results
from isohyet.settings import Settings
from isohyet.settings.forecasts import Qpf
from isohyet.settings.toml_files import expand


def compute_rainfall(settings: Settings, options: Qpf, out: str | Path | None, *, profile: bool) -> pd.DataFrame:
    """Return the totals of each triangle and time, or with `profile` each level of those."""
    findings: list[Finding] = []
    levels = read_soundings(expand(options.soundings), settings.data, findings, winds_only=bool(options.density_g_m3))
    mesh = work_out(levels, options, findings)
    totals = rain_totals.totals(mesh.levels)
    compared = {}
    if settings.data.records:
        from isohyet.forecast.daily_records import read_daily

        records = read_daily(settings.data, settings.quality, findings)
        totals["observed_24h_mm"] = observed_rain(records, totals, mesh.shapes)
        compared["gauges"] = totals["rain_24h_mm"].to_numpy(), totals["observed_24h_mm"].to_numpy()
    if past := options.verification:
        compared[Path(str(past)).name] = read_verified_days(past, settings.data, findings)
    report(findings)
    verification = {name: score(name, *pair, options.heavy_mm) for name, pair in compared.items()}
    if out:
        _write(out, settings, mesh, totals, verification, findings)
    result = mesh.levels if profile else totals
    result.attrs["verification"] = verification
    return result


def _write(
    out: str | Path,
    settings: Settings,
    mesh: Mesh,
    totals: pd.DataFrame,
    verification: dict[str, dict[str, Any]],
    findings: list[Finding],
) -> None:
    import geopandas as gpd

    from isohyet.export import vectors
    from isohyet.forecast.qpf.charts import layer_shares, profiles, rain_nomogram, triangle_map

    each = totals.groupby("triangle")
    means = each.mean(numeric_only=True).assign(caution=each["caution"].max()).reset_index()
    triangles = gpd.GeoDataFrame(means, geometry=[mesh.shapes[label] for label in means["triangle"]], crs=4326)
    shares = rain_totals.layer_shares(mesh.levels)
    tables = {
        "totals": totals,
        "profiles": mesh.levels,
        "layer_shares": shares,
        "partial_divergence": rain_totals.partial_divergence_table(mesh.triangles),
        "quality": findings_table(findings),
    }
    if verification:
        tables["verification"] = pd.DataFrame([{"against": name} | scores for name, scores in verification.items()])
    charts: dict[str, Callable[[], Any]] = {
        "nomogram": rain_nomogram,
        "profiles": partial(profiles, mesh.levels),
        "layer_shares": partial(layer_shares, shares),
        "triangles": partial(triangle_map, triangles, mesh.stations),
    }
    layers = [("triangles", triangles), ("stations", vectors.station_points(mesh.stations.reset_index()))]
    files = {"triangles.gpkg": partial(vectors.write_vectors, shapes=layers, crs="EPSG:4326")}
    write_results(out, "qpf", settings, tables, charts, files, {"verification": verification})
