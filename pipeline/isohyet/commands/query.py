"""`isohyet query`: ask a finished atlas about a point or a district."""

import csv
import math
import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isohyet.answers.wording import sentence
from isohyet.errors import InputError
from isohyet.store.manifest import Manifest, read_manifest

if TYPE_CHECKING:
    import pandas as pd

# Names that are still in common use, and what the boundaries call those districts.
OTHER_NAMES = {
    "bangalore": "bengaluru",
    "bombay": "mumbai",
    "calcutta": "kolkata",
    "madras": "chennai",
    "poona": "pune",
    "allahabad": "prayagraj",
    "gurgaon": "gurugram",
    "mysore": "mysuru",
    "trivandrum": "thiruvananthapuram",
    "calicut": "kozhikode",
    "howrah": "haora",
    "hooghly": "hugli",
}


def query(
    folder: str | Path,
    *,
    at: str | tuple[float, float] | None = None,
    district: str | None = None,
    after: int | None = None,
) -> "pd.DataFrame":
    """Read every layer of an atlas at a point, or its mean over a district.

    Args:
        folder: The atlas's folder.
        at: Latitude and longitude, as a pair or as "18.52,73.86". Give this or `district`.
        district: A district's name, with its state after a comma where several share the name.
        after: Also give the chance of rain after this many rainy days.

    Returns:
        A row a layer, with `value`, `p05`, `p95` and `unit`. The attributes `place` and `sentences` put it in words.
    """
    import pandas as pd

    found = answer(folder, at, district, after)
    table = pd.DataFrame.from_dict(found.pop("layers"), orient="index").rename_axis("layer")
    table.attrs = found
    return table


def answer(
    folder: str | Path, at: str | Sequence[float] | None, district: str | None, after: int | None
) -> dict[str, Any]:
    """Return a query's answer as it is printed in JSON."""
    if (at is None) == (district is None):
        raise InputError("Give either --at LAT,LON or --district NAME.")
    folder = Path(folder)
    if not (manifest := read_manifest(folder)) or manifest["kind"] != "atlas":
        raise InputError(f"{folder} holds no atlas. Name the folder that `isohyet run` wrote, such as outputs/india.")
    if not manifest["layers"]:
        raise InputError(f"The atlas in {folder} has no maps. Its stations' figures are in tables/stations.csv.")
    try:
        found, values = (
            _at_point(folder, manifest, at) if at is not None else _in_district(folder, manifest, str(district))
        )
    except (OSError, KeyError, IndexError, RuntimeError) as error:
        raise InputError(f"The atlas in {folder} is damaged ({error}). `isohyet run` makes it whole again.") from None
    layers = {layer["name"]: layer for layer in manifest["layers"]}
    if after is not None:
        _add_rain_day(after, layers, values, manifest)
    found |= {"sentences": [], "layers": {}}
    for name, layer in layers.items():
        value, low, high = (
            None
            if name + band not in values
            else int(values[name + band])
            if layer["classes"]
            else float(f"{values[name + band]:.7g}")
            for band in ("", "_p05", "_p95")
        )
        found["layers"][name] = {"value": value, "p05": low, "p95": high, "unit": layer["unit"]}
        if layer["sentence"] and value is not None:
            bounds = (low, high) if at is not None else ()
            found["sentences"].append(sentence(layer["sentence"], layer["decimals"], value, *bounds))
    if district is not None and "annual_band" in layers:
        # A district's mean can hide a wet side and a dry one.
        shares = {
            name: values[f"annual_band_{code}_km2"] / values["area_km2"]
            for code, name in layers["annual_band"]["classes"]
        }
        parts = ", ".join(f"{name} on {share:.0%}" for name, share in shares.items() if share >= 0.005)
        found["sentences"].append(f"The average year brings {parts} of its area.")
        if sum(share >= 0.05 for share in shares.values()) > 2:
            found["sentences"].insert(0, "Rainfall varies widely here, so these averages suit few places. Ask by --at.")
    return found


def _add_rain_day(after: int, layers: dict[str, Any], values: dict[str, float], manifest: Manifest) -> None:
    """Put the chance of rain after some rainy days first, working it out from x if it is no layer."""
    if not 1 <= after <= 365:
        raise InputError(f"--after {after}: give a number of rainy days from 1 to 365.")
    if "persistence_x" not in layers:
        raise InputError("This atlas has no map of wet spells. It needs daily records or a table of spells.")
    name, others = f"rain_day_{after + 1}", dict(layers)
    if name not in layers:
        import numpy as np

        from isohyet.climatology.persistence import rain_probability

        for band in ("", "_p05", "_p95"):
            values[name + band] = 100 * float(rain_probability(np.array(values[f"persistence_x{band}"]), after + 1))
        days = f"{after} rainy day{'s' * (after > 1)} in {manifest['configuration']['persistence']['season']}"
        words = f"After {days}, the chance of another is {{value}}%{{range}}."
        others[name] = {"unit": "percent", "decimals": 1, "classes": [], "sentence": words}
    layers.clear()
    layers |= {name: others[name]} | others


def _at_point(folder: Path, manifest: Manifest, at: str | Sequence[float]) -> tuple[dict[str, Any], dict[str, float]]:
    import netCDF4

    try:
        lat, lon = map(float, re.split(r"[,\s]+", at.strip()) if isinstance(at, str) else at)
    except ValueError:
        lat = lon = math.nan
    if not math.isfinite(lat + lon):
        raise InputError(f"--at {at}: write the latitude and longitude in degrees, as in 18.52,73.86.")
    step = manifest["configuration"]["grid"]["resolution"]
    with netCDF4.Dataset(folder / "atlas.nc") as file:
        names = [layer["name"] + band for layer in manifest["layers"] for band in layer["bands"]]
        north, west = float(file["lat"][0]) + step / 2, float(file["lon"][0]) - step / 2

        def cell(lat: float, lon: float) -> tuple[int, int] | None:
            row, column = math.floor((north - lat) / step + 1e-9), math.floor((lon - west) / step + 1e-9)
            on_grid = 0 <= row < len(file["lat"]) and 0 <= column < len(file["lon"])
            return (row, column) if on_grid and file[names[0]][row : row + 1, column].count() else None

        if (found := cell(lat, lon)) is None:
            fix = (
                f"Latitude comes first: try {lon:g},{lat:g}."
                if cell(lon, lat)
                else "Give a point on its land, as LAT,LON."
            )
            raise InputError(f"{lat:g}, {lon:g} lies outside this atlas's region, {manifest['region']}. {fix}")
        return {"place": f"{lat:g}, {lon:g}", "lat": lat, "lon": lon}, {
            name: float(file[name][found]) for name in names
        }


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.casefold().replace("&", "and"))


def _in_district(folder: Path, manifest: Manifest, name: str) -> tuple[dict[str, Any], dict[str, float]]:
    if "tables/districts.csv" not in manifest["products"]["table:areas"]["files"]:
        raise InputError(f"{manifest['region']} holds no Indian district. Ask by point, with --at LAT,LON.")
    with (folder / "tables" / "districts.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {f"{row['district']}, {row['state']}": row for row in csv.DictReader(file)}
    wanted = _letters(name)
    matches = [place for place, row in rows.items() if wanted in (_letters(place), _letters(row["district"]))]
    if len(matches) != 1:
        wanted = OTHER_NAMES.get(own := _letters(name.split(",")[0]), own)
        near = get_close_matches(wanted, {_letters(row["district"]) for row in rows.values()}, 4, 0.65)
        within = [place for place, row in rows.items() if len(wanted) > 2 and wanted in _letters(row["district"])]
        similar = [place for spelt in near for place, row in rows.items() if _letters(row["district"]) == spelt]
        choices = " or ".join(f'"{place}"' for place in matches or list(dict.fromkeys(within + similar))[:6])
        problem = (
            f"Several districts are called {name!r}" if matches else f"There is no district {name!r} in this atlas"
        )
        raise InputError(
            f"{problem}. " + (f"Did you mean {choices}?" if choices else "tables/districts.csv lists them.")
        )
    row = rows[matches[0]]
    place = {
        "place": f"{matches[0]} (each figure is an average over its area)",
        "state": row.pop("state"),
        "district": row.pop("district"),
    }
    return place, {column: float(value) for column, value in row.items()}
