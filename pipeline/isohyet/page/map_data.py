"""atlas.js: the layers, gauges, areas and towns that the page's map and search know."""

import json
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from isohyet import __version__
from isohyet.answers import brief, figure_tables, place_search, place_sentences
from isohyet.answers.gauge_sentences import DISCOUNTED, gauge_brief, monthly_means
from isohyet.answers.query_answers import area_title
from isohyet.answers.region_figures import combined, region_rows
from isohyet.answers.stored_atlas import EARTH_DIAMETER_KM, INSIDE, Figures, distance_km, figures_in
from isohyet.geography import spellings
from isohyet.geography.boundaries import Region, towns_in
from isohyet.geography.grid import Grid
from isohyet.geography.place_names import names_of, towns_of
from isohyet.kriging.points import Places
from isohyet.page.index_page import BLOCK, STEPS_A_CLASS, blocks_in_use
from isohyet.store.products import write_bytes

WEB = Path(__file__).parent / "web"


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
    far_km: float


def write_places(path: Path, data: KnownPlaces) -> list[Path]:
    """Write the script's places by themselves, since they are slow to make and no colour changes them."""
    areas, tolerance = _areas(data), max(data.grid.mask.shape) * data.grid.step / 15_000
    states = {state for area in areas for state in area["within"]}
    content = {
        "places": [*areas, *_towns(data.region), *_gauges(data)],
        "outline": _rings(data.region.shape, tolerance),
        "otherNames": {
            name: names_of(name) for name in sorted(states | {area["names"][0] for area in areas}) if names_of(name)[1:]
        },
        "onASheet": figure_tables.for_a_sheet(data.layers, list(data.seasons)),
    }
    return write_bytes(path, _as_json(content))


def write_map_data(
    folder: Path, grid: Grid, layers: list[dict[str, Any]], captions: dict[str, str], far_km: float, places: bytes
) -> list[Path]:
    """Write the script, and copy the page's own files. The `layers` have their styles."""
    content = {
        "grid": {"west": grid.west, "north": grid.north, "step": grid.step, "shape": grid.mask.shape, "block": BLOCK},
        "blocks": blocks_in_use(grid),
        "layers": layers,
        "phrases": place_sentences.PHRASES | brief.PHRASES | figure_tables.PHRASES,
        "brief": {"months": brief.SEASON_MONTHS, "least": brief.LEAST_DEPENDABLE, "most": brief.MOST_OTHER_SENTENCES},
        "spellings": spellings.RULES | {"fewestSounds": place_search.FEWEST_SOUNDS},
        "stepsAClass": STEPS_A_CLASS,
        "version": __version__,
        "farKm": far_km,
        "earthKm": EARTH_DIAMETER_KM,
        "rivals": {
            "kinds": place_search.KINDS,
            "km": place_search.RIVAL_KM,
            "share": place_search.RIVAL_SHARE,
            "sameKm": place_search.SAME_SITE_KM,
            "village": place_search.VILLAGE,
        },
        "stationLabels": captions,
    }
    script = b"const ATLAS = %s,%s;\n" % (_as_json(content).removesuffix(b"}"), places.removeprefix(b"{"))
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
    """Give each area its answer. The page looks up the figures of its typical place."""
    tolerance, found = max(data.grid.mask.shape) * data.grid.step / 3000, []
    districts: list[dict[str, Any]] = []
    first = data.layers[0]
    gauges = data.gauges[data.gauges[first["group"]] == "used"]
    named = data.stations.loc[gauges.index].filter(["station", "name", "lat", "lon", "first_year", "last_year"])
    positions, listed = Places.of(gauges).xyz, _records(named)

    def answer(title: str, whole: Figures, spots: dict[str, Figures], towns: list) -> dict[str, Any]:
        lat, lon = spots["typical"]["lat"], spots["typical"]["lon"]
        row = listed[(positions @ Places(np.array([lon]), np.array([lat])).xyz[0]).argmax()]
        nearest = brief.Nearest(place_search.gauge_at(row, distance_km(lat, lon, row["lat"], row["lon"])), data.far_km)
        said = brief.of_area(title, data.layers, whole, spots, towns, nearest)
        return {"title": title, "said": said, "mean": [whole[first["name"] + band] for band in first["bands"]]}

    for kind, frame in data.areas.items():
        by_role = {role: _records(rows) for role, rows in data.places[kind].groupby("place")}
        for number, whole in enumerate(_records(frame)):
            spots, shape = {role: rows[number] for role, rows in by_role.items()}, whole["geometry"]
            middle, towns = shape.representative_point(), towns_of(whole.get("state", ""), whole.get("district", ""))
            own = {"rings": _rings(shape, tolerance), "middle": [round(middle.y, 3), round(middle.x, 3)]}
            place = place_search.of_area(kind, spots["typical"])
            found.append(place._asdict() | own | answer(area_title(kind, whole), whole, spots, towns))
            districts += [whole | {"spots": spots, "towns": towns[:2], "label": place.label}] * (kind == "districts")
    for region, rows in region_rows(districts):
        wanted = [first["name"] + band for band in first["bands"]] + ["area_km2", INSIDE]
        wholes = [{name: row[name] for name in wanted} for row in rows]
        whole, spots = combined(wholes, [row["spots"] for row in rows], first["name"])
        own = answer(region.names[0], whole, spots, [town for row in rows for town in row["towns"]])
        own["parts"] = [row["label"] for row in rows]
        found.append(place_search.of_region(region.names, spots["typical"])._asdict() | own)
    return found


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """pandas's own way is several times slower."""
    headings, columns = table.columns.tolist(), [column.tolist() for _, column in table.items()]
    return [dict(zip(headings, row, strict=True)) for row in zip(*columns, strict=True)]


def _towns(region: Region) -> list[dict[str, Any]]:
    # The margin takes in coastal towns that the coarse outline leaves at sea.
    near = towns_in(region.shape, margin=0.03)
    return [place._asdict() for place in place_search.each_once(map(place_search.of_town, near))]


def _gauges(data: KnownPlaces) -> list[dict[str, Any]]:
    placed, found = data.stations.dropna(subset=["lat", "lon"]), []
    is_repeated = placed["station"].duplicated().to_dict()
    uses = data.gauges.drop(columns=["station", "lat", "lon"]).to_dict("index")
    of_a_grid = [brief.PHRASES["of_a_grid"]] * data.layers[0]["gridded"]
    for index, row in placed.to_dict("index").items():
        figures, own_uses = figures_in(row), uses.get(index, {})
        is_discounted = "discounted" in own_uses.values()
        place = place_search.of_gauge({name: cell for name, cell in row.items() if pd.notna(cell)})
        title = place_search.gauge_title(row)
        own = {
            "title": title,
            "years": place_search.gauge_years(row),
            "said": gauge_brief(title, figures, data.layers) + [DISCOUNTED] * is_discounted + of_a_grid,
            "months": monthly_means(figures),
            "figures": {column: figures[column] for column in data.captions if column in figures},
            "used": [model for model, use in own_uses.items() if use == "used"],
            "discounted": is_discounted,
            "repeated": is_repeated[index],
        }
        found.append(place._asdict() | own)
    return found
