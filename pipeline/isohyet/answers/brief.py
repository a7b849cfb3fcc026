"""A place's rain in a few plain sentences: how much, when, how dependable, which zone, and how sure.

page/web/sentences.js fills in the same PHRASES for a point, by the same rules.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from isohyet.answers import place_sentences
from isohyet.answers.stored_atlas import INSIDE, WHOLE_FROM_PERCENT, Figures, Gauge, distance_km
from isohyet.calendar_words import MONTH_NAMES
from isohyet.geography.place_names import Town

Layers = Sequence[Mapping[str, Any]]
RAIN, BAND, DEPENDABLE = "annual_mean", "annual_band", "annual_dependable_"
SEASON_MONTHS, MOST_OTHER_SENTENCES = 4, 3
NEAR_KM, FAR_KM = 12, 90
# A dependable amount under this share of the mean says only that the years, or the map, are too unsure.
LEAST_DEPENDABLE = 0.25
# An area is uneven where its wet end has so many times the rain of its dry end, and very uneven at the second.
UNEVEN, VERY_UNEVEN = 1.15, 2
DIRECTIONS = "north north-east east south-east south south-west west north-west".split()
PHRASES = {
    "gets": "{name} gets about {amount} mm of rain a year.",
    "this_place": "This place",
    "when": "About {percent}% of it falls from {first} to {last}, and {wettest} is the wettest month.",
    "dependable": "In {years} it gets at least {amount} mm.",
    "undependable": "Hardly any of it can be counted on in a given year.",
    "three_of_four": "3 years of 4",
    "percent_of_years": "{percent}% of years",
    "zone": "It lies in the zone of {band}.",
    "likely": "the true figure is likely {low} to {high} mm",
    "how_sure": "How sure: {doubt}.",
    "gauge": "The nearest gauge{to} is {name}, {km} km away{period}.",
    "far_gauge": "No gauge is near: the nearest{to} is {name}, {km} km away{period}.",
    "of_a_grid": "These figures come from a grid, which is smoother than the rain. A gauge may lie well outside their "
    "ranges, and has fewer rainy days, shorter spells and heavier storms.",
    "no_pattern": "The gauges show no pattern, so the map has one value everywhere.",
}


class Nearest(NamedTuple):
    """The nearest gauge that a map trusts, and the distance past which that is far."""

    gauge: Gauge | None
    far_km: float


def about(mm: float) -> str:
    """Round rain to two figures, as no map or record can support more.

    >>> [about(mm) for mm in (1234, 666, 47, 12.4)]
    ['1,200', '670', '45', '12']
    """
    return f"{_step(mm) * math.floor(mm / _step(mm) + 0.5):,}"


def _step(mm: float) -> int:
    return 100 if mm >= 1000 else 10 if mm >= 100 else 5 if mm >= 20 else 1


def between(low: float, high: float) -> dict[str, str]:
    """Round the ends of a range. Ends that would come out alike are rounded outwards, so that it stays a range.

    >>> between(1159, 1235), between(842, 991)
    ({'low': '1,100', 'high': '1,300'}, {'low': '840', 'high': '990'})
    """
    if about(low) == about(high):
        low, high = low - low % _step(low), high + -high % _step(high)
    return {"low": about(low), "high": about(high)}


def whereabouts(lat: float, lon: float, towns: Sequence[Town]) -> str:
    """Say where a point is, by a town. A large town is preferred to a small one that is a little nearer."""
    if not towns:
        return ""
    km, town = min(
        ((distance_km(lat, lon, town.lat, town.lon), town) for town in towns),
        key=lambda pair: (pair[0] + NEAR_KM / 2) / max(pair[1].population, 1000) ** 0.1,
    )
    bearing = math.atan2((lon - town.lon) * math.cos(math.radians(lat)), lat - town.lat)
    direction = DIRECTIONS[round(4 * bearing / math.pi) % 8]
    return f"near {town.name}" if km <= NEAR_KM else f"{'far ' * (km > FAR_KM)}{direction} of {town.name}"


def when(months: Sequence[float]) -> list[str]:
    """Name the wettest run of months."""
    if len(months) != 12 or not (total := sum(whole := [round(mm) for mm in months])):
        return []
    runs = [sum((whole * 2)[first : first + SEASON_MONTHS]) for first in range(12)]
    first, names = runs.index(max(runs)), [name.title() for name in MONTH_NAMES]
    percent = min(5 * math.floor(20 * runs[first] / total + 0.5), 99)
    ends = {"first": names[first], "last": names[(first + SEASON_MONTHS - 1) % 12]}
    return [PHRASES["when"].format(percent=percent, wettest=names[whole.index(max(whole))], **ends)]


def in_years(percent: float) -> str:
    """Say a share of years."""
    return PHRASES["three_of_four"] if percent == 75 else PHRASES["percent_of_years"].format(percent=f"{percent:g}")


def _of_a_year(layers: Layers, figures: Figures) -> list[str]:
    """Say when a place's rain falls, how much can be counted on, and its zone."""
    said = when([figures[layer["name"]] for layer in layers if layer.get("month")])
    for name in [layer["name"] for layer in layers if layer["name"].startswith(DEPENDABLE)][:1]:
        years = in_years(float(name.removeprefix(DEPENDABLE).replace("p", ".")))
        phrase = "dependable" if round(figures[name]) >= LEAST_DEPENDABLE * round(figures[RAIN]) else "undependable"
        said.append(PHRASES[phrase].format(years=years, amount=about(round(figures[name]))))
    bands = next((dict(layer["classes"]) for layer in layers if layer["name"] == BAND), None)
    return said + ([PHRASES["zone"].format(band=bands[round(figures[BAND])])] if bands else [])


def _range(figures: Figures) -> dict[str, str]:
    return between(round(figures[f"{RAIN}_p05"]), round(figures[f"{RAIN}_p95"]))


def _how_sure(first: Mapping[str, Any], doubt: str, nearest: Nearest, to: str = "") -> str:
    said = [PHRASES["how_sure"].format(doubt=doubt)] if doubt else []
    said += [PHRASES["no_pattern"]] if first.get("flat") and doubt else []
    if first.get("gridded"):
        said.append(PHRASES["of_a_grid"])
    elif gauge := nearest.gauge:
        km = place_sentences.PHRASES["under_a_km"] if gauge.km < 1 else f"{gauge.km:,.0f}"
        period = f" ({years})" if (years := gauge.years or first.get("period")) else ""
        phrase = PHRASES["far_gauge" if gauge.km > nearest.far_km else "gauge"]
        said.append(phrase.format(name=gauge.name, km=km, period=period, to=to))
    return " ".join(said)


def _of_other_layers(layers: Layers, figures: Figures, nearest: Nearest) -> list[str]:
    """An atlas with no annual rain is of a storm, of spells or of the user's columns. Their own sentences serve."""
    said = [place_sentences.of_layer(layer, figures) for layer in layers if place_sentences.is_said(layer, figures)]
    return [*said[:MOST_OTHER_SENTENCES], *filter(None, [_how_sure(layers[0], "", nearest)])]


def of_point(name: str, layers: Layers, figures: Figures, nearest: Nearest) -> list[str]:
    """Answer for a town, or with no name for any point."""
    if layers[0]["name"] != RAIN:
        return _of_other_layers(layers, figures, nearest)
    lead = PHRASES["gets"].format(name=name or PHRASES["this_place"], amount=about(round(figures[RAIN])))
    doubt = PHRASES["likely"].format(**_range(figures))
    return [lead, *_of_a_year(layers, figures), _how_sure(layers[0], doubt, nearest)]


def of_area(
    name: str, layers: Layers, whole: Figures, places: dict[str, Figures], towns: Sequence[Town], nearest: Nearest
) -> list[str]:
    """Answer for an area: its mean and its two ends, and then its typical place."""
    first, typical = layers[0], places["typical"]
    cut = [place_sentences.cut_area(whole[INSIDE])] if whole.get(INSIDE, 100) < WHOLE_FROM_PERCENT else []
    where = {role: whereabouts(place["lat"], place["lon"], towns) for role, place in places.items()}
    a_place = f"A typical place, {where['typical']}," if where["typical"] else "A typical place"
    if first["name"] != RAIN:
        amount = place_sentences.figure_of(first, whole)
        lead = f"Over {name}, {first['title']} averages {amount}. {a_place} has these figures."
        return [*cut, lead, *_of_other_layers(layers, typical, nearest)]
    mean, low, high = (round(figures[RAIN]) for figures in (whole, places["low"], places["high"]))
    lead = PHRASES["gets"].format(name=name, amount=about(mean))
    doubt = "the average is likely {low} to {high} mm".format(**_range(whole))
    if mean > high and about(mean) != about(high):
        # The mean allows for how much wetter the truth may be, and the map's best estimates do not.
        lead = f"{lead[:-1]}, allowing for wet places that its few gauges may miss."
    elif high > UNEVEN * low and about(low) != about(high):
        ends = [f"{about(mm)} mm ({where[role]})".removesuffix(" ()") for mm, role in ((low, "low"), (high, "high"))]
        if where["low"] == where["high"]:
            ends = [about(low), f"{about(high)} mm"]
        lead = f"{lead[:-1]}{', but very unevenly:' if high > VERY_UNEVEN * low else ','} from {ends[0]} to {ends[1]}."
    elif about(mean) == about(round(typical[RAIN])):
        return [*cut, lead, *_of_a_year(layers, typical), _how_sure(first, doubt, nearest, " to a typical place")]
    doubt += ", and the typical place's {low} to {high}".format(**_range(typical))
    there = f"{a_place} gets {about(round(typical[RAIN]))} mm."
    return [*cut, lead, there, *_of_a_year(layers, typical), _how_sure(first, doubt, nearest, " to that place")]
