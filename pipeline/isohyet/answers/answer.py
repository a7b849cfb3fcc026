"""What an atlas says of a point or a district, as `isohyet query --json` prints it."""

from typing import Any

from isohyet.answers import wording
from isohyet.answers.place_names import find_district
from isohyet.answers.stored import Figures, StoredAtlas
from isohyet.errors import InputError

Answer = dict[str, Any]
# Layers by name, as the manifest describes them.
Described = dict[str, dict[str, Any]]
BANDS = {"value": "", "p05": "_p05", "p95": "_p95"}
NOTABLE_SHARE = 0.05


def about_point(atlas: StoredAtlas, lat: float, lon: float, after: int | None) -> Answer:
    """Answer for a point, with each figure's interval."""
    place = {"place": f"{lat:g}, {lon:g}", "lat": lat, "lon": lon}
    return place | _statements(atlas, atlas.at(lat, lon), after, with_ranges=True)


def about_district(atlas: StoredAtlas, name: str, after: int | None) -> Answer:
    """Answer for a district, with averages over its area."""
    rows = atlas.districts()
    place = find_district(name, {place: row["district"] for place, row in rows.items()})
    row = rows[place]
    names = {"place": wording.area_heading(place), "state": row.pop("state"), "district": row.pop("district")}
    figures = {column: float(cell) for column, cell in row.items()}
    answer: Answer = names | _statements(atlas, figures, after, with_ranges=False)
    if shares := _band_shares(atlas, figures):
        # A district's mean can hide a wet side and a dry one.
        answer["sentences"].append(wording.band_shares(shares))
        if sum(share >= NOTABLE_SHARE for share in shares.values()) > 2:
            answer["sentences"].insert(0, wording.VARIES_WIDELY)
    return answer


def _band_shares(atlas: StoredAtlas, figures: Figures) -> dict[str, float]:
    """Return the share of an area in each band of mean annual rainfall, if those are mapped."""
    classes = {layer["name"]: layer["classes"] for layer in atlas.manifest["layers"]}
    bands = classes.get("annual_band", [])
    return {name: figures[f"annual_band_{code}_km2"] / figures["area_km2"] for code, name in bands}


def _statements(atlas: StoredAtlas, figures: Figures, after: int | None, *, with_ranges: bool) -> Answer:
    layers = {layer["name"]: layer for layer in atlas.manifest["layers"]}
    if after is not None:
        layers, figures = _with_rain_day(atlas, layers, figures, after)
    sentences, values = [], {}
    for name, layer in layers.items():
        shown = {column: _rounded(figures.get(name + band), layer) for column, band in BANDS.items()}
        values[name] = shown | {"unit": layer["unit"]}
        # What was counted is said, rather than what the series makes of it.
        if layer["sentence"] and shown["value"] is not None and f"{name}_counted" not in layers:
            bounds = (shown["p05"], shown["p95"]) if with_ranges else ()
            sentences.append(wording.sentence(layer["sentence"], layer["decimals"], shown["value"], *bounds))
    return {"sentences": sentences, "layers": values}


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

    x = np.array([figures[f"persistence_x{band}"] for band in BANDS.values()])
    chances = dict(zip((name + band for band in BANDS.values()), 100 * rain_probability(x, after + 1), strict=True))
    sentence = wording.rain_after(after, atlas.manifest["configuration"]["persistence"]["season"])
    return {name: {"unit": "percent", "decimals": 1, "classes": [], "sentence": sentence}} | layers, figures | chances
