"""An answer's figures as rows of text: all of them for `query --all`, and a few for a sheet."""

from collections.abc import Mapping, Sequence
from typing import Any

from isohyet.calendar_words import spell_day

# The layers in a sheet's table after the year and its seasons: the first whose name starts with each of these.
ON_A_SHEET = ("annual_dependable", "rainy_days", "rain_day_2_counted", "onset", "max_daily_100y", "annual_trend")
MOST_ROWS = 11
HEADINGS = ["Figure", "Likely range"]
# The words of a sheet, which the page prints too.
PHRASES = {
    "sheet_title": "Rainfall of {name}",
    "months_at_point": "Rain by month (mm); lines show its likely range",
    "months_in_area": "Rain by month at the typical place (mm); lines show its likely range",
    "table_at_point": "Figures",
    "table_in_area": "The whole area, then its typical place",
    "whole_area": "Mean annual rainfall, whole area",
    "typical_mean": "Mean annual rainfall, typical place",
    "one_value": "{title} (one value for the whole map)",
    "of_a_map": "“Likely” ranges hold 9 times in 10. Boundaries are not certified. Towns: GeoNames (CC BY 4.0).",
    "made_by": "Made by isohyet {version}.",
}


def _spelt(layer: Mapping[str, Any], figure: float) -> str:
    if layer["classes"]:
        return dict(layer["classes"]).get(round(figure), "")
    decimals = 0 if layer["unit"].startswith("percent") or layer["unit"] == "days" else layer["decimals"]
    return spell_day(figure) if layer["unit"] == "day of year" else f"{figure:z,.{decimals}f}"


def row_of(layer: Mapping[str, Any], figures: Mapping[str, Any]) -> list[str]:
    """Return a layer's title, its value with the unit, and its range. page/web/report.js does the same.

    >>> rare = {"title": "Days of very heavy rain", "unit": "days a year", "decimals": 1, "classes": []}
    >>> row_of(rare, {"value": 0.31, "p05": 0.18, "p95": 0.49})
    ['Days of very heavy rain', '0.3 days', '0.2 to 0.5']
    """
    unit = (
        "" if layer["classes"] else {"mm": " mm", "percent": "%", "days": " days"}.get(layer["unit"].split(" ")[0], "")
    )
    unit += " a decade" * layer["unit"].endswith("a decade")
    low, high = (_spelt(layer, figures[bound]) if figures[bound] is not None else "" for bound in ("p05", "p95"))
    between = " … " if layer["classes"] else " to "
    title = PHRASES["one_value"].format(title=layer["title"]) if layer.get("flat") else layer["title"]
    return [title, _spelt(layer, figures["value"]) + unit, low + between + high if low != high else ""]


def for_a_sheet(layers: Sequence[Mapping[str, Any]], seasons: Sequence[str]) -> list[str]:
    """Return the names of the few layers that a sheet lists."""
    names = [
        layer["name"] for layer in layers if not (layer.get("month") or layer["classes"]) and len(layer["bands"]) > 1
    ]
    starts = ["annual_mean", *(f"{season}_mean" for season in seasons), *ON_A_SHEET]
    chosen = [name for start in starts for name in [own for own in names if own.startswith(start)][:1]]
    return (chosen if "annual_mean" in chosen else names)[:MOST_ROWS]


def as_text(layers: Sequence[Mapping[str, Any]], answer: Mapping[str, Any]) -> str:
    """Return every layer in columns. An area's are those of its typical place."""
    figures = answer["places"]["typical"]["layers"] if "places" in answer else answer["layers"]
    heading = "At its typical place" if "places" in answer else "From the maps"
    rows = [
        [heading, *HEADINGS],
        *(row_of(layer, figures[layer["name"]]) for layer in layers if layer["name"] in figures),
    ]
    widths = [max(len(row[column]) for row in rows) for column in range(2)]
    lines = [f"  {title:<{widths[0]}}  {value:>{widths[1]}}  {bounds}".rstrip() for title, value, bounds in rows]
    own = [f"  {said}" for said in answer["details"]] + [""] if "record" in answer else []
    return "\n".join(own + lines * bool(figures))
