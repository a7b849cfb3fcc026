"""How far an atlas from a grid's cells is from real gauges, beside an atlas from the gauges behind that grid."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.spatial import KDTree

import isohyet
from series import RECORDS
from tools import row

STEP, NEAREST, REACH_DEGREES = 0.25, 4, 0.7
# Each layer, its words and the column that has it at a gauge.
LAYERS = {
    "annual_mean": ("Mean annual rain, mm", "annual_mean_mm"),
    "rainy_days": ("Rainy days", "rainy_days_mean"),
    "persistence_x": ("x", "x"),
    "max_daily_10y": ("The 10-year day, mm", "max_daily_10y_mm"),
}


def _gridded(rain: pd.DataFrame, sites: pd.DataFrame) -> xr.DataArray:
    """Stand in for IMD's grid, which also weights a few near gauges by inverse distance."""
    axes = {"lat": np.arange(15, 23, STEP), "lon": np.arange(72, 82, STEP)}
    cells = np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1)
    degrees, nearest = KDTree(sites[["lat", "lon"]]).query(cells, NEAREST)
    weights = np.where(degrees[..., :1] < REACH_DEGREES, (degrees + 0.01) ** -2, np.nan)
    values = (rain.to_numpy()[:, nearest] * weights).sum(axis=-1) / weights.sum(axis=-1)
    return xr.DataArray(values, {"time": rain.index.to_numpy(), **axes}, name="rain", attrs={"units": "mm"})


def grid_cells(folder: Path) -> None:
    """Every third of Maharashtra's gauges is held out. Their blank days are taken as dry."""
    if not RECORDS.is_dir():
        print("The real records in ../shared/records are absent.")
        return
    sites = pd.read_csv(RECORDS / "maharashtra" / "sites.csv")[["station", "lat", "lon"]]
    rain = pd.read_csv(RECORDS / "maharashtra" / "daily.csv.gz", index_col=0, parse_dates=True)[sites["station"]]
    rain, is_held = rain.reindex(pd.date_range("2009", "2018-12-31")).fillna(0), sites.index % 3 == 0
    _gridded(rain.loc[:, ~is_held], sites[~is_held]).to_netcdf(folder / "grid.nc")
    held = isohyet.stats(rain.loc[:, is_held], sites=sites[is_held], unit="mm")
    sources = {
        "The grid": {"data.records": folder / "grid.nc"},
        "Its gauges": {"data.records": rain.loc[:, ~is_held], "data.sites": sites[~is_held], "data.unit": "mm"},
    }
    row("Layer", "From", "Error on the map's caption", "At held-out gauges", "Bias, %", "90% holds, %", heading=True)
    for source, data in sources.items():
        settings = data | {"grid.region": "Maharashtra", "output.only": list(LAYERS)}
        atlas = isohyet.run(out=folder / source, overrides=settings)
        own = atlas.sel({axis: xr.DataArray(held[axis]) for axis in ("lat", "lon")}, method="nearest")
        scores = next(filter(Path.exists, (folder / source / f"tables/validation{end}.csv" for end in ("_region", ""))))
        quoted = pd.read_csv(scores).query("scheme == 'k-fold' and mapped").set_index("layer")["mae"]
        for name, (words, column) in LAYERS.items():
            bands = pd.DataFrame({band: own[name + band] for band in ("", "_p05", "_p95")})
            best, low, high, seen = bands.assign(seen=held[column].to_numpy()).dropna().to_numpy().T
            errors = (f"{error:.3g}" for error in (quoted[name], np.abs(best - seen).mean()))
            bias, holds = best.sum() / seen.sum() - 1, ((low <= seen) & (seen <= high)).mean()
            row(words, source, *errors, f"{100 * bias:+.0f}", f"{100 * holds:.0f}")
