"""Held-out errors beside PyKrige and gstat, and agreement with both under a fixed model."""

import shutil
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from pykrige import OrdinaryKriging, UniversalKriging3D

import isohyet
from isohyet.geography.patterns import background
from isohyet.geography.patterns.terrain import bundled_terrain, drifts_among
from isohyet.kriging.estimate import Z95
from isohyet.kriging.field import Field
from isohyet.kriging.points import Places, local_axes
from isohyet.kriging.recipe import Recipe
from isohyet.kriging.validation import scores
from isohyet.kriging.variogram.model_search import Fixed, FixedStructure
from isohyet.settings import bundled
from tools import india_cells, row, synthetic_field

NORMALS, SPELLS = (
    pd.read_csv(bundled(f"stations/{name}.csv")) for name in ("normals_1991_2020", "wet_spells_1951_1960")
)
TELANGANA = Path(__file__).parents[2] / "shared" / "records" / "telangana" / "sites.csv"
Method = Callable[[pd.DataFrame, pd.DataFrame, str, Path], np.ndarray]


def _gstat(mode: str, folder: Path, **tables: pd.DataFrame) -> pd.DataFrame:
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    subprocess.run(["Rscript", Path(__file__).with_name("gstat.R"), mode, folder], check=True, capture_output=True)
    return pd.read_csv(folder / "result.csv")


def _places(table: pd.DataFrame) -> Places:
    return Places(table["lon"].to_numpy(), table["lat"].to_numpy())


def _height(places: Places) -> np.ndarray:
    return bundled_terrain((250,)).sample(places.lon, places.lat)["height"] ** 2


def _drifts(table: pd.DataFrame) -> pd.DataFrame:
    land = bundled_terrain((250, 190, 70))
    drifts = land.sample(table["lon"].to_numpy(), table["lat"].to_numpy())
    return pd.DataFrame({f"d{number}": drifts[name] for number, name in enumerate(drifts_among(land))})


def _background(table: pd.DataFrame, column: str) -> np.ndarray:
    """Return the bundled background of a column of the normals, and ones for any other column."""
    months = {"annual_mm": background.YEAR, "oct_mm": (10,)}.get(column)
    if not months:
        return np.ones(len(table))
    total = background.totals(background.bundled_background(), [background.Span(months)])
    return total.sample(table["lon"].to_numpy(), table["lat"].to_numpy())[total.names[0]] + 0.1


def _merged_logs(train: pd.DataFrame, column: str) -> pd.DataFrame:
    """The peers cannot take two gauges at one point, nor the logarithm of zero."""
    merged = train.groupby(["lon", "lat"], as_index=False)[column].mean()
    return merged.assign(z=np.log(merged[column].clip(lower=0.1)))


def with_background(method: Method) -> Method:
    """Give a peer the background: it kriges the gauges' ratios to that."""

    def by_ratio(train: pd.DataFrame, test: pd.DataFrame, column: str, folder: Path) -> np.ndarray:
        ratios = train.assign(**{column: 100 * train[column] / _background(train, column)})
        return method(ratios, test, column, folder) * _background(test, column)[:, None] / 100

    return by_ratio


def by_background(_train: pd.DataFrame, test: pd.DataFrame, column: str, _folder: Path) -> np.ndarray:
    """The background as it stands, which has no interval."""
    return np.outer(_background(test, column), [1, np.nan, np.nan])


def _band(estimate: np.ndarray, variance: np.ndarray) -> np.ndarray:
    return np.exp(np.asarray(estimate)[:, None] + np.outer(np.sqrt(np.maximum(variance, 0)), [0, -Z95, Z95]))


def by_isohyet(
    train: pd.DataFrame, test: pd.DataFrame, column: str, _folder: Path, background: str = "bundled"
) -> np.ndarray:
    """`isohyet krige --at`, which sees only the positions of the held-out stations."""
    found = isohyet.krige(train, column, at=test[["lat", "lon"]], overrides={"kriging.background": background})
    return found[["estimate", "p05", "p95"]].to_numpy()


def by_atlas(folder: Path) -> None:
    """Score x as the atlas does, whose folds take the guide's gauges out too."""
    isohyet.run(out=folder / "x", overrides={"data.spells": "bundled", "persistence.days": [2], "grid.resolution": 1})
    score = pd.read_csv(folder / "x/tables/validation.csv").query("layer == 'persistence_x'").iloc[0]
    row("x, row number mod 10", "isohyet", f"{score.mae:.3f}", f"{score.rmse:.3f}", "", f"{score.coverage_90_pct:.1f}")


def by_pykrige(train: pd.DataFrame, test: pd.DataFrame, column: str, _folder: Path) -> np.ndarray:
    """PyKrige at its best here: exponential, on logs."""
    known = _merged_logs(train, column)
    engine = OrdinaryKriging(known["lon"], known["lat"], known["z"], "exponential", coordinates_type="geographic")
    return _band(*engine.execute("points", test["lon"], test["lat"]))


def by_gstat(
    train: pd.DataFrame, test: pd.DataFrame, column: str, folder: Path, *, all_drifts: bool = False
) -> np.ndarray:
    """gstat on logs, with the best of three variograms. In India it has an elevation drift, or all of isohyet's."""
    known = _merged_logs(train, column)
    axes, tables = local_axes(_places(known).xyz), {}
    for name, table in (("train", known), ("test", test)):
        tables[name] = pd.DataFrame(_places(table).xyz @ axes, columns=list("enu"))
        if all_drifts:
            tables[name] = tables[name].join(_drifts(table).clip(_drifts(known).min(), _drifts(known).max(), axis=1))
        elif known["lon"].min() > 60:
            tables[name]["d"] = _height(_places(table))
    result = _gstat("fit", folder, train=tables["train"].assign(z=known["z"]), test=tables["test"])
    return _band(result["estimate"].to_numpy(), result["variance"].to_numpy())


def _methods(column: str) -> dict[str, Method]:
    peers: dict[str, Method] = {"PyKrige": by_pykrige} | ({"gstat": by_gstat} if shutil.which("Rscript") else {})
    if column not in ("annual_mm", "oct_mm"):
        return peers if column == "x" else {"isohyet": by_isohyet} | peers
    # With all the drifts, gstat's fit of x fails in some folds.
    if "gstat" in peers:
        peers["gstat with our 13 drifts"] = partial(by_gstat, all_drifts=True)
    return {
        "isohyet": by_isohyet,
        **{name: with_background(method) for name, method in peers.items()},
        "The background alone": by_background,
        "isohyet, no background": partial(by_isohyet, background="none"),
        **{f"{name}, no background": method for name, method in peers.items()},
    }


def independent(folder: Path) -> None:
    """The pattern error at Telangana's gauges, which are later than both the normals and the background."""
    if not TELANGANA.exists():
        print(f"{TELANGANA.name} of Telangana is absent.")
        return
    sites = pd.read_csv(TELANGANA).dropna()
    row("Tool", "SD of ln(estimate / observed)", heading=True)
    for name, method in _methods("annual_mm").items():
        estimate = method(NORMALS, sites, "annual_mm", folder)[:, 0]
        row(name, f"{np.log(estimate / sites['mean_2021_2023_mm']).std():.3f}")


def _compare(name: str, table: pd.DataFrame, column: str, folds: list[np.ndarray], folder: Path) -> None:
    for peer, method in _methods(column).items():
        bands = np.vstack([method(table[~held], table[held], column, folder) for held in folds])
        score = scores(np.concatenate([table[column][held] for held in folds]), *bands.T)
        errors = (
            f"{score[key]:.{3 if column == 'x' else 1 if score['rmse'] < 100 else 0}f}" for key in ("mae", "rmse")
        )
        held = f"{score['coverage_90_pct']:.1f}"
        row(
            name,
            peer,
            *errors,
            f"{score['log_error']:.3f}".replace("nan", ""),
            held if score["coverage_90_pct"] else "",
        )
        name = ""


def accuracy(folder: Path) -> None:
    """Ten-fold errors, with every model refitted in each fold."""

    def tenths(order: np.ndarray) -> list[np.ndarray]:
        return [order % 10 == fold for fold in range(10)]

    row("Data and folds", "Tool", "MAE", "RMSE", "Log error", "90% interval holds, %", heading=True)
    _compare("Annual mm, row number mod 10", NORMALS, "annual_mm", tenths(np.arange(len(NORMALS))), folder)
    shuffled = tenths(np.random.default_rng(2026).permutation(len(NORMALS)))
    _compare("October mm, random folds", NORMALS, "oct_mm", shuffled, folder)
    by_atlas(folder)
    _compare("", SPELLS, "x", tenths(np.arange(len(SPELLS))), folder)
    if shutil.which("Rscript"):
        swiss = _gstat("sic97", folder)
        swiss = swiss.assign(lat=46.8 + swiss["Y"] / 111_200, lon=8.2 + swiss["X"] / 76_100, rain_mm=swiss["rain"] / 10)
        _compare("Switzerland, one day's mm (SIC97)", swiss, "rain_mm", [~swiss["given"].to_numpy()], folder)


def agreement(folder: Path) -> None:
    """The largest differences under one exponential model of sill 1, with elevation as an external drift."""
    stations = _places(NORMALS.drop_duplicates(["lat", "lon"]))
    stations, targets = (places.knowing({"d": _height(places)}) for places in (stations, india_cells(0.05)[::50]))
    values = synthetic_field(stations) + stations.covariates["d"]
    fixed = Fixed((FixedStructure("exponential", 0.9, 200),), 0.1)
    field = Field.fit(stations, values[:, None], Recipe(free_drifts=("d",), fixed=fixed))
    ours = field.predict(targets).layer(0)
    # isohyet holds a drift within the range that the stations sample, so the peers get it so held.
    here, there = stations.covariates["d"], np.clip(targets.covariates["d"], *field.sampled["d"][:2])
    model = {"psill": 0.9, "range": 600, "nugget": 0.1}
    engine = UniversalKriging3D(
        *stations.xyz.T, values, "exponential", model, drift_terms=["specified"], specified_drift=[here]
    )
    peers = {"PyKrige": engine.execute("points", *targets.xyz.T, specified_drift_arrays=[there])}
    if shutil.which("Rscript"):
        train, test = (pd.DataFrame(places.xyz, columns=list("enu")) for places in (stations, targets))
        result = _gstat("fixed", folder, train=train.assign(z=values, d=here), test=test.assign(d=there))
        peers["gstat"] = result["estimate"], result["variance"]
    row("Peer", "Largest difference in the estimate", "In the variance", heading=True)
    for name, (estimate, variance) in peers.items():
        row(name, f"{np.abs(estimate - ours.centre).max():.0e}", f"{np.abs(variance - ours.sd**2).max():.0e}")
