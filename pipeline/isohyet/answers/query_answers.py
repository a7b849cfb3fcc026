"""What an atlas says of a point, an area or a gauge, as `isohyet query --json` prints it."""

import math
from typing import Any

from isohyet.answers import place_sentences as words
from isohyet.answers.gauge_sentences import DISCOUNTED, gauge_sentences
from isohyet.answers.place_search import AREA_LABELS, Place, find_place, places_of
from isohyet.answers.stored_atlas import INSIDE, WHOLE_FROM_PERCENT, Figures, StoredAtlas, figures_in
from isohyet.errors import InputError
from isohyet.geography.place_names import find_district

Answer = dict[str, Any]
# Layers by name, as the manifest describes them.
Described = dict[str, dict[str, Any]]
BANDS = {"value": "", "p05": "_p05", "p95": "_p95"}
NOTABLE_SHARE = 0.05
# An interval this wide, over its mean, shows a map whose medians fall well short of their means.
UNSURE_WIDTH = 0.5


def about_point(atlas: StoredAtlas, lat: float, lon: float, after: int | None) -> Answer:
    """Answer for a point, with each figure's interval."""
    figures = atlas.at(lat, lon) | {"lat": lat, "lon": lon}
    place = {"place": f"{lat:g}, {lon:g}", "lat": lat, "lon": lon}
    return place | {"sentences": _sentences(atlas, figures, after), "layers": _values(atlas, figures, after)}


def about_district(atlas: StoredAtlas, name: str, after: int | None) -> Answer:
    """Answer for a district."""
    rows = atlas.districts()
    place, *others = find_district(name, {place: row["district"] for place, row in rows.items()})
    return _about_area(atlas, "districts", place, rows[place], after) | {"also": others}


def about_place(atlas: StoredAtlas, name: str, after: int | None) -> Answer:
    """Answer for a town, a gauge, a district, a state or one of the user's polygons."""
    place, *others = find_place(name, places_of(atlas))
    if place.kind == "gauge":
        found = _about_gauge(atlas, place, after)
    elif place.kind == "town":
        found = about_point(atlas, place.lat, place.lon, after)
    else:
        row = next(row for row in atlas.rows(place.kind) if AREA_LABELS[place.kind].format_map(row) == place.label)
        found = _about_area(atlas, place.kind, place.label, row, after)
    also = [other.label for other in others]
    return found | {"place": place.label, "kind": place.kind.removesuffix("s"), "also": also}


def _about_gauge(atlas: StoredAtlas, place: Place, after: int | None) -> Answer:
    """Say what its own record shows, and then what the maps give there, if they reach it."""
    row = next(row for row in atlas.rows("stations") if row["station"] == place.names[0])
    seasons = atlas.manifest["configuration"]["annual"]["seasons"]
    own = gauge_sentences(figures_in(row), seasons, atlas.manifest["layers"])
    if any(gauge["station"] == row["station"] and "discounted" in gauge.values() for gauge in atlas.rows("gauges")):
        own.append(DISCOUNTED)
    found: Answer = {"sentences": [], "layers": {}}
    if not math.isnan(place.lat) and atlas.covers(place.lat, place.lon):
        found = about_point(atlas, place.lat, place.lon, after)
        own.append(words.ON_THE_MAPS)
    return found | {"sentences": own + found["sentences"], "record": figures_in(row)}


def _about_area(atlas: StoredAtlas, kind: str, place: str, row: dict[str, str], after: int | None) -> Answer:
    """Give an area's mean, its two ends, and then all that is true of one typical place in it."""
    own_names: dict[str, str] = {key: row[key] for key in ("state", "district", "name") if key in row}
    names, whole = {"place": place} | own_names, figures_in(row)
    means = {name: value | {"of": "area"} for name, value in _values(atlas, whole, after).items()}
    places = atlas.places_in(kind, own_names)
    first, *others = atlas.manifest["layers"]
    if not places:
        return names | {"sentences": [words.FIRST_RELEASE, *_sentences(atlas, whole, after)], "layers": means}
    # An average of chances and the commonest zone are true of no one place, and can contradict each other.
    typical = _values(atlas, places["typical"], after)
    follows_rain = [layer["name"] for layer in others if layer["group"] == first["group"] == "annual_mean"]
    return names | {
        "sentences": overview(atlas.manifest["layers"], whole, places) + _sentences(atlas, places["typical"], after),
        "layers": means | {name: typical[name] | {"of": "typical place"} for name in follows_rain},
        "places": {
            role: {"lat": figures["lat"], "lon": figures["lon"], "layers": _values(atlas, figures, after)}
            for role, figures in places.items()
        },
        INSIDE: whole[INSIDE],
    }


def overview(layers: list[dict[str, Any]], whole: Figures, places: dict[str, Figures]) -> list[str]:
    """Say what is true of an area as a whole, and lead on to its typical place."""
    first, shares = layers[0], _band_shares(layers, whole)

    def amount(figures: Figures) -> str:
        unit = " mm" if first["unit"] == "mm" else ""
        return words.sentence(f"{{value}}{unit}{{range}}", first["decimals"], *_bands(figures, first["name"]))

    def spot(role: str) -> words.Spot:
        return words.Spot(places[role]["lat"], places[role]["lon"], amount(places[role]))

    sentences = [words.cut_area(whole[INSIDE])] if whole[INSIDE] < WHOLE_FROM_PERCENT else []
    if sum(share >= NOTABLE_SHARE for share in shares.values()) > 2:
        sentences.append(words.VARIES_WIDELY)
    subject = None if first["name"] == "annual_mean" else first["title"]
    sentences.append(words.area_mean(subject, amount(whole)))
    mean, low, high = _bands(whole, first["name"])
    if not subject and high - low > UNSURE_WIDTH * mean:
        sentences.append(words.ABOVE_THE_MAP)
    if spot("low").amount != spot("high").amount:
        sentences.append(words.area_ends(subject, spot("low"), spot("high")))
    sentences += [words.band_shares(shares)] if shares else []
    return [*sentences, words.typical_place(subject, spot("typical"))]


def _band_shares(layers: list[dict[str, Any]], figures: Figures) -> dict[str, float]:
    """Return the share of an area in each band of mean annual rainfall, if those are mapped."""
    classes = {layer["name"]: layer["classes"] for layer in layers}
    bands = classes.get("annual_band", [])
    return {name: figures[f"annual_band_{code}_km2"] / figures["area_km2"] for code, name in bands}


def _values(atlas: StoredAtlas, figures: Figures, after: int | None) -> dict[str, dict[str, Any]]:
    layers, figures = _asked_for(atlas, figures, after)
    return {
        name: {column: _rounded(figures.get(name + band), layer) for column, band in BANDS.items()}
        | {"unit": layer["unit"]}
        for name, layer in layers.items()
    }


def _sentences(atlas: StoredAtlas, figures: Figures, after: int | None) -> list[str]:
    """Say each layer that has a sentence. Figures with a position also say how near the gauges are."""
    layers, figures = _asked_for(atlas, figures, after)
    gauges = atlas.nearest_gauges(figures["lat"], figures["lon"]) if "lat" in figures else {}
    far_km, sentences = atlas.manifest["configuration"]["maps"]["far_km"], []
    by_month = [_bands(figures, name) for name, layer in layers.items() if layer.get("month")]
    for name, layer in layers.items():
        said = words.by_month(by_month) if layer.get("month") == 1 else []
        # What was counted is said, rather than what the series makes of it.
        if layer["sentence"] and f"{name}_counted" not in layers and _is_said(layer, figures):
            said = [words.sentence(layer["sentence"], layer["decimals"], *_bands(figures, name))]
        gauge = gauges.get(layer.get("group", ""))
        afar_km = gauge.km if gauge and gauge.km > far_km else None
        sentences += [words.qualified(one, layer, afar_km) for one in said]
    if gauge := gauges.get(atlas.manifest["layers"][0].get("group", "")):
        sentences.append(words.nearest_gauge(gauge.name, gauge.km, is_far=gauge.km > far_km))
    return sentences


def _is_said(layer: dict[str, Any], figures: Figures) -> bool:
    other, limit = layer.get("unless") or ("", 0)
    return figures.get(other, limit) <= limit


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
