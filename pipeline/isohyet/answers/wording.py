"""Results in plain words."""

import math
from collections.abc import Mapping
from typing import Any

from isohyet.errors import counted

VARIES_WIDELY = "Rainfall varies widely here, so these averages suit few places. Ask by --at."
NO_SKILL = " One value for the whole map does about as well (RMSE {}), so do not trust the pattern."
FLAT = " It is drawn flat, since kriging does no better than the gauges' mean: their differences show no pattern."
FLATTERED = "The background may hold these gauges' earlier years, which flatters that"
FORMULA_ONLY = " That tests the interpolation alone, not the formula."


def _figure(value: float, unit: str) -> str:
    """Spell an error: whole from 100 up, and with two digits below that."""
    suffix = {"mm": " mm", "percent": " points"}.get(unit.split()[0], "")
    if value >= 100:
        return f"{value:,.0f}{suffix}"
    return f"{value:.2g}{suffix}" if value >= 1e-9 else f"0{suffix}"


def _gauges(score: Mapping[str, Any], noun: str = "gauges") -> str:
    return f"{score['stations']} {noun}" + (f" in or beside {score['within']}" if score["within"] else "")


def _error_line(score: Mapping[str, Any], folds: int) -> str:
    """Return the cross-validated error as a map's caption gives it."""
    how = f"Cross-validated ({folds} folds) at " + (f"the {_gauges(score)}" if score["within"] else "all the gauges")
    if not math.isnan(score["class_right_pct"]):
        return f"{how}: the right class at {score['class_right_pct']:.0f}% of them."
    held = score["coverage_90_pct"]
    errors = ", ".join(f"{name.upper()} {_figure(score[name], score['unit'])}" for name in ("rmse", "mae"))
    return f"{how}: {errors}; the 90% interval held at {held:.0f}% of them."


def _caveat(score: Mapping[str, Any]) -> str:
    if score["flat"]:
        return FLAT
    if not score["has_skill"]:
        return NO_SKILL.format(_figure(score["constant_rmse"], score["unit"]))
    return FORMULA_ONLY if score["against"] == "formula" else ""


def _flattery(score: Mapping[str, Any]) -> str:
    """Say that a background makes a score look better than it is, and give the score without it."""
    if not score["background"]:
        return ""
    if not math.isnan(right := score["class_right_pct_without_background"]):
        return f" {FLATTERED}; without it, {right:.0f}%."
    if not math.isnan(error := score["mae_without_background"]):
        return f" {FLATTERED}; without it, the average error is {_figure(error, score['unit'])}."
    return f" {FLATTERED}."


def map_caption(source: str, gauges: int, basis: str, score: Mapping[str, Any], folds: int) -> str:
    """Return the lines below a map."""
    return (
        f"Source: {source}; {gauges} gauges. {basis}; median estimate. {_error_line(score, folds)}"
        f"{_flattery(score)}{_caveat(score)} "
        "Equal-area projection. Boundaries are not certified."
    )


def layer_note(basis: str, score: Mapping[str, Any] | None) -> str:
    """Return the line below the page's legend."""
    return f"{basis}. {accuracy(score) if score else ''}"


def accuracy(score: Mapping[str, Any]) -> str:
    """Return a layer's cross-validation for a reader who is no statistician."""
    return _hidden_gauges(score) + _flattery(score) + _caveat(score)


def _hidden_gauges(score: Mapping[str, Any]) -> str:
    if not math.isnan(score["class_right_pct"]):
        return f"The class was right at {score['class_right_pct']:.0f}% of {_gauges(score, 'hidden gauges')}."
    return (
        f"At {_gauges(score, 'hidden gauges')} the estimate was out by {_figure(score['mae'], score['unit'])} on "
        f"average, and the interval held at {score['coverage_90_pct']:.0f}% of them."
    )


def refitted_line(line: Mapping[str, float]) -> str:
    """Return the stations' own SD line beside Singh's."""
    own = "{intercept_mm:.1f} + {slope:.3f} x mean, r = {correlation:.3f}".format(**line)
    return f"Refitted SD line: {own} (Singh: 100 + 0.165 x mean, r = 0.851)"


def how_often(percent: float, low: float | None = None, high: float | None = None) -> str:
    """Say a percentage of years as a count of years, with its range unless the same words hold throughout that.

    >>> how_often(68), how_often(12, 8, 14), how_often(2)
    ('about 7 years of 10', 'about 1 year of 10', 'hardly any year (under 1 of 20)')
    >>> how_often(68, 41, 97), how_often(99, 12, 100)
    ('about 7 years of 10 (likely 4 to 10)', 'nearly every year (likely 1 to 10 years of 10)')
    """
    fewest, years, most = (int((percent if bound is None else bound) / 10 + 0.5) for bound in (low, percent, high))
    if 0 < years < 10:
        return f"about {counted(years, 'year')} of 10" + (f" (likely {fewest} to {most})" if fewest < most else "")
    words, share = ("nearly every year", "over 19 of 20") if years else ("hardly any year", "under 1 of 20")
    return f"{words} (likely {fewest} to {most} years of 10)" if fewest < most else f"{words} ({share})"


def sentence(template: str, decimals: int, value: float, low: float | None = None, high: float | None = None) -> str:
    """Fill in a layer's sentence. Percentages lose their decimals, which would only feign precision."""
    places = 0 if "{value}%" in template else decimals
    interval = "" if low is None or high is None else f" (likely {low:z,.{places}f} to {high:z,.{places}f})"
    return template.format(value=f"{value:z,.{places}f}", range=interval, years=how_often(value, low, high))


def rain_after(days: int, season: str) -> str:
    """Return the sentence, still to be filled in, for the chance of rain after some rainy days."""
    before = counted(days, "rainy day")
    return f"After {before} in {season}, Srinivasan's series puts the chance of another at {{value}}%{{range}}."


def area_heading(place: str) -> str:
    """Name an area above its figures."""
    return f"{place} (each figure is an average over its area)"


def band_shares(shares: Mapping[str, float]) -> str:
    """Say how much of an area lies in each band of rainfall."""
    parts = ", ".join(f"{band} on {share:.0%}" for band, share in shares.items() if share >= 0.005)
    return f"The average year brings {parts} of its area."
