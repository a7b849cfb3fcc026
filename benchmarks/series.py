"""Series: their errors at held-out gauges, and their speed beside PyKrige day by day."""

import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from pykrige import OrdinaryKriging
from scipy.spatial import KDTree

import isohyet
from isohyet.geography.boundaries import Region
from isohyet.geography.grid import Grid
from isohyet.kriging.points import cartesian, local_axes
from tools import command, row

RECORDS = Path(__file__).parents[2] / "shared" / "records"
COLORADO = """data(COmonthlyMet, package = "fields")
write.csv(CO.loc, "sites.csv", row.names = FALSE)
write.csv(10 * matrix(aperm(CO.ppt, c(2, 1, 3)), ncol = nrow(CO.loc)), "rain.csv", row.names = FALSE)"""
AS_READ = {"data.absent_days": "missing", "quality.implausible": "keep"}
PYKRIGE_DAYS = 60
Network = tuple[pd.DataFrame, pd.DataFrame]


def _read(path: Path, **options: object) -> Network:
    """Return the rain of the gauges that have a position (dates x gauges), and those positions."""
    sites = isohyet.stats(path, **options)[["station", "lat", "lon"]].dropna()
    rain = isohyet.stats(path, table="records", **options).pivot(index="date", columns="station", values="rain_mm")
    return rain[sites["station"]].asfreq("D"), sites


def telangana() -> Network:
    """Return 2021-23, with the gauges in the order of sites.csv."""
    listed = RECORDS / "telangana" / "sites.csv"
    rain, sites = _read(RECORDS / "telangana" / "daily.csv.gz", sites=listed, years="2021-2023")
    sites = pd.read_csv(listed)[["lat", "lon"]].merge(sites)
    return rain[sites["station"]], sites


def assam() -> Network:
    """Return the water-data portal's gauges, whose absent days are dry."""
    return _read(RECORDS / "water-data-portal", overrides={"data.absent_days": "dry"})


def colorado(folder: Path) -> Network:
    """Return the months of 1895-1997 from R's package fields."""
    subprocess.run(["Rscript", "-e", COLORADO], cwd=folder, check=True, capture_output=True)
    rain = pd.read_csv(folder / "rain.csv").set_axis(pd.date_range("1895-01", "1997-12", freq="MS", name="date"))
    return rain, pd.read_csv(folder / "sites.csv").assign(station=rain.columns)


def held_out(rain: pd.DataFrame, sites: pd.DataFrame, method: str) -> dict[str, float]:
    """Score five folds by row number. Rain is nearby if any of the five nearest gauges that are left had some."""
    parts, xyz = [], cartesian(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    for fold in range(5):
        held = np.arange(len(sites)) % 5 == fold
        given = rain.loc[:, ~held]
        found = isohyet.series(given, sites=sites[~held], unit="mm", at=sites[held], method=method, overrides=AS_READ)
        rows = rain.index.get_indexer(pd.to_datetime(found["date"]))
        own = rain.columns[held].get_indexer(found["place"])
        nearest = KDTree(xyz[~held]).query(xyz[held], 5)[1]
        nearby = (given.to_numpy()[rows[:, None], nearest[own]] > 0).any(axis=1)
        parts.append(found.assign(observed=rain.loc[:, held].to_numpy()[rows, own], nearby=nearby))
    found = pd.concat(parts).dropna()
    estimate, observed = found["rain_mm"], found["observed"]
    said, was = estimate >= 2.5, observed >= 2.5
    return {
        "rmse": np.sqrt(((estimate - observed) ** 2).mean()),
        "mae": (estimate - observed).abs().mean(),
        "volume": estimate.sum() / observed.sum(),
        "rainy": said.sum() / was.sum(),
        "success": (said & was).sum() / (said | was).sum(),
        "held": 100 * observed.between(found["p05"], found["p95"])[found["nearby"]].mean(),
    }


def series(folder: Path) -> None:
    """Errors on three networks, then the speed of a grid."""
    if not RECORDS.is_dir():
        print("The real records in ../shared/records are absent.")
        return
    networks = {"Telangana, days": telangana(), "Assam, days": assam()}
    if shutil.which("Rscript"):
        networks["Colorado, months"] = colorado(folder)
    headings = "RMSE, mm", "MAE", "Volume", "Rainy days", "Critical success index", "90% interval holds, %"
    row("Gauges", "Method", *headings, heading=True)
    for name, network in networks.items():
        for method in ("kriging", "idw", "thiessen"):
            *errors, volume, rainy, success, held = held_out(*network, method).values()
            of_days = [f"{rainy:.2f}", f"{success:.3f}"] if "days" in name else ["", ""]
            figures = *(f"{error:.2f}" for error in errors), f"{volume:.3f}", *of_days
            row(name * (method == "kriging"), method, *figures, f"{held:.1f}" * (method == "kriging"))
    _speed(*networks["Telangana, days"], folder)


def _speed(rain: pd.DataFrame, sites: pd.DataFrame, folder: Path) -> None:
    peer = _pykrige_seconds(rain, sites)
    gappy = rain.mask(np.random.default_rng(0).random(rain.shape) < 0.1)
    long = pd.concat([rain] * 10).set_axis(pd.date_range(end="2023-12-31", periods=10 * len(rain), name="date"))
    sites.to_csv(folder / "sites.csv", index=False)
    row("Telangana at 0.05 degrees", "Seconds", "Peak GB", "PyKrige, s", "Ratio", heading=True)
    for name, days in {"Three years": rain, "With 10% missing at random": gappy, "Ten times the days": long}.items():
        days.to_csv(folder / "days.csv")
        options = "--sites", folder / "sites.csv", "--unit", "mm", "--set", "grid.region=Telangana"
        seconds, memory = command("series", folder / "days.csv", *options, "--out", folder / "grid")
        with xr.open_dataset(folder / "grid" / "rain.nc") as grid:
            assert grid.sizes["time"] == len(days)
        against = [f"{peer:.0f}", f"{peer / seconds:.0f}"] if days is rain else ["", ""]
        row(name, f"{seconds:.1f}", f"{memory:.2f}", *against)


def _pykrige_seconds(rain: pd.DataFrame, sites: pd.DataFrame) -> float:
    """Time a sample of the days with a given model, and scale that to the days that are not dry everywhere."""
    gauges = cartesian(sites["lon"].to_numpy(), sites["lat"].to_numpy())
    cells = cartesian(*Grid.covering(Region.named("Telangana").shape, 0.05).centres(slice(None)))
    gauges, cells = ((points @ local_axes(gauges))[:, :2] for points in (gauges, cells))
    wet = rain[rain.max(axis=1) > 0].to_numpy()
    start = time.perf_counter()
    for day in wet[np.linspace(0, len(wet) - 1, PYKRIGE_DAYS).astype(int)]:
        known = np.isfinite(day)
        model = {"psill": 0.9, "range": 180, "nugget": 0.1}
        OrdinaryKriging(*gauges[known].T, day[known], "exponential", model).execute("points", *cells.T)
    return (time.perf_counter() - start) * len(wet) / PYKRIGE_DAYS
