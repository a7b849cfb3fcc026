"""What an atlas says of a point, an area or a gauge, as `isohyet query --json` prints it."""

import math
from typing import Any

from isohyet.answers import brief
from isohyet.answers import place_sentences as words
from isohyet.answers.gauge_sentences import DISCOUNTED, gauge_brief, gauge_sentences
from isohyet.answers.place_search import AREA_LABELS, Place, find_in, gauge_at, gauge_title
from isohyet.answers.region_figures import combined, region_rows
from isohyet.answers.stored_atlas import INSIDE, Figures, StoredAtlas, figures_in
from isohyet.errors import InputError
from isohyet.geography.place_names import Town, find_district, towns_of

Answer = dict[str, Any]
# Layers by name, as the manifest describes them.
Described = dict[str, dict[str, Any]]
BANDS = {"value": "", "p05": "_p05", "p95": "_p95"}


def about_point(atlas: StoredAtlas, lat: float, lon: float, after: int | None, name: str = "") -> Answer:
    """Answer for a point, with each figure's interval."""
    figures = atlas.at(lat, lon) | {"lat": lat, "lon": lon}
    said = brief.of_point(name, atlas.manifest["layers"], figures, _nearest(atlas, figures))
    place = {"place": f"{lat:g}, {lon:g}", "lat": lat, "lon": lon}
    return place | _in_words(atlas, said, figures, after) | {"layers": _values(atlas, figures, after)}


def about_district(atlas: StoredAtlas, name: str, after: int | None) -> Answer:
    """Answer for a district."""
    rows = atlas.districts()
    place, *others = find_district(name, {place: row["district"] for place, row in rows.items()})
    return _about_area(atlas, "districts", place, rows[place], after) | {"also": others}


def about_place(atlas: StoredAtlas, name: str, after: int | None) -> Answer:
    """Answer for a town, a gauge, a district, a state, a region or one of the user's polygons."""
    (place, *others), is_exact = find_in(atlas, name)
    if place.kind == "gauge":
        found = _about_gauge(atlas, place, after)
    elif place.kind == "town":
        found = about_point(atlas, place.lat, place.lon, after, place.names[0])
    elif place.kind == "regions":
        found = _about_region(atlas, place, after)
    else:
        column = "name" if place.kind == "polygons" else place.kind.removesuffix("s")
        rows = atlas.rows(place.kind, columns=None, **{column: place.names[0]})
        row = next(row for row in rows if AREA_LABELS[place.kind].format_map(row) == place.label)
        found = _about_area(atlas, place.kind, place.label, row, after)
    also = [other.label for other in others]
    return found | {"place": place.label, "kind": place.kind.removesuffix("s"), "also": also, "guessed": not is_exact}


def _about_gauge(atlas: StoredAtlas, place: Place, after: int | None) -> Answer:
    """Say what its own record shows. The layers are the maps' at its position, if they reach it."""
    row = next(row for row in atlas.rows("stations") if row["station"] == place.names[0])
    seasons, layers = atlas.manifest["configuration"]["annual"]["seasons"], atlas.manifest["layers"]
    said = gauge_brief(gauge_title(row), figures_in(row), layers)
    if any(gauge["station"] == row["station"] and "discounted" in gauge.values() for gauge in atlas.rows("gauges")):
        said.append(DISCOUNTED)
    said += [brief.PHRASES["of_a_grid"]] if atlas.is_gridded else []
    found: Answer = {"sentences": [], "layers": {}}
    if not math.isnan(place.lat) and atlas.covers(place.lat, place.lon):
        found = about_point(atlas, place.lat, place.lon, after)
    said += found["sentences"][:1] if after else []
    return found | {
        "sentences": said,
        "details": gauge_sentences(figures_in(row), seasons, layers),
        "record": figures_in(row),
        "station": row["station"],
    }


def area_title(kind: str, row: dict[str, Any]) -> str:
    """Return what a sentence calls an area."""
    return f"{row['district']} district" if kind == "districts" else row["state" if kind == "states" else "name"]


def _about_area(atlas: StoredAtlas, kind: str, place: str, row: dict[str, str], after: int | None) -> Answer:
    own_names: dict[str, str] = {key: row[key] for key in ("state", "district", "name") if key in row}
    names, whole, title = {"place": place} | own_names, figures_in(row), area_title(kind, row)
    if not (places := atlas.places_in(kind, own_names)):
        said = brief.of_point(title, atlas.manifest["layers"], whole, brief.Nearest(None, 0))
        means = {name: value | {"of": "area"} for name, value in _values(atlas, whole, after).items()}
        return names | _in_words(atlas, [*said, words.FIRST_RELEASE], whole, after) | {"layers": means}
    towns = towns_of(row.get("state", ""), row.get("district", ""))
    return names | _of_whole_and_places(atlas, title, whole, places, towns, after)


def _about_region(atlas: StoredAtlas, place: Place, after: int | None) -> Answer:
    rows = next(own for region, own in region_rows(atlas.rows("districts")) if region.names == place.names)
    names = [{key: row[key] for key in ("state", "district")} for row in rows]
    layers = atlas.manifest["layers"]
    whole, places = combined(
        list(map(figures_in, rows)), [atlas.places_in("districts", own) for own in names], layers[0]["name"]
    )
    whole |= {layer["name"]: places["typical"][layer["name"]] for layer in layers if layer["classes"]}
    towns = [town for own in names for town in towns_of(**own)[:2]]
    districts = ["{district}, {state}".format_map(own) for own in names]
    return _of_whole_and_places(atlas, place.names[0], whole, places, towns, after) | {"districts": districts}


def _of_whole_and_places(
    atlas: StoredAtlas, title: str, whole: Figures, places: dict[str, Figures], towns: list[Town], after: int | None
) -> Answer:
    """Give an area's means, and every figure at its typical place and its two ends."""
    first, *others = layers = atlas.manifest["layers"]
    means = {name: value | {"of": "area"} for name, value in _values(atlas, whole, after).items()}
    # An average of chances and the commonest zone are true of no one place, and can contradict each other.
    typical = _values(atlas, places["typical"], after)
    follows_rain = [layer["name"] for layer in others if layer["group"] == first["group"] == "annual_mean"]
    said = brief.of_area(title, layers, whole, places, towns, _nearest(atlas, places["typical"]))
    return _in_words(atlas, said, places["typical"], after) | {
        "layers": means | {name: typical[name] | {"of": "typical place"} for name in follows_rain},
        "places": {
            role: {"lat": figures["lat"], "lon": figures["lon"], "layers": _values(atlas, figures, after)}
            for role, figures in places.items()
        },
        INSIDE: whole[INSIDE],
    }


def _nearest(atlas: StoredAtlas, figures: Figures) -> brief.Nearest:
    found = atlas.nearest_station(figures["lat"], figures["lon"], atlas.manifest["layers"][0].get("group", ""))
    return brief.Nearest(gauge_at(*found) if found else None, atlas.manifest["configuration"]["maps"]["far_km"])


def _in_words(atlas: StoredAtlas, said: list[str], figures: Figures, after: int | None) -> Answer:
    """Return the answer's `sentences`, after any that was asked for, and its `details`: a sentence for each layer."""
    layers, figures = _asked_for(atlas, figures, after)
    details = [words.of_layer(layer, figures) for layer in layers.values() if words.is_said(layer, figures)]
    return {"sentences": list(dict.fromkeys(details[: after is not None] + said)), "details": details}


def _values(atlas: StoredAtlas, figures: Figures, after: int | None) -> dict[str, dict[str, Any]]:
    layers, figures = _asked_for(atlas, figures, after)
    return {
        name: {column: _rounded(figures.get(name + band), layer) for column, band in BANDS.items()}
        | {"unit": layer["unit"]}
        for name, layer in layers.items()
    }


def _bands(figures: Figures, name: str) -> list[float]:
    return [figures[name + band] for band in BANDS.values()]


def _asked_for(atlas: StoredAtlas, figures: Figures, after: int | None) -> tuple[Described, Figures]:
    layers = {layer["name"]: layer for layer in atlas.manifest["layers"]}
    return (layers, figures) if after is None else _with_rain_day(atlas, layers, figures, after)


def _rounded(figure: float | None, layer: dict[str, Any]) -> float | None:
    """Return a class as a whole number, and any other figure with the digits that single precision holds."""
    if figure is None:
        return None
    return int(figure) if layer["classes"] else float(f"{figure:.7g}")


def _with_rain_day(atlas: StoredAtlas, layers: Described, figures: Figures, after: Any) -> tuple[Described, Figures]:
    """Put the chance of rain after some rainy days first, working it out from x if it is no layer."""
    if after not in range(1, 366):
        raise InputError(f"--after {after!r}: give a whole number of rainy days from 1 to 365.")
    after = int(after)
    if "persistence_x" not in layers:
        raise InputError("This atlas has no map of wet spells. It needs daily records or a table of spells.")
    name = f"rain_day_{after + 1}"
    if name in layers:
        first = {mapped: layers[mapped] for mapped in (name, f"{name}_counted") if mapped in layers}
        return first | layers, figures
    import numpy as np

    from isohyet.climatology.persistence import rain_probability

    x = np.array(_bands(figures, "persistence_x"))
    chances = dict(zip((name + band for band in BANDS.values()), 100 * rain_probability(x, after + 1), strict=True))
    sentence = words.rain_after(after, atlas.manifest["configuration"]["persistence"]["season"])
    worked_out = layers["persistence_x"] | {"unit": "percent", "decimals": 1, "sentence": sentence}
    return {name: worked_out} | layers, figures | chances
