"""Reading a finished atlas's figures back, quickly: pandas is not loaded."""

import csv
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from isohyet.errors import InputError
from isohyet.store.manifest import MANIFEST, Manifest, is_damaged, read_manifest

# Figures by the name of a layer, of its bound, or of another column of districts.csv.
Figures = dict[str, float]


@dataclass(frozen=True)
class StoredAtlas:
    """An atlas's folder that holds maps."""

    folder: Path
    manifest: Manifest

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

        step = self.manifest["configuration"]["grid"]["resolution"]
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
        path = self.folder / "tables" / "districts.csv"
        with self._reading(), path.open(encoding="utf-8-sig", newline="") as file:
            return {f"{row['district']}, {row['state']}": row for row in csv.DictReader(file)}
