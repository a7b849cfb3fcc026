"""atlas.js: the layers, gauges, areas and towns that the page's map and search know."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet.answers import place_search, place_sentences
from isohyet.answers.gauge_sentences import DISCOUNTED, gauge_sentences
from isohyet.answers.query_answers import overview
from isohyet.answers.stored_atlas import EARTH_DIAMETER_KM, figures_in
from isohyet.geography.boundaries import Region, towns_in
from isohyet.geography.grid import Grid
from isohyet.page.index_page import BLOCK, blocks_in_use
from isohyet.store.products import write_bytes

WEB = Path(__file__).parent / "web"
# With more gauges than this, each has only its first sentences, or the page would be slow to open.
MOST_GAUGES_IN_FULL, FIRST_SENTENCES = 1500, 3


class KnownPlaces(NamedTuple):
    """`layers` are as the manifest has them. `gauges` says which models use each mapped station."""

    region: Region
    grid: Grid
    layers: list[dict[str, Any]]
    stations: pd.DataFrame
    gauges: pd.DataFrame
    captions: dict[str, str]
    seasons: dict[str, str]
    areas: dict[str, gpd.GeoDataFrame]
    places: dict[str, pd.DataFrame]


def write_places(path: Path, data: KnownPlaces) -> list[Path]:
    """Write the script's list of places by itself, since it is slow to make and no colour changes it."""
    return write_bytes(path, _as_json([*_areas(data), *_towns(data.region), *_gauges(data)]))


def write_map_data(
    folder: Path, grid: Grid, layers: list[dict[str, Any]], captions: dict[str, str], far_km: float, places: bytes
) -> list[Path]:
    """Write the script, and copy the page's own files. The `layers` have their styles."""
    content = {
        "grid": {"west": grid.west, "north": grid.north, "step": grid.step, "shape": grid.mask.shape, "block": BLOCK},
        "blocks": blocks_in_use(grid),
        "layers": layers,
        "phrases": place_sentences.PHRASES | {"on_the_maps": place_sentences.ON_THE_MAPS},
        "farKm": far_km,
        "earthKm": EARTH_DIAMETER_KM,
        "rivals": {"kinds": place_search.KINDS, "km": place_search.RIVAL_KM, "share": place_search.RIVAL_SHARE},
        "stationLabels": captions,
    }
    script = b'const ATLAS = %s,"places":%s};\n' % (_as_json(content).removesuffix(b"}"), places)
    written = write_bytes(folder / "atlas.js", script)
    for path in sorted(WEB.iterdir()):
        written += write_bytes(folder / path.name, path.read_bytes())
    return written


def _as_json(content: object) -> bytes:
    return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c").encode()


def _rings(shape: shapely.Geometry, tolerance: float) -> list[list[list[float]]]:
    """Return an area's rings as latitude and longitude, without detail or specks too small to see."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    rings = rings[shapely.length(rings) >= min(6 * tolerance, shapely.length(rings).max())]
    digits = 1 - int(np.floor(np.log10(tolerance)))
    # The quicker way to simplify can leave nothing of a small ring.
    plain = shapely.simplify(rings, tolerance, preserve_topology=False)
    is_lost = shapely.get_num_coordinates(plain) < 4
    plain[is_lost] = shapely.simplify(rings[is_lost], tolerance)
    return [shapely.get_coordinates(ring)[:, ::-1].round(digits).tolist() for ring in plain]


def _areas(data: KnownPlaces) -> list[dict[str, Any]]:
    """Give each area what is true of it as a whole. The page looks up its typical place."""
    tolerance, found = max(data.grid.mask.shape) * data.grid.step / 3000, []
    for kind, frame in data.areas.items():
        by_role = {role: rows.to_dict("records") for role, rows in data.places[kind].groupby("place")}
        for number, whole in enumerate(frame.to_dict("records")):
            spots, shape = {role: rows[number] for role, rows in by_role.items()}, whole["geometry"]
            middle = shape.representative_point()
            own = {"rings": _rings(shape, tolerance), "middle": [round(middle.y, 3), round(middle.x, 3)]}
            mean = [whole[data.layers[0]["name"] + band] for band in data.layers[0]["bands"]]
            said = overview(data.layers, whole, spots)
            found.append(place_search.of_area(kind, spots["typical"])._asdict() | own | {"said": said, "mean": mean})
    return found


def _towns(region: Region) -> list[dict[str, Any]]:
    # The margin takes in coastal towns that the coarse outline leaves at sea.
    near = towns_in(region.shape, margin=0.03)
    return [place._asdict() for place in place_search.each_once(map(place_search.of_town, near))]


def _gauges(data: KnownPlaces) -> list[dict[str, Any]]:
    most = None if len(data.stations) <= MOST_GAUGES_IN_FULL else FIRST_SENTENCES
    placed, found = data.stations.dropna(subset=["lat", "lon"]), []
    is_repeated = placed["station"].duplicated().to_dict()
    uses = data.gauges.drop(columns=["station", "lat", "lon"]).to_dict("index")
    for index, row in placed.to_dict("index").items():
        figures, own_uses = figures_in(row), uses.get(index, {})
        is_discounted = "discounted" in own_uses.values()
        place = place_search.of_gauge({name: cell for name, cell in row.items() if pd.notna(cell)})
        own = {
            "said": gauge_sentences(figures, data.seasons, data.layers)[:most] + [DISCOUNTED] * is_discounted,
            "figures": {column: figures[column] for column in data.captions if column in figures},
            "used": [model for model, use in own_uses.items() if use == "used"],
            "discounted": is_discounted,
            "repeated": is_repeated[index],
        }
        found.append(place._asdict() | own)
    return found
