"""Reading a finished atlas's figures back, quickly: pandas is not loaded."""

import csv
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from isohyet.errors import InputError
from isohyet.store.manifest import MANIFEST, Manifest, files_of, is_damaged, read_manifest

# Figures by the name of a layer, of its bound, or of another column of districts.csv.
Figures = dict[str, float]
# The places that stand for an area, each with the share of it that is lower in the atlas's first layer.
PLACES = {"typical": 0.5, "low": 0.05, "high": 0.95}
# The column that says how much of an area lies in the region, and how much counts as all of it.
INSIDE, WHOLE_FROM_PERCENT = "inside_region_pct", 99
EARTH_DIAMETER_KM = 12742


class Gauge(NamedTuple):
    """A gauge, and how far it is from some place."""

    name: str
    km: float


def _km(lat: float, lon: float, other_lat: float, other_lon: float) -> float:
    north, east = (math.sin(math.radians(change) / 2) ** 2 for change in (other_lat - lat, other_lon - lon))
    across = math.cos(math.radians(lat)) * math.cos(math.radians(other_lat))
    return EARTH_DIAMETER_KM * math.asin(math.sqrt(north + across * east))


@dataclass(frozen=True)
class StoredAtlas:
    """An atlas's folder that holds maps."""

    folder: Path
    manifest: Manifest
    _tables: dict[str, list[dict[str, str]]] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "StoredAtlas":
        """Open a folder, or say why it cannot be asked."""
        manifest = read_manifest(folder)
        if not manifest and is_damaged(folder):
            fix = f"Make the atlas again in another folder: isohyet run {folder / 'atlas.toml'} --out NEW."
            raise InputError(f"{folder / MANIFEST} is damaged. {fix}")
        if not manifest or manifest["kind"] != "atlas":
            fix = "Name the folder that `isohyet run` wrote, such as outputs/india."
            raise InputError(f"{folder} holds no atlas. {fix}")
        if not manifest["layers"]:
            raise InputError(f"The atlas in {folder} has no maps. Its stations' figures are in tables/stations.csv.")
        return cls(folder, manifest)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, KeyError, IndexError, RuntimeError) as error:
            fix = "`isohyet run` makes it whole again."
            raise InputError(f"The atlas in {self.folder} is damaged ({error}). {fix}") from None

    def at(self, lat: float, lon: float) -> Figures:
        """Return every layer and bound in the cell that holds a point."""
        import netCDF4

        step = self.manifest.get("resolution") or self.manifest["configuration"]["grid"]["resolution"]
        names = [layer["name"] + band for layer in self.manifest["layers"] for band in layer["bands"]]
        with self._reading(), netCDF4.Dataset(self.folder / "atlas.nc") as file:
            north, west = float(file["lat"][0]) + step / 2, float(file["lon"][0]) - step / 2

            def cell(lat: float, lon: float) -> tuple[int, int] | None:
                row, column = math.floor((north - lat) / step + 1e-9), math.floor((lon - west) / step + 1e-9)
                on_grid = 0 <= row < len(file["lat"]) and 0 <= column < len(file["lon"])
                return (row, column) if on_grid and file[names[0]][row : row + 1, column].count() else None

            if found := cell(lat, lon):
                return {name: float(file[name][found]) for name in names}
            swapped = cell(lon, lat)
        fix = f"Latitude comes first: try {lon:g},{lat:g}." if swapped else "Give a point on its land, as LAT,LON."
        raise InputError(f"{lat:g}, {lon:g} lies outside this atlas's region, {self.manifest['region']}. {fix}")

    def districts(self) -> dict[str, dict[str, str]]:
        """Return the rows of districts.csv by "district, state"."""
        if "tables/districts.csv" not in self.manifest["products"]["table:areas"]["files"]:
            raise InputError(f"{self.manifest['region']} holds no Indian district. Ask by point, with --at LAT,LON.")
        return {f"{row['district']}, {row['state']}": row for row in self._rows("districts")}

    def places_in(self, state: str, district: str) -> dict[str, Figures]:
        """Return the position and figures of a district's PLACES. An atlas of the first release has none."""
        rows = (row for row in self._rows("districts_places") if (row["state"], row["district"]) == (state, district))
        names = ("state", "district", "place")
        return {row["place"]: {key: float(cell) for key, cell in row.items() if key not in names} for row in rows}

    def nearest_gauges(self, lat: float, lon: float) -> dict[str, Gauge]:
        """Return, by model, the nearest gauge that it trusts. An atlas of the first release does not list them."""
        nearest: dict[str, Gauge] = {}
        gauges = self._rows("gauges")
        distances = [_km(lat, lon, float(row["lat"]), float(row["lon"])) for row in gauges]
        for km, row in sorted(zip(distances, gauges, strict=True), key=lambda pair: pair[0]):
            for model in self.manifest["models"]:
                if model not in nearest and row.get(model) == "used":
                    nearest[model] = Gauge(row["station"].removeprefix("'"), km)
        return nearest

    def _rows(self, table: str) -> list[dict[str, str]]:
        """Return a table's rows, or none if the atlas was made without it."""
        name = f"tables/{table}.csv"
        if name not in self._tables and name in files_of(self.manifest):
            with self._reading(), (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
                self._tables[name] = list(csv.DictReader(file))
        return self._tables.get(name, [])
