"""A sentence for each layer at a place. page/web/sentences.js fills in the same PHRASES, by the same rules."""

from collections.abc import Mapping
from typing import Any

from isohyet.calendar_words import DATE, spell_day

FIRST_RELEASE = "`isohyet run` on this folder's atlas.toml brings the atlas up to date, and its answers with it."
PHRASES = {
    "range": " (likely {low} to {high})",
    "never": "hardly any year",
    "always": "nearly every year",
    "a_year": "about 1 year of 10",
    "years": "about {years} years of 10",
    "range_of_years": " (likely {low} to {high} years of 10)",
    "range_of_percent": " (likely {low} to {high}% of years)",
    "under_a_percent": " (likely under 1% of years)",
    "over_99_percent": " (likely over 99% of years)",
    "flat": "{said}, here as everywhere: the gauges show no pattern.",
    "tested": "{said} Over the whole map, it is {tested}.",
    "under_a_km": "under 1",
}


def how_often(percent: float, low: float, high: float) -> str:
    """Say a percentage of years as a count of years. A range that a count would hide is given in percent.

    >>> how_often(68, 41, 97), how_often(99, 12, 100)
    ('about 7 years of 10 (likely 4 to 10)', 'nearly every year (likely 1 to 10 years of 10)')
    >>> how_often(12, 8, 14), how_often(0.1, 0, 0.3)
    ('about 1 year of 10 (likely 8 to 14% of years)', 'hardly any year (likely under 1% of years)')
    """
    fewest, years, most = (int(share / 10 + 0.5) for share in (low, percent, high))
    words = PHRASES[{0: "never", 1: "a_year", 10: "always"}.get(years, "years")].format(years=years)
    if fewest < most:
        return words + PHRASES["range" if 0 < years < 10 else "range_of_years"].format(low=fewest, high=most)
    phrase = "under_a_percent" if high < 1 else "over_99_percent" if low > 99 else "range_of_percent"
    return words + PHRASES[phrase].format(low=f"{low:.0f}", high=f"{high:.0f}")


def sentence(template: str, decimals: int, value: float, low: float, high: float) -> str:
    """Fill in a layer's sentence. Percentages lose their decimals, which would only feign precision."""
    places = 0 if "{value}%" in template else decimals
    interval = PHRASES["range"].format(low=f"{low:z,.{places}f}", high=f"{high:z,.{places}f}")
    date = ""
    if "{date}" in template:
        date = spell_day(value) + PHRASES["range"].format(low=spell_day(low), high=spell_day(high))
    return template.format(date=date, value=f"{value:z,.{places}f}", range=interval, years=how_often(value, low, high))


def is_said(layer: Mapping[str, Any], figures: Mapping[str, float]) -> bool:
    """What was counted is said, rather than what the series makes of it. Nor are dates said where the rains fail."""
    other, limit = layer.get("unless") or ("", 0)
    return bool(layer["sentence"]) and f"{layer['name']}_counted" not in figures and figures.get(other, limit) <= limit


def of_layer(layer: Mapping[str, Any], figures: Mapping[str, float]) -> str:
    """Return a layer's sentence. It says if the map has one value, and gives any test of the whole map."""
    said = sentence(
        layer["sentence"], layer["decimals"], *(figures[layer["name"] + band] for band in ("", "_p05", "_p95"))
    )
    said = PHRASES["flat"].format(said=said.removesuffix(".")) if layer.get("flat") else said
    return PHRASES["tested"].format(said=said, tested=layer["tested"]) if layer.get("tested") else said


def figure_of(layer: Mapping[str, Any], figures: Mapping[str, float]) -> str:
    """Return a layer's value with its unit and range, for use within a sentence."""
    unit = {"mm": f" {layer['unit']}", "percent": "%", "days": " days"}.get(layer["unit"].split(" ")[0], "")
    template = "{date}" if layer["unit"] == DATE else f"{{value}}{unit}{{range}}"
    return sentence(template, layer["decimals"], *(figures[layer["name"] + band] for band in ("", "_p05", "_p95")))


def rain_after(days: int, season: str) -> str:
    """Return the sentence, still to be filled in, for the chance of rain after some rainy days."""
    before = "a spell's first rainy day" if days == 1 else f"a spell's first {days} rainy days"
    return f"After {before} in {season}, Srinivasan's series puts the chance of another at {{value}}%{{range}}."


def cut_area(percent: float) -> str:
    """Say that the region holds only part of an area."""
    share = "under 1" if percent < 1 else f"{percent:.0f}"
    return f"Only {share}% of it lies in this atlas's region, and all that follows is of that part."
