"""What is true of a place, in plain words. page/web/sentences.js fills in the same PHRASES, by the same rules."""

import calendar
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from isohyet.calendar_words import SHORT_MONTHS, spell_day

VARIES_WIDELY = "Rainfall varies widely here, so no one place speaks for all of it. Ask about a town or a point."
ABOVE_THE_MAP = (
    "Gauges are few here. The true rain may be far above the map's best estimates but cannot be as far below, "
    "so that mean is higher than they are."
)
ON_THE_MAPS = "The rest is what the maps give at its position."
FIRST_RELEASE = (
    "These are averages over its area, which may be true of no one place, and their ranges are too wide. "
    "`isohyet run` on this folder's atlas.toml brings the atlas up to date."
)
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
    "wettest_month": "The wettest month is {month}, with {value} mm{range}.",
    "a_month": "{month} {value} ({low} to {high})",
    "months": "By month, in mm (likely range): {months}.",
    "afar": "{said}, but no gauge is near: the nearest that gives this is {km} km away.",
    "flat": "{said}, here as everywhere: the gauges show no pattern.",
    "tested": "{said} Over the whole map, it is {tested}.",
    "nearest": "The nearest gauge in use, {name}, is {km} km away.",
    "nearest_is_far": "No gauge is near: the nearest, {name}, is {km} km away.",
    "under_a_km": "under 1",
}


class Spot(NamedTuple):
    """A place within an area, and its value in words."""

    lat: float
    lon: float
    amount: str

    @property
    def position(self) -> str:
        """As `--at` takes it."""
        return f"{self.lat:g},{self.lon:g}"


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


def by_month(figures: Sequence[Sequence[float]]) -> list[str]:
    """Name the wettest of twelve months, and list them all. Each comes as its value and bounds."""
    wettest = max(range(12), key=lambda month: round(figures[month][0]))
    listed = (
        PHRASES["a_month"].format(month=name, value=f"{value:,.0f}", low=f"{low:,.0f}", high=f"{high:,.0f}")
        for name, (value, low, high) in zip(SHORT_MONTHS, figures, strict=True)
    )
    template = PHRASES["wettest_month"].replace("{month}", calendar.month_name[wettest + 1])
    return [sentence(template, 0, *figures[wettest]), PHRASES["months"].format(months=", ".join(listed))]


def qualified(said: str, layer: Mapping[str, Any], afar_km: float | None) -> str:
    """Add to a sentence that its map has one value or that no gauge is near, and then any test of the whole map."""
    if layer.get("flat"):
        said = PHRASES["flat"].format(said=said.removesuffix("."))
    elif afar_km is not None:
        said = PHRASES["afar"].format(said=said.removesuffix("."), km=f"{afar_km:,.0f}")
    return PHRASES["tested"].format(said=said, tested=layer["tested"]) if layer.get("tested") else said


def nearest_gauge(name: str, km: float, *, is_far: bool) -> str:
    """Name the nearest gauge."""
    distance = PHRASES["under_a_km"] if km < 1 else f"{km:,.0f}"
    return PHRASES["nearest_is_far" if is_far else "nearest"].format(name=name, km=distance)


def rain_after(days: int, season: str) -> str:
    """Return the sentence, still to be filled in, for the chance of rain after some rainy days."""
    before = "a spell's first rainy day" if days == 1 else f"a spell's first {days} rainy days"
    return f"After {before} in {season}, Srinivasan's series puts the chance of another at {{value}}%{{range}}."


def cut_area(percent: float) -> str:
    """Say that the region holds only part of an area."""
    share = "under 1" if percent < 1 else f"{percent:.0f}"
    return f"Only {share}% of it lies in this atlas's region, and all that follows is of that part."


def area_mean(subject: str | None, amount: str) -> str:
    """Give an area's mean of some layer, which is mean annual rainfall unless a `subject` is named."""
    return f"Over its area, {f'{subject} averages' if subject else 'the mean annual rainfall is'} {amount}."


def area_ends(subject: str | None, low: Spot, high: Spot) -> str:
    """Give an area's two ends."""
    lowest, highest = ("low", "high") if subject else ("dry", "wet")
    return (
        f"Its {lowest} end, at {low.position}, has {low.amount}, "
        f"and its {highest} end, at {high.position}, has {high.amount}. Only 5% of it lies beyond each."
    )


def typical_place(subject: str | None, spot: Spot) -> str:
    """Lead on to the sentences about an area's typical place."""
    ranked_by = "value" if subject else "rainfall"
    return f"The rest is for a typical place, {spot.position}, whose {ranked_by} is the area's median."


def band_shares(shares: Mapping[str, float]) -> str:
    """Say how much of an area lies in each band of rainfall."""
    parts = ", ".join(f"{band} on {share:.0%}" for band, share in shares.items() if share >= 0.005)
    return f"The average year brings {parts} of its area."
