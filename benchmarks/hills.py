"""The map, series and storms in the Western Ghats, and how well the intervals do on plains and in hills."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import isohyet
from accuracy import NORMALS, by_isohyet
from isohyet.geography.patterns.terrain import bundled_terrain
from isohyet.kriging.points import Places
from series import AS_READ, RECORDS
from tools import row

GHATS = ["Pune", "Satara", "Kolhapur", "Nashik", "Ratnagiri", "Raigad, Maharashtra", "Sindhudurg", "Thane", "Sangli"]
STORMS = 20


def _rms(values: object) -> float:
    return float(np.sqrt(np.nanmean(np.square(np.asarray(values, float)))))


def _intervals(folder: Path) -> None:
    """The interval score is the width, and 20 times the distance by which a gauge lies outside."""
    bands, fold = np.empty((len(NORMALS), 3)), NORMALS.index % 10
    for held in (fold == number for number in range(10)):
        bands[held] = by_isohyet(NORMALS[~held], NORMALS[held], "annual_mm", folder)
    observed, (_, low, high), places = NORMALS["annual_mm"].to_numpy(), bands.T, Places.of(NORMALS)
    outside = np.maximum(low - observed, 0) + np.maximum(observed - high, 0)
    in_hills = bundled_terrain((250,)).sample(places.lon, places.lat)["hills"] > 0.5
    row("Annual mm, held out", "Gauges", "90% interval holds, %", "Mean width", "Interval score", heading=True)
    for name, own in (("Plains", ~in_hills), ("Hills", in_hills)):
        figures = 100 * (outside[own] == 0).mean(), (high - low)[own].mean(), (high - low + 20 * outside)[own].mean()
        row(name, str(own.sum()), *(f"{figure:.0f}" for figure in figures))


def _series(rain: pd.DataFrame, sites: pd.DataFrame, method: str) -> pd.DataFrame:
    parts = []
    for held in (sites.index % 5 == number for number in range(5)):
        options = {"unit": "mm", "at": sites[held], "method": method, "overrides": AS_READ}
        found = isohyet.series(rain.loc[:, ~held], sites=sites[~held], **options)
        parts.append(found.pivot(index="date", columns="place", values="rain_mm"))
    return pd.concat(parts, axis=1).reindex_like(rain)


def _storm(storm: pd.DataFrame, heading: str) -> pd.DataFrame:
    """Return each gauge's reading as the other four folds estimate it, by `krige` and by inverse distance."""
    parts = []
    for number in range(5):
        given, held = storm[storm.index % 5 != number], storm[storm.index % 5 == number]
        km, nearest = KDTree(Places.of(given).xyz).query(Places.of(held).xyz, 8)
        kriged = isohyet.krige(given, heading, at=held[["lat", "lon"]])["estimate"]
        parts.append(held.assign(krige=kriged, idw=np.average(given[heading].to_numpy()[nearest], 1, km**-2)))
    return pd.concat(parts).rename(columns={heading: "observed"})


def hills(folder: Path) -> None:
    """All but the first table need Maharashtra's records."""
    _intervals(folder)
    if not RECORDS.is_dir():
        print("The real records in ../shared/records are absent.")
        return
    sites = pd.read_csv(RECORDS / "maharashtra" / "sites.csv")
    rain = pd.read_csv(RECORDS / "maharashtra" / "daily.csv.gz", index_col=0, parse_dates=True)[sites["station"]]
    in_ghats = (sites["belt"] == "ghats").to_numpy()
    logs = np.log(by_isohyet(NORMALS, sites, "annual_mm", folder)[:, 0] / sites["mean_2009_2018_mm"])
    print(f"\nThe normals' map: log error {_rms(logs[in_ghats]):.3f} in the Ghats, and SD {logs.std():.3f} in all.")

    row("June to September", "Log error of totals", "In the Ghats", "Ghats' volume", "Daily RMSE, mm", heading=True)
    by_method = {method: _series(rain, sites, method) for method in ("kriging", "idw")}
    for method, found in by_method.items():
        is_scored = found.notna() & rain.notna() & rain.index.month.isin([6, 7, 8, 9])[:, None]
        totals, observed = found[is_scored].sum(), rain[is_scored].sum()
        logs, volume = np.log(totals / observed), totals[in_ghats].sum() / observed[in_ghats].sum()
        figures = f"{_rms(logs):.3f}", f"{_rms(logs[in_ghats]):.3f}", f"{volume:.2f}"
        row(method, *figures, f"{_rms((found - rain)[is_scored]):.2f}")

    days = rain.mean(axis=1).where(rain.count(axis=1) > 100).nlargest(STORMS).index
    over = isohyet.series(rain, sites=sites, unit="mm", over=GHATS, overrides=AS_READ).set_index(["date", "place"])
    row("The wettest days", "RMSE, mm", "In the Ghats", "Districts' median gap from the series, %", heading=True)
    for name, form in (("`krige`, headed by its date", "%Y-%m-%d"), ("`krige`, headed `storm_mm`", "storm_mm")):
        parts, gaps = [], []
        for day in days:
            storm = sites.assign(**{day.strftime(form): rain.loc[day].to_numpy()}).dropna()
            storm["series"] = storm["station"].map(by_method["kriging"].loc[day])
            parts.append(_storm(storm, day.strftime(form)))
            means = isohyet.krige(storm, day.strftime(form), over=GHATS)["estimate"].to_numpy()
            gaps += [*np.abs(means / over.loc[day]["rain_mm"].to_numpy() - 1)]
        found = pd.concat(parts)
        _storms_row(name, found, "krige", f"{100 * np.median(gaps):.1f}")
    _storms_row("`series`", found, "series")
    _storms_row("Inverse distance", found, "idw")


def _storms_row(name: str, found: pd.DataFrame, column: str, gap: str = "") -> None:
    misses = found[column] - found["observed"]
    row(name, f"{_rms(misses):.1f}", f"{_rms(misses[found['belt'] == 'ghats']):.1f}", gap)
