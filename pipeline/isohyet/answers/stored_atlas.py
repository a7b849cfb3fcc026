"""Reading a finished atlas's figures back, quickly: pandas is not loaded."""

import csv
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from isohyet.errors import InputError
from isohyet.store.manifest import MANIFEST, Manifest, files_of, is_damaged, read_manifest

# Figures by the name of a layer, of its bound, or of another column of districts.csv.
Figures = dict[str, float]
# The places that stand for an area, each with the share of it that is lower in the atlas's first layer.
PLACES = {"typical": 0.5, "low": 0.05, "high": 0.95}
# The column that says how much of an area lies in the region, and how much counts as all of it.
INSIDE, WHOLE_FROM_PERCENT = "inside_region_pct", 99
NAMES = ("state", "district", "name", "place", "station")
GUARDED = ("'-", "'=", "'+", "'@")
EARTH_DIAMETER_KM = 12742
# The check of the finding that the stations are cells of a grid, and no gauges.
GRID_CELLS = "grid cells"


class Gauge(NamedTuple):
    """A gauge, how far it is from some place, and its first and last years if it has a record."""

    name: str
    km: float
    years: str


def distance_km(lat: float, lon: float, other_lat: float, other_lon: float) -> float:
    """Return the distance along the Earth."""
    north, east = (math.sin(math.radians(change) / 2) ** 2 for change in (other_lat - lat, other_lon - lon))
    across = math.cos(math.radians(lat)) * math.cos(math.radians(other_lat))
    return EARTH_DIAMETER_KM * math.asin(math.sqrt(north + across * east))


def _unguarded(row: dict[str, str]) -> dict[str, str]:
    """Take off the apostrophe that keeps a name from being run as a formula."""
    return {key: row[key][1:] for key in ("station", "name") if row.get(key, "").startswith(GUARDED)}


def figures_in(row: Mapping[str, Any]) -> Figures:
    """Return the cells of a row that are numbers."""
    figures = {}
    for column, cell in row.items():
        with suppress(ValueError, TypeError):
            if column not in NAMES and not math.isnan(figure := float(cell)):
                figures[column] = figure
    return figures


@dataclass(frozen=True)
class StoredAtlas:
    """An atlas's folder."""

    folder: Path
    manifest: Manifest
    _lines: dict[str, list[list[str]]] = field(default_factory=dict)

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
        return cls(folder, manifest)

    def need_maps(self) -> None:
        """Refuse an atlas that has tables alone."""
        if not self.manifest["layers"]:
            raise InputError(f"The atlas in {self.folder} has no maps. Ask about one of its gauges, with --place NAME.")

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, KeyError, IndexError, RuntimeError, csv.Error) as error:
            fix = "`isohyet run` makes it whole again."
            raise InputError(f"The atlas in {self.folder} is damaged ({error}). {fix}") from None

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """Open atlas.nc."""
        import netCDF4

        self.need_maps()
        with self._reading(), netCDF4.Dataset(self.folder / "atlas.nc") as file:
            yield file

    def _cell(self, file: Any, lat: float, lon: float) -> tuple[int, int] | None:
        """Return the row and column that hold a point, if it is in the region."""
        step = self.manifest.get("resolution") or self.manifest["configuration"]["grid"]["resolution"]
        north, west = float(file["lat"][0]) + step / 2, float(file["lon"][0]) - step / 2
        row, column = math.floor((north - lat) / step + 1e-9), math.floor((lon - west) / step + 1e-9)
        on_grid = 0 <= row < len(file["lat"]) and 0 <= column < len(file["lon"])
        first = file[self.manifest["layers"][0]["name"]]
        return (row, column) if on_grid and first[row : row + 1, column].count() else None

    def at(self, lat: float, lon: float) -> Figures:
        """Return every layer and bound in the cell that holds a point."""
        names = [layer["name"] + band for layer in self.manifest["layers"] for band in layer["bands"]]
        with self.opened() as file:
            if found := self._cell(file, lat, lon):
                return {name: float(file[name][found]) for name in names}
            swapped = self._cell(file, lon, lat)
        fix = f"Latitude comes first: try {lon:g},{lat:g}." if swapped else "Give a point on its land, as LAT,LON."
        raise InputError(f"{lat:g}, {lon:g} lies outside this atlas's region, {self.manifest['region']}. {fix}")

    def covers(self, lat: float, lon: float) -> bool:
        """Say whether it has maps that reach a point."""
        if not self.manifest["layers"]:
            return False
        with self.opened() as file:
            return self._cell(file, lat, lon) is not None

    def districts(self) -> dict[str, dict[str, str]]:
        """Return the rows of districts.csv by "district, state"."""
        self.need_maps()
        if "tables/districts.csv" not in self.manifest["products"]["table:areas"]["files"]:
            raise InputError(f"{self.manifest['region']} holds no Indian district. Ask by point, with --at LAT,LON.")
        return {f"{row['district']}, {row['state']}": row for row in self.rows("districts")}

    def places_in(self, kind: str, names: dict[str, str]) -> dict[str, Figures]:
        """Return the position and figures of an area's PLACES. An atlas of the first release has none."""
        return {row["place"]: figures_in(row) for row in self.rows(f"{kind}_places", columns=None, **names)}

    def nearest_station(self, lat: float, lon: float, model: str) -> tuple[dict[str, str], float] | None:
        """Return the row of the nearest gauge that a model trusts, and its km. The first release does not list them."""
        used = [row for row in self.rows("gauges") if row.get(model) == "used"]
        if not used:
            return None
        km, name = min((distance_km(lat, lon, float(row["lat"]), float(row["lon"])), row["station"]) for row in used)
        return self.rows("stations", station=name)[0], km

    @property
    def is_gridded(self) -> bool:
        """Whether its stations are cells of a grid."""
        return bool(self.rows("quality", check=GRID_CELLS))

    def rows(self, table: str, *, columns: int | None = None, **wanted: str) -> list[dict[str, str]]:
        """Return a table's rows, or those with some cells, or their first `columns`. There may be no such table."""
        name = f"tables/{table}.csv"
        if name not in files_of(self.manifest):
            return []
        with self._reading():
            if name not in self._lines:
                with (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
                    self._lines[name] = list(csv.reader(file))
            headings, *lines = self._lines[name] or [[]]
            for column, cell in wanted.items():
                place = {heading: place for place, heading in enumerate(headings)}[column]
                lines = [line for line in lines if line[place] in (cell, f"'{cell}")]
        rows = (dict(zip(headings[:columns], line, strict=False)) for line in lines)
        return [row | _unguarded(row) for row in rows]
